"""Chooses which bytes of the keys an index keeps: those that best tell likely queries from their near misses."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, Pointer, Struct, allocate, pointer
from sortcert.jit.scalar import lowest_bit, popcount
from sortcert.jit.simd import as_rows, bytes_below
from sortcert.sets.bitmaps import MAX_WORDS, compare
from sortcert.sets.features import describe, is_useful, make_key
from sortcert.store.layout import SHORT_BYTES, SHORT_ROWS, Draft, Selection, Store, entry_at, shorten, words_of

STORED_SAMPLES, QUERY_SAMPLES = 4096, 512
NEAR = 9  # a key that is too large in at most this many bytes for each channel is a near miss
MISSES_FOR_EACH_KEY = 8


class Bench(Struct):
    draft: Draft
    words: Annotated[Pointer[I64], MAX_WORDS]


def selection_of(chosen: NDArray[np.integer]) -> Selection:
    selection = Selection()
    selection.memory.view(np.uint16)[:] = chosen
    return selection


def first_selection(width: int) -> Selection:
    """Bytes spread evenly over the key, for a bucket too small to learn from."""
    return selection_of(np.arange(SHORT_BYTES) * 37 % (128 * max(width, 1)))


def choose_selection(store: Store, width: int, stored: NDArray[np.uint32], above: NDArray[np.uint32]) -> Selection:
    """Most queries of a bucket are successors of sets whose bound is one more, so those stand in for them."""
    stored, parents = _sample(stored, STORED_SAMPLES), _sample(above if len(above) >= 32 else stored, QUERY_SAMPLES)
    keys, queries = allocate(len(stored) * 128 * width), allocate(len(parents) * 128 * width)
    bench = Bench()
    _whole_keys(bench, store, pointer(stored), len(stored), False, pointer(keys))
    _whole_keys(bench, store, pointer(parents), len(parents), True, pointer(queries))

    misses = np.empty((MISSES_FOR_EACH_KEY * len(stored), 2 * width), np.int64)
    count = _near_misses(pointer(keys), len(stored), pointer(queries), len(parents), width, pointer(misses))
    chosen, scores = np.empty(SHORT_BYTES, np.int64), np.zeros(128 * width, np.int64)
    _cover(pointer(misses), count, 2 * width, pointer(scores), pointer(chosen))
    return selection_of(chosen)


def short_keys(store: Store, selection: Selection, references: NDArray[np.uint32], keys: NDArray[np.uint8]) -> None:
    _short_keys(Draft(), store, selection, pointer(references), len(references), pointer(keys))


def _sample(references: NDArray[np.uint32], count: int) -> NDArray[np.uint32]:
    return references[np.arange(count) * len(references) // count] if len(references) > count else references


@routine
def _short_keys(
    draft: Draft, store: Store, selection: Selection, references: Pointer[int], count: int, keys: Pointer[int]
) -> None:
    for at in range(count):
        entry = entry_at(store, references[at])
        describe(draft.features, words_of(entry), entry.width, entry.flip)
        make_key(draft.key, draft.features)
        shorten(as_rows(keys) + SHORT_ROWS * at, draft.key, selection, 0)


@routine
def _whole_keys(
    bench: Bench, store: Store, references: Pointer[int], count: int, successors: bool, keys: Pointer[int]
) -> None:
    """Write the keys of some entries, or of one successor of each, in either polarity."""
    features = bench.draft.features
    for at in range(count):
        entry = entry_at(store, references[at])
        width = entry.width
        describe(features, words_of(entry), width, entry.flip)
        for attempt in range(width * width if successors else 0):
            low, high = divmod((37 * at + attempt) % (width * width), width)
            if is_useful(features, low, high):
                compare(bench.words, words_of(entry), width, low, high)
                describe(features, bench.words, width, at & 1)
                break
        make_key(as_rows(keys) + 2 * width * at, features)


@routine
def _near_misses(
    keys: Pointer[int], key_count: int, queries: Pointer[int], query_count: int, width: int, misses: Pointer[int]
) -> int:
    """Write, for pairs of a key and a query that nearly fit, the bytes in which they do not."""
    count, rows = 0, 2 * width
    for at in range(key_count):
        key = as_rows(keys) + rows * at
        for turn in range(query_count):
            if count == MISSES_FOR_EACH_KEY * (at + 1):
                break
            query, over = as_rows(queries) + rows * ((turn + 61 * at) % query_count), 0
            for row in range(rows):
                misses[rows * count + row] = bytes_below(query[row], key[row])
                over += popcount(misses[rows * count + row])
                if over > NEAR * width:
                    break
            count += 0 < over <= NEAR * width
    return count


@routine
def _cover(misses: Pointer[int], count: int, rows: int, scores: Pointer[int], chosen: Pointer[int]) -> None:
    """Take the byte that rejects most of the misses still passing, again and again. Ties go to the best overall."""
    for at in range(count):
        _tally(misses + rows * at, rows, scores, (1 << 24) + 1)
    for turn in range(SHORT_BYTES):
        best = 0
        for d in range(64 * rows):
            if scores[d] > scores[best]:
                best = d
        chosen[turn] = best
        for at in range(count - 1, -1, -1):
            if misses[rows * at + (best >> 6)] >> (best & 63) & 1:
                _tally(misses + rows * at, rows, scores, -1 << 24)
                count -= 1
                for row in range(rows):
                    misses[rows * at + row] = misses[rows * count + row]
        scores[best] = -1


@routine
def _tally(miss: Pointer[int], rows: int, scores: Pointer[int], by: int) -> None:
    for row in range(rows):
        word = miss[row]
        while word:
            scores[64 * row + lowest_bit(word)] += by
            word &= word - 1
