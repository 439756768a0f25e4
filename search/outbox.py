"""Collects new steps, from all threads and in the order of their numbers, as the columns that the journal takes."""

import numpy as np

from sortcert.formats.steps import NO_STEP, Steps
from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U8, U32, Pointer, Struct
from sortcert.jit.pages import reserve
from sortcert.jit.scalar import copy_bytes
from sortcert.search.frames import MAX_CHILDREN, Step
from sortcert.sets.bitmaps import MAX_WORDS, byte_count
from sortcert.store.layout import NOTHING, Store, entry_at

FULL = 16_384  # steps; one block of the journal
FULL_BYTES = 16 << 20  # of sets, which only those of more than 13 channels come to first


class Outbox(Struct):
    steps: I64
    witnesses: I64
    set_bytes: I64
    width: Pointer[U8]
    bound: Pointer[U8]
    rule: Pointer[U8]
    witness_count: Pointer[U8]
    sets: Pointer[U8]
    witness_step: Pointer[U32]
    witness_negate: Pointer[U8]
    witness_permutation: Pointer[I64]


def empty_outbox(writers: int) -> tuple[Outbox, Steps]:
    """An outbox and its columns. Each writer may add one more step after it is full."""
    steps = FULL + writers
    lengths = [steps] * 4 + [FULL_BYTES + 8 * MAX_WORDS * writers] + [MAX_CHILDREN * steps] * 3
    kinds = [np.dtype(column.dtype) for column in Steps.join([])]
    columns = Steps._make(
        reserve(n * kind.itemsize, dense=False).view(kind) for n, kind in zip(lengths, kinds, strict=True)
    )
    return Outbox(None, **columns._asdict()), columns


def filled_part(outbox: Outbox, columns: Steps) -> Steps:
    lengths = [outbox.steps] * 4 + [outbox.set_bytes] + [outbox.witnesses] * 3
    return Steps._make(np.asarray(column)[:length] for column, length in zip(columns, lengths, strict=True))


@routine
def is_full(outbox: Outbox) -> bool:
    return outbox.steps >= FULL or outbox.set_bytes >= FULL_BYTES


@inline
def post(outbox: Outbox, store: Store, step: Step, width: int, bound: int) -> bool:
    """Add a step, and say whether the outbox is now full. The caller holds the store's lock."""
    at = outbox.steps
    outbox.width[at], outbox.bound[at], outbox.rule[at], outbox.witness_count[at] = width, bound, step.rule, step.count
    copy_bytes(outbox.sets + outbox.set_bytes, step.core, byte_count(width))
    for number in range(step.count):
        witness, to = step.witnesses[number], outbox.witnesses + number
        if witness.reference == NOTHING:
            outbox.witness_step[to] = NO_STEP
        else:
            outbox.witness_step[to] = entry_at(store, witness.reference).step
            outbox.witness_negate[to], outbox.witness_permutation[to] = witness.negate, witness.permutation
    outbox.steps += 1
    outbox.set_bytes += byte_count(width)
    outbox.witnesses += step.count
    return is_full(outbox)
