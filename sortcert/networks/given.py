"""A network that a user passes as an argument, in any of the ways that the functions take."""

import os
from collections.abc import Iterable, Sequence

from sortcert.formats.errors import UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.subject import Comparators
from sortcert.networks.network import Network

NetworkLike = Network | StrPath | Iterable[Sequence[int]]
"""A network, the path of a file that holds one, or its comparators."""


def given_comparators(source: NetworkLike, role: str, channels: int, notes: list[str]) -> Comparators:
    """Its comparators. What had to be assumed to read it is added to `notes`."""
    if isinstance(source, str | os.PathLike):
        source = Network.read(source, channels=channels)
        notes += [f"{role}: {assumption}" for assumption in source.assumptions]
    if not isinstance(source, Network):
        return Network(channels, source).comparators
    if source.channels > channels:
        raise UsageError(f"{role} has {source.channels} channels, but {channels} were asked for.")
    return source.comparators
