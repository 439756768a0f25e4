"""Whether a network sorts or selects. By the zero-one principle, inputs of zeros and ones decide it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise
from operator import and_, or_

import numpy as np

from sortcert.formats.subject import Comparators, Selection
from sortcert.networks.batches import Batches
from sortcert.networks.constructions import run_sorters
from sortcert.networks.outputs import Words
from sortcert.networks.ranks import Outputs, output_channels, rank_channels


@dataclass(frozen=True)
class Check:
    """What came of running a network on every input of zeros and ones. It is true if the network does its job."""

    counterexample: tuple[int, ...] | None
    """An input, channel 0 first, that comes out wrong. None if the network does its job."""

    idle: tuple[int, ...] = ()
    """For a network that does its job, the places of the comparators that never exchange their values."""

    outputs: Outputs = ()
    """For a network that places a selection, the channels that hold each range."""

    sorts: bool = False
    """Whether every output is sorted, which a selection does not ask for."""

    def __bool__(self) -> bool:
        return self.counterexample is None


def check(comparators: Comparators, runs: Sequence[int], select: Selection = (), *, brief: bool = False) -> Check:
    """Check a network on the inputs made of sorted runs. Runs of one channel each give all inputs."""
    batches = Batches(comparators, runs, brief)
    outputs = output_channels(sum(runs), comparators, select)
    sorts = True
    for wires in batches:
        descents = _descents(wires)
        sorts = sorts and not descents.any()
        wrong = _misplaced(wires, select, outputs) if select else descents
        if wrong.any():
            return Check(batches.first_input(wrong))
    return Check(None, batches.idle(), outputs, sorts)


def idle_comparators(comparators: Comparators, runs: Sequence[int]) -> tuple[int, ...]:
    """The places of the comparators that never exchange their values, whatever the network is for."""
    batches = Batches(comparators, runs)
    for _ in batches:
        if not batches.idle():
            break
    return batches.idle()


def placed_ranges(comparators: Comparators, runs: Sequence[int]) -> Selection:
    """The finest ranges that the network places. It places a range just if the range is made of these.

    A range can start at rank k just if the k smallest values always end on the same channels. Then no output has a one
    on those channels and a zero on another.
    """
    channels = sum(runs)
    order = rank_channels(channels, comparators)
    starts = list(range(1, channels))
    for wires in Batches(comparators, runs, brief=True):
        ranked = [wires[channel] for channel in order]
        any_up_to, all_from = list(accumulate(ranked, or_)), list(accumulate(ranked[::-1], and_))[::-1]
        starts = [start for start in starts if not (any_up_to[start - 1] & ~all_from[start]).any()]
        if not starts:
            break
    return tuple((start, end - 1) for start, end in pairwise([0, *starts, channels]))


def _descents(wires: Sequence[Words]) -> Words:
    """The vectors with a one directly before a zero."""
    found = np.zeros_like(wires[0])
    for earlier, later in pairwise(wires):
        found |= earlier & ~later
    return found


def _misplaced(wires: Sequence[Words], select: Selection, outputs: Outputs) -> Words:
    """The vectors in which the channels of some range do not hold the values of its ranks."""
    ranked = _sorted(wires)
    found = np.zeros_like(wires[0])
    for (first, _), channels in zip(select, outputs, strict=True):
        for rank, held in enumerate(_sorted([wires[channel] for channel in channels]), first):
            found |= held ^ ranked[rank]
    return found


def _sorted(wires: Sequence[Words]) -> list[Words]:
    wires = list(wires)
    for low, high in _sorter(len(wires)):
        wires[low], wires[high] = wires[low] & wires[high], wires[low] | wires[high]
    return wires


@cache
def _sorter(channels: int) -> Comparators:
    return run_sorters([channels])
