"""The endless, fixed series of attempts at a subject. A beam gives a start, and walks improve on it.

A walk takes a small set, so it leaves a network's first comparators alone. Between walks the comparators are put in
another order that does the same, so that others come first.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from sortcert.finding.beam import beam_search, even_shares
from sortcert.finding.chance import Dice, draw
from sortcert.finding.vectors import Vectors, after, root_set
from sortcert.finding.walk import MOST_COMPARATORS, MOST_VECTORS, make_walk, stroll
from sortcert.formats.subject import Comparators, Subject
from sortcert.networks.constructions import hypercube

NARROW, WIDE = 16, 128  # beams. Only a wide one finds the medians in which some channels join in late
WALKS = 4  # from most starts. Every second start gets twice as many, every fourth four times, and so on
SORTER_CALMS, SELECTION_CALMS = (200, 1000), (1500, 10_000)  # a restless walk strays too far from a good selection
MOST_STEPS = 1 << 16  # in one walk: a hundredth of a second or two
BEAM_STEPS = 40  # what a beam costs for each place and comparator, in steps of a walk


class Attempt(NamedTuple):
    completion: Comparators
    steps: int  # what it cost


class Attempts:
    """Everything here is decided by integer arithmetic on the subject and the seed."""

    def __init__(self, subject: Subject, lead: Comparators, seed: int) -> None:
        self._channels, self._lead = subject.channels, lead
        self._root = root_set(subject)
        self._dice = Dice(state=seed)
        self._calms = SELECTION_CALMS if subject.select else SORTER_CALMS
        self._openings = [()] if subject.prefix else [(), hypercube(subject.channels)]

    def first(self) -> list[Comparators]:
        """What a narrow beam finds, in milliseconds."""
        return [self._beam(opening, NARROW, even_shares(self._channels)) for opening in self._openings]

    def further(self, start: Comparators) -> Iterator[Attempt]:
        for turn in count(1):
            yield from self._walks(start, WALKS * (turn & -turn))
            width, opening = ((NARROW, ()), (WIDE, ()), (NARROW, self._openings[-1]))[turn % 3]
            shares = [share * (4 + draw(self._dice, 3)) for share in even_shares(self._channels)]
            start = self._beam(opening, width, shares)
            yield Attempt(start, BEAM_STEPS * width * (1 + len(start)))

    def _beam(self, opening: Comparators, width: int, shares: list[int]) -> Comparators:
        return opening + beam_search(after(self._root, opening), self._channels, width, shares)

    def _walks(self, network: Comparators, walks: int) -> Iterator[Attempt]:
        steps = min(MOST_STEPS, 64 << self._channels)
        for _ in range(walks):
            head, vectors, tail = self._cut(self._reordered(network))
            walk = make_walk(vectors, self._depths(self._lead + head), tail, draw(self._dice, 1 << 31))
            stroll(walk, steps, self._calms[draw(self._dice, len(self._calms))])
            network = head + walk.current.read()
            yield Attempt(head + walk.best.read(), steps)

    def _reordered(self, network: Comparators) -> Comparators:
        """The comparators in the order in which they would finish, if each took a random time."""
        clock, timed = [0] * self._channels, []
        for low, high in network:
            clock[low] = clock[high] = max(clock[low], clock[high]) + 16 + draw(self._dice, 32)
            timed.append((clock[low], (low, high)))
        return tuple(pair for _, pair in sorted(timed))

    def _cut(self, network: Comparators) -> tuple[Comparators, Vectors, Comparators]:
        """The shortest head that leaves a walk's worth of vectors, those vectors, and the tail."""
        vectors, size = self._root, 0
        while len(vectors) > MOST_VECTORS or len(network) - size > MOST_COMPARATORS:
            vectors, size = after(vectors, network[size : size + 1]), size + 1
        return network[:size], vectors, network[size:]

    def _depths(self, comparators: Comparators) -> list[int]:
        depths = [0] * self._channels
        for low, high in comparators:
            depths[low] = depths[high] = max(depths[low], depths[high]) + 1
        return depths
