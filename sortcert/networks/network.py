"""A comparator network as users meet it: read it, check it, draw it, save it."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from operator import index
from pathlib import Path
from typing import Any, Self, TypeVar

from sortcert.formats import notations
from sortcert.formats.errors import UsageError
from sortcert.formats.files import StrPath, atomic_write
from sortcert.formats.subject import Comparators, Selection, SelectionLike, make_selection
from sortcert.networks import drawing, rewriting
from sortcert.networks.checking import Check, check, idle_comparators
from sortcert.networks.export import targets
from sortcert.networks.export.program import figures, plan
from sortcert.networks.export.tikz import as_tikz
from sortcert.networks.export.words import caption_remarks
from sortcert.networks.files import read_network
from sortcert.networks.origin import Origin

Value = TypeVar("Value", bound=Any)


@dataclass(frozen=True, init=False)
class Network:
    """Comparators on channels that count from 0. A comparator (i, j) sends its minimum to i and its maximum to j."""

    channels: int
    comparators: Comparators

    name: str = field(compare=False, repr=False)
    """The caption of the picture."""

    prefix_size: int = field(compare=False, repr=False)
    """How many of the first comparators were given rather than found. Pictures set them apart."""

    assumptions: tuple[str, ...] = field(compare=False, repr=False)
    """What had to be assumed to read the network from its text."""

    select: Selection = field(compare=False, repr=False)
    """The ranges of ranks that the network is meant to place. Empty if it is meant to sort."""

    origin: Origin | None = field(compare=False, repr=False)
    """The certificate that it came from, which code made from it names."""

    def __init__(
        self,
        channels: int,
        comparators: Iterable[Sequence[int]] = (),
        name: str = "",
        prefix_size: int = 0,
        assumptions: tuple[str, ...] = (),
        select: SelectionLike | None = None,
        origin: Origin | None = None,
    ) -> None:
        channels = whole_number("the number of channels", channels, 1, notations.MAX_CHANNELS)
        if not isinstance(comparators, Iterable):
            raise UsageError(f"the comparators must be pairs of channels, not {comparators!r}.")
        pairs = tuple(_comparator(pair, channels) for pair in comparators)
        prefix_size = whole_number("the size of the prefix", prefix_size, 0, len(pairs))
        vars(self).update(
            channels=channels, comparators=pairs, name=name, prefix_size=prefix_size, assumptions=assumptions
        )
        vars(self).update(select=_selection(select, channels), origin=origin)

    @classmethod
    def parse(cls, text: str, *, channels: int | None = None, first_channel: int | None = None) -> Self:
        """The network that a text holds, in any notation."""
        return cls(*notations.parse(text, "the text", channels, first_channel))

    @classmethod
    def read(cls, path: StrPath, *, channels: int | None = None, first_channel: int | None = None) -> Self:
        """The network in a file of any notation, or in a certificate. The path `-` is standard input."""
        parsed, origin = read_network(path, channels, first_channel, traced=True)
        return cls(*parsed, origin)

    @property
    def size(self) -> int:
        """The number of comparators."""
        return len(self.comparators)

    @property
    def depth(self) -> int:
        """The number of layers, when comparators on separate channels work at once."""
        return len(rewriting.layers(self.comparators))

    def apply(self, values: Iterable[Value]) -> list[Value]:
        """What comes out when these values go in."""
        wires = list(values)
        if len(wires) != self.channels:
            raise UsageError(f"the network has {self.channels} channels, but {len(wires)} values were given.")
        for low, high in self.comparators:
            if wires[high] < wires[low]:
                wires[low], wires[high] = wires[high], wires[low]
        return wires

    def check(self, runs: Sequence[int] | None = None, select: SelectionLike | None = None) -> Check:
        """Whether the network sorts every input, or with `runs` every input made of sorted runs of those lengths.

        With `select`, or else with a selection of its own, whether it places those ranks on any fixed channels.
        """
        wanted = self.select if select is None else _selection(select, self.channels)
        return check(self.comparators, [1] * self.channels if runs is None else valid_runs(runs, self.channels), wanted)

    def untangled(self) -> Self:
        """The standard form, with no reversed comparator. Its outputs are the same up to one permutation."""
        return replace(self, comparators=rewriting.untangle(self.comparators))

    def without_idle(self, runs: Sequence[int] | None = None) -> Self:
        """The network without the comparators that never act, on any input or on those made of these sorted runs."""
        lengths = [1] * self.channels if runs is None else valid_runs(runs, self.channels)
        idle = set(idle_comparators(self.comparators, lengths))
        kept = tuple(pair for place, pair in enumerate(self.comparators) if place not in idle)
        return replace(self, comparators=kept, prefix_size=len(set(range(self.prefix_size)) - idle))

    def format(self, notation: str = "json", *, name: str | None = None, type: str | None = None) -> str:
        """The network in a notation, as a function in c, h, cpp, rust, python or verilog, or as tikz or svg.

        `name` is the function's name, or else the caption. `type` is that of the function's values, such as `u8`.
        """
        if notation not in targets.TARGETS:
            raise UsageError(f"there is no notation {notation!r}. Choose from {', '.join(targets.TARGETS)}.")
        source = self.origin.remarks(self.comparators) if self.origin else []
        if notation in targets.LANGUAGES:
            program = plan(self.channels, self.comparators, self.select)
            return targets.source_code(notation, program, name, type, caption_remarks(self.name) + source)
        if type is not None:
            raise UsageError(f"only code has a type, and {notation} is not code. Leave the type out.")
        caption = self.name if name is None else name
        picture = self.channels, self.comparators, self.prefix_size, self.select, caption
        if notation == "svg":
            return drawing.as_svg(*picture)
        if notation == "tikz":
            head = [figures(self.channels, self.size, self.depth, self.select), *caption_remarks(caption), *source]
            return "\n".join([*(f"% {line}" for line in head), *as_tikz(*picture), ""])
        if name is not None and notation != "json":
            raise UsageError(f"{notation} notation cannot hold a name. Leave the name out, or write json.")
        parts = self.comparators[: self.prefix_size], self.comparators[self.prefix_size :]
        rows = [row for part in parts for row in rewriting.rows(part)]
        return notations.write(notation, self.channels, rows, caption, self.prefix_size, self.select)

    def draw(self, width: int | None = None) -> str:
        """The diagram for a terminal, in bands of at most `width` characters where its layers allow."""
        return drawing.as_text(self.channels, self.comparators, self.prefix_size, self.select, width)

    def svg(self) -> str:
        """The diagram as SVG."""
        return self.format("svg")

    def save(
        self, path: StrPath, notation: str | None = None, *, name: str | None = None, type: str | None = None
    ) -> None:
        """Write what `format` gives. Without a notation the suffix decides, and one with no meaning gets json."""
        file_name = Path(os.fspath(path))
        if not notation and file_name.suffix.lower() in (*targets.SUFFIXES, *targets.MISLEADING):
            notation = targets.target_for(file_name, "name a notation")
        text = self.format(notation or "json", name=name, type=type)
        with atomic_write(path) as file:
            file.write(text.encode())

    def _repr_svg_(self) -> str:
        return self.svg()


def whole_number(what: str, value: Any, least: int, most: int | None = None) -> int:
    """The value as an int, or an error that calls it `what`."""
    if hasattr(value, "__index__") and not isinstance(value, bool):
        number = index(value)
        if number >= least and (most is None or number <= most):
            return number
    span = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise UsageError(f"{what} must be a whole number {span}, not {value!r}.")


def valid_runs(runs: Sequence[int], channels: int | None) -> tuple[int, ...]:
    """The lengths of sorted runs, which must fill the channels if their number is known."""
    if isinstance(runs, str) or not isinstance(runs, Iterable):
        raise UsageError(f"the runs must be a list of lengths, such as (4, 4), not {runs!r}.")
    lengths = tuple(whole_number("the length of a run", run, 1) for run in runs)
    if channels is not None and sum(lengths) != channels:
        raise UsageError(f"the runs add up to {sum(lengths)} channels, but there are {channels}.")
    return lengths


def _selection(request: SelectionLike | None, channels: int) -> Selection:
    """The empty tuple is a sorter's own selection, and so is no mistake."""
    return () if isinstance(request, tuple) and not request else make_selection(request, channels)


def _comparator(pair: Sequence[int], channels: int) -> tuple[int, int]:
    if type(pair) is tuple and len(pair) == 2:  # the usual case, ten times faster
        low, high = pair
        if type(low) is type(high) is int and low != high and 0 <= low < channels and 0 <= high < channels:
            return low, high
    try:
        low, high = (whole_number(f"a channel of {pair!r}", channel, 0, channels - 1) for channel in pair)
    except (TypeError, ValueError):
        raise UsageError(f"a comparator is a pair of channels, not {pair!r}.") from None
    if low == high:
        raise UsageError(f"a comparator needs two channels, but {pair!r} has {low} twice.")
    return low, high
