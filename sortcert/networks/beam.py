"""A beam search for short networks: after each comparator, keep the few most promising sets, no two of them similar.

A set is judged by the sum, over the weights 0..n, of the share of that weight's vectors that it holds. Plain counting
looks only at the crowded middle weights. With shares, a beam of 16 finds networks that otherwise take thousands.
"""

from itertools import combinations
from math import comb, lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.subject import Comparators
from sortcert.jit.decorators import kernel

Vectors = NDArray[np.uint16]
Numbers = NDArray[np.int64]

# A beam holds at most this many vectors for each place in it. So it narrows over the first few comparators, where
# sets are huge and there is little to choose between them.
VECTORS_PER_PLACE = 1024
NO_SUCCESSOR = -1


class Beam(NamedTuple):
    """Sets laid end to end: number k is vectors[starts[k] : starts[k + 1]]."""

    vectors: Vectors
    starts: Numbers


class Tables(NamedTuple):
    """What the kernels look up, for one number of channels."""

    channels: int
    low: Numbers  # by comparator: the bit of the channel that gets the minimum
    both: Numbers  # by comparator: the bits of both channels
    weight: Numbers  # by vector: how many ones it has
    share: Numbers  # by vector: 1 / (vectors of its weight), over a common denominator
    present: NDArray[np.uint8]  # by vector: scratch space, all zero between calls


def make_tables(channels: int) -> Tables:
    pairs = 1 << np.array(list(combinations(range(channels), 2)), np.int64).reshape(-1, 2)
    weight = np.bitwise_count(np.arange(1 << channels)).astype(np.int64)
    counts = [comb(channels, ones) for ones in range(channels + 1)]
    share = lcm(*counts) // np.array(counts, np.int64)
    return Tables(
        channels, pairs[:, 0].copy(), pairs.sum(axis=1), weight, share[weight], np.zeros(1 << channels, np.uint8)
    )


@kernel
def _mix(value: int) -> int:
    value = (value ^ (value >> 29)) * 0x3F58476D1CE4E5B9
    value = (value ^ (value >> 31)) * 0x14D049BB133111EB
    return value ^ (value >> 32)


@kernel
def fingerprint(vectors: Vectors, tables: Tables, colours: Numbers) -> int:
    """A hash that similar sets share. A collision only costs the beam a candidate.

    Each channel is coloured by the vectors in which it holds the rarer value, and each vector by how it splits the
    colours. Neither depends on the order of the channels, or on which value is called 1.
    """
    for channel in range(tables.channels):
        colours[channel] = 0
    for vector in vectors:
        excess = 2 * tables.weight[vector] - tables.channels
        if excess != 0:
            rarer, tint = vector ^ -(excess > 0), _mix(abs(excess))
            for channel in range(tables.channels):
                colours[channel] += tint * (rarer >> channel & 1)
    everything = total = 0
    for channel in range(tables.channels):
        colours[channel] = _mix(colours[channel] + 1)
        everything += colours[channel]
    for vector in vectors:
        ones = 0
        for channel in range(tables.channels):
            ones += colours[channel] * (vector >> channel & 1)
        total += _mix(ones) + _mix(everything - ones)
    return total


@kernel
def score_successors(beam: Beam, tables: Tables, scores: Numbers) -> None:
    """Set scores[set, comparator] to the summed shares after the comparator, or to NO_SUCCESSOR if it moves nothing."""
    for place in range(len(scores)):
        vectors = beam.vectors[beam.starts[place] : beam.starts[place + 1]]
        before = 0
        for vector in vectors:
            tables.present[vector] = 1
            before += tables.share[vector]
        for comparator in range(len(tables.low)):
            low, both = tables.low[comparator], tables.both[comparator]
            moved = merged = 0
            for vector in vectors:
                moves = (vector & both) == low
                moved += moves
                merged += (moves & tables.present[vector ^ both]) * tables.share[vector]
            scores[place, comparator] = before - merged if moved else NO_SUCCESSOR
        for vector in vectors:
            tables.present[vector] = 0


@kernel
def advance(beam: Beam, tables: Tables, ranked: Numbers, following: Beam, chosen: Numbers, seen: Numbers) -> int:
    """Fill `following` with the first successors in `ranked` that are not similar, and return how many it took.

    A successor is numbered as in the flattened scores. `seen` is an empty hash table for the fingerprints.
    """
    colours = np.empty(tables.channels, np.int64)
    kept = 0
    for successor in ranked:
        place, comparator = successor // len(tables.low), successor % len(tables.low)
        low, both = tables.low[comparator], tables.both[comparator]
        start = end = following.starts[kept]
        for vector in beam.vectors[beam.starts[place] : beam.starts[place + 1]]:
            image = vector ^ both if (vector & both) == low else vector
            following.vectors[end] = image
            end += 1 - tables.present[image]
            tables.present[image] = 1
        for vector in following.vectors[start:end]:
            tables.present[vector] = 0
        mark = fingerprint(following.vectors[start:end], tables, colours) | 1
        slot = (mark >> 1) % len(seen)
        while seen[slot] != 0 and seen[slot] != mark:
            slot = (slot + 1) % len(seen)
        if seen[slot] == 0:
            seen[slot], chosen[kept] = mark, successor
            kept += 1
            following.starts[kept] = end
            if kept == len(chosen):
                break
    return kept


def beam_search(vectors: Vectors, channels: int, width: int) -> Comparators:
    """Standard comparators that sort a set which holds the sorted vectors, found with a beam of `width` sets."""
    tables = make_tables(channels)
    pairs = list(combinations(range(channels), 2))
    beam = Beam(vectors, np.array([0, len(vectors)], np.int64))
    history: list[Numbers] = []
    while (sizes := np.diff(beam.starts)).min() > channels + 1:
        scores = np.empty((len(sizes), len(pairs)), np.int64)
        score_successors(beam, tables, scores)
        successors = np.flatnonzero(scores != NO_SUCCESSOR)
        ranked = successors[np.argsort(scores.ravel()[successors], kind="stable")]
        largest = int(sizes.max())
        places = max(1, min(width, width * VECTORS_PER_PLACE // largest))
        following = Beam(np.empty(places * largest, np.uint16), np.zeros(places + 1, np.int64))
        chosen = np.empty(places, np.int64)
        kept = advance(beam, tables, ranked, following, chosen, np.zeros(2 * places, np.int64))
        beam = Beam(following.vectors, following.starts[: kept + 1])
        history.append(chosen)

    place, backwards = int(sizes.argmin()), []
    for chosen in reversed(history):
        place, comparator = divmod(int(chosen[place]), len(pairs))
        backwards.append(pairs[comparator])
    return tuple(reversed(backwards))
