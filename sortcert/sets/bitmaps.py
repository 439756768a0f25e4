"""Sets of Boolean vectors as bitmaps: bit v says that vector v is in the set, and channel i is bit i of v."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U8, U16, U32, Pointer
from sortcert.jit.scalar import caster, lowest_bit, popcount, rotate_left, shift_right

MAX_WIDTH = 16
WORD_CHANNELS = 6  # these choose the bit within a word; the others choose the word
MAX_WORDS = 1 << (MAX_WIDTH - WORD_CHANNELS)

Bitmap = Pointer[I64]

# ONES[i]: the bits of a word whose vectors have a one on channel i. For a channel that chooses the word, all of them.
ONES = np.array(
    [sum(1 << v for v in range(64) if i >= WORD_CHANNELS or v >> i & 1) for i in range(MAX_WIDTH)], np.uint64
).view(np.int64)

as_bytes, as_u16, as_u32, as_words = caster(U8), caster(U16), caster(U32), caster(I64)


def bitmap_of(vectors: Iterable[int] | NDArray[np.integer], width: int) -> NDArray[np.int64]:
    flags = np.zeros(max(64, 1 << width), np.uint8)
    flags[vectors if isinstance(vectors, np.ndarray) else list(vectors)] = 1
    return np.packbits(flags, bitorder="little").view(np.int64)


def outputs_of(channels: int, comparators: Iterable[tuple[int, int]]) -> NDArray[np.int64]:
    """The set of all that comes out of a network, whose comparator (i, j) sends the minimum to i."""
    vectors = np.arange(1 << channels)
    for low, high in comparators:
        vectors ^= (vectors >> low & ~vectors >> high & 1) * (1 << low | 1 << high)
    return bitmap_of(vectors, channels)


@inline
def word_count(width: int) -> int:
    return ((1 << width) + 63) >> WORD_CHANNELS


@inline
def byte_count(width: int) -> int:
    """The length of a bitmap in a file."""
    return ((1 << width) + 7) >> 3


@inline
def has(words: Bitmap, vector: int) -> bool:
    return words[vector >> 6] >> (vector & 63) & 1 != 0


@inline
def add(words: Bitmap, vector: int) -> None:
    words[vector >> 6] |= 1 << (vector & 63)


@routine
def size_of(words: Bitmap, width: int) -> int:
    size = 0
    for at in range(word_count(width)):
        size += popcount(words[at])
    return size


@inline
def word_step(channel: int) -> int:
    """How many words further a vector lies with a one on this channel than with a zero."""
    return (1 << channel) >> WORD_CHANNELS


@inline
def bit_step(channel: int) -> int:
    """Likewise, how many bits further within its word."""
    return (1 << channel) & 63


@inline
def ones_on(channel: int, at: int) -> int:
    """The bits of word `at` whose vectors have a one on the channel."""
    return int(ONES[channel]) & -(~at & word_step(channel) == 0)


@routine
def compare(result: Bitmap, words: Bitmap, width: int, low: int, high: int) -> int:
    """Apply the comparator that moves a one from `low` to `high`, and return the size of the result."""
    across, distance = word_step(low) | word_step(high), bit_step(high) - bit_step(low)
    size = 0
    for at in range(word_count(width)):
        on_low, on_high = ones_on(low, at), ones_on(high, at)
        arriving = rotate_left(words[at ^ across], distance) & on_high & ~on_low
        word = (words[at] & ~(on_low & ~on_high)) | arriving
        result[at] = word
        size += popcount(word)
    return size


@inline
def extreme(width: int, channel: int, value: int) -> int:
    """The vector that has `value` on this channel alone."""
    return 1 << channel if value else (1 << width) - 1 ^ 1 << channel


@inline
def huffman_share(bound: int, goal: int) -> int:
    """A pruned set's share of the Huffman sum: 2^bound, in units of 2^(goal - 41). A smaller one counts 1."""
    return 1 << max(0, min(bound, goal) - goal + 41)


@routine
def prune(result: Bitmap, words: Bitmap, width: int, channel: int, value: int) -> None:
    """Keep the vectors that hold `value` on the channel, and remove that channel."""
    if channel >= WORD_CHANNELS:
        step = word_step(channel)
        for at in range(word_count(width - 1)):
            result[at] = words[(at & (step - 1)) | (at & -step) << 1 | value * step]
        return
    result[0] = 0  # a narrow set fills only the first half of its word
    for at in range(word_count(width)):
        word = shift_right(words[at], value << channel) & ~ONES[channel]
        for gap in range(channel, WORD_CHANNELS - 1):
            word = (word | shift_right(word, 1 << gap)) & ~ONES[gap + 1]
        as_u32(result)[at] = word


