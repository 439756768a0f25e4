"""The profile search: must the two largest values, for some input, meet so many comparators in every sorter?

It goes depth first. Every successor of a profile must force the bound, so one that does not refutes it at once.
"""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.steps import NO_STEP, PROFILE_FLAG, Rule, Steps, pack_permutation
from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, U8, U32, Pointer, Struct, allocate
from sortcert.jit.scalar import copy_bytes
from sortcert.lifting.profiles import AREA, SIDE, compare, entry_count, kraft_sum, row_weight
from sortcert.lifting.subsumption import HINTS, KEY_BYTES, NOT_FOUND, Shelf, add, find

MOST_PAIRS = SIDE * (SIDE - 1) // 2
REPORT_EVERY = 1 << 10
SETTLED = 1 << 62  # the rank of a successor that has its witness


class Frame(Struct):
    """A profile that is being proved, with a witness for each of its successors."""

    profile: Annotated[Pointer[U8], AREA]
    successors: Annotated[Pointer[U8], AREA * MOST_PAIRS]
    ranks: Annotated[Pointer[I64], MOST_PAIRS]  # the lowest is taken next
    permutations: Annotated[Pointer[I64], MOST_PAIRS]
    steps: Annotated[Pointer[U32], MOST_PAIRS]
    count: I64


@routine
def expand(frame: Frame, width: int, bound: int) -> bool:
    """List the successors, and settle those that Kraft's inequality does. False if all pairs are in one place.

    The others are ranked by their entries and then their weight. That order heads straight for a counterexample where
    there is one, and otherwise proves first the profiles that subsume most.
    """
    frame.count = 0
    for high in range(width):
        for low in range(high):
            at, successor = frame.count, frame.successors + AREA * frame.count
            if compare(frame.profile, width, low, high, successor):
                frame.steps[at], frame.permutations[at], frame.ranks[at] = NO_STEP, 0, SETTLED
                if 2 * kraft_sum(successor) <= 1 << bound:
                    frame.ranks[at] = entry_count(successor) << bound
                    for largest in range(width):
                        frame.ranks[at] += row_weight(successor, largest)
                frame.count = at + 1
    return entry_count(frame.profile) > 1


@routine
def next_to_prove(frame: Frame, shelf: Shelf, child: Frame) -> int:
    """Settle successors from the shelf. The first that it lacks is put in `child`, and its number returned."""
    while True:
        best = 0
        for at in range(frame.count):
            if frame.ranks[at] < frame.ranks[best]:
                best = at
        if frame.ranks[best] == SETTLED:
            return NOT_FOUND
        frame.ranks[best] = SETTLED
        step = find(shelf, frame.successors + AREA * best)
        if step == NOT_FOUND:
            copy_bytes(child.profile, frame.successors + AREA * best, AREA)
            return best
        frame.steps[best], frame.permutations[best] = step, shelf.permutation


class Outcome(NamedTuple):
    proof: Steps | None  # its last step is the empty prefix's profile
    refuted: bool  # with neither, the search ran out of room


def force(width: int, bound: int, room: int, report: Callable[[int], None] = lambda _: None) -> Outcome:
    """Whether the empty prefix's profile forces `bound`, if that can be told in `room` steps."""
    search = _Search(width, bound, room, report)
    search.frames[0].profile.view(AREA).reshape(SIDE, SIDE)[:width, :width] = 1 - np.eye(width, dtype=np.uint8)
    return Outcome(search.steps(), False) if search.prove(0) else Outcome(None, search.refuted)


def empty_shelf(width: int, room: int) -> Shelf:
    sizes = {"profiles": AREA * room, "all_features": KEY_BYTES * room, "keys": KEY_BYTES * room, "hints": 4 * HINTS}
    return Shelf(width=width, **{name: allocate(size) for name, size in sizes.items()})


class _Search:
    def __init__(self, width: int, bound: int, room: int, report: Callable[[int], None]) -> None:
        self.frames, self.refuted = [Frame()], False
        self._width, self._bound, self._room, self._report = width, bound, room, report
        self._shelf = empty_shelf(width, room)
        self._identity = pack_permutation(range(width))
        self._witness_steps: list[NDArray[np.uint32]] = []
        self._permutations: list[NDArray[np.uint64]] = []

    def prove(self, depth: int) -> bool:
        """Make the profile at this depth the newest on the shelf, if it forces the bound."""
        if len(self.frames) == depth + 1:
            self.frames.append(Frame())
        frame, child, shelf = self.frames[depth], self.frames[depth + 1], self._shelf
        if not expand(frame, self._width, self._bound):
            self.refuted = True
            return False
        steps, permutations = frame.steps.view(frame.count), frame.permutations.view(frame.count).view(np.uint64)
        while (at := next_to_prove(frame, shelf, child)) != NOT_FOUND:
            if not self.prove(depth + 1):
                return False
            steps[at], permutations[at] = shelf.count - 1, self._identity
        if shelf.count == self._room:
            return False
        self._witness_steps.append(steps.copy())
        self._permutations.append(permutations.copy())
        if add(shelf, frame.profile) % REPORT_EVERY == 0:
            self._report(shelf.count)
        return True

    def steps(self) -> Steps:
        count, width = self._shelf.count, self._width
        profiles = self._shelf.profiles.view(AREA * count).reshape(count, SIDE, SIDE)[:, :width, :width]
        witness_steps = np.concatenate(self._witness_steps)
        return Steps(
            np.full(count, PROFILE_FLAG + width, np.uint8),
            np.full(count, self._bound, np.uint8),
            np.full(count, Rule.PROFILE, np.uint8),
            np.array([len(steps) for steps in self._witness_steps], np.uint8),
            profiles.flatten(),
            witness_steps,
            np.zeros(len(witness_steps), np.uint8),
            np.concatenate(self._permutations),
        )
