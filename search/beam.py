"""A dearer upper bound: a beam search, which keeps the easiest few sets after each number of comparators."""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.search.memo import UNKNOWN
from sortcert.search.moves import Mover, clear, hardness, lay_out, merged_by, prunable
from sortcert.sets.bitmaps import MAX_WIDTH, Bitmap, compare, word_count
from sortcert.sets.features import mixed

SET_WORDS = 1 << 17  # for the sets of one level
MOVES = 1 << 18  # from one level
SEEN, SEEN_FOR_EACH_SET = 1 << 16, 16


class Beam(Struct):
    mover: Mover
    colours: Annotated[Pointer[I64], MAX_WIDTH]
    salt: I64  # differs for every level of every search, so that `seen` need not be cleared
    seen_count: I64  # a power of two
    seen: Annotated[Pointer[I64], SEEN]  # hashes of the level's sets; a lossy table
    sets: Annotated[Pointer[I64], 2 * SET_WORDS]
    moves: Annotated[Pointer[I64], 2 * MOVES]  # from the high bits down: hardness, the set's number, the comparator


@inline
def broadest(width: int) -> int:
    """The most sets that a level has room for."""
    return min(SET_WORDS // word_count(width), MOVES // max(1, width * (width - 1) // 2), 1 << 16)


@routine
def beam_size(beam: Beam, words: Bitmap, width: int, size: int, layers: int, breadth: int, most: int) -> int:
    """The size of a network that leaves one vector in each layer, or UNKNOWN if it finds none with at most `most`."""
    if size <= layers:
        return 0
    length, breadth = word_count(width), min(breadth, broadest(width))
    beam.salt, beam.seen_count = beam.salt + 1, 1
    while beam.seen_count < min(SEEN, SEEN_FOR_EACH_SET * breadth):
        beam.seen_count *= 2
    clear(beam.mover, width)
    count = _list_moves(beam, words, width, size, 0, beam.moves)

    for used in range(1, most + 1):
        heap, moves = beam.moves + MOVES * (~used & 1), beam.moves + MOVES * (used & 1)
        sets = beam.sets + SET_WORDS * (used & 1)
        beam.salt += 1
        for at in range(count // 2 - 1, -1, -1):
            _sink(heap, count, at)
        kept = listed = 0
        while count and kept < breadth:
            move, count = heap[0], count - 1
            heap[0] = heap[count]
            _sink(heap, count, 0)
            result = sets + length * kept
            size = compare(result, words + length * (move >> 8 & 0xFFFF), width, move & 15, move >> 4 & 15)
            if size <= layers:
                return used
            if _is_new(beam, _hash_of(result, length)):
                more = _list_moves(beam, result, width, size, kept, moves + listed)
                kept, listed = kept + (more > 0), listed + more
        words, count = sets, listed
    return UNKNOWN


@routine
def _list_moves(beam: Beam, words: Bitmap, width: int, size: int, number: int, moves: Pointer[int]) -> int:
    """Write a set's moves and return their count. That is 0 if the level seems to have a similar set already."""
    lay_out(beam.mover, words, width)
    hot, cold, count = prunable(words, width, 1), prunable(words, width, 0), 0
    for channel in range(width):
        beam.colours[channel] = (hot >> channel & 1) + (cold >> channel & 1)
    for high in range(1, width):
        for low in range(high):
            merged = merged_by(beam.mover, width, low, high)
            colour = mixed(merged)
            beam.colours[low] += colour
            beam.colours[high] += colour
            moves[count] = hardness(size - merged, hot, cold, low, high) << 24 | number << 8 | high << 4 | low
            count += merged > 0
    shape = size
    for channel in range(width):
        shape += mixed(beam.colours[channel])
    return count if _is_new(beam, shape) else 0


@inline
def _hash_of(words: Bitmap, length: int) -> int:
    total = 0
    for at in range(length):
        total = mixed(total + words[at])
    return total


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
