"""What a claim is about. Goals, claims, statements and verdicts all name it in this one way."""

from typing import NamedTuple

Comparators = tuple[tuple[int, int], ...]
"""Each pair (i, j) sends the minimum to channel i and the maximum to channel j."""


class Subject(NamedTuple):
    """The fewest comparators that complete `prefix` into a sorter on `channels` channels."""

    channels: int
    prefix: Comparators = ()

    def __str__(self) -> str:
        """As a verdict writes it."""
        after = f" after {colons(self.prefix)}" if self.prefix else ""
        return f"s({self.channels}{after})"


def colons(comparators: Comparators) -> str:
    return ",".join(f"{low}:{high}" for low, high in comparators)
