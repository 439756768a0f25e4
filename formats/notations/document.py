"""What a text says about one network, before any of it is judged."""

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice, pairwise
from typing import NamedTuple

from sortcert.formats.errors import LimitExceeded
from sortcert.formats.notations.text import Cursor, NotationError

MOST_COMPARATORS = 1 << 17  # five times Batcher's sorter for the most channels, and read within a second or two
SHUFFLES = 8
LINE, PARAGRAPH = re.compile(r"\n"), re.compile(r"\n[^\S\n]*+\n")


class Written(NamedTuple):
    """A comparator with the numbers that the text gives it."""

    low: int
    high: int
    notation: str
    offset: int


class Member(NamedTuple):
    """A value that the text states, under the key that the text uses."""

    value: object
    offset: int
    key: str


@dataclass
class Document:
    cursor: Cursor
    start: int
    end: int = 0
    comparators: list[Written] = field(default_factory=list)
    members: dict[str, Member] = field(default_factory=dict)  # by their keys in our own JSON
    notes: list[str] = field(default_factory=list)  # how it was read, where that is not plain
    notation: str = ""  # where it is more than the way in which a comparator is written
    counts_from_zero: bool = False  # whatever channels it uses
    problem: NotationError | None = None  # counts only if this turns out to be the network

    def add(self, comparator: Written) -> None:
        self.comparators.append(comparator)
        check_count(len(self.comparators), self.cursor)

    @property
    def lines(self) -> str:
        return self.cursor.lines(self.start, self.end)

    def cuts(self, places: Sequence[int], gap: re.Pattern[str]) -> list[int]:
        """The first of these places in the network, and each that such a gap parts from the comparator before it."""
        text, listed = self.cursor.text, self.comparators
        return [*places[:1], *(at for at in places[1:] if gap.search(text, listed[at - 1].offset, listed[at].offset))]

    def refuse_several(self, cuts: Sequence[int]) -> None:
        """Pieces of which two are each a whole network are not the layers of one."""
        pieces = (self.comparators[start:end] for start, end in pairwise([*cuts, None]))
        whole = (piece[0].offset for piece in pieces if len(piece) > 2 and looks_complete(piece))
        if len(cuts) > 1 and len(two := list(islice(whole, 2))) == 2:
            raise self.cursor.another_network(two[1], two[0])

    def is_same_network(self, other: "Document") -> bool:
        """Whether the two differ at most in the order of comparators that share no channel."""
        return _histories(self.comparators) == _histories(other.comparators)


def check_count(count: int, cursor: Cursor) -> None:
    if count > MOST_COMPARATORS:
        raise LimitExceeded(f"{cursor.source} is over the limit of {MOST_COMPARATORS:,} comparators for a network.")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def looks_complete(comparators: Sequence[Written]) -> bool:
    """Whether these find the median of the channels that they touch, as a sorter does too, on a sample of inputs.

    A layer, a pass or a merge does not. This only guides the reading, and decides nothing about the network.
    """
    channels = sorted({channel for pair in comparators for channel in pair[:2]})
    if not 3 <= len(channels) <= len(comparators):
        return False
    for lanes, inputs in _samples(len(channels)):
        wires = dict(zip(channels, inputs, strict=True))
        for low, high, _, _ in comparators:
            wires[low], wires[high] = wires[low] & wires[high], wires[low] | wires[high]
        if any(wire not in (0, lanes) for wire in wires.values()):
            return False
    return True


@cache
def _samples(channels: int) -> list[tuple[int, list[int]]]:
    """Vectors of each weight at which a median network has one output: a few, in all their rotations, one to a bit."""
    choose, every = random.Random(channels), (1 << channels) - 1
    samples = []
    for weight in (channels - 1) // 2, channels // 2 + 1:
        wires = [0] * channels
        for _ in range(SHUFFLES):
            twice = sum(1 << at for at in choose.sample(range(channels), weight)) * (every + 2)
            wires = [wire << channels | twice >> at & every for at, wire in enumerate(wires)]
        samples.append(((1 << SHUFFLES * channels) - 1, wires))
    return samples


def _histories(comparators: Sequence[Written]) -> dict[int, list[tuple[int, int]]]:
    histories: dict[int, list[tuple[int, int]]] = {}
    for low, high, _, _ in comparators:
        for channel in low, high:
            histories.setdefault(channel, []).append((low, high))
    return histories
