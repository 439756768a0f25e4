"""The upper bound: short completions of a prefix, looked for with more effort only while that can pay."""

from collections import deque

import numpy as np

from sortcert.formats.subject import Comparators, Subject
from sortcert.networks.beam import Vectors, beam_search
from sortcert.networks.constructions import hypercube
from sortcert.networks.outputs import moves

# Each width costs about eight times the one before. The first takes milliseconds, and the last seconds.
WIDTHS = (16, 128, 1024)
QUICK_WIDTH = 128


def output_set(channels: int, prefix: Comparators) -> Vectors:
    """The vectors that can leave the prefix, in ascending order."""
    vectors = np.arange(1 << channels, dtype=np.uint64)
    for low, high in prefix:
        vectors = np.unique(vectors ^ moves(vectors, low, high))
    return vectors.astype(np.uint16)


class Finder:
    """Remembers the best completion of a standard prefix, and the attempts that have not been made yet.

    The attempts have a fixed order and only a shorter completion replaces the best. So which completion of a given
    size comes out does not depend on what was asked before.
    """

    def __init__(self, subject: Subject, known: Comparators | None = None) -> None:
        self._channels, self._prefix = subject.channels, subject.prefix
        starts = [()] if subject.prefix else [(), hypercube(subject.channels)]
        self._attempts = deque((width, start) for width in WIDTHS for start in starts)
        self.best = self._attempt() if known is None else known

    def reach(self, size: int, *, quick: bool = False) -> int:
        """Try to get down to `size` comparators, and return the size of the best completion known."""
        while len(self.best) > size and self._attempts and not (quick and self._attempts[0][0] > QUICK_WIDTH):
            self.offer(self._attempt())
        return len(self.best)

    def offer(self, completion: Comparators) -> None:
        self.best = min(self.best, completion, key=len)

    def _attempt(self) -> Comparators:
        width, start = self._attempts.popleft()
        return start + beam_search(output_set(self._channels, self._prefix + start), self._channels, width)
