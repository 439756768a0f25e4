"""The upper bound: short completions of a prefix, looked for with more effort only while that can pay."""

import time

from sortcert.finding.attempts import Attempts
from sortcert.formats.subject import Comparators, Subject
from sortcert.networks.rewriting import layers

# Effort is counted in steps of a walk, of which a core takes some millions a second, and never in time.
MOST_FOR_SORTER, MOST_FOR_SELECTION = 1 << 24, 1 << 26
QUICK = 4  # a quick look gets this fraction of the effort
GLANCE = 1 << 21  # and a glance at most this much: half a second
PERSISTENT = 1 << 12  # the multiple of the effort after which even a long time limit is not used up


def effort_for(subject: Subject, size: int) -> int:
    """What it takes to find the best known networks with most seeds: wide and long ones are harder."""
    return min(MOST_FOR_SELECTION if subject.select else MOST_FOR_SORTER, 1 << 12 + subject.channels, 24 * size**4)


class Finder:
    """Remembers the best completion of a standard prefix: the shortest, and of those the shallowest.

    Completions are standard, and leave the ranks a..b of each selected range on the channels a..b. The attempts have a
    fixed order, so the best depends only on the seed and on how far along them the finder has been asked to go.

    `known` is a completion to start from. `lead` is the end of the prefix that counts towards the depth, if not all of
    it does. No attempt starts after `deadline`, a reading of `time.monotonic`.
    """

    def __init__(
        self,
        subject: Subject,
        known: Comparators | None = None,
        *,
        seed: int = 0,
        lead: Comparators | None = None,
        deadline: float | None = None,
    ) -> None:
        self._lead = subject.prefix if lead is None else lead
        self.deadline = deadline
        attempts = Attempts(subject, self._lead, seed)
        self.best = min(([] if known is None else [known]) + attempts.first(), key=self._cost)
        self._attempts = attempts.further(self.best)
        self._effort = effort_for(subject, len(self.best))
        self._spent = self._shortened_at = 0

    def reach(self, size: int, *, quick: bool = False) -> int:
        """Try to get down to `size` comparators, and return the size of the best completion known."""
        return self._go_on(size, self._effort // QUICK if quick else self._effort)

    def glance(self, size: int) -> int:
        """Like `reach`, for a size that is most likely too small."""
        return self._go_on(size, min(GLANCE, self._effort // QUICK))

    def persist(self) -> int:
        """Go on until the deadline."""
        return self._go_on(0, self._effort * PERSISTENT)

    def polish(self, *, quick: bool = True) -> Comparators:
        """The best completion, after a look for a shorter or shallower one."""
        self._go_on(0, 0 if quick else self._effort)
        while self._spent < (wanted := self._shortened_at + self._effort // QUICK) and self._may_go_on(0):
            self._go_on(0, wanted)
        return self.best

    def offer(self, completion: Comparators) -> None:
        self.best = min(self.best, completion, key=self._cost)

    def _cost(self, completion: Comparators) -> tuple[int, int]:
        return len(completion), len(layers(self._lead + completion))

    def _may_go_on(self, size: int) -> bool:
        return len(self.best) > max(size, 1) and (self.deadline is None or time.monotonic() < self.deadline)

    def _go_on(self, size: int, effort: int) -> int:
        while self._spent < effort and self._may_go_on(size):
            completion, steps = next(self._attempts)
            self._spent += steps
            if len(completion) < len(self.best):
                self._shortened_at = self._spent
            self.offer(completion)
        return len(self.best)
