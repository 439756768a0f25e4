"""Networks of any width. What the finder can take goes to it whole, and the rest is cut in two and merged."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from sortcert.finding.finder import Finder
from sortcert.finding.merges import merge
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.subject import Comparators, Selection, Subject
from sortcert.networks.constructions import run_sorters
from sortcert.networks.outputs import absorb, run_groups
from sortcert.networks.rewriting import in_layers, layers

CUTS = 5  # how many of the cuts nearest the middle are tried, beside those that leave a multiple of MAX_WIDTH


class Part(NamedTuple):
    """A job on neighbouring channels, which are numbered from 0."""

    subject: Subject
    lead: Comparators  # the end of the prefix that counts towards the depth

    def within(self, start: int, end: int, select: Selection) -> "Part":
        prefix, lead = (
            tuple((low - start, high - start) for low, high in comparators if start <= low < end)
            for comparators in (self.subject.prefix, self.lead)
        )
        return Part(Subject(end - start, prefix, select), lead)


class Plan(NamedTuple):
    completion: Comparators
    pieces: tuple[Part, ...]  # the parts in it that come from finders
    hope: int  # the comparators that those may yet save


class Builder:
    """Looks for a completion of a standard prefix. `known` is one to beat, and the rest is as for a `Finder`."""

    def __init__(
        self, subject: Subject, known: Comparators | None, lead: Comparators, seed: int, deadline: float | None
    ) -> None:
        self._whole, self._known, self._seed, self._deadline = Part(subject, lead), known, seed, deadline
        self._finders: dict[Part, Finder] = {}
        self._polished: set[Part] = set()

    def improve(self) -> None:
        """Spend the usual effort, and then any time that is left until the deadline."""
        while rough := [piece for piece in self._plan(hopeful=True).pieces if piece not in self._polished]:
            self._finders[rough[0]].polish(quick=rough[0] != self._whole)
            self._polished.add(rough[0])
        if self._deadline is not None:
            pieces = list(dict.fromkeys(self._plan(hopeful=False).pieces))
            for done, piece in enumerate(pieces):
                now = time.monotonic()
                self._finders[piece].deadline = now + (self._deadline - now) / (len(pieces) - done)
                self._finders[piece].persist()

    def best(self) -> Comparators:
        """The best completion so far."""
        subject, found = self._whole.subject, self._plan(hopeful=False).completion
        if subject.prefix and subject.channels > MAX_WIDTH:
            found = _without_idle(subject, found)
        return in_layers(found if self._known is None else min(found, self._known, key=len))

    def _plan(self, *, hopeful: bool) -> Plan:
        """The best way to cut. A hopeful plan counts on one comparator fewer in each sorter that is still rough."""
        plans: dict[Part, Plan] = {}

        def plan(part: Part) -> Plan:
            if part not in plans:
                found = list(ways(part))
                least = min(len(way.completion) - way.hope for way in found)
                shortest = (way for way in found if len(way.completion) - way.hope == least)
                plans[part] = min(shortest, key=lambda way: (-way.hope, len(layers(part.lead + way.completion))))
            return plans[part]

        def ways(part: Part) -> Iterator[Plan]:
            channels, prefix, select = part.subject
            if channels <= MAX_WIDTH:
                yield Plan(self._finder(part).best, (part,), hopeful and not select and part not in self._polished)
            elif in_layers(prefix) == run_sorters([channels]):
                yield Plan((), (), 0)
            else:
                yield from (joined(part, cut) for cut in _cuts(part.subject))
                if prefix:
                    yield plan(Part(Subject(channels, (), select), ()))

        def joined(part: Part, cut: int) -> Plan:
            channels, _, select = part.subject
            last, needs = merge(cut, channels - cut, select)
            first, second = (
                Plan((), (), 0) if need is None else plan(part.within(start, end, need))
                for start, end, need in zip((0, cut), (cut, channels), needs, strict=True)
            )
            moved = tuple((low + cut, high + cut) for low, high in second.completion)
            completion = first.completion + moved + last
            return Plan(completion, first.pieces + second.pieces, first.hope + second.hope)

        return plan(self._whole)

    def _finder(self, part: Part) -> Finder:
        if part not in self._finders:
            known = self._known if part == self._whole else None
            self._finders[part] = Finder(part.subject, known, seed=self._seed, lead=part.lead, deadline=self._deadline)
        return self._finders[part]


def _cuts(subject: Subject) -> list[int]:
    """Places between two channels that no comparator of the prefix spans."""
    spanned = {cut for low, high in subject.prefix for cut in range(low + 1, high + 1)}
    free = sorted(set(range(1, subject.channels)) - spanned, key=lambda cut: (abs(2 * cut - subject.channels), cut))
    return [cut for place, cut in enumerate(free) if place < CUTS or cut % MAX_WIDTH == 0]


def _without_idle(subject: Subject, completion: Comparators) -> Comparators:
    """Drop the comparators that the prefix makes idle, as far as the sets are small enough to tell."""
    _, left, acting = absorb(run_groups([1] * subject.channels), subject.prefix + completion)
    needed = acting.union(left)
    return tuple(pair for place, pair in enumerate(completion, len(subject.prefix)) if place in needed)
