"""Guesses how much of a proof is done, from where the depth-first search stands and how many steps that has taken."""

import math
from collections.abc import Sequence

from sortcert.search.frames import SUCCESSORS, Frame, Worker

PATH_DEPTH = 12  # deeper goals hardly move the estimate
# A sibling finds more of its sets already proved than the one before, and is taken to cost a share of that one. Near
# the root the first is nearly all the work. These shares, by depth, were fitted to the time for s(11) >= 35.
DECAYS = 0.01, 0.01, 0.01, 0.08, 0.12, 0.33, 0.55, 0.3, 0.4, 0.5
LEAST = 0.001  # a smaller share of the tree says nothing of the whole
MOST = 0.99  # no estimate says that all is done


def path_of(worker: Worker) -> list[tuple[int, int]]:
    """For a thread's goals from the root down: how many successors are finished, and how many there are.

    It ends at a rule that may yet fail. The thread goes on meanwhile, so this is good for an estimate only.
    """
    path = []
    for depth in range(min(worker.depth, PATH_DEPTH)):
        frame = Frame.at(worker.frames, depth)
        if frame.stage == SUCCESSORS:
            count = max(1, frame.count)
            path.append((min(frame.done, count - 1), count))
        elif not frame.unique:
            break
    return path


def fraction_done(path: Sequence[tuple[int, int]]) -> float:
    done, share = 0.0, 1.0
    for depth, (finished, count) in enumerate(path):
        decay = DECAYS[min(depth, len(DECAYS) - 1)]
        whole = 1 - decay**count
        done += share * (1 - decay**finished) / whole
        share *= decay**finished * (1 - decay) / whole
    return min(done, 1.0)


class Estimate:
    """The share of the work that is done.

    Siblings differ so much that the share of the tree stands still for minutes, and then leaps. So each reading of it
    only votes on how much work there is in all, and later ones count more. A step costs in proportion to the steps
    before it, so the work is the square of their number.
    """

    def __init__(self, steps: int) -> None:
        self._work = float(steps) ** 2
        self._votes = self._logarithms = self._share = 0.0

    def update(self, steps: int, of_tree: float) -> float:
        before, self._work = self._work, float(steps) ** 2
        if self._work > before and of_tree >= LEAST:
            votes = self._work**2 - before**2
            self._votes += votes
            self._logarithms += votes * math.log(self._work / of_tree)
            self._share = max(self._share, min(MOST, self._work / math.exp(self._logarithms / self._votes)))
        return self._share
