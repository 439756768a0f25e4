"""A beam search for short networks: after each comparator, keep the few most promising sets, no two of them similar.

A set is judged by the sum, over its weights, of the share of that weight's vectors that it holds. Plain counting looks
only at the crowded middle weights. With shares, a beam of 16 finds networks that otherwise take thousands.
"""

from itertools import combinations
from math import comb, lcm
from typing import Annotated

import numpy as np

from sortcert.finding.chance import mix
from sortcert.finding.vectors import Numbers, Vectors
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.subject import Comparators
from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U16, Pointer, Struct, pointer
from sortcert.jit.scalar import caster, lowest_bit, popcount
from sortcert.jit.simd import Counts, counts_of, plus, spread

# A beam holds at most this many vectors for each place in it. So it narrows over the first few comparators, where
# sets are huge and there is little to choose between them.
VECTORS_PER_PLACE = 512
NO_SUCCESSOR = -1

as_numbers = caster(U16)


class Beam(Struct):
    """Sets laid end to end, each in order of weight: number k is vectors[starts[k] : starts[k + 1]]."""

    count: I64
    vectors: Pointer[U16]
    starts: Pointer[I64]


class Tables(Struct):
    """What the kernels look up, and their scratch space. Comparators are numbered in the order of `combinations`."""

    channels: I64
    pairs: I64
    low: Pointer[I64]  # by comparator: the bit of the channel that gets the minimum
    both: Pointer[I64]  # by comparator: the bits of both channels
    share: Pointer[I64]  # by weight: what one vector counts for
    marks: Pointer[U16]  # by vector: all zero between calls
    counts: Annotated[Pointer[Counts], MAX_WIDTH]
    colours: Annotated[Pointer[I64], MAX_WIDTH]
    sums: Annotated[Pointer[I64], 4 * 16]  # by four channels and their values: the colours of those that hold 1
    zeros: Annotated[Pointer[U16], MAX_WIDTH]


def make_tables(channels: int, shares: list[int]) -> Tables:
    bits = 1 << np.array(list(combinations(range(channels), 2)), np.int64).reshape(-1, 2)
    return Tables(
        channels=channels,
        pairs=len(bits),
        low=bits[:, 0].copy(),
        both=bits.sum(axis=1),
        share=np.array(shares, np.int64),
        marks=np.zeros(1 << channels, np.uint16),
    )


