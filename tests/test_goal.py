"""Requests are checked, and put in standard form, before any work starts."""

import pytest
from network_twins import bubble_sort, sorts

from sortcert import LimitExceeded, Network, Refuted, UsageError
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


def files(folder, **texts):
    for name, text in texts.items():
        (folder / name).write_text(text)
    return {name: folder / name for name in texts}


@pytest.mark.parametrize(
    ("prefix", "network", "given"),
    [
        ("[0,1], [2,3], [0,2], [1,3]", "[1,2]", [(1, 2)]),
        ("[(0,1),(0,2),(0,3)]", "[(1,2),(2,3),(1,2)]", [(1, 2), (2, 3), (1, 2)]),
        ("(1,2)", "(1,2),(3,4);(1,3),(2,4);(2,3)", SORTER[1:]),
        ('{"N": 2, "nw": [[0,1]]}', "2:3,0:2,1:3,1:2", SORTER[1:]),
    ],
)
@pytest.mark.parametrize("channels", [4, None])
def test_a_prefix_and_a_network_are_counted_alike(prefix, network, given, channels, tmp_path):
    goal = make_goal(channels, **files(tmp_path, prefix=prefix, network=network))
    assert (goal.subject.channels, goal.given) == (4, tuple(given))
    assert any("assumed 4 channels" in note for note in goal.notes) == (channels is None)


def test_the_network_may_give_the_channels(tmp_path):
    for network in SORTER, iter(SORTER), Network(4, SORTER):
        assert make_goal(None, network=network) == make_goal(4, network=SORTER)
    assert make_goal(None, prefix=SORTER[:4], network=SORTER[4:]).subject.channels == 4
    with pytest.raises(Refuted):
        make_goal(None, **files(tmp_path, network='{"N": 3, "nw": [[0,1]]}'))
    with pytest.raises(LimitExceeded, match="has 17 channels"):
        make_goal(None, network=bubble_sort(17))


def test_a_refutation_says_how_the_network_was_read_and_what_it_does(cli, tmp_path):
    with pytest.raises(Refuted, match="It sorts downwards") as raised:
        make_goal(None, **files(tmp_path, network="(1,0),(2,1),(1,0)"))
    assert "assumed 3 channels" in raised.value.__notes__[0]
    both = files(tmp_path, prefix="[0,1], [2,3]", network="[1,2]")
    outcome = cli("certify", "--prefix", both["prefix"], "--network", both["network"], "--out", tmp_path / "out")
    assert outcome.exit_code == 1 and f"counted channels from 0, as in {both['prefix']}" in outcome.stderr


@pytest.mark.parametrize("role", ["prefix", "network"])
def test_a_very_long_network_is_refused_before_the_work(role, cli, tmp_path):
    text = b"0:1,2:3,0:2,1:3,1:2," * 1000
    outcome = cli("certify", 4, f"--{role}", "-", "--out", tmp_path / "out", input=text)
    assert outcome.exit_code == 2 and f"the {role} has 5,000 comparators" in outcome.stderr
    assert not (tmp_path / "out").exists()
