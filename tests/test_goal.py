"""Requests are checked, and put in standard form, before any work starts."""

import pytest
from network_twins import bubble_sort, sorts

from sortcert import Network, Refuted, UsageError
from sortcert.proving.goal import make_goal

SORTER = ((0, 1), (2, 3), (0, 2), (1, 3), (1, 2))


def test_each_goal_has_its_own_file_names():
    assert make_goal(9).stem == make_goal(9, at_least=20).stem == make_goal(9, runs=[1] * 9).stem == "s9"
    assert make_goal(None, runs=(4, 4)).stem == "s8-runs-4-4"
    others = [make_goal(4, prefix=[(0, 1)]), make_goal(4, prefix=[(0, 2)]), make_goal(4, prefix=[(0, 2)], runs=(2, 2))]
    assert len({goal.stem for goal in others}) == 3
    assert all(goal.stem.startswith("s4-after-") for goal in others)


def test_a_reversed_prefix_is_untangled_with_its_completion():
    goal = make_goal(4, prefix=[(1, 0), (1, 2)], network=bubble_sort(4))
    assert goal.subject.prefix == ((0, 1), (0, 2))
    assert sorts(4, goal.subject.prefix + goal.given)
    assert "untangled into standard form: 0:1,0:2" in goal.notes[0]


@pytest.mark.parametrize("network", [SORTER, SORTER[2:], ((2, 3), (0, 1), *SORTER[2:])])
def test_the_network_may_repeat_the_prefix_or_not(network):
    assert make_goal(4, prefix=SORTER[:2], network=network).given == SORTER[2:]
    assert make_goal(4, runs=(2, 2), network=network).given == SORTER[2:]


def test_a_completion_that_only_looks_like_it_repeats_the_prefix():
    prefix = ((0, 1), (1, 2))
    assert make_goal(3, prefix=prefix, network=prefix).given == prefix


def test_a_network_that_does_not_sort_is_refuted():
    with pytest.raises(Refuted, match=r"fails on the input 1 1 0\."):
        make_goal(3, network=[(0, 1), (1, 2)])
    with pytest.raises(Refuted, match=r"fails on the input 0 1 0 1\."):
        make_goal(4, runs=(2, 2), network=[(0, 2), (1, 3)])


def test_a_file_takes_the_goals_channels(tmp_path):
    (tmp_path / "prefix").write_text("[1:2]")
    goal = make_goal(5, prefix=tmp_path / "prefix")
    assert goal.subject == make_goal(5, prefix=Network(2, [(0, 1)])).subject
    assert "--first-channel" in goal.notes[0]


@pytest.mark.parametrize(
    "request_",
    [
        {"channels": None},
        {"channels": True},
        {"channels": 17},
        {"channels": None, "runs": (9, 9)},
        {"channels": None, "runs": ()},
        {"channels": 8, "runs": (4, 3)},
        {"channels": 8, "runs": (8, 0)},
        {"channels": 8, "runs": "4,4"},
        {"channels": 4, "at_least": -1},
        {"channels": 4, "prefix": [(0, 4)]},
        {"channels": 4, "network": Network(5)},
    ],
)
def test_impossible_requests(request_):
    with pytest.raises(UsageError):
        make_goal(**request_)
