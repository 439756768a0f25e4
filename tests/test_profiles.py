"""The profile kernels against their twins, and the profile search against brute force."""

import random

import numpy as np
import profile_twin as twin
import pytest

from sortcert.formats.steps import unpack_permutation
from sortcert.jit.memory import pointer
from sortcert.lifting import profiles, subsumption
from sortcert.lifting.forcing import empty_shelf, force
from sortcert.lifting.profiles import AREA, SIDE

ROOM = 1 << 12


def as_bytes(profile):
    data = np.zeros(AREA, np.uint8)
    for (p, q), met in profile.items():
        data[SIDE * p + q] = met + 1
    return data


def random_profile(rng, width):
    """Half are those of a prefix, which are full of symmetries."""
    profile = twin.empty_prefix(width)
    if rng.random() < 0.5:
        return {place: rng.randrange(4) for place in profile if rng.random() < 0.6}
    for _ in range(rng.randrange(width + 2)):
        profile = twin.compared(profile, *rng.choice(twin.comparators(width)))
    return profile


@pytest.mark.parametrize("width", [2, 3, 7, 13, 16])
def test_the_kernels_agree_with_their_twins(width):
    rng = random.Random(width)
    for _ in range(60):
        profile, pair = random_profile(rng, width), rng.choice(twin.comparators(width))
        data, after, expected = pointer(as_bytes(profile)), np.empty(AREA, np.uint8), twin.compared(profile, *pair)
        assert profiles.compare(data, width, *pair, pointer(after)) == (expected != profile)
        assert twin.as_profile(after, SIDE) == expected
        assert (profiles.kraft_sum(data), profiles.entry_count(data)) == (twin.kraft_sum(profile), len(profile))


@pytest.mark.parametrize("width", [3, 4, 5])
def test_a_subsuming_profile_is_found_just_when_there_is_one(width):
    rng, answers = random.Random(width), set()
    for _ in range(150):
        stored, target = [random_profile(rng, width) for _ in range(3)], random_profile(rng, width)
        shelf = empty_shelf(width, len(stored))
        for profile in stored:
            subsumption.add(shelf, pointer(as_bytes(profile)))
        found = subsumption.find(shelf, pointer(as_bytes(target)))
        answers.add(found >= 0)
        assert (found >= 0) == any(twin.subsumes(profile, target, width) for profile in stored)
        assert found < 0 or twin.nowhere_above(stored[found], unpack_permutation(shelf.permutation, width), target)
    assert answers == {True, False}


@pytest.mark.parametrize("width", [9, 16])
def test_a_profile_subsumes_itself_permuted_and_raised(width):
    rng = random.Random(width)
    for _ in range(40):
        profile, order, shelf = random_profile(rng, width), rng.sample(range(width), width), empty_shelf(width, 1)
        target = {(order[p], order[q]): met + (rng.random() < 0.1) for (p, q), met in profile.items()}
        subsumption.add(shelf, pointer(as_bytes(profile)))
        assert subsumption.find(shelf, pointer(as_bytes(target))) == 0
        assert twin.nowhere_above(profile, unpack_permutation(shelf.permutation, width), target)


@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_the_search_proves_what_brute_force_finds_and_no_more(width):
    least = twin.least_met(width)
    assert twin.forced(force(width, least, ROOM).proof) == least
    assert force(width, least + 1, ROOM) == (None, True)


@pytest.mark.parametrize(("width", "bound"), [(6, 6), (7, 7), (9, 8), (16, 8)])
def test_proofs_pass_the_twin(width, bound):
    assert twin.forced(force(width, bound, ROOM).proof) == bound


@pytest.mark.parametrize(("width", "bound"), [(7, 8), (9, 9), (11, 9), (13, 10), (14, 10), (15, 10), (16, 10)])
def test_one_more_is_refused(width, bound):
    assert force(width, bound, ROOM) == (None, True)


def test_a_search_without_room_refutes_nothing():
    assert force(9, 8, 10) == (None, False)


def test_the_search_repeats_exactly():
    first, second = (force(9, 8, room).proof for room in (ROOM, 2 * ROOM))
    assert all(np.array_equal(*columns) for columns in zip(first, second, strict=True))
