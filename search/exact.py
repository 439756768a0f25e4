"""Exact answers for single sets, with no file and no certificate."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
import psutil

from sortcert.formats.errors import Refuted
from sortcert.formats.steps import Comparators
from sortcert.search.prover import Prover
from sortcert.sets.bitmaps import bitmap_of, outputs_of


def _prover(threads: int, memory: int | None) -> Prover:
    return Prover(threads=threads, memory=memory or psutil.virtual_memory().total)


def exact_size(vectors: Iterable[int], channels: int, *, threads: int = 1, memory: int | None = None) -> int:
    """The fewest comparators that sort a well-behaved set, up to a final permutation of the channels."""
    prover, words, size = _prover(threads, memory), bitmap_of(vectors, channels), 0
    while prover.prove(words, channels, size + 1)[0]:
        size += 1
    return size


def find_completion(
    channels: int, prefix: Comparators, size: int, *, threads: int = 1, memory: int | None = None
) -> Comparators:
    """At most `size` comparators that sort the prefix's outputs, up to a final permutation of the channels."""
    prover, found = _prover(threads, memory), list(prefix)
    for left in range(size, -1, -1):
        words = outputs_of(channels, found)
        if not prover.prove(words, channels, 1)[0]:
            return tuple(found[len(prefix) :])
        options = {pair: outputs_of(channels, [*found, pair]) for pair in combinations(range(channels), 2)}
        by_size = sorted(options, key=lambda pair: int(np.bitwise_count(options[pair].view(np.uint64)).sum()))
        pair = next((pair for pair in by_size if not prover.prove(options[pair], channels, left)[0]), None)
        if pair is None:
            break
        found.append(pair)
    raise Refuted(f"no {size} comparators complete this prefix on {channels} channels")
