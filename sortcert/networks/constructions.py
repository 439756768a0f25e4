"""Families of networks that one rule builds for any number of channels."""

from collections.abc import Sequence
from itertools import accumulate

from sortcert.formats.subject import Comparators
from sortcert.networks.rewriting import in_layers, untangle

Run = list[int]
"""Channels, in the order in which their values ascend."""


def hypercube(channels: int) -> Comparators:
    """A comparator along each edge of a hypercube, one dimension after another: a good start for a sorter."""
    distances = [1 << dimension for dimension in range((channels - 1).bit_length())]
    return tuple((low, low + step) for step in distances for low in range(channels - step) if not low & step)


def run_sorters(runs: Sequence[int]) -> Comparators:
    """A prefix whose outputs are exactly the inputs made of sorted runs of these lengths."""
    comparators: list[tuple[int, int]] = []
    for run in _runs(runs):
        _merge_all([[channel] for channel in run], comparators)
    return in_layers(untangle(tuple(comparators)))


def run_merger(runs: Sequence[int]) -> Comparators:
    """A network that sorts the inputs made of sorted runs of these lengths."""
    comparators: list[tuple[int, int]] = []
    _merge_all(_runs(runs), comparators)
    return untangle(tuple(comparators))


def two_way_merge(first: Sequence[int], second: Sequence[int]) -> tuple[Comparators, Run]:
    """Batcher's merge of the runs on these channels, not yet untangled, and the channel on which each rank ends."""
    comparators: list[tuple[int, int]] = []
    merged = _merge(list(first), list(second), comparators)
    return tuple(comparators), merged


def _runs(lengths: Sequence[int]) -> list[Run]:
    return [list(range(end - length, end)) for end, length in zip(accumulate(lengths), lengths, strict=True)]


def _merge_all(runs: list[Run], comparators: list[tuple[int, int]]) -> Run:
    if len(runs) == 1:
        return runs[0]
    half = len(runs) // 2
    return _merge(_merge_all(runs[:half], comparators), _merge_all(runs[half:], comparators), comparators)


def _merge(first: Run, second: Run, comparators: list[tuple[int, int]]) -> Run:
    """Append Batcher's odd-even merge of two runs, and return the merged run."""
    if not first or not second:
        return first + second
    if len(first) == len(second) == 1:
        comparators.append((first[0], second[0]))
        return first + second
    least, *evens = _merge(first[::2], second[::2], comparators)
    odds = _merge(first[1::2], second[1::2], comparators)
    pairs = list(zip(odds, evens, strict=False))
    comparators += pairs
    return [least, *(channel for pair in pairs for channel in pair), *odds[len(pairs) :], *evens[len(pairs) :]]
