"""What the code for a network does and says, whatever its language."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from sortcert.formats.errors import LimitExceeded, Refuted
from sortcert.formats.subject import MEDIAN, Comparators, Selection, make_selection, ranks
from sortcert.networks import rewriting
from sortcert.networks.checking import check
from sortcert.networks.ranks import name_ranks, output_channels


class Operation(NamedTuple):
    """One half of the comparator (low, high). Its result goes on `channel`."""

    channel: int
    low: int
    high: int

    @property
    def kind(self) -> str:
        return "min" if self.channel == self.low else "max"


Layer = list[list[Operation]]
"""For each comparator, the one or two operations that are needed."""


@dataclass(frozen=True)
class Program:
    """A sorter works in place. A selection leaves its input alone, and gives the values on `outputs`."""

    channels: int
    select: Selection
    layers: list[Layer]
    outputs: tuple[int, ...]  # by rising rank
    sorts: bool | None  # None if that would take too long to find out

    @property
    def size(self) -> int:
        return sum(map(len, self.layers))

    @property
    def operations(self) -> list[Operation]:
        return [operation for layer in self.layers for halves in layer for operation in halves]

    @property
    def kinds(self) -> list[str]:
        """Which of min and max the code needs."""
        return sorted({operation.kind for operation in self.operations}, reverse=True)

    @property
    def gives_one_value(self) -> bool:
        return bool(self.select) and len(self.outputs) == 1

    @property
    def usual_name(self) -> str:
        if self.select:
            return f"{'median' if self._is_median else 'select'}{self.channels}"
        return f"{'sort' if self.sorts else 'network'}{self.channels}"

    @property
    def purpose(self) -> str:
        values = f"{self.channels} value{'s' * (self.channels > 1)}"
        if self._is_median:
            return f"Gives the {'median' if self.gives_one_value else 'middle two, in either order,'} of {values}."
        if self.select:
            order = " The values of a range come in any order." * any(first < last for first, last in self.select)
            return f"Gives {name_ranks(self.select)} of {values}, where rank 0 is the smallest.{order}"
        if self.sorts:
            return f"Sorts {values} into ascending order."
        doubt = "has not been checked" if self.sorts is None else "does not sort every input"
        return f"Runs {values} through a comparator network that {doubt}."

    @property
    def _is_median(self) -> bool:
        return self.select == make_selection(MEDIAN, self.channels)

    def single_assignments(self, inputs: str) -> Iterator[list[list[tuple[str, str]]]]:
        """For each layer and comparator, new variables and their values. `v3_2` is channel 3 after layer 2."""
        holder = [inputs.format(channel) for channel in range(self.channels)]
        for depth, layer in enumerate(self.layers, 1):
            yield [
                [(f"v{half.channel}_{depth}", f"{half.kind}({holder[half.low]}, {holder[half.high]})") for half in pair]
                for pair in layer
            ]
            for pair in layer:
                for half in pair:
                    holder[half.channel] = f"v{half.channel}_{depth}"

    def results(self, inputs: str) -> list[str]:
        """The variables of `single_assignments` that hold the outputs."""
        last = {half.channel: depth for depth, layer in enumerate(self.layers, 1) for pair in layer for half in pair}
        return [f"v{at}_{last[at]}" if at in last else inputs.format(at) for at in self.outputs]


@lru_cache(maxsize=1)  # a command asks once for the code, and again for its figures
def plan(channels: int, comparators: Comparators, select: Selection) -> Program:
    """The program for a network. A selection that the network does not make is refused: its code would be wrong."""
    sorts = None
    if select:
        if (failing := check(comparators, [1] * channels, select).counterexample) is not None:
            raise Refuted(
                f"the network does not place {name_ranks(select)}, so no code was written: "
                f"it fails on the input {' '.join(map(str, failing))}."
            )
        outputs = tuple(channel for held in output_channels(channels, comparators, select) for channel in held)
    else:
        outputs = tuple(range(channels))
        with suppress(LimitExceeded):
            sorts = check(comparators, [1] * channels, brief=True).sorts
    return Program(channels, select, _needed(comparators, outputs), outputs, sorts)


def figures(channels: int, size: int, depth: int, select: Selection) -> str:
    """The line of a comment from which the reader takes what the code itself does not show."""
    return f"Made by sortcert: channels {channels}, size {size}, depth {depth}" + (
        f", select {ranks(select)}" if select else ""
    )


def _needed(comparators: Comparators, outputs: tuple[int, ...]) -> list[Layer]:
    """The operations on which an output depends, in as few layers as can be."""
    live, kept = set(outputs), []
    for pair in reversed(comparators):
        if not live.isdisjoint(pair):
            live.update(pair)
            kept.append(pair)
    useful = tuple(reversed(kept))
    rows = min(rewriting.rows(useful), list(rewriting.layers(useful)), key=len)  # the given order, if that is no deeper
    live, layers = set(outputs), []
    for row in reversed(rows):
        layers.append([[Operation(channel, *pair) for channel in pair if channel in live] for pair in row])
        live.update(channel for pair in row for channel in pair)
    return layers[::-1]
