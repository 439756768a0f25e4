"""Walks the steps that the root rests on, and writes them out with every witness before its use.

No walk can come back to a step. A witness is narrower than its step, or has fewer vectors, or has as many and is then
a successor, whose ones are spread more unevenly over the channels.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sortcert.certgen.ledger import BATCH, Columns, Ledger
from sortcert.certgen.pruner import surviving_step, survivor
from sortcert.formats.steps import NO_STEP, Steps
from sortcert.jit.decorators import routine
from sortcert.jit.memory import Pointer, pointer


@routine
def list_unseen(columns: Columns, steps: Pointer[int], count: int, seen: Pointer[int], fresh: Pointer[int]) -> int:
    """List the surviving steps that these rest on and that were not seen before, and say how many."""
    found = 0
    for at in range(count):
        first = columns.first_witness[steps[at]]
        for witness in range(first, first + columns.witness_count[steps[at]]):
            step = surviving_step(columns, columns.witness_step[witness])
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
        witness = surviving_step(columns, columns.witness_step[columns.first_witness[step] + visited[step] - 1])
        visited[step] += 1
        if witness != NO_STEP and not visited[witness]:
            depth += 1
            stack[depth], visited[witness] = witness, 1
    return count


def batches(ledger: Ledger, order: NDArray[np.uint32]) -> Iterator[Steps]:
    numbers = np.empty(ledger.step_count, np.uint32)
    numbers[order] = np.arange(len(order))
    for start in range(0, len(order), BATCH):
        steps = ledger.read(order[start : start + BATCH])
        witnesses = pointer(steps.witness_step), pointer(steps.witness_negate), pointer(steps.witness_permutation)
        _redirect(ledger.columns, pointer(numbers), len(steps.witness_step), *witnesses)
        yield steps


@routine
def _redirect(
    columns: Columns, numbers: Pointer[int], count: int, steps: Pointer[int], negate: Pointer[int], turns: Pointer[int]
) -> None:
    """Point witnesses at the steps that survive pruning, by their numbers in the certificate."""
    for at in range(count):
        step, negate[at], turns[at] = survivor(columns, steps[at], negate[at], turns[at])
        steps[at] = NO_STEP if step == NO_STEP else numbers[step]
