"""A dearer upper bound: a beam search, which keeps the easiest few sets after each number of comparators."""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U8, Pointer, Struct
from sortcert.jit.scalar import copy_bytes
from sortcert.search.memo import UNKNOWN
from sortcert.search.moves import PAIRS, Mover, cut_sorted, hardness, hash_of, try_all
from sortcert.sets.bitmaps import MAX_WIDTH, Bitmap, compare, size_of, word_count
from sortcert.sets.features import mixed

SET_WORDS = 1 << 17  # for the sets of one level
MOVES = 1 << 18  # from one level
SETS = 1 << 16  # in one level
SEEN, SEEN_FOR_EACH_SET = 1 << 16, 16


class Beam(Struct):
    mover: Mover
    colours: Annotated[Pointer[I64], MAX_WIDTH]
    sorting: I64
    floor: I64  # the size of a collapsed set, less its channels
    salt: I64  # differs for every level of every search, so that `seen` need not be cleared
    seen_count: I64  # a power of two
    seen: Annotated[Pointer[I64], SEEN]  # hashes of the level's sets; a lossy table
    sets: Annotated[Pointer[I64], 2 * SET_WORDS]
    widths: Annotated[Pointer[U8], 2 * SETS]  # of those sets, without their sorted channels
    moves: Annotated[Pointer[I64], 2 * MOVES]  # from the high bits down: hardness, the set's number, the comparator


@inline
def broadest(width: int) -> int:
    """The most sets that a level has room for."""
    return min(SET_WORDS // word_count(width), MOVES // max(1, width * (width - 1) // 2), SETS)


@routine
def beam_size(beam: Beam, words: Bitmap, width: int, surplus: int, sorting: int, breadth: int, most: int) -> int:
    """The size of a network that leaves one vector in each layer, or UNKNOWN if it finds none with at most `most`."""
    if surplus <= 0:
        return 0
    length, breadth = word_count(width), min(breadth, broadest(width))
    beam.sorting, beam.floor = sorting, size_of(words, width) - surplus - width
    beam.salt, beam.seen_count = beam.salt + 1, 1
    while beam.seen_count < min(SEEN, SEEN_FOR_EACH_SET * breadth):
        beam.seen_count *= 2
    copy_bytes(beam.sets, words, 8 * length)
    count = _list_moves(beam, beam.sets, width, surplus, 0, beam.moves)
    beam.widths[0] = beam.mover.width

    for used in range(1, most + 1):
        old, new = ~used & 1, used & 1
        heap, moves = beam.moves + MOVES * old, beam.moves + MOVES * new
        beam.salt += 1
        for at in range(count // 2 - 1, -1, -1):
            _sink(heap, count, at)
        kept = listed = 0
        while count and kept < breadth:
            move, count = heap[0], count - 1
            heap[0] = heap[count]
            _sink(heap, count, 0)
            number = move >> 8 & SETS - 1
            words, result = beam.sets + SET_WORDS * old + length * number, beam.sets + SET_WORDS * new + length * kept
            width = beam.widths[SETS * old + number]
            surplus = compare(result, words, width, move & 15, move >> 4 & 15) - beam.floor - width
            if surplus <= 0:
                return used
            if _is_new(beam, hash_of(result, width)):
                more = _list_moves(beam, result, width, surplus, kept, moves + listed)
                beam.widths[SETS * new + kept] = beam.mover.width
                kept, listed = kept + (more > 0), listed + more
        count = listed
    return UNKNOWN


@routine
def _list_moves(beam: Beam, words: Bitmap, width: int, surplus: int, number: int, moves: Pointer[int]) -> int:
    """Write a set's moves and return their count. That is 0 if the level seems to have a similar set already."""
    mover = beam.mover
    width, count = cut_sorted(mover, words, width, beam.sorting), 0
    for channel in range(width):
        beam.colours[channel] = (mover.hot >> channel & 1) + (mover.cold >> channel & 1)
    for move in range(try_all(mover, words)):
        pair, colour = PAIRS[move], mixed(mover.merged[move])
        beam.colours[pair & 15] += colour
        beam.colours[pair >> 4] += colour
        moves[count] = hardness(mover, surplus, move) << 24 | number << 8 | pair
        count += mover.merged[move] > 0
    shape = surplus
    for channel in range(width):
        shape += mixed(beam.colours[channel])
    return count if _is_new(beam, shape) else 0


@inline
def _is_new(beam: Beam, name: int) -> bool:
    name = mixed(mixed(name) + beam.salt)
    slot = beam.seen + (name & beam.seen_count - 1)
    new, slot[0] = slot[0] != name, name
    return new


@inline
def _sink(heap: Pointer[int], count: int, at: int) -> None:
    """Move one element of a heap down, until it is less than those under it."""
    move = heap[at]
    while 2 * at + 1 < count:
        child = 2 * at + 1
        if child + 1 < count:
            child += heap[child + 1] < heap[child]
        if heap[child] >= move:
            break
        heap[at], at = heap[child], child
    heap[at] = move
