"""The kernels on single sets, against their plain twins."""

import numpy as np
import set_twins as twin
from hypothesis import given, settings
from hypothesis import strategies as st
from set_twins import dirty, sets, to_goal, to_vectors, to_words

from sortcert.formats.steps import pack_permutation
from sortcert.jit.memory import pointer
from sortcert.search.greedy import Greedy, greedy_size
from sortcert.search.memo import UNKNOWN
from sortcert.sets import bitmaps
from sortcert.sets.features import KEY_BYTES, KEY_KINDS, MIRROR, WEIGHT_ROWS, fingerprint, make_key
from sortcert.sets.matcher import Matcher
from sortcert.store.layout import Draft


def signed(word):
    return int(np.uint64(word).astype(np.int64))


def rows(field, count):
    return field.view(8 * count).view(np.uint8).reshape(count, 16, 4)


def key_of(vectors, width):
    draft = Draft()
    make_key(draft.key, to_goal(vectors, width).features)
    return draft.key.view(KEY_BYTES // 8).view(np.uint8)[: 64 * KEY_KINDS * width].copy()


def fingerprint_of(vectors, width):
    goal = to_goal(vectors, width)
    return fingerprint(goal.features, goal.words)


@given(sets(least=2))
def test_compare(case):
    width, vectors, random = case
    low, high, result = *random.sample(range(width), 2), dirty()
    size = bitmaps.compare(pointer(result), pointer(to_words(vectors, width)), width, low, high)
    assert to_vectors(result, width) == twin.compared(vectors, low, high)
    assert size == len(twin.compared(vectors, low, high)) == bitmaps.size_of(pointer(result), width)


@given(sets(least=1), st.integers(0, 1))
def test_prune_and_unprune(case, value):
    width, vectors, random = case
    channel, result, back = random.randrange(width), dirty(), to_words([], width)
    bitmaps.prune(pointer(result), pointer(to_words(vectors, width)), width, channel, value)
    assert to_vectors(result, width - 1) == twin.pruned(vectors, channel, value)
    bitmaps.unprune(pointer(back), pointer(result), width, channel, value)
    assert to_vectors(back, width) == {vector for vector in vectors if vector[channel] == value}


@given(sets(), st.integers(0, 1))
def test_relabel(case, negate):
    width, vectors, random = case
    order, result = random.sample(range(width), width), dirty()
    bitmaps.relabel(pointer(result), pointer(to_words(vectors, width)), width, negate, signed(pack_permutation(order)))
    assert to_vectors(result, width) == twin.relabelled(vectors, negate, order)


@given(sets(most=9))
def test_interior(case):
    width, holes, _ = case
    vectors = twin.cube(width) - holes
    words = to_words(vectors, width)
    assert bitmaps.keep_interior(pointer(words), width) == len(twin.interior(vectors, width))
    assert to_vectors(words, width) == twin.interior(vectors, width)


@given(st.integers(2, 8), st.integers(0, 12), st.booleans(), twin.randoms)
def test_outputs_and_greedy(width, length, sorting, random):
    network, vectors = [tuple(random.sample(range(width), 2)) for _ in range(length)], twin.cube(width)
    for pair in network:
        vectors = twin.compared(vectors, *pair)
    words = bitmaps.outputs_of(width, network)
    assert to_vectors(words, width) == vectors
    expected = twin.greedy_size(vectors, width, sorting)
    assert greedy_size(Greedy(), pointer(words), width, len(vectors) - width - 1, int(sorting)) == (
        UNKNOWN if expected is None else expected
    )


@settings(max_examples=10)
@given(st.integers(9, 12), twin.randoms)
def test_a_wide_greedy_network_is_the_same_whatever_came_before(width, random):
    room, network = Greedy(), [(low, low + 1) for low in range(0, width - 1, 2)]
    network += [tuple(sorted(random.sample(range(width), 2))) for _ in range(3 * width)]
    for length in len(network), len(network) - 1, len(network):
        words = bitmaps.outputs_of(width, network[:length])
        vectors = to_vectors(words, width)
        for sorting in True, False:
            size = greedy_size(room, pointer(words), width, len(vectors) - width - 1, int(sorting))
            assert size == twin.greedy_size(vectors, width, sorting)


@given(sets(least=1))
def test_features(case):
    width, vectors, _ = case
    goal = to_goal(vectors, width)
    table = np.array(sorted(vectors), int).reshape(-1, width)
    patterns = [(table == a).T.astype(int) @ (table == b) for a, b in ((1, 1), (1, 0), (0, 1), (0, 0))]
    pairs = np.minimum(np.stack(patterns, axis=2).transpose(1, 0, 2), 255)
    assert (rows(goal.features.pair, width)[:, :width] == pairs).all()
    profile = rows(goal.features.profile, WEIGHT_ROWS + width)[:, :width]
    assert (profile[WEIGHT_ROWS:] == np.sort(pairs, axis=0)).all()
    for row in range(WEIGHT_ROWS):
        light = [w for w in range(1, width // 2 + 1) if min(w, WEIGHT_ROWS) == row + 1]
        classes = [table[np.isin(table.sum(axis=1), weights)] for weights in (light, [width - w for w in light])]
        counts = [(part == value).sum(axis=0) for part in classes for value in (1, 0)]
        assert (profile[row] == np.minimum(np.stack(counts, axis=1), 255)).all()


@given(sets(least=1))
def test_a_key_ignores_the_labels_and_grows_with_the_set(case):
    width, vectors, random = case
    key, order = key_of(vectors, width), random.sample(range(width), width)
    assert (key_of(twin.relabelled(vectors, 0, order), width) == key).all()
    assert (key_of(twin.relabelled(vectors, 1, order), width) == key[MIRROR[: len(key)]]).all()
    assert (key_of(vectors | twin.random_set(random, width, 3), width) >= key).all()


@given(sets(least=1))
def test_similar_sets_share_a_fingerprint(case):
    width, vectors, random = case
    assert fingerprint_of(twin.shuffled(random, vectors, width), width) == fingerprint_of(vectors, width)


def test_fingerprints_tell_apart_all_output_sets_on_five_channels():
    found, pending = {}, [twin.cube(5)]
    while pending:
        vectors = pending.pop()
        if (known := found.setdefault(fingerprint_of(vectors, 5), vectors)) is vectors:
            pending += {twin.compared(vectors, low, high) for high in range(5) for low in range(high)} - {vectors}
        else:
            assert len(known) == len(vectors) and twin.subsumes(known, vectors, 5)
    assert len(found) > 30


def matches(small, big, width, negate):
    matcher = Matcher()
    if not twin.match_anywhere(matcher, pointer(to_words(small, width)), negate, to_goal(big, width)):
        return False
    assert twin.image(small, width, negate, matcher.permutation) <= big
    return True


@given(st.integers(1, 6), st.integers(1, 14), st.integers(0, 1), twin.randoms)
def test_the_matcher_agrees_with_trying_every_permutation(width, size, negate, random):
    small, big = twin.random_set(random, width, size), twin.random_set(random, width, 3 * size)
    assert matches(small, big, width, negate) == twin.embeds(small, big, width, negate)


@given(sets(least=1, most=13), st.integers(0, 1))
def test_the_matcher_finds_a_planted_set(case, negate):
    width, small, random = case
    planted = twin.relabelled(small, negate, random.sample(range(width), width))
    assert matches(small, planted | twin.random_set(random, width, len(small) // 4), width, negate)


def test_the_matcher_settles_what_pair_counts_cannot_see():
    """Two cycles of six channels do not lie in one of twelve, although every count of two channels allows it."""

    def with_edges(edges):
        heavy = {vector for vector in twin.cube(12) if sum(vector) == 6}
        return frozenset(heavy | {tuple(int(i in edge) for i in range(12)) for edge in edges})

    ring, rings = [(i, (i + 1) % 12) for i in range(12)], [(i, i // 6 * 6 + (i + 1) % 6) for i in range(12)]
    spare = {vector for vector in twin.cube(12) if sum(vector) == 5}
    assert not matches(with_edges(rings), with_edges(ring) | spare, 12, 0)
    assert matches(with_edges(rings), with_edges([*ring, (0, 5), (6, 11)]) | spare, 12, 0)
