"""A quick upper bound: the size of the network that always takes the comparator which merges most vectors."""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import popcount, shift_right
from sortcert.search.memo import UNKNOWN
from sortcert.sets.bitmaps import MAX_WIDTH, MAX_WORDS, Bitmap, bit_step, compare, ones_on, word_count, word_step

CHUNK = 4  # words counted at a time, which is all of them up to 8 channels


class Greedy(Struct):
    sets: Annotated[Pointer[I64], 2 * MAX_WORDS]
    # For each channel, the vectors with a one there, with that one cleared. A comparator merges those that two share.
    lowered: Annotated[Pointer[I64], MAX_WIDTH * MAX_WORDS]


@routine
def greedy_size(room: Greedy, words: Bitmap, width: int, size: int, layers: int) -> int:
    """How many comparators leave one vector in each of a set's layers this way, or UNKNOWN if it gets stuck."""
    count = 0
    length = word_count(width)
    stride = max(CHUNK, length)
    for at in range(width * stride if length < CHUNK else 0):
        room.lowered[at] = 0
    while size > layers:
        for channel in range(width):
            lowered, step, distance = room.lowered + channel * stride, word_step(channel), bit_step(channel)
            for at in range(length):
                lowered[at ^ step] = shift_right(words[at] & ones_on(channel, at), distance)
        best = 0
        for high in range(1, width):
            for low in range(high):
                merged = _shared(room.lowered + low * stride, room.lowered + high * stride, stride)
                best = max(best, merged << 8 | 255 - (high << 4 | low))
        if best >> 8 == 0:
            return UNKNOWN
        result = room.sets + MAX_WORDS * (count & 1)
        size = compare(result, words, width, ~best & 15, ~best >> 4 & 15)
        words = result
        count += 1
    return count


@inline
def _shared(a: Bitmap, b: Bitmap, length: int) -> int:
    count = 0
    while length:
        length -= CHUNK
        for at in range(CHUNK):
            count += popcount(a[length + at] & b[length + at])
    return count
