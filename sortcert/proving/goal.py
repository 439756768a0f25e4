"""What a run is asked to prove, checked and in standard form before any work starts."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sortcert.certificates.statement import Statement
from sortcert.formats.errors import Refuted, UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.subject import Comparators, SelectionLike, Subject, colons, make_selection, ranks
from sortcert.networks.constructions import run_sorters
from sortcert.networks.given import NetworkLike, given_comparators
from sortcert.networks.network import Network, valid_runs, whole_number
from sortcert.networks.rewriting import untangle
from sortcert.proving.offer import read_offer, whole_network

WIDEST_SEARCH = 11  # the bounds for wider sorters are lifted from this one: no machine could search for better ones
LARGEST_EXACT = 12  # past this, a lifted bound falls short of the best network


@dataclass(frozen=True)
class Goal:
    """Bounds on the size of a subject."""

    subject: Subject  # its prefix is in standard form, and starts with sorters for the runs
    runs: tuple[int, ...] = ()  # only if they make up the whole prefix
    at_least: int | None = None  # None asks for the exact size
    given: Comparators | None = None  # the user's completion of the prefix, which is known to do the job
    notes: tuple[str, ...] = ()  # how the request was read, where the user may not expect it
    source: Path | None = None  # a certificate to lift the lower bound from, in place of a search

    @property
    def is_exact(self) -> bool:
        """Whether the search goes on until its bound is the true size."""
        within_reach = not self.subject.is_plain or self.subject.channels <= LARGEST_EXACT
        return self.at_least is None and self.source is None and within_reach

    @property
    def is_lifted(self) -> bool:
        """Whether a search for it is one on fewer channels."""
        return self.subject.is_plain and self.subject.channels > WIDEST_SEARCH

    @property
    def widest_searched(self) -> "Goal":
        return Goal(Subject(min(self.subject.channels, WIDEST_SEARCH)))

    @property
    def stem(self) -> str:
        """The name of the goal's files, without a suffix."""
        channels, prefix, select = self.subject
        name = f"s{channels}-select-{ranks(select)}" if select else f"s{channels}"
        if not prefix:
            return name
        if self.runs:
            return f"{name}-runs-{'-'.join(map(str, self.runs))}"
        digest = hashlib.sha256(bytes(channel for pair in prefix for channel in pair))
        return f"{name}-after-{digest.hexdigest()[:8]}"

    def needs(self, lower: int) -> Statement:
        """The statement that the goal takes at least `lower` comparators."""
        return Statement(self.subject, lower, None)

    def network(self, completion: Comparators) -> Network:
        channels, prefix, select = self.subject
        return Network(channels, prefix + completion, prefix_size=len(prefix), select=select or None)


def make_goal(
    channels: int | None,
    at_least: int | None = None,
    prefix: NetworkLike | None = None,
    runs: Sequence[int] | None = None,
    network: NetworkLike | None = None,
    select: SelectionLike | None = None,
    source: StrPath | None = None,
) -> Goal:
    """Check a request. The prefix comes after the runs. The number of channels may be left to them or the network."""
    if channels is None and runs is None and network is None:
        raise UsageError("give the number of channels, or runs that add up to it, or a network.")
    if runs is not None and channels is None:
        runs = valid_runs(runs, None)
        channels = sum(runs)
    if channels is not None:
        channels = whole_number("the number of channels", channels, 1, MAX_WIDTH)
    notes: list[str] = []
    channels, prefix, network = read_offer(prefix, network, channels, notes)
    runs = () if runs is None else valid_runs(runs, channels)
    selection = make_selection(select, channels)
    if at_least is not None:
        at_least = whole_number("the bound to prove", at_least, 0)
    if source is not None and (prefix is not None or runs or selection):
        raise UsageError("only a whole sorter can build on a certificate. Leave out the prefix, runs or selection.")
    if not isinstance(source, str | os.PathLike | None):
        raise UsageError(f"the certificate to build on must be given by its path, not as {type(source).__name__}.")

    start = () if prefix is None else given_comparators(prefix, "the prefix", channels, notes)
    sorters = run_sorters(runs)
    standard = untangle(sorters + start)
    if standard != sorters + start:
        notes.append(
            "the prefix has reversed comparators, so it was untangled into standard form: "
            + colons(standard[len(sorters) :])
        )

    given = None
    if network is not None:
        offered = given_comparators(network, "the network", channels, notes)
        try:
            written = whole_network(offered, channels, selection, sorters, start, standard)
        except Refuted as refutation:
            for note in notes:  # a file may have been counted otherwise than it was meant
                refutation.add_note(note)
            raise
        given = untangle(written)[len(standard) :]
        if given != written[len(standard) :]:
            notes.append("the network was untangled into standard form, which keeps its size")
    subject, source = Subject(channels, standard, selection), None if source is None else Path(source)
    return Goal(subject, () if start else runs, at_least, given, tuple(notes), source)
