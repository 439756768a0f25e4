"""s(X): the fewest comparators that sort a set of vectors, up to a final permutation of the channels."""

from collections.abc import Iterable, Sequence, Set

from sortcert.formats.errors import UsageError
from sortcert.formats.limits import MAX_WIDTH
from sortcert.host.resources import resources
from sortcert.networks.network import whole_number

Vector = int | str | Sequence[int]
"""Bit i of a number is channel i. A string or a sequence of zeros and ones starts with channel 0."""


class NotWellBehaved(UsageError):
    """A set is not a union of threshold sets. `vector` lies in none of those that the set contains."""

    def __init__(self, vector: tuple[int, ...]) -> None:
        super().__init__(vector)
        self.vector = vector

    def __str__(self) -> str:
        return (
            f"the set is not well-behaved: within it, no chain from all zeros to all ones that sets one channel "
            f"at a time passes through {self.vector}."
        )


def min_size(vectors: Iterable[Vector], channels: int) -> int:
    """s(X) for a well-behaved set X. This is the search's own answer: no certificate is made or checked."""
    channels = whole_number("the number of channels", channels, 1, MAX_WIDTH)
    if isinstance(vectors, str) or not isinstance(vectors, Iterable):
        raise UsageError(f"the set must be a collection of vectors, not {vectors!r}.")
    numbers = {_number(vector, channels) for vector in vectors}
    full = (1 << channels) - 1
    if strays := numbers - (_reachable(0, numbers, channels) & _reachable(full, numbers, channels)):
        raise NotWellBehaved(tuple(min(strays) >> channel & 1 for channel in range(channels)))
    if len(numbers) <= channels + 1:
        return 0

    from sortcert.search import exact_size

    threads, memory = resources(None, None)
    return exact_size(sorted(numbers), channels, threads=threads, memory=memory)


def _number(vector: Vector, channels: int) -> int:
    if not isinstance(vector, Iterable):
        return whole_number(f"a vector on {channels} channels", vector, 0, (1 << channels) - 1)
    bits = list(vector)
    if len(bits) != channels or any(bit not in (0, 1, "0", "1") for bit in bits):
        raise UsageError(f"the vector {vector!r} must have a 0 or a 1 for each of the {channels} channels.")
    return sum(1 << channel for channel, bit in enumerate(bits) if bit in (1, "1"))


def _reachable(start: int, numbers: Set[int], channels: int) -> set[int]:
    """The vectors that the set leads to from all zeros or all ones, moving away from it one channel at a time."""
    reached: set[int] = set()
    front = {start} if start in numbers else set()
    while front:
        reached |= front
        front = {((vector ^ start) | 1 << channel) ^ start for vector in front for channel in range(channels)}
        front = (front - reached).intersection(numbers)
    return reached
