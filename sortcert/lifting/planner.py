"""Works out which pruning steps lead from a bound on fewer channels to the best bound, or most cheaply to a given one.

What pruning two values gains is not known beforehand. A short trial of the profile search refutes a false gain, so the
planner counts on any gain that survives it, proves those on the route that it chooses, and plans again if one fails.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import count, takewhile
from typing import NamedTuple

from sortcert.formats.steps import Steps
from sortcert.lifting.forcing import force

TRIAL_ROOM = 1 << 9  # profiles. Refutations take about ten, and this many are proved in a few hundredths of a second
FULL_ROOM = 1 << 18  # several times the longest proof on up to 16 channels


class Lift(NamedTuple):
    """s(channels) >= s(channels - values) + gain, by pruning the largest value or the two largest."""

    channels: int
    values: int
    gain: int


Lifts = tuple[Lift, ...]


class Route(NamedTuple):
    """From s(base) >= start, through each lift in turn."""

    base: int
    start: int
    lifts: Lifts

    @property
    def bound(self) -> int:
        return self.start + _gain(self.lifts)

    def __str__(self) -> str:
        parts, bound = [f"s({self.base}) >= {self.start}"], self.start
        for lift in self.lifts:
            bound += lift.gain
            parts.append(f"s({lift.channels}) >= {bound} by {'Huffman' if lift.values == 1 else 'two values'}")
        return ", ".join(parts)


class Planner:
    """Plans routes, and keeps the profile proofs that they rest on. `report` is told how long one is so far."""

    def __init__(self, report: Callable[[int], None] = lambda _: None) -> None:
        self.proofs: dict[Lift, Steps] = {}
        self._possible: dict[Lift, bool] = {}
        self._report = report

    def best(self, known: Mapping[int, int], channels: int, enough: int | None = None) -> Route:
        """From bounds by number of channels, the cheapest route to `enough`, or else to the highest bound there is."""

        def merit(route: Route) -> tuple[int, ...]:
            reached = route.bound if enough is None else min(route.bound, enough)
            return -reached, self._cost(route.lifts), len(route.lifts)

        bases = [base for base in known if base <= channels]
        while True:
            routes = (Route(base, known[base], lifts) for base in bases for lifts in self._ways(base, channels))
            route = min(routes, key=merit)
            if all(self._holds(lift, FULL_ROOM) for lift in route.lifts if lift.values == 2):
                return route

    def bases(self, channels: int, bound: int, may_need: Callable[[int, int], bool]) -> Iterator[Route]:
        """Routes to a bound, in the order in which to search for their starts: on ever more channels, and so dearer.

        Each starts as low as it can. `may_need(n, k)` is false where s(n) >= k is known to be.
        """
        for base in range(1, channels + 1):
            if may_need(base, max(0, bound - max(map(_gain, self._ways(base, channels))))):
                lifts = self.best({base: 0}, channels, bound).lifts
                yield Route(base, max(0, bound - _gain(lifts)), lifts)

    def _ways(self, base: int, channels: int) -> Iterator[Lifts]:
        """Every chain of lifts between two sizes that may hold."""
        if base == channels:
            yield ()
            return
        firsts = [_huffman(base + 1)]
        if base + 2 <= channels:
            beating_huffman = count(_huffman(base + 1).gain + _huffman(base + 2).gain + 1)
            firsts += takewhile(self._survives_trial, (Lift(base + 2, 2, gain) for gain in beating_huffman))
        for first in firsts:
            for rest in self._ways(first.channels, channels):
                yield first, *rest

    def _cost(self, lifts: Lifts) -> int:
        """The profile steps that the lifts take. A long proof is taken to be the shorter, the more channels it has."""
        lengths = {lift: proof.size for lift, proof in self.proofs.items() if proof.size <= TRIAL_ROOM}
        return sum(lengths.get(lift, FULL_ROOM // lift.channels) for lift in lifts if lift.values == 2)

    def _survives_trial(self, lift: Lift) -> bool:
        if lift not in self._possible:
            self._holds(lift, TRIAL_ROOM)
        return self._possible[lift]

    def _holds(self, lift: Lift, room: int) -> bool:
        if lift not in self.proofs:
            proof, refuted = force(lift.channels, lift.gain, room, self._report)
            self._possible[lift] = proof is not None or (room < FULL_ROOM and not refuted)
            if proof is not None:
                self.proofs[lift] = proof
        return lift in self.proofs


def _huffman(channels: int) -> Lift:
    """The paths of the largest value form a binary tree, so one of them has ceil(log2(channels)) comparators."""
    return Lift(channels, 1, (channels - 1).bit_length())


def _gain(lifts: Lifts) -> int:
    return sum(lift.gain for lift in lifts)
