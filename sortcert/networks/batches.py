"""Running a network on every input of zeros and ones, many at once: a vector is one bit in each wire's array."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

import numpy as np

from sortcert.formats.errors import LimitExceeded
from sortcert.formats.subject import Comparators
from sortcert.networks.outputs import LARGEST_GROUP, Group, Words, absorb, run_groups

MAX_CHANNELS = 64  # a vector is one word
MAX_VECTORS = 1 << 32  # so that no network on 32 channels is refused
SAMPLED_BATCHES = 64  # past a limit, at most this many batches are tried for a failure before giving up

# A network with more comparators than there are pairs of channels gets an answer or a refusal within seconds.
LONG = MAX_CHANNELS * (MAX_CHANNELS - 1) // 2
BRIEF_ABSORBING = 1 << 23  # vectors that pass through a comparator: under a second
BRIEF_RUNNING = 1 << 30  # words that pass through a comparator: about a second
CALL_WORDS = 1 << 12  # the calls to numpy for one comparator cost as much as this many words


class Batches:
    """The outputs for the inputs made of sorted runs. If `brief`, a refusal is better than a long wait."""

    def __init__(self, comparators: Comparators, runs: Sequence[int], brief: bool = False) -> None:
        self.comparators, self.channels = comparators, sum(runs)
        if self.channels > MAX_CHANNELS:
            raise LimitExceeded(
                f"the network has {self.channels} channels, and the limit for a check is {MAX_CHANNELS}."
            )
        is_long = len(comparators) > LONG
        groups, self._left, self._acting = absorb(run_groups(runs), comparators, BRIEF_ABSORBING if is_long else None)
        self._vectors = prod(len(group.outputs) for group in groups)

        # One batch holds every vector of the largest groups, with one vector of each other group.
        self._batch, *self._others = sorted(groups, key=lambda group: -len(group.outputs))
        while self._others and len(self._batch.outputs) * len(self._others[-1].outputs) <= 2 * LARGEST_GROUP:
            self._batch = self._batch.join(self._others.pop())
        self._picked: list[tuple[Group, int]] = []

        size = len(self._batch.outputs)
        cost = (len(self._left) + self.channels) * (size // 64 + CALL_WORDS)
        self._affordable = BRIEF_RUNNING // cost if brief or is_long else MAX_VECTORS // size

    def __iter__(self) -> Iterator[list[Words]]:
        """The wires at the end of the network, for each batch in turn."""
        columns = {channel: _column(self._batch, channel) for channel in self._batch.channels}
        zeros = np.zeros_like(columns[min(columns)])
        constant = zeros, ~zeros
        size = len(self._batch.outputs)
        for number, picks in enumerate(product(*(range(len(group.outputs)) for group in self._others))):
            if self._vectors > self._affordable * size and number == min(SAMPLED_BATCHES, self._affordable // 4):
                raise LimitExceeded(
                    f"the network's first comparators leave {self._vectors:,} vectors to try on {len(self._left):,} "
                    f"more comparators, and the limit is {self._affordable * size:,}."
                )
            self._picked = list(zip(self._others, picks, strict=True))
            rest = sum(int(group.outputs[pick]) for group, pick in self._picked)
            wires = [columns.get(channel, constant[rest >> channel & 1]) for channel in range(self.channels)]
            for place in self._left:
                low, high = self.comparators[place]
                smaller = wires[low] & wires[high]
                if place not in self._acting:
                    if smaller.tobytes() == wires[low].tobytes():
                        continue
                    self._acting.add(place)
                wires[low], wires[high] = smaller, wires[low] | wires[high]
            yield wires

    def first_input(self, lanes: Words) -> tuple[int, ...]:
        """The input behind the first of these vectors of the latest batch."""
        lane = int(np.unpackbits(lanes.view(np.uint8)).argmax())
        vector = int(self._batch.inputs[lane]) + sum(int(group.inputs[pick]) for group, pick in self._picked)
        return tuple(vector >> channel & 1 for channel in range(self.channels))

    def idle(self) -> tuple[int, ...]:
        """The places of the comparators that have exchanged nothing so far."""
        return tuple(place for place in range(len(self.comparators)) if place not in self._acting)


def _column(group: Group, channel: int) -> Words:
    """One channel of every vector as bits. The first vector is repeated to fill the last word."""
    bits = (group.outputs >> np.uint64(channel) & np.uint64(1)).astype(np.uint8)
    return np.packbits(np.pad(bits, (0, -len(bits) % 64), constant_values=bits[0])).view(np.uint64)
