"""Guesses how much of a proof is done, from where the depth-first search stands."""

from collections.abc import Sequence

from sortcert.search.frames import HUFFMAN, TOUCH, Child, Frame, Worker

PATH_DEPTH = 20  # deeper goals hardly move the estimate
# A sibling finds more of its sets already proved than the one before, and is taken to cost a share of that one. The
# share is tiny near the root, and grows with the depth. These were fitted to the search for 11 channels and bound 34.
DECAY_FOR_EACH_LEVEL, MOST_DECAY = 0.03, 0.6


def path_of(worker: Worker) -> list[tuple[int, int]]:
    """For a thread's goals from the root down: how many unlike children are finished, and how many there are.

    The thread goes on meanwhile, so this is good for an estimate only.
    """
    path = []
    for depth in range(min(worker.depth, PATH_DEPTH)):
        frame = Frame.at(worker.frames, depth)
        if frame.stage == TOUCH:
            continue  # it has one child to search
        children = [Child.at(frame.children, at) for at in range(frame.count)]
        if frame.stage == HUFFMAN:
            wanted = [(child, child.target) for child in children if child.value == frame.side and child.target]
        else:
            wanted = [(child, frame.bound - 1) for child in children]
        count = max(1, len({child.size for child, _ in wanted}))
        path.append((min(len({child.size for child, bound in wanted if child.proved >= bound}), count - 1), count))
    return path


def fraction_done(path: Sequence[tuple[int, int]]) -> float:
    done, share = 0.0, 1.0
    for depth, (finished, count) in enumerate(path):
        decay = min(MOST_DECAY, DECAY_FOR_EACH_LEVEL * max(depth, 1))
        whole = 1 - decay**count
        done += share * (1 - decay**finished) / whole
        share *= decay**finished * (1 - decay) / whole
    return min(done, 1.0)
