"""Exact answers for single sets, with no file and no certificate."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import combinations, count

import numpy as np

from sortcert.formats.errors import LimitExceeded, Refuted
from sortcert.formats.subject import Comparators, Subject
from sortcert.host.budget import cause_of
from sortcert.host.resources import default_memory
from sortcert.search.prover import Prover, Question, question_about
from sortcert.sets.bitmaps import bitmap_of


@contextmanager
def _prover(threads: int, memory: int | None) -> Iterator[Prover]:
    try:
        yield Prover(threads=threads, memory=memory or default_memory())
    except MemoryError as error:
        raise LimitExceeded(f"the search {cause_of(error)}.") from None


def exact_size(vectors: Iterable[int], channels: int, *, threads: int = 1, memory: int | None = None) -> int:
    """The fewest comparators that sort a well-behaved set, up to a final permutation of the channels."""
    words = bitmap_of(vectors, channels)
    with _prover(threads, memory) as prover:
        return next(size for size in count() if not prover.prove(Question(words, channels, size + 1)).holds)


def find_completion(
    subject: Subject,
    size: int,
    *,
    threads: int = 1,
    memory: int | None = None,
    interrupt: Callable[[], None] = lambda: None,
) -> Comparators:
    """At most `size` standard comparators that do the subject's job, up to a final permutation of the channels."""
    found: Comparators = ()

    def after(more: Comparators, bound: int) -> Question:
        return question_about(subject._replace(prefix=subject.prefix + found + more), bound)

    with _prover(threads, memory) as prover:
        prover.on_tick = interrupt
        for left in range(size, -1, -1):
            if not prover.prove(after((), 1)).holds:
                return found
            options = {pair: after((pair,), left) for pair in combinations(range(subject.channels), 2)}
            by_size = sorted(options, key=lambda pair: np.bitwise_count(options[pair].words.view(np.uint64)).sum())
            pair = next((pair for pair in by_size if not prover.prove(options[pair]).holds), None)
            if pair is None:
                break
            found += (pair,)
    raise Refuted(f"no {size} comparators complete this prefix on {subject.channels} channels")
