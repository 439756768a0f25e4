"""Chooses which bytes of the keys an index keeps: those that best tell likely queries from their near misses."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U8, Pointer, Struct, allocate, pointer
from sortcert.jit.scalar import lowest_bit
from sortcert.jit.simd import Row, as_rows, bytes_below, excess, is_zero
from sortcert.sets.bitmaps import MAX_WORDS, as_bytes, compare
from sortcert.sets.features import KEY_BYTES, KEY_KINDS, KEY_ROWS, describe, is_useful, make_key
from sortcert.store.layout import SHORT_BYTES, SHORT_ROWS, Draft, Selection, Store, entry_at, shorten, words_of

# The sample grows with the bucket, which then has more look-ups to repay it.
SAMPLED_PART, FEWEST_KEYS, MOST_KEYS = 4, 256, 16_384
KEYS_FOR_EACH_QUERY, FEWEST_QUERIES = 16, 128
CURRENT = 1 << 24  # a miss that still passes outweighs all that have passed before


class Bench(Struct):
    draft: Draft
    words: Annotated[Pointer[I64], MAX_WORDS]


class Sample(Struct):
    count: I64
    keys: Pointer[U8]  # whole ones
    heads: Pointer[Row]  # the first bytes that have been chosen of each


class Trial(Struct):
    """Tries every stored key on every query, a few pairs at a time. A miss is a pair that does not fit."""

    stored: Pointer[Sample]
    queries: Pointer[Sample]
    rows: I64  # of a whole key
    rounds: I64  # that are over; in each, every key meets one query
    taken: Annotated[Pointer[I64], KEY_ROWS]  # the bytes that have been chosen, as bits
    scores: Annotated[Pointer[I64], KEY_BYTES]  # for the misses that each byte would reject
    count: I64
    misses: Pointer[I64]  # for those that the chosen bytes let pass, the bytes in which they do not fit


def selection_of(chosen: NDArray[np.integer]) -> Selection:
    selection = Selection()
    selection.memory.view(np.uint16)[:] = chosen
    return selection


def first_selection(width: int) -> Selection:
    """Bytes spread evenly over the key, for a bucket too small to learn from."""
    return selection_of(np.arange(SHORT_BYTES) * 37 % (64 * KEY_KINDS * max(width, 1)))


def choose_selection(store: Store, width: int, stored: NDArray[np.uint32], above: NDArray[np.uint32]) -> Selection:
    """Most queries of a bucket are successors of sets whose bound is one more, so those stand in for them."""
    parents = above if len(above) >= 32 else stored
    stored = _sample(stored, min(max(FEWEST_KEYS, len(stored) // SAMPLED_PART), MOST_KEYS))
    parents = _sample(parents, max(FEWEST_QUERIES, len(stored) // KEYS_FOR_EACH_QUERY))
    rows, chosen = KEY_KINDS * width, np.empty(SHORT_BYTES, np.int64)
    trial = Trial(
        stored=_keys_of(store, stored, rows, successors=False),
        queries=_keys_of(store, parents, rows, successors=True),
        rows=rows,
        misses=np.empty(2 * len(stored) * rows, np.int64),  # a round adds at most one for each key
    )
    _cover(trial, pointer(chosen))
    return selection_of(chosen)


def short_keys(store: Store, selection: Selection, references: NDArray[np.uint32], keys: NDArray[np.uint8]) -> None:
    _short_keys(Draft(), store, selection, pointer(references), len(references), pointer(keys))


def _sample(references: NDArray[np.uint32], count: int) -> NDArray[np.uint32]:
    return references[np.arange(count) * len(references) // count] if len(references) > count else references


def _keys_of(store: Store, references: NDArray[np.uint32], rows: int, *, successors: bool) -> Sample:
    keys = allocate(len(references) * 64 * rows)
    _whole_keys(Bench(), store, pointer(references), len(references), successors, pointer(keys))
    return Sample(count=len(references), keys=keys, heads=allocate(len(references) * 64))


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
        make_key(as_rows(keys) + KEY_KINDS * width * at, features)


@routine
def _cover(trial: Trial, chosen: Pointer[int]) -> None:
    """Take the byte that rejects most of the misses still passing, again and again. Ties go to the best overall."""
    rows, misses, scores = trial.rows, trial.misses, trial.scores
    for turn in range(SHORT_BYTES):
        while trial.count < trial.stored[0].count // 4 + 1 and trial.rounds < trial.queries[0].count:
            _add_misses(trial)
        best = 0
        for d in range(64 * rows):
            if scores[d] > scores[best]:
                best = d
        chosen[turn] = best
        trial.taken[best >> 6] |= 1 << (best & 63)
        for at in range(trial.count - 1, -1, -1):
            if misses[rows * at + (best >> 6)] >> (best & 63) & 1:
                _tally(misses + rows * at, rows, scores, -CURRENT)
                trial.count -= 1
                for row in range(rows):
                    misses[rows * at + row] = misses[rows * trial.count + row]
        scores[best] = -1
        if turn < 64:
            _extend_heads(trial.stored[0], rows, turn, best)
            _extend_heads(trial.queries[0], rows, turn, best)


@inline
def _extend_heads(sample: Sample, rows: int, place: int, byte: int) -> None:
    for at in range(sample.count):
        as_bytes(sample.heads + at)[place] = sample.keys[64 * rows * at + byte]


@inline
def _add_misses(trial: Trial) -> None:
    """Run the next round."""
    stored, queries, rows, count = trial.stored[0], trial.queries[0], trial.rows, trial.count
    partner = trial.rounds
    for at in range(stored.count):
        partner = partner + 1 if partner + 1 < queries.count else 0
        if is_zero(excess(stored.heads[at], queries.heads[partner])):
            key, query = as_rows(stored.keys) + rows * at, as_rows(queries.keys) + rows * partner
            miss, over, rejected = trial.misses + rows * count, 0, 0
            for row in range(rows):
                miss[row] = bytes_below(query[row], key[row])
                over, rejected = over | miss[row], rejected | miss[row] & trial.taken[row]
            if over and not rejected:
                _tally(miss, rows, trial.scores, CURRENT + 1)
                count += 1
    trial.count, trial.rounds = count, trial.rounds + 1


@routine
def _tally(miss: Pointer[int], rows: int, scores: Pointer[int], by: int) -> None:
    for row in range(rows):
        word = miss[row]
        while word:
            scores[64 * row + lowest_bit(word)] += by
            word &= word - 1
