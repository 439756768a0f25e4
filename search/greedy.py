"""A quick upper bound: the size of the network that always takes the comparator which leaves the easiest set."""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import copy_bytes, prefetch
from sortcert.search.memo import UNKNOWN
from sortcert.search.moves import PAIRS, Mover, cut_sorted, hardness, hash_of, try_all
from sortcert.sets.bitmaps import MAX_WORDS, Bitmap, compare, word_count

USELESS = 1 << 60  # ranks a comparator that merges nothing after all others
ENDINGS = 1 << 16


class Greedy(Struct):
    sets: Annotated[Pointer[I64], 2 * MAX_WORDS]
    mover: Mover
    # Like sets soon run into the same one. This is a lossy table of a set's hash, with its size in the last byte.
    endings: Annotated[Pointer[I64], ENDINGS]
    passed: Annotated[Pointer[I64], UNKNOWN]  # the hashes on the way


@routine
def greedy_size(room: Greedy, words: Bitmap, width: int, surplus: int, sorting: int) -> int:
    """How many comparators leave one vector in each of a set's layers this way, or UNKNOWN if it gets stuck."""
    count, rest, mover, current, following = 0, 0, room.mover, room.sets, room.sets + MAX_WORDS
    copy_bytes(current, words, 8 * word_count(width))
    while surplus > 0:
        width = cut_sorted(mover, current, width, sorting)
        name = (hash_of(current, width) + sorting) << 8
        prefetch(_ending(room, name))
        best = USELESS
        for move in range(try_all(mover, current)):
            best = min(best, hardness(mover, surplus, move) << 8 | move | USELESS * (mover.merged[move] == 0))
        if 0 < _ending(room, name)[0] ^ name < 256:
            rest = _ending(room, name)[0] & 255
            break
        if best >= USELESS or count == UNKNOWN:
            return UNKNOWN
        move = best & 255
        surplus -= mover.merged[move]
        compare(following, current, width, PAIRS[move] & 15, PAIRS[move] >> 4)
        room.passed[count] = name
        count, current, following = count + 1, following, current
    for at in range(count):
        _ending(room, room.passed[at])[0] = room.passed[at] | min(count + rest - at, UNKNOWN)
    return min(count + rest, UNKNOWN)


@inline
def _ending(room: Greedy, name: int) -> Pointer[int]:
    return room.endings + (name >> 8 & ENDINGS - 1)
