"""The comparators that shrink a set, each with a guess at how hard the result is to sort.

The guess multiplies the set's surplus, which is its vectors beyond one in each layer, a factor for its prunable
channels of each kind, and 2 for each channel that is not yet sorted. It tells which bounds hold for the pruned sets of
a search much better than the size alone.
"""

from typing import Annotated

import numpy as np

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import copy_bytes, lowest_bit, popcount, shift_right
from sortcert.sets.bitmaps import (
    MAX_WIDTH,
    MAX_WORDS,
    ONES,
    Bitmap,
    bit_step,
    extreme,
    has,
    prune,
    word_count,
    word_step,
)
from sortcert.sets.features import mixed

# The comparators, as high << 4 | low, and their channels as bits. Those of a narrower set come first.
PAIRS = np.array([high << 4 | low for high in range(MAX_WIDTH) for low in range(high)])
CHANNELS = 1 << (PAIRS >> 4) | 1 << (PAIRS & 15)
MAX_PAIRS = len(PAIRS)
FREE_CHANNELS = 4  # so many do not count towards the hardness, which then fits into 37 bits


class Mover(Struct):
    """One set, laid out for trying every comparator on it."""

    # For each channel, the vectors with a one there, with that one cleared. A comparator merges those that two share.
    lowered: Annotated[Pointer[I64], MAX_WIDTH * MAX_WORDS]
    merged: Annotated[Pointer[I64], MAX_PAIRS]  # how many vectors fewer each comparator leaves, in the order of PAIRS
    factors: Annotated[Pointer[I64], 4]  # by whether it joins two hot channels, plus 2 if it joins two cold ones
    width: I64
    hot: I64  # the channels on which some vector has its only one, as bits
    cold: I64  # and its only zero


@routine
def cut_sorted(mover: Mover, words: Bitmap, width: int, sorting: int) -> int:
    """Take a set. If `sorting`, it is well-behaved, and its sorted channels are cut off in place. Return its width.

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
    return width


@routine
def try_all(mover: Mover, words: Bitmap) -> int:
    """Try every comparator on the set that `cut_sorted` left, and return how many there are."""
    width = mover.width
    for joins in range(4):
        factor = _factor(mover.hot, joins & 1) * _factor(mover.cold, joins >> 1)
        mover.factors[joins] = factor << max(0, width - FREE_CHANNELS)
    # Each of the common lengths gets loops of its own, which the compiler unrolls.
    length = word_count(width)
    if length == 1:
        _count_merged(mover, words, 1)
    elif length == 2:
        _count_merged(mover, words, 2)
    elif length == 4:
        _count_merged(mover, words, 4)
    elif length == 8:
        _count_merged(mover, words, 8)
    elif length == 16:
        _count_merged(mover, words, 16)
    else:
        _count_merged(mover, words, length)
    return width * (width - 1) // 2


@inline
def _count_merged(mover: Mover, words: Bitmap, length: int) -> None:
    width = mover.width
    for channel in range(width):
        lowered, step, distance = mover.lowered + channel * length, word_step(channel), bit_step(channel)
        if step:
            for at in range(length):
                lowered[at] = words[at | step] & -(at & step == 0)
        else:
            ones = ONES[channel]
            for at in range(length):
                lowered[at] = shift_right(words[at] & ones, distance)
    for move in range(width * (width - 1) // 2):
        a, b, count = mover.lowered + (PAIRS[move] & 15) * length, mover.lowered + (PAIRS[move] >> 4) * length, 0
        for at in range(length):
            count += popcount(a[at] & b[at])
        mover.merged[move] = count


@inline
def hardness(mover: Mover, surplus: int, move: int) -> int:
    """The guess for what a comparator leaves of the set, which has this surplus."""
    channels = CHANNELS[move]
    joins = (mover.hot & channels == channels) + 2 * (mover.cold & channels == channels)
    return (surplus - mover.merged[move]) * mover.factors[joins]


@inline
def hash_of(words: Bitmap, width: int) -> int:
    total = width
    for at in range(word_count(width)):
        total += mixed(words[at] + at * 0x2545_F491_4F6C_DD1D)
    return mixed(total)


@inline
def _prunable(words: Bitmap, width: int, value: int) -> int:
    channels = 0
    for channel in range(width):
        channels |= has(words, extreme(width, channel, value)) << channel
    return channels


@inline
def _factor(channels: int, joined: int) -> int:
    """A last prunable channel is sorted, and so is worth more than the others."""
    left = int(popcount(channels)) - joined
    return left + 4 if left > 1 else 3
