"""A quick upper bound: the size of the network that always takes the comparator which leaves the easiest set."""

from typing import Annotated

from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import copy_bytes
from sortcert.search.memo import UNKNOWN
from sortcert.search.moves import Mover, hardness, lay_out, merged_by
from sortcert.sets.bitmaps import MAX_WORDS, Bitmap, compare, word_count

USELESS = 1 << 60  # ranks a comparator that merges nothing after all others


class Greedy(Struct):
    sets: Annotated[Pointer[I64], 2 * MAX_WORDS]
    mover: Mover


@routine
def greedy_size(room: Greedy, words: Bitmap, width: int, surplus: int, sorting: int) -> int:
    """How many comparators leave one vector in each of a set's layers this way, or UNKNOWN if it gets stuck."""
    count, mover, current, following = 0, room.mover, room.sets, room.sets + MAX_WORDS
    copy_bytes(current, words, 8 * word_count(width))
    while surplus > 0:
        lay_out(mover, current, width, sorting)
        best, width, hot, cold = USELESS, mover.width, mover.hot, mover.cold
        for high in range(1, width):
            for low in range(high):
                merged = merged_by(mover, width, low, high)
                rank = hardness(surplus - merged, width, hot, cold, low, high) << 8 | high << 4 | low
                best = min(best, rank if merged else USELESS)
        if best == USELESS:
            return UNKNOWN
        low, high = best & 15, best >> 4 & 15
        surplus -= merged_by(mover, width, low, high)
        compare(following, current, width, low, high)
        count, current, following = count + 1, following, current
    return count
