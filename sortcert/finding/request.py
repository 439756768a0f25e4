"""`find`: from what a user asks for to a network, with no proof."""

import time
from collections.abc import Sequence

from sortcert.finding.builder import Builder
from sortcert.formats.errors import UsageError
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.subject import SelectionLike, Subject, colons, make_selection
from sortcert.host.units import parse_time
from sortcert.networks.constructions import run_merger, run_sorters
from sortcert.networks.given import NetworkLike, given_comparators
from sortcert.networks.network import Network, valid_runs, whole_number
from sortcert.networks.rewriting import untangle

MOST_CHANNELS = 64  # as many as `network check` takes


class Request:
    """The arguments of `find`, checked, and the search for their network."""

    def __init__(
        self,
        channels: int | None,
        select: SelectionLike | None,
        runs: Sequence[int] | None,
        prefix: NetworkLike | None,
        seed: int,
        time_limit: str | float | None,
    ) -> None:
        deadline = None if time_limit is None else time.monotonic() + parse_time(time_limit)
        if channels is None:
            if runs is None:
                raise UsageError("give the number of channels, or runs that add up to it.")
            runs = valid_runs(runs, None)
            channels = sum(runs)
        channels = whole_number("the number of channels", channels, 1, MOST_CHANNELS)
        runs = () if runs is None else valid_runs(runs, channels)
        seed = whole_number("the seed", seed, 0, (1 << 63) - 1)
        self._notes: list[str] = []
        written = () if prefix is None else given_comparators(prefix, "the prefix", channels, self._notes)
        sorters = run_sorters(runs)
        self._subject = Subject(channels, untangle(sorters + written), make_selection(select, channels))
        self._start = self._subject.prefix[len(sorters) :]
        if self._start != written:
            self._notes.append(f"the prefix has reversed comparators, so it was untangled: {colons(self._start)}")
        if channels > MAX_WIDTH:
            self._notes.append(
                f"past {MAX_WIDTH} channels a network is built from smaller ones and merges: shorter ones may be known"
            )
        known = run_merger(runs) if runs and not written else None
        self.builder = Builder(self._subject, known, self._start, seed, deadline)

    def network(self) -> Network:
        """The best so far."""
        channels, _, select = self._subject
        return Network(channels, self._start + self.builder.best(), "", len(self._start), tuple(self._notes), select)


def find(
    channels: int | None = None,
    *,
    select: SelectionLike | None = None,
    runs: Sequence[int] | None = None,
    prefix: NetworkLike | None = None,
    seed: int = 0,
    time_limit: str | float | None = None,
) -> Network:
    """A short network, and a shallow one for its size. Nothing is proved about it, and nothing is printed.

    The arguments are those of `sortcert network find`. The network starts with the prefix, and takes runs as sorted.
    """
    request = Request(channels, select, runs, prefix, seed, time_limit)
    request.builder.improve()
    return request.network()
