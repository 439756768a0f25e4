"""The comparators that shrink a set, each with a guess at how hard the result is to sort.

The guess multiplies the set's surplus, which is its vectors beyond one in each layer, a factor for its prunable
channels of each kind, and 2 for each channel that is not yet sorted. It tells which bounds hold for the pruned sets of
a search much better than the size alone.
"""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import copy_bytes, lowest_bit, popcount, shift_right
from sortcert.sets.bitmaps import (
    MAX_WIDTH,
    MAX_WORDS,
    Bitmap,
    bit_step,
    extreme,
    has,
    ones_on,
    prune,
    word_count,
    word_step,
)

CHUNK = 4  # words counted at a time, which is all of them up to 8 channels
FREE_CHANNELS = 4  # so many do not count towards the hardness, which then fits into 37 bits


class Mover(Struct):
    """One set, laid out for trying every comparator on it."""

    # For each channel, the vectors with a one there, with that one cleared. A comparator merges those that two share.
    lowered: Annotated[Pointer[I64], MAX_WIDTH * MAX_WORDS]
    width: I64
    hot: I64  # the channels on which some vector has its only one, as bits
    cold: I64  # and its only zero


@routine
def lay_out(mover: Mover, words: Bitmap, width: int, sorting: int) -> None:
    """If `sorting`, the set is well-behaved, and its sorted channels are first cut off in place.

    Those are the unique prunable ones. Pruning them changes neither the surplus nor the comparators still needed.
    """
    hot, cold = _prunable(words, width, 1), _prunable(words, width, 0)
    while sorting and width > 2 and (popcount(hot) == 1 or popcount(cold) == 1):
        value = popcount(hot) == 1
        prune(mover.lowered, words, width, lowest_bit(hot if value else cold), int(value))
        width -= 1
        copy_bytes(words, mover.lowered, 8 * word_count(width))
        hot, cold = _prunable(words, width, 1), _prunable(words, width, 0)
    mover.width, mover.hot, mover.cold = width, hot, cold

    length = word_count(width)
    for channel in range(width):
        lowered, step, distance = mover.lowered + channel * max(CHUNK, length), word_step(channel), bit_step(channel)
        for at in range(CHUNK):
            lowered[at] = 0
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
def hardness(surplus: int, width: int, hot: int, cold: int, low: int, high: int) -> int:
    """The guess for what a comparator leaves: this surplus, from a set with these prunable channels."""
    return surplus * _factor(hot, low, high) * _factor(cold, low, high) << max(0, width - FREE_CHANNELS)


@inline
def _prunable(words: Bitmap, width: int, value: int) -> int:
    channels = 0
    for channel in range(width):
        channels |= has(words, extreme(width, channel, value)) << channel
    return channels


@inline
def _factor(channels: int, low: int, high: int) -> int:
    """A last prunable channel is sorted, and so is worth more than the others."""
    left = int(popcount(channels)) - (channels >> low & channels >> high & 1)
    return left + 4 if left > 1 else 3
