"""The prefix and the network that a user gives for a goal: reading them, and seeing that the two do the job."""

import os

from sortcert.formats.errors import LimitExceeded, Refuted
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.notations import MAX_CHANNELS
from sortcert.formats.subject import Comparators, Selection
from sortcert.networks.files import read_together
from sortcert.networks.findings import Findings
from sortcert.networks.given import NetworkLike
from sortcert.networks.network import Network
from sortcert.networks.ranks import name_ranks
from sortcert.networks.rewriting import without_prefix

MOST_COMPARATORS = 1 << 12  # 68 times a good sorter for the most channels. The checker's time grows with each


def read_offer(
    prefix: NetworkLike | None, network: NetworkLike | None, channels: int | None, notes: list[str]
) -> tuple[int, Network | None, Network | None]:
    """The number of channels, which may be left to the two, and both with their files read and counted alike."""
    offer = {"the prefix": prefix, "the network": network}
    start, whole = (source if isinstance(source, str | os.PathLike) else None for source in offer.values())
    for role, parsed in zip(list(offer), read_together(start, whole, channels, None), strict=True):
        if parsed is not None:
            offer[role] = Network(*parsed)
            notes += [f"{role}: {assumption}" for assumption in parsed.assumptions]
    networks = {role: _network(source, channels) for role, source in offer.items() if source is not None}
    for role, each in networks.items():
        if channels is None and each.channels > MAX_WIDTH:
            raise LimitExceeded(f"{role} has {each.channels} channels, and the limit for a proof is {MAX_WIDTH}.")
        if each.size > MOST_COMPARATORS:
            raise LimitExceeded(
                f"{role} has {each.size:,} comparators, and the limit for a proof is {MOST_COMPARATORS:,}. "
                "`network convert --drop-idle` leaves out those that never act."
            )
    channels = channels or max(each.channels for each in networks.values())
    return channels, networks.get("the prefix"), networks.get("the network")


def _network(source: NetworkLike, channels: int | None) -> Network:
    if isinstance(source, Network):
        return source
    assert not isinstance(source, str | os.PathLike)
    pairs = Network(channels or MAX_CHANNELS, source).comparators
    return Network(max(map(max, pairs), default=0) + 1, pairs)


def whole_network(
    offered: Comparators,
    channels: int,
    select: Selection,
    sorters: Comparators,
    start: Comparators,
    standard: Comparators,
) -> Comparators:
    """The prefix and then the user's completion. Their network may or may not repeat the prefix, in either form."""
    prefix = sorters + start
    for before, repeated in (prefix, prefix), (standard, standard), (prefix, start), (prefix, ()), (standard, ()):
        rest = without_prefix(offered, repeated)
        if rest is not None and Network(channels, before + rest).check(select=select or None):
            return before + rest
    findings = Findings(Network(channels, prefix + offered, select=select), None)
    assert findings.check.counterexample is not None
    failing = " ".join(map(str, Network(channels, sorters).apply(findings.check.counterexample)))
    job = f"place {name_ranks(select)}" if select else "sort"
    instead = "" if select else "".join(f" {line[0].upper()}{line[1:]}." for line in findings.instead())
    raise Refuted(
        f"the network does not {job}{' after the prefix' if start else ''}: it fails on the input {failing}.{instead}"
    )
