"""A quick upper bound: the size of the network that always takes the comparator which leaves the easiest set."""

from typing import Annotated

from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.search.memo import UNKNOWN
from sortcert.search.moves import Mover, clear, hardness, lay_out, merged_by, prunable
from sortcert.sets.bitmaps import MAX_WORDS, Bitmap, compare

USELESS = 1 << 60  # ranks a comparator that merges nothing after all others


class Greedy(Struct):
    sets: Annotated[Pointer[I64], 2 * MAX_WORDS]
    mover: Mover


@routine
def greedy_size(room: Greedy, words: Bitmap, width: int, size: int, layers: int) -> int:
    """How many comparators leave one vector in each of a set's layers this way, or UNKNOWN if it gets stuck."""
    count, hot, cold = 0, prunable(words, width, 1), prunable(words, width, 0)
    clear(room.mover, width)
    while size > layers:
        lay_out(room.mover, words, width)
        best = USELESS
        for high in range(1, width):
            for low in range(high):
                merged = merged_by(room.mover, width, low, high)
                rank = hardness(size - merged, hot, cold, low, high) << 8 | high << 4 | low
                best = min(best, rank if merged else USELESS)
        if best == USELESS:
            return UNKNOWN
        low, high, result = best & 15, best >> 4 & 15, room.sets + MAX_WORDS * (count & 1)
        size = compare(result, words, width, low, high)
        hot = hot & ~(1 << low) | (hot >> low & 1) << high
        cold = cold & ~(1 << high) | (cold >> high & 1) << low
        words = result
        count += 1
    return count
