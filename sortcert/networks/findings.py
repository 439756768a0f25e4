"""What `network check` has to say about a network, in lines or as JSON."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sortcert.formats.errors import LimitExceeded
from sortcert.formats.subject import Selection
from sortcert.networks.checking import placed_ranges
from sortcert.networks.network import Network
from sortcert.networks.ranks import name_places, name_ranks, output_channels

LISTED_IDLE = 10  # the rest are only counted


class Findings:
    """The check of a network for its own job, and what a network that fails to sort does instead."""

    def __init__(self, network: Network, runs: tuple[int, ...] | None) -> None:
        self.network, self.runs = network, runs
        self.check = network.check(runs)
        self.placed: Selection | None = None
        if not self.check and not network.select:
            with suppress(LimitExceeded):  # the answer is known, and this would only add to it
                self.placed = placed_ranges(network.comparators, runs or [1] * network.channels)

    def lines(self) -> Iterator[str]:
        network, failing = self.network, self.check.counterexample
        runs = f"runs of {','.join(map(str, self.runs))}" if self.runs else ""
        if network.select:
            job = (
                f"places {self._places(network.select)}"
                if self.check
                else f"does not place {name_ranks(network.select)}"
            )
            job += runs and f", from {runs}"
        else:
            job = f"{'sorts' if self.check else 'does not sort'} {runs}".rstrip()
        yield f"{job}: channels {network.channels}, size {network.size}, depth {network.depth}"
        if failing is not None:
            yield f"input:  {' '.join(map(str, failing))}"
            yield f"output: {' '.join(map(str, network.apply(failing)))}"
            yield from self.instead()
        for place in self.check.idle[:LISTED_IDLE]:
            low, high = network.comparators[place]
            yield f"comparator {place + 1} of {network.size} never acts: {low}:{high}, with channels from 0"
        if (more := len(self.check.idle) - LISTED_IDLE) > 0:
            yield f"and {more:,} more. --json lists them all, and `network convert --drop-idle` removes them"

    def as_json(self) -> dict[str, Any]:
        network, failing = self.network, self.check.counterexample
        return {
            "passes": bool(self.check),
            "sorts": self.check.sorts,
            "channels": network.channels,
            "size": network.size,
            "depth": network.depth,
            "runs": self.runs,
            "select": network.select or None,
            "outputs": self.check.outputs,
            "counterexample": failing,
            "idle": self.check.idle,
            "places": self.placed,
            "assumptions": network.assumptions,
        }

    def instead(self) -> Iterator[str]:
        """What a network that fails does do, if that is anything."""
        network = self.network
        if network.select:
            yield f"a sorted input leaves {self._places(network.select)}, and this input does not"
        elif self.placed is None:
            yield "it would take too long to find all the ranks that it places: ask for some with --select"
        elif len(self.placed) == network.channels:
            order = [held for (held,) in output_channels(network.channels, network.comparators, self.placed)]
            how = "downwards" if order == sorted(order, reverse=True) else f"onto channels {','.join(map(str, order))}"
            yield f"it sorts {how}. `network convert --untangle` makes it sort upwards"
        elif len(self.placed) > 1:
            yield f"it does place {self._places(self.placed)}"

    def _places(self, select: Selection) -> str:
        return name_places(select, output_channels(self.network.channels, self.network.comparators, select))
