"""The kernels of the beam and the walk, against plain twins."""

from fractions import Fraction
from itertools import combinations
from math import comb

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from network_twins import bubble_sort, is_sorted, networks, outputs, run

from sortcert.finding.beam import NO_SUCCESSOR, Beam, advance, even_shares, fingerprint, make_tables, score_successors
from sortcert.finding.chance import Dice, draw
from sortcert.finding.vectors import root_set
from sortcert.finding.walk import make_walk, stroll
from sortcert.formats.subject import Subject
from sortcert.jit.memory import pointer
from sortcert.networks.rewriting import layers


@st.composite
def sets(draw, standard=True):
    """Some layers of a network's outputs."""
    channels, comparators = draw(networks(standard=standard))
    weights = draw(st.sets(st.integers(0, channels), min_size=1))
    return channels, {vector for vector in outputs(channels, comparators) if sum(vector) in weights}


def packed(vectors):
    numbers = (sum(bit << at for at, bit in enumerate(vector)) for vector in vectors)
    return np.array(sorted(numbers, key=lambda number: (number.bit_count(), number)), np.uint16)


def beam_of(vectors):
    return Beam(count=1, vectors=packed(vectors), starts=np.array([0, len(vectors)]))


def tables_for(channels):
    return make_tables(channels, even_shares(channels))


def mark(vectors, channels):
    return fingerprint(pointer(packed(vectors)), len(vectors), tables_for(channels))


def successors(vectors, channels):
    return [{run([pair], vector) for vector in vectors} for pair in combinations(range(channels), 2)]


@given(st.integers(0, 2**63 - 1), st.integers(1, 2**31))
def test_dice_follow_their_formula(seed, sides):
    dice, state = Dice(state=seed), seed
    for _ in range(3):
        state = (state + 0x1E3779B97F4A7C15 + 2**63) % 2**64 - 2**63
        product = (state ^ 0x2D358DCCAA6C78A5) * (state ^ 0x4B33A62ED433D4A3)
        assert draw(dice, sides) == ((product ^ product >> 64) % 2**64 >> 32) * sides >> 32


@given(networks(standard=True), st.data())
def test_the_root_set_is_the_layers_at_the_ends_of_a_range(network, data):
    channels, prefix = network
    first, last = sorted(data.draw(st.integers(0, channels - 1)) for _ in range(2))
    wanted = [vector for vector in outputs(*network) if vector.count(0) in (first, last + 1)]
    assert root_set(Subject(channels, prefix, ((first, last),))).tolist() == sorted(packed(wanted))


@given(sets())
def test_scores_are_the_summed_shares(case):
    channels, vectors = case
    scores = np.zeros(comb(channels, 2), np.int64)
    score_successors(beam_of(vectors), tables_for(channels), pointer(scores))
    for score, successor in zip(scores, successors(vectors, channels), strict=True):
        shares = sum(Fraction(even_shares(channels)[0], comb(channels, sum(vector))) for vector in successor)
        assert score == (NO_SUCCESSOR if successor == vectors else shares)


@given(sets(standard=False), st.randoms(), st.booleans())
def test_similar_sets_share_a_fingerprint(case, random, negate):
    channels, vectors = case
    order = random.sample(range(channels), channels)
    similar = {tuple(vector[at] ^ negate for at in order) for vector in vectors}
    assert mark(similar, channels) == mark(vectors, channels)
    assert mark(vectors - {max(vectors)}, channels) != mark(vectors, channels)


@given(sets(), st.integers(1, 6))
def test_advance_keeps_the_first_successor_of_each_fingerprint(case, places):
    channels, vectors = case
    firsts = {}
    for number, successor in enumerate(successors(vectors, channels)):
        firsts.setdefault(mark(successor, channels), (number, sorted(packed(successor))))
    kept, starts = np.empty(places * len(vectors), np.uint16), np.zeros(places + 1, np.int64)
    following = Beam(count=places, vectors=kept, starts=starts)
    ranked = np.array([*range(comb(channels, 2)), NO_SUCCESSOR])
    chosen, seen = np.empty(places, np.int64), np.zeros(2 * places, np.int64)
    advance(beam_of(vectors), tables_for(channels), pointer(ranked), following, pointer(chosen), pointer(seen))
    found = [(chosen[at], sorted(kept[starts[at] : starts[at + 1]])) for at in range(following.count)]
    assert found == list(firsts.values())[:places]


@given(sets(), st.integers(0, 1000), st.integers(1, 20))
def test_a_walk_meets_only_sorters_and_keeps_the_best(case, seed, calm):
    channels, vectors = case
    start = bubble_sort(channels)
    walk, met = make_walk(packed(vectors), [0] * channels, start, seed), [start]
    for _ in range(60):
        stroll(walk, 1, calm)
        if (network := walk.current.read()) != met[-1]:
            assert len(network) <= len(met[-1]) + 1
            met.append(network)
            left = vectors
            for low, high in network:
                assert low < high and any(vector[low] > vector[high] for vector in left)
                left = {run([(low, high)], vector) for vector in left}
            assert all(map(is_sorted, left))
    costs = {network: (len(network), len(layers(network))) for network in met}
    assert costs[walk.best.read()] <= min(costs[network] for network in met[1:] or met)
