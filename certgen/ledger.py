"""The steps of a bounds file. Only which steps each rests on is in memory: sets and permutations are spilled."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from sortcert.certgen.spill import Spill
from sortcert.formats.files import StrPath
from sortcert.formats.steps import BITMAP_BYTES, NO_STEP, Steps, starts
from sortcert.host.budget import Budget, OutOfMemory
from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, U8, U32, Pointer, Struct, pointer
from sortcert.jit.pages import fitted, reserve
from sortcert.jit.scalar import copy_bytes
from sortcert.sets.bitmaps import byte_count
from sortcert.store.index import Index, References

MOST_WITNESSES = 120  # of one step: one for each pair of 16 channels
WITNESS_SHARE = 0.2  # of what is left of a limited address space
BATCH = 16_384  # steps that are read back at a time


class Columns(Struct):
    """By step, and then by witness."""

    width: Pointer[U8]
    set_start: Pointer[I64]
    witness_count: Pointer[U8]
    first_witness: Pointer[I64]
    # The step that takes this one's place, with its set's way into this one's. NO_STEP if nothing subsumes it.
    subsumer: Pointer[U32]
    subsumer_negate: Pointer[U8]
    subsumer_permutation: Pointer[I64]
    witness_step: Pointer[U32]


class Reasons(NamedTuple):
    """The rules and witnesses of some steps, as in `Steps`."""

    rule: NDArray[np.uint8]
    witness_count: NDArray[np.uint8]
    witness_step: NDArray[np.uint32]
    witness_negate: NDArray[np.uint8]
    witness_permutation: NDArray[np.uint64]


class Ledger:
    """Its temporary files lie beside the path that is given, until `files` is closed."""

    def __init__(self, step_count: int, memory: int, pool: ThreadPoolExecutor, files: ExitStack, path: StrPath) -> None:
        def spill(kind: DTypeLike) -> Spill:
            return files.enter_context(closing(Spill(path, kind)))

        self.pool, self.budget = pool, Budget(memory)
        self.step_count, self._added = step_count, 0
        self.width, self.bound, self.rule, self.witness_count = (np.zeros(step_count, np.uint8) for _ in range(4))
        self.set_start, self.first_witness = np.zeros(step_count, np.int64), np.zeros(step_count, np.int64)
        self.subsumer = np.full(step_count, NO_STEP, np.uint32)
        self.subsumer_negate = np.zeros(step_count, np.uint8)
        self.subsumer_permutation = np.zeros(step_count, np.uint64)
        self._sets, self._negate, self._permutation = spill(np.uint8), spill(np.uint8), spill(np.uint64)

        # A count is one byte. Only what is used takes memory.
        most = fitted(4 * (255 * step_count + 1), WITNESS_SHARE) // 4
        self.witness_step = reserve(4 * most, dense=False).view(np.uint32)
        self.columns = Columns(None, **{name: getattr(self, name) for name in Columns.__annotations__})

    def add(self, steps: Steps) -> None:
        """Take the next steps of the file."""
        numbers = slice(self._added, self._added + steps.size)
        self.width[numbers], self.bound[numbers] = steps.width, steps.bound
        self.set_start[numbers] = self._sets.size + steps.set_starts()[:-1]
        self._sets.append(steps.sets)
        self.explain(numbers, Reasons(*(getattr(steps, name) for name in Reasons._fields)))
        self._added = numbers.stop

    def explain(self, numbers: slice | NDArray[np.uint32], reasons: Reasons) -> None:
        """Set the rules and witnesses of steps that have none."""
        room = slice(self._negate.size, self._negate.size + len(reasons.witness_step))
        if room.stop > len(self.witness_step):
            raise OutOfMemory("has filled the address space that it could reserve for witnesses (see ulimit -v)")
        self.rule[numbers], self.witness_count[numbers] = reasons.rule, reasons.witness_count
        self.first_witness[numbers] = room.start + starts(reasons.witness_count)[:-1]
        self.witness_step[room] = reasons.witness_step
        self._negate.append(reasons.witness_negate)
        self._permutation.append(reasons.witness_permutation)
        self.budget.check()

    def read(self, numbers: NDArray[np.uint32]) -> Steps:
        """Some steps, whose witnesses keep the numbers that they have here."""
        counts = self.witness_count[numbers]
        witnesses = np.repeat(self.first_witness[numbers] - starts(counts)[:-1], counts)
        witnesses += np.arange(len(witnesses))
        turns = self._negate.values()[witnesses], self._permutation.values()[witnesses]
        heads = self.width[numbers], self.bound[numbers], self.rule[numbers], counts
        return Steps(*heads, self._sets_of(numbers), self.witness_step[witnesses], *turns)

    def index_of(self, numbers: NDArray[np.uint32]) -> tuple[Index, References]:
        """An index of some steps, which numbers them from 0 in the order given, and their references in it."""
        index = Index(self.budget.memory)
        batches = np.split(numbers, range(BATCH, len(numbers), BATCH))
        references = np.concatenate([index.place(self.width[b], self.bound[b], self._sets_of(b)) for b in batches])
        self._sets.release()
        index.include(self.width[numbers], self.bound[numbers], references, self.pool.map)
        self.budget.check()
        return index, references

    def _sets_of(self, numbers: NDArray[np.uint32]) -> NDArray[np.uint8]:
        sets = np.empty(BITMAP_BYTES[self.width[numbers]].sum(), np.uint8)
        _copy_sets(self.columns, pointer(self._sets.values()), pointer(numbers), len(numbers), pointer(sets))
        if not self.budget.fits(self.budget.memory * 2 // 3):
            for spill in self._sets, self._negate, self._permutation:
                spill.release()
        return sets


@routine
def _copy_sets(columns: Columns, source: Pointer[int], steps: Pointer[int], count: int, sets: Pointer[int]) -> None:
    for at in range(count):
        size = byte_count(columns.width[steps[at]])
        copy_bytes(sets, source + columns.set_start[steps[at]], size)
        sets = sets + size