@routine
def unprune(result: Bitmap, words: Bitmap, width: int, channel: int, value: int) -> None:
    """Add to `result` the vectors that `prune` would turn into those of `words`."""
    below = (1 << channel) - 1
    for at in range(word_count(width - 1)):
        word = words[at]
        while word:
            vector = at << 6 | lowest_bit(word)
            add(result, (vector & below) | (vector & ~below) << 1 | value << channel)
            word &= word - 1


@routine
def keep_interior(words: Bitmap, width: int) -> int:
    """Cut a set down to its well-behaved interior, and return the size of that.

    A vector is on a chain from all zeros to all ones as long as the set has a vector with one more and a vector with
    one less, each on a chain too. So vectors that lack either are dropped until none does.
    """
    last = word_count(width) - 1
    while True:
        size, dropped = 0, 0
        for at in range(last + 1):
            word = words[at]
            supported = 1 if at == 0 else 0
            covered = 1 << ((1 << width) - 1 & 63) if at == last else 0
            for channel in range(WORD_CHANNELS):
                supported |= word << (1 << channel) & ONES[channel]
                covered |= shift_right(word & ONES[channel], 1 << channel)
            step = 1
            while step <= last:
                holds_one = -(at & step != 0)
                supported |= words[at ^ step] & holds_one
                covered |= words[at ^ step] & ~holds_one
                step <<= 1
            words[at] = word & supported & covered
            size += popcount(word)
            dropped |= word ^ words[at]
        if not dropped:
            return size


@inline
def identity(width: int) -> int:
    """The permutation that moves nothing. Nibble k of a permutation names the old channel that becomes channel k."""
    return ~0x0123_4567_89AB_CDEF & shift_right(-1, 64 - 4 * width) if width else 0


@inline
def nibble(permutation: int, k: int) -> int:
    return permutation >> 4 * k & 15


@inline
def composed(first: int, then: int, width: int) -> int:
    """The permutation that has the effect of these two in turn."""
    permutation = 0
    for k in range(width):
        permutation |= nibble(first, nibble(then, k)) << 4 * k
    return permutation


@routine
def relabel(result: Bitmap, words: Bitmap, width: int, negate: int, permutation: int) -> None:
    """Negate the set if asked, and permute its channels."""
    for at in range(word_count(width)):
        result[at] = 0
    _each_image(result, words, width, negate, permutation, False)


@routine
def lies_within(big: Bitmap, words: Bitmap, width: int, negate: int, permutation: int) -> bool:
    """Whether `big` has all of what `relabel` would make of a set."""
    return _each_image(big, words, width, negate, permutation, True)


@inline
def _each_image(target: Bitmap, words: Bitmap, width: int, negate: int, permutation: int, testing: bool) -> bool:
    """Add each vector's image to the target, or else test that the target has it."""
    # Nibble c of `moved` is where channel c goes. A vector's image is that of its low six bits plus that of the rest.
    moved = 0
    for k in range(width):
        moved |= k << 4 * nibble(permutation, k)
    low_images, middle_images = _images(moved), _images(shift_right(moved, 12))
    base = ((1 << width) - 1) * negate
    for turn in range(word_count(width)):
        if turn:  # in the order of a Gray code, one channel changes from word to word
            base ^= 1 << nibble(moved, WORD_CHANNELS + lowest_bit(turn))
        word = words[turn ^ turn >> 1]
        while word:
            bit = lowest_bit(word)
            image = base ^ _image(low_images, bit & 7) ^ _image(middle_images, bit >> 3)
            if not testing:
                add(target, image)
            elif not has(target, image):
                return False
            word &= word - 1
    return True


@inline
def _images(moved: int) -> tuple[int, int]:
    """A table in two words: the images of the four vectors on two channels, 16 bits each, and that of a third."""
    first, second = 1 << nibble(moved, 0), 1 << nibble(moved, 1)
    return first << 16 | second << 32 | (first | second) << 48, 1 << nibble(moved, 2)


@inline
def _image(images: tuple[int, int], bits: int) -> int:
    return (images[0] >> 16 * (bits & 3) & 0xFFFF) | (images[1] & -(bits >> 2))
