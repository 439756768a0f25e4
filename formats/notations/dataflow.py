"""Following values through statements, to see which comparators their minima and maxima make up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sortcert.formats.notations.document import Document, Written
from sortcert.formats.notations.statements import Assignment, Call, Extreme, Place


@dataclass(eq=False)
class Comparator:
    low: int
    high: int
    offset: int
    is_settled: bool = False  # until then, the name that a result is given may turn it round


class Value(NamedTuple):
    """An output of a comparator, or with none, the input on `channel`."""

    comparator: Comparator | None
    is_minimum: bool = False
    channel: int = 0

    def settled_channel(self) -> int:
        if self.comparator is None:
            return self.channel
        self.comparator.is_settled = True
        return self.comparator.low if self.is_minimum else self.comparator.high


class Dataflow:
    """Code is a network only if no value is used again after a comparator has taken it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._held: dict[Place | None, Value] = {}  # what is returned is held by None
        self._inputs: set[str] = set()  # the patterns of the variables that held the inputs
        self._latest: dict[int, Comparator] = {}
        self._comparators: dict[frozenset[Value], Comparator] = {}

    def run(self, statements: Sequence[Assignment | Call], last: int) -> None:
        """Add the comparators to the document. After the statement at `last`, values are only copied."""
        try:
            for at, statement in enumerate(statements):
                if isinstance(statement, Call):
                    self._call(statement)
                elif at <= last or all(value in self._held for value in statement.values):
                    self._assign(statement)
        finally:
            for comparator in self._comparators.values():
                self._document.add(Written(comparator.low, comparator.high, "code", comparator.offset))

    def lost_channels(self) -> list[int]:
        """The channels whose last value no variable of that number holds."""
        kept = {
            value.settled_channel()
            for place, value in self._held.items()
            if self._is_current(value) and (place is None or place.number == value.settled_channel())
        }
        return sorted(self._latest.keys() - kept)

    def _call(self, call: Call) -> None:
        low, high = self._value(call.low, call.start), self._value(call.high, call.start)
        if frozenset((low, high)) in self._comparators:
            raise self._stale(call.start)
        comparator = self._compare(low, high, call.start)
        comparator.low, comparator.high = low.settled_channel(), high.settled_channel()
        self._held[call.low], self._held[call.high] = Value(comparator, True), Value(comparator, False)
        comparator.is_settled = True

    def _assign(self, statement: Assignment) -> None:
        values = [self._value(value, statement.start) for value in statement.values]
        for target, value in zip(statement.targets, values, strict=True):
            self._held[target] = value
            if target is None or target.number is None:
                continue
            source = value.comparator
            if source and not source.is_settled and target.number == (source.high if value.is_minimum else source.low):
                source.low, source.high = source.high, source.low
            if source and target.names_its_channel and target.number in (source.low, source.high):
                source.is_settled = True
            if target.pattern in self._inputs and value.settled_channel() != target.number:
                raise self._document.cursor.error(
                    f"this moves the value of channel {value.settled_channel()} to channel {target.number}, "
                    "which no comparator does.",
                    statement.start,
                )

    def _value(self, value: Extreme | Place, offset: int) -> Value:
        if isinstance(value, Extreme):
            first, second = self._value(value.first, offset), self._value(value.second, offset)
            return Value(self._compare(first, second, offset), value.is_minimum)
        if value in self._held:
            return self._held[value]
        if value.number is None:
            raise self._document.cursor.not_understood(offset)
        self._inputs.add(value.pattern)
        return Value(None, channel=value.number)

    def _compare(self, first: Value, second: Value, offset: int) -> Comparator:
        if (pair := frozenset((first, second))) not in self._comparators:
            if not self._is_current(first) or not self._is_current(second):
                raise self._stale(offset)
            low, high = sorted((first.settled_channel(), second.settled_channel()))
            self._comparators[pair] = self._latest[low] = self._latest[high] = Comparator(low, high, offset)
        return self._comparators[pair]

    def _is_current(self, value: Value) -> bool:
        return self._latest.get(value.settled_channel()) is value.comparator

    def _stale(self, offset: int) -> Exception:
        return self._document.cursor.error(
            "this uses a value that an earlier comparator has taken, so the code is not a comparator network.", offset
        )
