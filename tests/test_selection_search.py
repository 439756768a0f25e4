"""The search for selections: its kernels, and its answers against trying every network."""

from collections import Counter
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest
import set_twins as twin
from hypothesis import given

from sortcert import search
from sortcert.formats.subject import Subject
from sortcert.jit.memory import pointer
from sortcert.networks.network import Network
from sortcert.search.prover import Prover, question_about
from sortcert.sets.layers import add_differing_pair, keep_one_pair, root_set


def selections(channels, start=0):
    """Every list of disjoint ranges."""
    for first in range(start, channels):
        for last in range(first, channels):
            yield ((first, last),)
            yield from (((first, last), *rest) for rest in selections(channels, last + 1))


@cache
def reachable(channels):
    """For each size, the output sets of all networks, with comparators either way, up to a permutation."""
    orders = list(permutations(range(channels)))
    bits = np.arange(1 << channels)[:, None] >> np.arange(channels) & 1
    images = 1 << (bits[:, orders] << np.arange(channels)).sum(axis=2)

    def name(vectors):
        return images[[sum(bit << i for i, bit in enumerate(vector)) for vector in vectors]].sum(axis=0).min()

    sizes, seen = [[twin.cube(channels)]], set()
    while sizes[-1]:
        after = {twin.compared(x, *pair) for x in sizes[-1] for pair in permutations(range(channels), 2)}
        fresh = {key: x for x in after if (key := name(x)) not in seen}
        seen.update(fresh)
        sizes.append(list(fresh.values()))
    return sizes


def places(outputs, channels, first, last):
    return any(
        all(sorted(vector[i] for i in chosen) == sorted(vector)[first : last + 1] for vector in outputs)
        for chosen in combinations(range(channels), last - first + 1)
    )


@pytest.mark.parametrize("channels", range(1, 6))
def test_every_selection_against_trying_every_network(channels):
    prover = Prover(threads=1, memory=64 << 30)
    for select in selections(channels):
        fewest = next(
            size
            for size, sets in enumerate(reachable(channels))
            if any(all(places(outputs, channels, *ranks) for ranks in select) for outputs in sets)
        )
        subject = Subject(channels, (), select)
        assert [prover.prove(question_about(subject, fewest + more)).holds for more in (0, 1)] == [True, False], select


def test_a_completion_places_its_ranks_on_their_own_channels():
    subject = Subject(7, ((0, 6),), ((3, 3),))
    found = search.find_completion(subject, 12)
    assert len(found) == 12 and Network(7, subject.prefix + found).check(select=3).outputs == ((3,),)


def test_the_root_is_the_layers_at_which_a_range_starts_or_ends():
    outputs = twin.compared(twin.cube(6), 1, 4)
    root = twin.to_vectors(root_set(Subject(6, ((1, 4),), ((1, 2),))), 6)
    assert root == {vector for vector in outputs if sum(vector) in (5, 3)}


def differs(vectors, channel):
    return any(count == 2 for count in Counter(w for w, _ in {(sum(v), v[channel]) for v in vectors}).values())


@given(twin.sets(least=1, most=10))
def test_a_differing_pair_is_added_with_the_fewest_vectors(drawn):
    width, vectors, random = drawn
    channel, core = random.randrange(width), frozenset(random.sample(sorted(vectors), min(len(vectors), 2)))
    words = twin.to_words(core, width)
    found = add_differing_pair(pointer(words), pointer(twin.to_words(vectors, width)), width, channel)
    grown = twin.to_vectors(words, width)
    assert found == differs(vectors, channel) == differs(grown, channel) and core <= grown <= vectors
    one_will_do = any(differs(core | {vector}, channel) for vector in vectors)
    assert len(grown - core) == (0 if differs(core, channel) or not found else 1 if one_will_do else 2)


@given(twin.sets(least=2, most=10))
def test_one_pair_of_one_weight_is_kept(drawn):
    width, vectors, _ = drawn
    words = twin.to_words(vectors, width)
    keep_one_pair(pointer(words), pointer(twin.dirty()), width)
    kept = twin.to_vectors(words, width)
    if len({sum(vector) for vector in vectors}) < len(vectors):
        assert len(kept) == 2 and len({sum(vector) for vector in kept}) == 1 and kept <= vectors
