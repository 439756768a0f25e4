"""Selections through the whole pipeline."""

import json
from itertools import permutations

import pytest
from network_twins import run

import sortcert
from sortcert import Network


@pytest.mark.parametrize(("channels", "size"), list(enumerate([3, 4, 7, 10, 13, 16, 19, 22, 25], start=3)))
def test_known_medians(cli, tmp_path, channels, size):
    ranks = str(channels // 2) if channels % 2 else f"{channels // 2 - 1}-{channels // 2}"
    outcome = cli("certify", channels, "--median", "--out", tmp_path)
    assert outcome.last_line == f"VERIFIED s({channels} select {ranks}) = {size}"
    assert {file.stem for file in tmp_path.iterdir()} == {f"s{channels}-select-{ranks}"}


def test_ranks_in_order_cost_more_than_in_any_order(tmp_path):
    loose, ordered = (sortcert.certify(6, select=select, out=tmp_path) for select in ("3-5", [3, 4, 5]))
    assert loose.verdict.line == "VERIFIED s(6 select 3-5) = 8"  # both as in Knuth, 5.3.4
    assert ordered.verdict.line == "VERIFIED s(6 select 3,4,5) = 10"
    for values in permutations(range(6)):
        assert sorted(run(loose.network.comparators, values)[3:]) == [3, 4, 5]
        assert list(run(ordered.network.comparators, values)[3:]) == [3, 4, 5]


def test_the_filter_with_sorted_columns(cli, tmp_path):
    verdict = json.loads(cli("certify", "--runs", "3,3,3", "--median", "--json", "--out", tmp_path).stdout)
    assert [verdict[key] for key in ("verdict", "select", "lower", "upper")] == ["verified", [[4, 4]], 10, 10]


def test_a_prefix_and_a_network_of_ones_own(cli, tmp_path):
    (tmp_path / "prefix").write_text("0:1")
    outcome = cli("certify", 5, "--select", 2, "--prefix", tmp_path / "prefix", "--out", tmp_path)
    assert outcome.last_line == "VERIFIED s(5 select 2 after 0:1) = 6"
    (tmp_path / "mine").write_text("1:0,2:0,2:1")  # sorts downwards
    outcome = cli("certify", "--select", 2, "--network", tmp_path / "mine", "--out", tmp_path)
    assert outcome.last_line == "VERIFIED 2 <= s(3 select 2) <= 3"


def test_a_lower_bound_is_resumed_and_a_false_one_refuted(cli, tmp_path):
    words = "certify", 9, "--median", "--out", tmp_path
    assert cli(*words, "--at-least", 18).last_line == "VERIFIED s(9 select 4) >= 18"
    before = (tmp_path / "s9-select-4.bounds").read_bytes()
    assert cli(*words).last_line == "VERIFIED s(9 select 4) = 19"
    assert (tmp_path / "s9-select-4.bounds").read_bytes().startswith(before)
    outcome = cli(*words, "--at-least", 20)
    assert outcome.exit_code == 1 and "s(9 select 4) >= 20 is false" in outcome.stderr


def test_a_time_limit_certifies_an_interval(tmp_path):
    result = sortcert.certify(14, select="median", time_limit=0.01, out=tmp_path)
    assert result and result.timed_out and result.verdict.lower < result.verdict.upper
    again = sortcert.certify(14, select="median", time_limit=0.01, out=tmp_path)
    assert again.verdict.lower >= result.verdict.lower and again.verdict.upper <= result.verdict.upper


def test_expect_never_takes_a_selection_for_a_sorter(cli, tmp_path):
    median = sortcert.certify(3, select=1, out=tmp_path).certificate
    sorter = sortcert.certify(3, out=tmp_path).certificate
    codes = [
        cli("verify", path, "--expect", statement).exit_code
        for path in (median, sorter)
        for statement in ("s(3 select 1) = 3", "s(3) = 3")
    ]
    assert codes == [0, 1, 1, 0]


def test_the_stages_alone_need_no_hints(cli, tmp_path):
    cli("search", 8, "--select", "2,5-6", "-o", tmp_path / "bounds")
    lines = set()
    for options in [], ["--no-hints"]:
        assert cli("certgen", tmp_path / "bounds", *options, "-o", tmp_path / "cert").exit_code == 0
        lines.add(cli("verify", tmp_path / "cert").last_line)
    assert lines == {f"VERIFIED s(8 select 2,5-6) = {Network.read(tmp_path / 'cert').size}"}


@pytest.mark.parametrize("command", ["certify", "search"])
@pytest.mark.parametrize("ranks", ["9", "2-4,4", "", "5-3", "x"])
def test_bad_ranks_get_one_line(cli, tmp_path, command, ranks):
    outcome = cli(command, 9, "--select", ranks, "--out" if command == "certify" else "-o", tmp_path / "out")
    assert (outcome.exit_code, outcome.stdout, len(outcome.stderr.splitlines())) == (2, "", 1)
    assert not (tmp_path / "out").exists()
