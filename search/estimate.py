"""Guesses how much of a proof is done, from where the depth-first search stands."""

from collections.abc import Sequence

from sortcert.search.frames import SUCCESSORS, Frame, Worker

PATH_DEPTH = 12  # deeper goals hardly move the estimate
# A sibling finds more of its sets already proved than the one before, and is taken to cost a share of that one. Near
# the root the first is nearly all the work. These shares, by depth, were fitted to the time for s(11) >= 35.
DECAYS = 0.01, 0.01, 0.01, 0.01, 0.01, 0.2, 0.6, 0.93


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
