"""The upper bound: the beam's kernels against plain twins, and the sizes that it reaches."""

from fractions import Fraction
from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from network_twins import inputs, is_sorted, networks, outputs, run, sorts

from sortcert import Network
from sortcert.formats.subject import Subject
from sortcert.networks.beam import NO_SUCCESSOR, Beam, advance, fingerprint, make_tables, score_successors
from sortcert.networks.constructions import run_merger, run_sorters
from sortcert.networks.finder import Finder, output_set


def packed(vectors):
    return np.array(sorted(sum(bit << at for at, bit in enumerate(vector)) for vector in vectors), np.uint16)


def beam_of(vectors):
    return Beam(packed(vectors), np.array([0, len(vectors)]))


def mark(vectors, channels):
    return fingerprint(packed(vectors), make_tables(channels), np.empty(channels, np.int64))


def successors(vectors, channels):
    return [{run([pair], vector) for vector in vectors} for pair in combinations(range(channels), 2)]


@given(networks(standard=True))
def test_scores_are_the_summed_shares(network):
    channels, vectors = network[0], outputs(*network)
    assert output_set(*network).tolist() == packed(vectors).tolist()
    tables, scores = make_tables(channels), np.empty((1, comb(channels, 2)), np.int64)
    score_successors(beam_of(vectors), tables, scores)
    for score, successor in zip(scores[0], successors(vectors, channels), strict=True):
        shares = sum(Fraction(int(tables.share[0]), comb(channels, sum(vector))) for vector in successor)
        assert score == (NO_SUCCESSOR if successor == vectors else shares)


@given(networks(), st.randoms(), st.booleans())
def test_similar_sets_share_a_fingerprint(network, random, negate):
    channels, vectors = network[0], outputs(*network)
    order = random.sample(range(channels), channels)
    similar = {tuple(vector[at] ^ negate for at in order) for vector in vectors}
    assert mark(similar, channels) == mark(vectors, channels)
    assert mark(vectors - {max(vectors)}, channels) != mark(vectors, channels)


@given(networks(standard=True), st.integers(1, 6))
def test_advance_keeps_the_first_successor_of_each_fingerprint(network, places):
    channels, vectors = network[0], outputs(*network)
    firsts = {}
    for number, successor in enumerate(successors(vectors, channels)):
        firsts.setdefault(mark(successor, channels), (number, packed(successor).tolist()))
    following = Beam(np.empty(places * len(vectors), np.uint16), np.zeros(places + 1, np.int64))
    ranked, chosen, seen = np.arange(comb(channels, 2)), np.empty(places, np.int64), np.zeros(2 * places, np.int64)
    kept = advance(beam_of(vectors), make_tables(channels), ranked, following, chosen, seen)
    sets = np.split(following.vectors, following.starts[1 : kept + 1])
    assert [(chosen[at], sorted(sets[at])) for at in range(kept)] == list(firsts.values())[:places]


@pytest.mark.parametrize(("channels", "size"), list(enumerate([0, 1, 3, 5, 9, 12, 16, 19, 25, 29, 35, 39], start=1)))
def test_the_first_attempt_is_optimal(channels, size):
    found = Network(channels, Finder(Subject(channels)).best)
    assert (found.size, found.check().sorts) == (size, True)


@pytest.mark.parametrize(("channels", "size"), [(13, 46), (14, 51), (15, 56), (16, 60)])
def test_wider_sorters(channels, size):
    finder = Finder(Subject(channels))
    assert finder.reach(size, quick=True) <= size
    assert Network(channels, finder.best).check().sorts


@given(networks(standard=True))
def test_any_prefix_is_completed(network):
    channels, prefix = network
    assert sorts(channels, prefix + Finder(Subject(channels, prefix)).best)


def test_the_completion_does_not_depend_on_earlier_questions():
    direct, roundabout = Finder(Subject(9)), Finder(Subject(9))
    roundabout.reach(0, quick=True)
    assert direct.reach(25) == roundabout.reach(25)
    assert direct.best == roundabout.best


@given(st.lists(st.integers(1, 5), min_size=1, max_size=3).filter(lambda runs: sum(runs) <= 10))
def test_constructions_for_runs(runs):
    assert outputs(sum(runs), run_sorters(runs)) == set(inputs(runs))
    assert all(is_sorted(run(run_merger(runs), vector)) for vector in inputs(runs))
    assert all(low < high for low, high in run_sorters(runs) + run_merger(runs))
