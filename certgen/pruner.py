"""Drops every step whose set is subsumed by that of another step with the same width and bound."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from sortcert.certgen.ledger import Columns, Ledger
from sortcert.formats.steps import BITMAP_BYTES, NO_STEP
from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import Pointer, Struct, pointer
from sortcert.jit.scalar import copy_bytes
from sortcert.sets.bitmaps import composed, word_count
from sortcert.sets.features import describe
from sortcert.sets.matcher import Goal
from sortcert.store.index import split_by_bucket
from sortcert.store.layout import Store, entry_at, words_of
from sortcert.store.lookup import Witness, find
from sortcert.store.query import Query, begin

CHUNK = 4096  # steps that a thread takes at a time
# Only so much is indexed at once, unless one bucket has more. It is fixed, since the result may not depend on memory.
WAVE_BYTES = 1 << 29
INDEX_BYTES = 640  # about what a set takes beside its bitmap, while it is indexed


class Searcher(Struct):
    goal: Goal
    found: Witness
    query: Query


def prune(ledger: Ledger, report: Callable[[int], None]) -> None:
    """Fill in the subsumers. Of similar sets the first stays, so the threads cannot disagree."""
    done = 0
    for numbers in _waves(ledger):
        for count in _prune_wave(ledger, numbers):
            done += count
            report(done)


def _waves(ledger: Ledger) -> Iterator[NDArray[np.uint32]]:
    """All the steps, some whole buckets at a time, and in their order within each bucket."""
    buckets = split_by_bucket(ledger.width, ledger.bound, np.arange(ledger.step_count, dtype=np.uint32))
    wave: list[NDArray[np.uint32]] = []
    taken = 0
    for (width, _), numbers in buckets.items():
        size = len(numbers) * (INDEX_BYTES + int(BITMAP_BYTES[width]))
        if wave and taken + size > WAVE_BYTES:
            yield np.concatenate(wave)
            wave, taken = [], 0
        wave.append(numbers)
        taken += size
    yield np.concatenate(wave)


def _prune_wave(ledger: Ledger, numbers: NDArray[np.uint32]) -> Iterator[int]:
    """Yield the size of each chunk that is done."""
    index, _ = ledger.index_of(numbers)
    references = index.references()  # in the index's order, so that neighbouring queries read the same leaves

    def prune_chunk(chunk: NDArray[np.uint32]) -> int:
        _find_subsumers(ledger.columns, index.store, pointer(numbers), Searcher(), pointer(chunk), len(chunk))
        return len(chunk)

    prune_chunk(references[:0])  # compile here, where Ctrl-C is heard
    yield from ledger.pool.map(prune_chunk, np.split(references, range(CHUNK, len(references), CHUNK)))


@routine
def _find_subsumers(
    columns: Columns, store: Store, numbers: Pointer[int], searcher: Searcher, references: Pointer[int], count: int
) -> None:
    goal, found = searcher.goal, searcher.found
    for at in range(count):
        entry = entry_at(store, references[at])
        copy_bytes(goal.words, words_of(entry), 8 * word_count(entry.width))
        describe(goal.features, goal.words, entry.width, 0)
        begin(searcher.query, goal, 0, entry.step)
        if find(store, searcher.query, goal, entry.bound, found):
            step = numbers[entry.step]
            columns.subsumer[step] = numbers[entry_at(store, found.reference).step]
            columns.subsumer_negate[step], columns.subsumer_permutation[step] = found.negate, found.permutation


@routine
def survivor(columns: Columns, step: int, negate: int, permutation: int) -> tuple[int, int, int]:
    """Turn a witness into one for the same target whose step nothing subsumes."""
    while step != NO_STEP and columns.subsumer[step] != NO_STEP:
        permutation = composed(columns.subsumer_permutation[step], permutation, columns.width[step])
        negate ^= columns.subsumer_negate[step]
        step = columns.subsumer[step]
    return step, negate, permutation


@inline
def surviving_step(columns: Columns, step: int) -> int:
    while step != NO_STEP and columns.subsumer[step] != NO_STEP:
        step = columns.subsumer[step]
    return step
