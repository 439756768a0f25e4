"""s(X) for any well-behaved set, against trying every network."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from network_twins import fewest_comparators, inputs

from sortcert import NotWellBehaved, UsageError, min_size


def threshold_set(order):
    return {tuple(int(value >= least) for value in order) for least in range(len(order) + 1)}


@settings(max_examples=30)
@given(st.integers(2, 5).flatmap(lambda n: st.lists(st.permutations(range(n)), min_size=1, max_size=9 - n)))
def test_unions_of_threshold_sets(orders):
    vectors = set().union(*map(threshold_set, orders))
    assert min_size(vectors, len(orders[0])) == fewest_comparators(vectors, len(orders[0]))


@settings(max_examples=40)
@given(st.sets(st.sampled_from(inputs([1] * 4)), max_size=8))
def test_exactly_the_other_sets_are_refused(missing):
    vectors = set(inputs([1] * 4)) - missing
    inside = [members for members in map(threshold_set, permutations(range(4))) if members <= vectors]
    if strays := vectors.difference(*inside):
        with pytest.raises(NotWellBehaved) as caught:
            min_size(vectors, 4)
        assert caught.value.vector in strays
        assert str(caught.value.vector) in str(caught.value)
    else:
        assert min_size(vectors, 4) == fewest_comparators(vectors, 4)


def test_ways_to_write_a_set():
    assert min_size(range(32), 5) == min_size(np.arange(32), 5) == min_size(np.array(inputs([1] * 5)), 5) == 9
    assert min_size(["00", "01", "10", "11", "11"], 2) == 1
    assert min_size([], 3) == 0


@pytest.mark.parametrize(
    ("vectors", "channels"), [([4], 2), ([-1], 2), (["012"], 3), ([(0, 1)], 3), ("01", 1), ([0], 17)]
)
def test_impossible_sets(vectors, channels):
    with pytest.raises(UsageError):
        min_size(vectors, channels)
