"""The output set of a network's first part, kept small as a product of sets on separate groups of channels."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.subject import Comparators

Words = NDArray[np.uint64]

# Groups are joined up to this many vectors. Past it, removing repeats costs more than running the inputs in parallel.
LARGEST_GROUP = 1 << 18
CALL_VECTORS = 1 << 11  # choosing and applying a comparator costs as much as this many vectors


class Group(NamedTuple):
    """The vectors that some channels can hold together, each with an input that leads to it. Other bits are 0."""

    channels: frozenset[int]
    outputs: Words
    inputs: Words

    def join(self, other: "Group") -> "Group":
        outputs, inputs = self.outputs[:, None] | other.outputs, self.inputs[:, None] | other.inputs
        return Group(self.channels | other.channels, outputs.ravel(), inputs.ravel())


def moves(vectors: Words, low: int, high: int) -> Words:
    """For each vector, the bits that the comparator (low, high) flips."""
    out_of_order = vectors >> np.uint64(low) & ~(vectors >> np.uint64(high)) & np.uint64(1)
    return out_of_order * np.uint64(1 << low | 1 << high)


def run_groups(runs: Sequence[int]) -> list[Group]:
    """The inputs made of sorted runs of these lengths."""
    groups = []
    for end, run in zip(accumulate(runs), runs, strict=True):
        vectors = np.array([(1 << end) - (1 << end - ones) for ones in range(run + 1)], np.uint64)
        groups.append(Group(frozenset(range(end - run, end)), vectors, vectors))
    return groups


def absorb(
    groups: Sequence[Group], comparators: Comparators, effort: int | None = None
) -> tuple[list[Group], list[int], set[int]]:
    """Apply as many comparators as the groups have room for, the cheapest first among those that commute.

    With `effort`, stop once that many vectors have passed through a comparator.
    Returns the groups, the places of the comparators that are left, and the places of those that moved a vector.
    """
    group_of = {channel: group for group in groups for channel in group.channels}
    waiting: dict[int, list[int]] = {channel: [] for channel in group_of}  # each channel's comparators, last first
    for place in reversed(range(len(comparators))):
        for channel in comparators[place]:
            waiting[channel].append(place)

    def is_next(place: int) -> bool:
        return all(waiting[channel][-1] == place for channel in comparators[place])

    def growth(place: int) -> int:
        first, second = (group_of[channel] for channel in comparators[place])
        return 0 if first is second else len(first.outputs) * len(second.outputs)

    acting, spent = set(), 0
    while ready := [places[-1] for places in waiting.values() if places and is_next(places[-1])]:
        place = min(ready, key=growth)
        if growth(place) > LARGEST_GROUP or (effort is not None and spent > effort):
            break
        low, high = comparators[place]
        group = group_of[low] if group_of[low] is group_of[high] else group_of[low].join(group_of[high])
        flips = moves(group.outputs, low, high)
        spent += len(flips) + CALL_VECTORS
        if flips.any():
            acting.add(place)
            outputs, first = np.unique(group.outputs ^ flips, return_index=True)
            group = Group(group.channels, outputs, group.inputs[first])
        group_of.update(dict.fromkeys(group.channels, group))
        waiting[low].pop()
        waiting[high].pop()

    left = sorted({place for places in waiting.values() for place in places})
    return [group for channel, group in group_of.items() if channel == min(group.channels)], left, acting
