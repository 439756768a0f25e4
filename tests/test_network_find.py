"""`sortcert network find` and `sortcert.find`, as users meet them."""

import random

import pytest

import sortcert
from sortcert import Network, UsageError
from sortcert.finding.builder import Builder


def test_the_output_is_a_network(cli):
    outcome = cli("network", "find", 6)
    assert (outcome.exit_code, outcome.stderr) == (0, "sorts: channels 6, size 12, depth 5\n")
    assert Network.parse(outcome.stdout) == sortcert.find(6)
    assert cli("network", "check", "-", input=outcome.stdout.encode()).stdout == outcome.stderr


def test_a_seed_gives_one_network_on_every_machine():
    pinned = "0:1,2:3,4:5,0:2,1:5,4:6,0:4,2:6,3:5,1:3,2:4,5:6,1:4,3:5,1:2,3:4"
    assert sortcert.find(7, seed=1) == Network.parse(pinned)
    assert sortcert.find(7, seed=2) != sortcert.find(7, seed=1)


def test_runs_are_taken_as_sorted(cli, tmp_path):
    outcome = cli("network", "find", "--runs", "3,3,3", "--median", "-o", tmp_path / "filter.json")
    assert outcome.stdout.startswith("places rank 4, from runs of 3,3,3: channels 9, size 10, depth ")
    assert Network.read(tmp_path / "filter.json").check(runs=(3, 3, 3)).outputs == ((4,),)
    assert [sortcert.find(runs=runs).size for runs in [(4, 4), (16, 16), (40,), (1, 30)]] == [9, 65, 0, 30]


def test_the_network_starts_with_the_untangled_prefix(cli, tmp_path):
    (tmp_path / "prefix").write_text("4:0,1:2")
    outcome = cli("network", "find", 5, "--prefix", tmp_path / "prefix")
    found = Network.parse(outcome.stdout)
    assert (found.comparators[:2], found.prefix_size, found.check().sorts) == (((0, 4), (1, 2)), 2, True)
    assert "size 9 (7 after the prefix)" in outcome.stderr and "untangled: 0:4,1:2" in outcome.stderr


def test_a_prefix_comes_after_the_runs():
    found = sortcert.find(runs=(3, 3), prefix=[(0, 3)])
    assert (found.comparators[0], found.size, found.check(runs=(3, 3)).sorts) == ((0, 3), 6, True)


def test_a_wide_network_says_that_shorter_ones_may_be_known(cli):
    outcome = cli("network", "find", 17)
    found = Network.parse(outcome.stdout)
    assert (found.size, found.check().sorts) == (73, True)
    assert "shorter ones may be known" in outcome.stderr


@pytest.mark.parametrize(("channels", "select"), [(64, None), (47, None), (40, "median"), (64, "60-63"), (33, "0,32")])
def test_wide_networks_do_their_job(channels, select):
    found = sortcert.find(channels, select=select, time_limit=0.001)
    for seed in range(200):
        values = found.apply(random.Random(seed).sample(range(channels), channels))
        for first, last in found.select or [(rank, rank) for rank in range(channels)]:
            assert sorted(values[first : last + 1]) == list(range(first, last + 1))


def test_an_interruption_keeps_the_best_so_far(cli, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Builder, "improve", interrupt)
    outcome = cli("network", "find", 9, "--time-limit", "1h", "-o", tmp_path / "s9.json")
    assert (outcome.exit_code, Network.read(tmp_path / "s9.json").check().sorts) == (130, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give the number of channels"),
        ([0], "from 1 to 64, not 0"),
        (["--", -3], "from 1 to 64, not -3"),
        ([65], "from 1 to 64, not 65"),
        ([5, "--runs", "2,2"], "the runs add up to 4"),
        ([5, "--select", 5], "there is no rank 5"),
        ([5, "--seed", -1], "the seed must be"),
        ([5, "--time-limit", "soon"], "not a length of time"),
        ([5, "-o", "absent/s5.json"], "a folder that exists"),
        ([5, "-o", "s5.png"], "cannot write .png"),
        ([5, "--prefix", "prefix", "-o", "prefix"], "would be lost"),
        ([3, "--prefix", "prefix"], "3 channels"),
    ],
)
def test_bad_requests_get_one_line(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prefix").write_text("0:4")
    outcome = cli("network", "find", *arguments)
    assert (outcome.exit_code, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)
    assert message in outcome.stderr


def test_python_refuses_what_is_no_seed():
    with pytest.raises(UsageError, match="the seed"):
        sortcert.find(5, seed=1.5)
