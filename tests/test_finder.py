"""The sizes and depths that the finder reaches, and that what it builds does its job."""

from itertools import count, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from network_twins import inputs, is_sorted, networks, outputs, run

from sortcert import Network
from sortcert.finding.builder import Builder
from sortcert.finding.finder import Finder
from sortcert.finding.merges import merge
from sortcert.formats.subject import Subject, make_selection
from sortcert.networks.constructions import run_merger, run_sorters

# From Bert Dobbelaere's lists for SorterHunter: the shortest known networks, and the least depth known at that size.
SIZES = [0, 1, 3, 5, 9, 12, 16, 19, 25, 29, 35, 39, 45, 51, 56, 60]
DEPTHS = [0, 1, 3, 3, 5, 5, 6, 6, 7, 8, 8, 9, 10, 10, 10, 10]
MEDIANS = [3, 4, 7, 10, 13, 16, 19, 22, 25, 29, 32, 38, 41]


def selections(channels):
    """No selection, or some of the bands that random edges cut the ranks into."""
    edges = st.sets(st.integers(0, channels)).map(sorted)
    bands = edges.map(lambda cuts: [(start, end - 1) for start, end in pairwise(cuts)])
    return st.tuples(bands, st.integers(1, 2)).map(lambda drawn: tuple(drawn[0][:: drawn[1]]))


def places(vector, select):
    wanted = sorted(vector)
    ranges = select or [(rank, rank) for rank in range(len(vector))]
    return all(sorted(vector[first : last + 1]) == wanted[first : last + 1] for first, last in ranges)


def batcher(channels):
    """The size of Batcher's merge exchange, counted round by round."""
    return sum(_steps(channels, bit) for bit in range((channels - 1).bit_length()))


def _steps(channels, bit):
    top, step = 1 << (channels - 1).bit_length() - 1, 1 << bit
    rounds = [(step, 0)] + [((top >> shift) - step, step) for shift in range(top.bit_length() - 1 - bit)]
    return sum(low & step == side for distance, side in rounds for low in range(channels - distance))


@pytest.mark.parametrize(("channels", "size", "depth"), list(zip(count(1), SIZES, DEPTHS)))
def test_sorters_are_the_best_known(channels, size, depth, monkeypatch):
    finder = Finder(Subject(channels))
    # The attempts that come after the best known network would only take time.
    offer = finder.offer

    def stop_when_met(completion):
        offer(completion)
        if (len(finder.best), Network(channels, finder.best).depth) <= (size, depth):
            finder.deadline = 0

    monkeypatch.setattr(finder, "offer", stop_when_met)
    found = Network(channels, finder.polish(quick=channels <= 10))
    assert (found.size, found.depth, found.check().sorts) == (size, depth, True)


@pytest.mark.parametrize(("channels", "size"), list(enumerate(MEDIANS, start=3)))
def test_medians_are_the_best_known(channels, size):
    select = make_selection("median", channels)
    finder = Finder(Subject(channels, (), select))
    assert finder.reach(size, quick=channels <= 13) == size
    assert Network(channels, finder.best).check(select=select).outputs == (
        tuple(range(select[0][0], select[0][1] + 1)),
    )


@given(networks(standard=True), st.data())
def test_any_prefix_is_completed_for_any_selection(network, data):
    channels, prefix = network
    select = data.draw(selections(channels))
    finder = Finder(Subject(channels, prefix, select), seed=data.draw(st.integers(0, 9)))
    for completion in finder.best, finder.polish():
        assert all(low < high for low, high in completion)
        assert all(places(vector, select) for vector in outputs(channels, prefix + completion))


def test_the_completion_does_not_depend_on_earlier_questions():
    direct, roundabout = Finder(Subject(8)), Finder(Subject(8))
    roundabout.reach(0, quick=True)
    assert direct.reach(19) == roundabout.reach(19)
    assert direct.polish() == roundabout.polish()


def test_no_attempt_starts_after_the_deadline():
    finder = Finder(Subject(13), deadline=0)
    assert finder.persist() == finder.reach(45) == 46


@given(st.lists(st.integers(1, 5), min_size=1, max_size=3).filter(lambda runs: sum(runs) <= 10))
def test_constructions_for_runs(runs):
    assert outputs(sum(runs), run_sorters(runs)) == set(inputs(runs))
    assert all(is_sorted(run(run_merger(runs), vector)) for vector in inputs(runs))
    assert all(low < high for low, high in run_sorters(runs) + run_merger(runs))


@given(st.integers(1, 5), st.integers(1, 5), st.data())
def test_a_merge_works_on_any_parts_that_place_what_it_needs(first, second, data):
    select = data.draw(selections(first + second))
    comparators, needs = merge(first, second, select)
    lefts, rights = (
        [vector for vector in inputs([1] * length) if need is None or places(vector, need)]
        for length, need in zip((first, second), needs, strict=True)
    )
    assert all(places(run(comparators, left + right), select) for left in lefts for right in rights)


@given(networks(most_channels=9, most_comparators=5, standard=True), st.data())
def test_parts_are_joined_for_any_prefix_and_selection(network, data):
    """As past 16 channels, with 3 in the place of 16."""
    channels, prefix = network
    select = data.draw(selections(channels))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sortcert.finding.builder.MAX_WIDTH", 3)
        builder = Builder(Subject(channels, prefix, select), None, prefix, 0, None)
        builder.improve()
        completion = builder.best()
    assert all(places(vector, select) for vector in outputs(channels, prefix + completion))


def test_wide_sorters_are_never_longer_than_batchers_even_with_no_time():
    assert [batcher(channels) for channels in (4, 9, 16, 17, 64)] == [5, 26, 63, 74, 543]
    finders = {}
    for channels in range(17, 65):
        builder = Builder(Subject(channels), None, (), 0, 0)
        builder._finders = finders
        assert len(builder.best()) < batcher(channels)
