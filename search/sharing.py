"""Lets provers on different machines work on one question, as threads do.

Beside their steps, they tell each other which goals are open, and which have proved false.
"""

import numpy as np
from numpy.typing import NDArray

from sortcert.jit.decorators import routine
from sortcert.jit.memory import Pointer, pointer
from sortcert.search.engine import Team, look_up, mark_of, tag_of
from sortcert.search.frames import DEFERRED, MAX_DEPTH, POLITE, REFUTATIONS, Worker
from sortcert.search.memo import Facts, forget, remember
from sortcert.search.prover import Prover

Tags = NDArray[np.int64]
Refutations = NDArray[np.int64]  # a fingerprint and an upper bound, and so on in turn

# News between machines is slow, so they never join a goal while it has an open sibling: they part as high as they can.
ENDLESS_PATIENCE = 1 << 60


def open_goals(prover: Prover) -> Tags:
    """The tags of the goals that a stopped prover has expanded."""
    tags, count = np.empty(MAX_DEPTH * len(prover.workers), np.int64), 0
    for worker in prover.workers:
        count += _list_goals(worker, pointer(tags[count:]))
    return np.unique(tags[:count])


def take_refutations(prover: Prover) -> Refutations:
    """The expanded goals that a stopped prover has found false since the last call."""
    parts = []
    for worker in prover.workers:
        parts.append(worker.refutations.view(2 * REFUTATIONS)[: 2 * worker.refuted])
        worker.refuted = 0
    return np.concatenate(parts)


def believe(prover: Prover, refutations: Refutations) -> None:
    """Without this, a stopped prover would go on to prove the other successors of a set that is known to fail."""
    _believe(prover.workers[0], Facts(), pointer(refutations), len(refutations) // 2)


def catch_up(prover: Prover, seniors: Tags, juniors: Tags) -> None:
    """Make a stopped prover avoid the others' goals, leave those that a senior is in too, and drop what is proved."""
    prover.team.patience = prover.team.detour = ENDLESS_PATIENCE
    tags = np.concatenate([seniors, juniors])
    for worker in prover.workers:
        _catch_up(worker, prover.team, pointer(tags), len(seniors), len(tags))


@routine
def _list_goals(worker: Worker, tags: Pointer[int]) -> int:
    for depth in range(worker.depth):
        tags[depth] = tag_of(worker.frames[depth])
    return max(0, worker.depth)


@routine
def _believe(worker: Worker, facts: Facts, refutations: Pointer[int], count: int) -> None:
    for at in range(count):
        forget(facts)
        facts.fingerprint, facts.upper = refutations[2 * at], min(facts.upper, max(0, refutations[2 * at + 1]))
        remember(worker.memo[0], facts)


@routine
def _catch_up(worker: Worker, team: Team, tags: Pointer[int], seniors: int, count: int) -> None:
    for at in range(count):
        mark_of(team, tags[at])[0] = tags[at]
    for depth in range(worker.depth):
        frame = worker.frames[depth]
        if look_up(worker, frame):
            worker.depth = depth
            return
        for at in range(seniors if frame.manner == POLITE else 0):
            if tags[at] == tag_of(frame):
                frame.outcome, worker.depth = DEFERRED, depth - 1
                return