def even_shares(channels: int) -> list[int]:
    counts = [comb(channels, ones) for ones in range(channels + 1)]
    return [lcm(*counts) // count for count in counts]


@inline
def _layer_end(vectors: Pointer[int], start: int, count: int) -> int:
    end = start + 1
    while end < count and popcount(vectors[end]) == popcount(vectors[start]):
        end += 1
    return end


@routine
def fingerprint(vectors: Pointer[int], count: int, tables: Tables) -> int:
    """A hash that similar sets share. A collision only costs the beam a candidate.

    Each channel is coloured by how often it holds the rarer value in each layer, and each vector by how it splits the
    colours. Neither depends on the order of the channels, or on which value is called 1.
    """
    colours, sums, start = tables.colours, tables.sums, 0
    for channel in range(MAX_WIDTH):
        colours[channel] = 0
    while start < count:
        end, ones = _layer_end(vectors, start, count), counts_of(0)
        for at in range(start, end):
            ones = plus(ones, spread(vectors[at]))
        tables.counts[0] = ones
        surplus = 2 * popcount(vectors[start]) - tables.channels
        for channel in range(tables.channels):
            lead = 2 * as_numbers(tables.counts)[channel] - (end - start)
            colours[channel] += mix(abs(surplus) + 32 * (lead * surplus if surplus else abs(lead)))
        start = end
    for group in range(4):
        for values in range(1, 16):
            sums[16 * group + values] = (
                sums[16 * group + (values & values - 1)] + colours[4 * group + lowest_bit(values)]
            )
    everything, total = sums[15] + sums[31] + sums[47] + sums[63], 0
    for at in range(count):
        vector = vectors[at]
        held = sums[vector & 15] + sums[16 + (vector >> 4 & 15)] + sums[32 + (vector >> 8 & 15)]
        held += sums[48 + (vector >> 12)]
        total += mix(held * (everything - held))
    return total


@inline
def _count_meetings(vectors: Pointer[int], count: int, tables: Tables) -> None:
    """For one layer, set counts[i][j] to the number of pairs of vectors that differ on just the channels i and j.

    Those are the pairs that a comparator on i and j merges. Both vectors are one 1 above the same vector.
    """
    marks, counts, zeros = tables.marks, tables.counts, tables.zeros
    for channel in range(tables.channels):
        counts[channel] = counts_of(0)
    for at in range(count):
        vector = rest = vectors[at]
        while rest:
            channel = lowest_bit(rest)
            rest &= rest - 1
            below = vector ^ 1 << channel
            counts[channel] = plus(counts[channel], spread(marks[below]))
            marks[below] |= 1 << channel
            zeros[channel] |= ~vector
    for at in range(count):
        vector = rest = vectors[at]
        while rest:
            marks[vector ^ rest & -rest] = 0
            rest &= rest - 1


@routine
def score_successors(beam: Beam, tables: Tables, scores: Pointer[int]) -> None:
    """For each set and comparator, the summed shares after the comparator, or NO_SUCCESSOR if it moves nothing."""
    met = as_numbers(tables.counts)
    for place in range(beam.count):
        vectors, count = beam.vectors + beam.starts[place], beam.starts[place + 1] - beam.starts[place]
        own, start = scores + place * tables.pairs, 0
        for channel in range(tables.channels):
            tables.zeros[channel] = 0
        while start < count:
            end, share, comparator = _layer_end(vectors, start, count), tables.share[popcount(vectors[start])], 0
            _count_meetings(vectors + start, end - start, tables)
            for low in range(tables.channels):
                for high in range(low + 1, tables.channels):
                    own[comparator] += share * (end - start - met[16 * low + high] - met[16 * high + low])
                    comparator += 1
            start = end
        for comparator in range(tables.pairs):
            low = tables.low[comparator]
            if not tables.zeros[lowest_bit(low)] & (tables.both[comparator] ^ low):
                own[comparator] = NO_SUCCESSOR


@routine
def advance(
    beam: Beam, tables: Tables, ranked: Pointer[int], following: Beam, chosen: Pointer[int], seen: Pointer[int]
) -> None:
    """Fill `following` with the first successors in `ranked` that are not similar, and lower its count if they run out.

    A successor is numbered as its score is, and NO_SUCCESSOR ends the list. `seen` is an empty hash table for the
    fingerprints, with two slots for each place.
    """
    kept, marks, slots = 0, tables.marks, 2 * following.count
    while kept < following.count and ranked[0] != NO_SUCCESSOR:
        successor, ranked = ranked[0], ranked + 1
        place, comparator = successor // tables.pairs, successor % tables.pairs
        low, both = tables.low[comparator], tables.both[comparator]
        vectors, images, count = beam.vectors, following.vectors + following.starts[kept], 0
        for at in range(beam.starts[place], beam.starts[place + 1]):
            image = vectors[at] ^ both * ((vectors[at] & both) == low)
            images[count] = image
            count += 1 - marks[image]
            marks[image] = 1
        for at in range(count):
            marks[images[at]] = 0
        mark = fingerprint(images, count, tables) | 1
        slot = (mark >> 1) % slots
        while seen[slot] != 0 and seen[slot] != mark:
            slot = (slot + 1) % slots
        if seen[slot] == 0:
            seen[slot], chosen[kept] = mark, successor
            following.starts[kept + 1] = following.starts[kept] + count
            kept += 1
    following.count = kept


def beam_search(vectors: Vectors, channels: int, width: int, shares: list[int]) -> Comparators:
    """Standard comparators that leave one vector of each weight, found with a beam of `width` sets."""
    tables, pairs = make_tables(channels, shares), list(combinations(range(channels), 2))
    weights = np.bitwise_count(vectors)
    layers = len(np.unique(weights))
    starts = np.array([0, len(vectors)], np.int64)
    beam = Beam(count=1, vectors=vectors[np.argsort(weights, kind="stable")], starts=starts)
    history: list[Numbers] = []
    while (sizes := np.diff(starts[: beam.count + 1])).min() > layers:
        scores = np.zeros(beam.count * len(pairs), np.int64)
        score_successors(beam, tables, pointer(scores))
        successors = np.flatnonzero(scores != NO_SUCCESSOR)
        ranked = np.append(np.sort(scores[successors] << 28 | successors) & (1 << 28) - 1, NO_SUCCESSOR)
        largest = int(sizes.max())
        places = max(1, min(width, width * VECTORS_PER_PLACE // largest))
        starts, chosen = np.zeros(places + 1, np.int64), np.empty(places, np.int64)
        following = Beam(count=places, vectors=np.empty(places * largest, np.uint16), starts=starts)
        advance(beam, tables, pointer(ranked), following, pointer(chosen), pointer(np.zeros(2 * places, np.int64)))
        beam = following
        history.append(chosen)

    place, backwards = int(sizes.argmin()), []
    for chosen in reversed(history):
        place, comparator = divmod(int(chosen[place]), len(pairs))
        backwards.append(pairs[comparator])
    return tuple(reversed(backwards))
