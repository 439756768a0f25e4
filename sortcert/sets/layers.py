"""The layers of a set: its vectors of one weight. A set is collapsed once no layer has two."""

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.subject import Subject
from sortcert.jit.decorators import inline, routine
from sortcert.jit.scalar import lowest_bit, popcount
from sortcert.sets.bitmaps import WORD_CHANNELS, Bitmap, add, as_u16, bitmap_of, ones_on, outputs_of, word_count
from sortcert.sets.features import Features

# OF_WEIGHT[w]: the bits of a word whose position has w ones.
OF_WEIGHT = np.array(
    [sum(1 << v for v in range(64) if v.bit_count() == w) for w in range(WORD_CHANNELS + 1)], np.uint64
).view(np.int64)


def root_set(subject: Subject) -> NDArray[np.int64]:
    """The outputs of the prefix that a network must collapse to do the subject's job."""
    vectors = np.arange(1 << subject.channels)
    layers = bitmap_of(vectors[np.isin(np.bitwise_count(vectors), subject.weights)], subject.channels)
    return outputs_of(subject.channels, subject.prefix) & layers


@inline
def layer_count(features: Features) -> int:
    count = 0
    for weight in range(features.width + 1):
        count += features.of_weight[weight] > 0
    return count


@inline
def count_with(features: Features, channel: int, value: int) -> int:
    """How many vectors have the value on the channel."""
    ones: int = as_u16(features.with_one_on + channel)[channel]
    return ones if value else features.size - ones


@inline
def varies(features: Features, channel: int) -> bool:
    """Whether two vectors of one weight differ on the channel."""
    found = False
    for weight in range(features.width + 1):
        found |= 0 < as_u16(features.by_weight + weight)[channel] < features.of_weight[weight]
    return found


@inline
def _last(words: Bitmap, width: int, weight: int, channel: int, value: int) -> int:
    """The highest vector of a layer that has the value on the channel, or -1."""
    for at in range(word_count(width) - 1, -1, -1):
        rest = weight - popcount(at)
        if 0 <= rest <= WORD_CHANNELS:
            word = words[at] & OF_WEIGHT[rest] & (ones_on(channel, at) ^ (value - 1))
            while word & (word - 1):
                word &= word - 1
            if word:
                return int(at << 6 | lowest_bit(word))
    return -1


@routine
def add_differing_pair(core: Bitmap, words: Bitmap, width: int, channel: int) -> bool:
    """Give the core two vectors of `words` that have one weight and differ on the channel, adding as few as can be.

    The highest are taken: comparators move ones upwards, so those are the likeliest to be in other sets too.
    """
    for added in range(3):
        for weight in range(1, width):
            zero, one = _last(core, width, weight, channel, 0), _last(core, width, weight, channel, 1)
            if (zero < 0) + (one < 0) == added:
                zero = _last(words, width, weight, channel, 0) if zero < 0 else zero
                one = _last(words, width, weight, channel, 1) if one < 0 else one
                if min(zero, one) >= 0:
                    add(core, zero)
                    add(core, one)
                    return True
    return False


@routine
def keep_one_pair(words: Bitmap, spare: Bitmap, width: int) -> None:
    """Cut a set that is not collapsed down to two vectors of one weight."""
    for at in range(word_count(width)):
        spare[at], words[at] = words[at], 0
    for channel in range(width):
        if add_differing_pair(words, spare, width, channel):
            return
