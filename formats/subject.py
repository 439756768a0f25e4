"""What a claim is about. Goals, claims, statements and verdicts all name it in this one way."""

import re
from collections.abc import Iterable
from itertools import pairwise
from operator import index
from typing import Any, NamedTuple

from sortcert.formats.errors import UsageError

Comparators = tuple[tuple[int, int], ...]
"""Each pair (i, j) sends the minimum to channel i and the maximum to channel j."""

Selection = tuple[tuple[int, int], ...]
"""Ranges of ranks, each as its first and last, in ascending order. Rank 0 is the smallest value."""

SelectionLike = int | str | range | Iterable[int | range | tuple[int, int]]
"""A rank, a range of ranks in any order, several of those, a text such as `0,3-5`, or `median`."""

MEDIAN = "median"
_RANGE = re.compile(r"\s*(-?[0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?")


class Subject(NamedTuple):
    """The fewest comparators after `prefix` that place the selected ranks, or with no selection, that sort."""

    channels: int
    prefix: Comparators = ()
    select: Selection = ()

    def __str__(self) -> str:
        """As a verdict writes it."""
        select = f" select {ranks(self.select)}" if self.select else ""
        after = f" after {colons(self.prefix)}" if self.prefix else ""
        return f"s({self.channels}{select}{after})"

    @property
    def is_plain(self) -> bool:
        """Whether it is s(n) itself."""
        return not self.prefix and not self.select

    @property
    def weights(self) -> tuple[int, ...]:
        """The weights at which a network that does the job has only one output: those where a range starts or ends."""
        if not self.select:
            return tuple(range(self.channels + 1))
        return tuple(sorted({self.channels - edge for first, last in self.select for edge in (first, last + 1)}))


def colons(comparators: Comparators) -> str:
    return ",".join(f"{low}:{high}" for low, high in comparators)


def ranks(select: Selection) -> str:
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in select)


def make_selection(request: SelectionLike | None, channels: int) -> Selection:
    """Check what a user asked for, and put it in order. None asks for a sorter."""
    if request is None:
        return ()
    if isinstance(request, str):
        if request.strip().lower() == MEDIAN:
            return (((channels - 1) // 2, channels // 2),)
        parts = [_read_range(word) for word in request.split(",")] if request.strip() else []
    elif isinstance(request, Iterable) and not isinstance(request, range):
        parts = [_as_range(part) for part in request]
    else:
        parts = [_as_range(request)]
    if not parts:
        raise UsageError("the selection is empty. Name a rank such as 4, a range such as 6-8, or a list such as 6,7,8.")
    for first, last in parts:
        if first > last:
            raise UsageError(f"the range {first}-{last} holds no rank. Write its smaller end first.")
        if first < 0 or last >= channels:
            stray = first if first < 0 else last
            raise UsageError(f"there is no rank {stray} on {channels} channels: ranks go from 0 to {channels - 1}.")
    for earlier, later in pairwise(sorted(parts)):
        if later[0] <= earlier[1]:
            raise UsageError(f"the ranges {ranks((earlier,))} and {ranks((later,))} overlap. Name each rank once.")
    return tuple(sorted(parts))


def _read_range(word: str) -> tuple[int, int]:
    if not (found := _RANGE.fullmatch(word)):
        raise UsageError(f"{word.strip()!r} is no rank or range of ranks. Write them like 4, 6-8 or 6,7,8.")
    return int(found[1]), int(found[2] or found[1])


def _as_range(part: Any) -> tuple[int, int]:
    if isinstance(part, range) and part.step == 1:
        return part.start, part.stop - 1
    ends = part if isinstance(part, tuple | list) and len(part) == 2 else (part, part)
    if not all(hasattr(end, "__index__") and not isinstance(end, bool) for end in ends):
        raise UsageError(f"{part!r} is no rank or range of ranks. Give 4, range(6, 9), [6, 7, 8] or a text like '6-8'.")
    return index(ends[0]), index(ends[1])
