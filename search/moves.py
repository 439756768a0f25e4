"""The comparators that shrink a set, each with a guess at how hard the result is to sort.

The guess is the size times a factor for the prunable channels of each kind. It tells which bounds hold for the pruned
sets of a search much better than the size alone.
"""

from typing import Annotated

from sortcert.jit.decorators import inline
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import popcount, shift_right
from sortcert.sets.bitmaps import MAX_WIDTH, MAX_WORDS, Bitmap, bit_step, extreme, has, ones_on, word_count, word_step

CHUNK = 4  # words counted at a time, which is all of them up to 8 channels


class Mover(Struct):
    """One set, laid out for trying every comparator on it."""

    # For each channel, the vectors with a one there, with that one cleared. A comparator merges those that two share.
    lowered: Annotated[Pointer[I64], MAX_WIDTH * MAX_WORDS]


@inline
def clear(mover: Mover, width: int) -> None:
    """Get ready for sets of one width."""
    for at in range(width * CHUNK if word_count(width) < CHUNK else 0):
        mover.lowered[at] = 0


@inline
def lay_out(mover: Mover, words: Bitmap, width: int) -> None:
    length = word_count(width)
    for channel in range(width):
        lowered, step, distance = mover.lowered + channel * max(CHUNK, length), word_step(channel), bit_step(channel)
        for at in range(length):
            lowered[at ^ step] = shift_right(words[at] & ones_on(channel, at), distance)


@inline
def merged_by(mover: Mover, width: int, low: int, high: int) -> int:
    """How many vectors fewer the set has after a comparator."""
    length = max(CHUNK, word_count(width))
    a, b, count = mover.lowered + low * length, mover.lowered + high * length, 0
    while length:
        length -= CHUNK
        for at in range(CHUNK):
            count += popcount(a[length + at] & b[length + at])
    return count


@inline
def prunable(words: Bitmap, width: int, value: int) -> int:
    """The channels on which some vector has this value alone, as bits."""
    channels = 0
    for channel in range(width):
        channels |= has(words, extreme(width, channel, value)) << channel
    return channels


@inline
def hardness(size: int, hot: int, cold: int, low: int, high: int) -> int:
    """The guess for what a comparator leaves: `size` vectors, from a set with these prunable channels."""
    return size * _factor(hot, low, high) * _factor(cold, low, high)


@inline
def _factor(channels: int, low: int, high: int) -> int:
    return int(popcount(channels)) + 2 - (channels >> low & channels >> high & 1)
