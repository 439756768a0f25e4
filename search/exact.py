"""Exact answers for single sets, with no file and no certificate."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import combinations, count

import numpy as np
import psutil
from numpy.typing import NDArray

from sortcert.formats.errors import LimitExceeded, Refuted
from sortcert.formats.subject import Comparators, Subject
from sortcert.host.budget import cause_of
from sortcert.jit.memory import pointer
from sortcert.search.prover import Prover, Question
from sortcert.sets.bitmaps import bitmap_of, outputs_of, size_of


@contextmanager
def _needs(channels: int, threads: int, memory: int | None) -> Iterator[Callable[[NDArray[np.int64], int], bool]]:
    """A function that says whether a set needs some number of comparators."""
    prover = Prover(threads=threads, memory=memory or psutil.virtual_memory().total)
    try:
        yield lambda words, bound: prover.prove(Question(words, channels, bound)).holds
    except MemoryError as error:
        raise LimitExceeded(f"the search {cause_of(error)}.") from None


def exact_size(vectors: Iterable[int], channels: int, *, threads: int = 1, memory: int | None = None) -> int:
    """The fewest comparators that sort a well-behaved set, up to a final permutation of the channels."""
    words = bitmap_of(vectors, channels)
    with _needs(channels, threads, memory) as needs:
        return next(size for size in count() if not needs(words, size + 1))


def find_completion(subject: Subject, size: int, *, threads: int = 1, memory: int | None = None) -> Comparators:
    """At most `size` comparators that sort the prefix's outputs, up to a final permutation of the channels."""
    channels, prefix = subject.channels, subject.prefix
    found = list(prefix)
    with _needs(channels, threads, memory) as needs:
        for left in range(size, -1, -1):
            if not needs(outputs_of(channels, found), 1):
                return tuple(found[len(prefix) :])
            options = {pair: outputs_of(channels, [*found, pair]) for pair in combinations(range(channels), 2)}
            by_size = sorted(options, key=lambda pair: size_of(pointer(options[pair]), channels))
            pair = next((pair for pair in by_size if not needs(options[pair], left)), None)
            if pair is None:
                break
            found.append(pair)
    raise Refuted(f"no {size} comparators complete this prefix on {channels} channels")
