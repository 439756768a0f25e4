"""Drops every step whose set is subsumed by that of another step with the same width and bound."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sortcert.certgen.ledger import Columns, Ledger
from sortcert.formats.steps import NO_STEP
from sortcert.jit.decorators import routine
from sortcert.jit.memory import Pointer, Struct, pointer
from sortcert.jit.scalar import copy_bytes
from sortcert.sets.bitmaps import composed, word_count
from sortcert.sets.features import describe
from sortcert.sets.matcher import Goal
from sortcert.store.layout import entry_at, words_of
from sortcert.store.lookup import Query, Witness, begin, find

CHUNK = 4096  # steps that a thread takes at a time


class Searcher(Struct):
    goal: Goal
    found: Witness
    query: Query


def prune(ledger: Ledger, report: Callable[[int], None]) -> None:
    """Fill in the subsumers. Of similar sets the first stays, so the threads cannot disagree."""
    ledger.index.include(ledger.width, ledger.bound, ledger.reference, ledger.pool.map)
    ledger.index.budget.check()
    references = ledger.index.references()  # in the index's order, so that neighbouring queries read the same leaves

    def prune_chunk(chunk: NDArray[np.uint32]) -> int:
        _find_subsumers(ledger.columns, Searcher(), pointer(chunk), len(chunk))
        return len(chunk)

    done = prune_chunk(references[:0])  # compile here, where Ctrl-C is heard
    for count in ledger.pool.map(prune_chunk, np.split(references, range(CHUNK, len(references), CHUNK))):
        done += count
        report(done)


@routine
def _find_subsumers(columns: Columns, searcher: Searcher, references: Pointer[int], count: int) -> None:
    store, goal, found = columns.store[0], searcher.goal, searcher.found
    for at in range(count):
        entry = entry_at(store, references[at])
        copy_bytes(goal.words, words_of(entry), 8 * word_count(entry.width))
        describe(goal.features, goal.words, entry.width, 0)
        begin(searcher.query, goal, 0, entry.step)
        if find(store, searcher.query, goal, entry.bound, found):
            columns.subsumer[entry.step] = entry_at(store, found.reference).step
            columns.subsumer_negate[entry.step] = found.negate
            columns.subsumer_permutation[entry.step] = found.permutation


@routine
def survivor(columns: Columns, step: int, negate: int, permutation: int) -> tuple[int, int, int]:
    """Turn a witness into one for the same target whose step nothing subsumes."""
    while step != NO_STEP and columns.subsumer[step] != NO_STEP:
        width = entry_at(columns.store[0], columns.reference[step]).width
        permutation = composed(columns.subsumer_permutation[step], permutation, width)
        negate ^= columns.subsumer_negate[step]
        step = columns.subsumer[step]
    return step, negate, permutation
