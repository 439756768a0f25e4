"""Whether a network sorts. By the zero-one principle, it does if it sorts every input of zeros and ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import prod

import numpy as np

from sortcert.formats.errors import LimitExceeded
from sortcert.formats.subject import Comparators
from sortcert.networks.outputs import LARGEST_GROUP, Group, Words, absorb, run_groups

MAX_CHANNELS = 64  # a vector is one word
MAX_VECTORS = 1 << 32  # so that no network on 32 channels is refused
SAMPLED_BATCHES = 64  # past the limit, this many batches are tried for an unsorted output before giving up


@dataclass(frozen=True)
class Check:
    """What came of running a network on every input of zeros and ones."""

    counterexample: tuple[int, ...] | None
    """An input, channel 0 first, that comes out unsorted. None if the network sorts."""

    idle: tuple[int, ...] = ()
    """For a network that sorts, the places of the comparators that never exchange their values."""

    @property
    def sorts(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.sorts


def check(comparators: Comparators, runs: Sequence[int]) -> Check:
    """Check a network on the inputs made of sorted runs. Runs of one channel each give all inputs."""
    channels = sum(runs)
    if channels > MAX_CHANNELS:
        raise LimitExceeded(f"the network has {channels} channels, and the limit for a check is {MAX_CHANNELS}.")
    groups, left, acting = absorb(run_groups(runs), comparators)
    vectors = prod(len(group.outputs) for group in groups)

    # One batch holds every vector of the largest groups, a bit each, with one vector of each other group.
    batch, *others = sorted(groups, key=lambda group: -len(group.outputs))
    while others and len(batch.outputs) * len(others[-1].outputs) <= 2 * LARGEST_GROUP:
        batch = batch.join(others.pop())
    columns = {channel: _column(batch, channel) for channel in batch.channels}
    zeros = np.zeros_like(columns[min(columns)])
    constant = zeros, ~zeros

    for number, picks in enumerate(product(*(range(len(group.outputs)) for group in others))):
        if vectors > MAX_VECTORS and number == SAMPLED_BATCHES:
            raise LimitExceeded(
                f"the network's first comparators leave {vectors:,} vectors to try, and the limit is {MAX_VECTORS:,}."
            )
        picked = list(zip(others, picks, strict=True))
        rest = sum(int(group.outputs[pick]) for group, pick in picked)
        wires = [columns.get(channel, constant[rest >> channel & 1]) for channel in range(channels)]
        for place in left:
            low, high = comparators[place]
            if place not in acting and (wires[low] & ~wires[high]).any():
                acting.add(place)
            wires[low], wires[high] = wires[low] & wires[high], wires[low] | wires[high]
        if (lane := _unsorted_lane(wires)) is not None:
            vector = int(batch.inputs[lane]) + sum(int(group.inputs[pick]) for group, pick in picked)
            return Check(tuple(vector >> channel & 1 for channel in range(channels)))
    return Check(None, tuple(place for place in range(len(comparators)) if place not in acting))


def _column(group: Group, channel: int) -> Words:
    """One channel of every vector as bits. The first vector is repeated to fill the last word."""
    bits = (group.outputs >> np.uint64(channel) & np.uint64(1)).astype(np.uint8)
    return np.packbits(np.pad(bits, (0, -len(bits) % 64), constant_values=bits[0])).view(np.uint64)


def _unsorted_lane(wires: Sequence[Words]) -> int | None:
    """The first vector with a one directly before a zero."""
    descents = np.zeros_like(wires[0])
    for earlier, later in pairwise(wires):
        descents |= earlier & ~later
    return int(np.unpackbits(descents.view(np.uint8)).argmax()) if descents.any() else None
