"""Walks the steps that the root rests on, and writes them out with every witness before its use.

No walk can come back to a step. A witness is narrower than its step, or has fewer vectors, or has as many and is then
a successor, whose ones are spread more unevenly over the channels.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sortcert.certgen.ledger import Columns, Ledger
from sortcert.certgen.pruner import survivor
from sortcert.formats.steps import BITMAP_BYTES, NO_STEP, Steps
from sortcert.jit.decorators import routine
from sortcert.jit.memory import Pointer, pointer
from sortcert.jit.scalar import copy_bytes
from sortcert.sets.bitmaps import byte_count
from sortcert.store.layout import entry_at, words_of

BATCH = 16_384


@routine
def redirect(columns: Columns, steps: Pointer[int], count: int, seen: Pointer[int], fresh: Pointer[int]) -> int:
    """Point the steps' witnesses at steps that survive pruning. List those not seen before, and say how many."""
    found = 0
    for at in range(count):
        first = columns.first_witness[steps[at]]
        for witness in range(first, first + columns.witness_count[steps[at]]):
            step, columns.witness_negate[witness], columns.witness_permutation[witness] = survivor(
                columns,
                columns.witness_step[witness],
                columns.witness_negate[witness],
                columns.witness_permutation[witness],
            )
            columns.witness_step[witness] = step
            if step != NO_STEP and not seen[step]:
                seen[step], fresh[found] = 1, step
                found += 1
    return found


def in_order(ledger: Ledger, root: int) -> NDArray[np.uint32]:
    """The steps that the root rests on, depth first, which keeps related steps near each other in the file."""
    order, stack = np.empty(ledger.step_count, np.uint32), np.empty(ledger.step_count, np.uint32)
    visited = np.zeros(ledger.step_count, np.uint16)
    return order[: _walk(ledger.columns, root, pointer(visited), pointer(stack), pointer(order))]


@routine
def _walk(columns: Columns, root: int, visited: Pointer[int], stack: Pointer[int], order: Pointer[int]) -> int:
    """`visited` counts a step itself, and then each of its witnesses that has been dealt with."""
    depth = count = 0
    stack[0], visited[root] = root, 1
    while depth >= 0:
        step = stack[depth]
        if visited[step] > columns.witness_count[step]:
            order[count] = step
            count, depth = count + 1, depth - 1
            continue
        witness = columns.witness_step[columns.first_witness[step] + visited[step] - 1]
        visited[step] += 1
        if witness != NO_STEP and not visited[witness]:
            depth += 1
            stack[depth], visited[witness] = witness, 1
    return count


def batches(ledger: Ledger, order: NDArray[np.uint32]) -> Iterator[Steps]:
    numbers = np.empty(ledger.step_count, np.uint32)
    numbers[order] = np.arange(len(order))
    for start in range(0, len(order), BATCH):
        steps = order[start : start + BATCH]
        counts = ledger.witness_count[steps].astype(np.int64)
        witnesses = np.repeat(ledger.first_witness[steps] - (np.cumsum(counts) - counts), counts) + np.arange(
            counts.sum()
        )
        targets = ledger.witness_step[witnesses]
        real = targets != NO_STEP
        targets[real] = numbers[targets[real]]
        sets = np.empty(BITMAP_BYTES[ledger.width[steps]].sum(), np.uint8)
        _copy_sets(ledger.columns, pointer(steps), len(steps), pointer(sets))
        heads = (column[steps] for column in (ledger.width, ledger.bound, ledger.rule, ledger.witness_count))
        yield Steps(*heads, sets, targets, ledger.witness_negate[witnesses], ledger.witness_permutation[witnesses])  # type: ignore[call-arg,arg-type]


@routine
def _copy_sets(columns: Columns, steps: Pointer[int], count: int, sets: Pointer[int]) -> None:
    for at in range(count):
        entry = entry_at(columns.store[0], columns.reference[steps[at]])
        copy_bytes(sets, words_of(entry), byte_count(entry.width))
        sets = sets + byte_count(entry.width)
