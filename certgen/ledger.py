"""The steps of a bounds file in memory: their sets in a store, and their reasons in columns."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.steps import NO_STEP, Steps, starts
from sortcert.host.budget import OutOfMemory
from sortcert.jit.memory import I64, U8, U32, Pointer, Struct
from sortcert.jit.pages import fitted, reserve
from sortcert.store.index import Index
from sortcert.store.layout import Store

MOST_WITNESSES = 120  # of one step: one for each pair of 16 channels
WITNESS_BYTES = 13
WITNESS_SHARE = 0.5  # of what the store has left of a limited address space


class Columns(Struct):
    """By step, and then by witness."""

    store: Pointer[Store]
    reference: Pointer[U32]
    rule: Pointer[U8]
    witness_count: Pointer[U8]
    first_witness: Pointer[I64]
    # The step that takes this one's place, with its set's way into this one's. NO_STEP if nothing subsumes it.
    subsumer: Pointer[U32]
    subsumer_negate: Pointer[U8]
    subsumer_permutation: Pointer[I64]
    witness_step: Pointer[U32]
    witness_negate: Pointer[U8]
    witness_permutation: Pointer[I64]


class Reasons(NamedTuple):
    """The rules and witnesses of some steps, as in `Steps`."""

    rule: NDArray[np.uint8]
    witness_count: NDArray[np.uint8]
    witness_step: NDArray[np.uint32]
    witness_negate: NDArray[np.uint8]
    witness_permutation: NDArray[np.uint64]


class Ledger:
    def __init__(self, step_count: int, memory: int, pool: ThreadPoolExecutor) -> None:
        self.pool, self.index = pool, Index(memory)
        self.step_count = step_count
        self.width, self.bound, self.rule, self.witness_count = (np.zeros(step_count, np.uint8) for _ in range(4))
        self.reference = np.zeros(step_count, np.uint32)
        self.first_witness = np.zeros(step_count, np.int64)
        self.subsumer = np.full(step_count, NO_STEP, np.uint32)
        self.subsumer_negate = np.zeros(step_count, np.uint8)
        self.subsumer_permutation = np.zeros(step_count, np.uint64)

        # A count is one byte. Only what is used takes memory.
        most = fitted(WITNESS_BYTES * (255 * step_count + 1), WITNESS_SHARE) // WITNESS_BYTES
        self.witness_step = reserve(4 * most, dense=False).view(np.uint32)
        self.witness_negate = reserve(most, dense=False)
        self.witness_permutation = reserve(8 * most, dense=False).view(np.uint64)
        self._witnesses = 0
        arrays = {name: getattr(self, name) for name in Columns.__annotations__ if name != "store"}
        self.columns = Columns(None, store=self.index.store, **arrays)

    def add(self, steps: Steps) -> None:
        """Take the next steps of the file."""
        numbers = slice(self.index.store.count, self.index.store.count + steps.size)
        self.width[numbers], self.bound[numbers] = steps.width, steps.bound
        self.reference[numbers] = self.index.place(steps.width, steps.bound, steps.sets)
        self.explain(numbers, Reasons(*(getattr(steps, name) for name in Reasons._fields)))

    def explain(self, numbers: slice | NDArray[np.uint32], reasons: Reasons) -> None:
        """Set the rules and witnesses of steps that have none."""
        self.rule[numbers], self.witness_count[numbers] = reasons.rule, reasons.witness_count
        self.first_witness[numbers] = self._witnesses + starts(reasons.witness_count)[:-1]
        room = slice(self._witnesses, self._witnesses + len(reasons.witness_step))
        if room.stop > len(self.witness_step):
            raise OutOfMemory("has filled the address space that it could reserve for witnesses (see ulimit -v)")
        self.witness_step[room], self.witness_negate[room], self.witness_permutation[room] = reasons[2:]
        self._witnesses = room.stop
        self.index.budget.check()
