"""The whole pipeline, through the command line and through Python."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from network_twins import bubble_sort, fewest_comparators, networks, outputs, sorts

import sortcert
from sortcert import Network
from sortcert.finding.finder import Finder
from sortcert.formats.bounds import content_hash
from sortcert.formats.subject import Subject


@pytest.mark.parametrize(("channels", "size"), list(enumerate([0, 1, 3, 5, 9, 12, 16, 19, 25, 29], start=1)))
def test_known_sizes(cli, tmp_path, channels, size):
    outcome = cli("certify", channels, "--out", tmp_path)
    assert outcome.last_line == f"VERIFIED s({channels}) = {size}"
    assert {file.name for file in tmp_path.iterdir()} == {
        f"s{channels}.{end}" for end in ("bounds", "cert", "json", "svg")
    }
    sorter = Network.read(tmp_path / f"s{channels}.json")
    assert sorter == Network.read(tmp_path / f"s{channels}.cert")
    assert sorter.size == size and sorts(channels, sorter.comparators)
    assert sorter.draw() in outcome.stdout
    assert ElementTree.parse(tmp_path / f"s{channels}.svg").getroot().tag.endswith("svg")
    for stage in "search", "certgen", "check":
        assert any(line.startswith(f"{stage}: ") and "peak memory" in line for line in outcome.stderr.splitlines())


@pytest.mark.parametrize(("runs", "size"), [((2, 5), 8), ((3, 4), 8), ((4, 4), 9)])
def test_known_merges(tmp_path, capfd, runs, size):
    result = sortcert.certify(runs=runs, out=tmp_path)
    assert (result.verdict.verified, result.verdict.lower, result.verdict.upper) == (True, size, size)
    assert result.completion.size == size and result.completion.check(runs).sorts
    assert result.optimal and result.network.check().sorts
    assert [stage.name for stage in result.stages][-3:] == ["search", "certgen", "check"]
    assert capfd.readouterr() == ("", "")


@settings(max_examples=15)
@given(networks(most_channels=5, most_comparators=6).filter(lambda network: network[0] < 5 or len(set(network[1])) > 3))
def test_any_prefix_against_trying_every_network(tmp_path_factory, network):
    channels, prefix = network
    result = sortcert.certify(channels, prefix=prefix, out=tmp_path_factory.mktemp("out"), threads=1)
    size = fewest_comparators(outputs(channels, prefix), channels)
    assert (result.verdict.lower, result.verdict.upper) == (size, size)
    assert result.verdict.prefix == Network(channels, prefix).untangled().comparators


def test_a_reversed_prefix_is_said_to_be_untangled(cli, tmp_path):
    (tmp_path / "prefix").write_text("1:0,2:3")
    outcome = cli("certify", 4, "--prefix", tmp_path / "prefix", "--out", tmp_path)
    assert outcome.last_line == "VERIFIED s(4 after 0:1,2:3) = 3"
    assert "untangled" in outcome.stdout


def test_the_search_finds_the_network_where_the_beam_does_not(tmp_path, monkeypatch):
    monkeypatch.setattr("sortcert.finding.attempts.Attempts.first", lambda _: [bubble_sort(6)])
    monkeypatch.setattr("sortcert.finding.finder.effort_for", lambda *_: 0)
    result = sortcert.certify(6, prefix=[(1, 4)], out=tmp_path)
    assert result.verdict.line == "VERIFIED s(6 after 1:4) = 11"
    assert all(low < high for low, high in result.network.comparators)


def test_a_given_network_is_the_upper_bound(cli, tmp_path):
    Network(5, bubble_sort(5)).save(tmp_path / "slow.json")
    outcome = cli("certify", 5, "--network", tmp_path / "slow.json", "--out", tmp_path)
    assert outcome.last_line == "VERIFIED 9 <= s(5) <= 10"
    assert "is not optimal: it has 10 comparators, and 9 suffice" in outcome.stdout

    assert cli("certify", 5, "--out", tmp_path).last_line == "VERIFIED s(5) = 9"
    mine = "# mine\n" + Network.read(tmp_path / "s5.cert").format("knuth")
    (tmp_path / "s5.json").write_text(mine)
    outcome = cli("certify", 5, "--network", tmp_path / "s5.json", "--out", tmp_path)
    assert outcome.last_line == "VERIFIED s(5) = 9"
    assert "the given network is optimal" in outcome.stdout
    assert (tmp_path / "s5.json").read_text() == mine


def test_an_interval_can_leave_optimality_open(tmp_path):
    best = Finder(Subject(7)).best
    result = sortcert.certify(7, at_least=14, network=best, out=tmp_path)
    assert result.verdict.line == "VERIFIED 14 <= s(7) <= 16"
    assert result.optimal is None


def test_json_is_one_object(cli, tmp_path):
    outcome = cli("certify", 7, "--at-least", 15, "--json", "--out", tmp_path)
    verdict = json.loads(outcome.stdout)
    assert verdict == json.loads(cli("verify", tmp_path / "s7.cert", "--json").stdout)
    assert (verdict["verdict"], verdict["lower"], verdict["upper"]) == ("verified", 15, None)
    assert json.loads(cli("certify", 7, "--json", "--out", tmp_path).stdout)["upper"] == 16


def test_the_stages_alone_make_the_same_files(cli, tmp_path):
    cli("certify", 7, "--threads", 1, "--out", tmp_path)
    assert "VERIFIED" not in cli("search", 7, "--threads", 1, "-o", tmp_path / "bounds").last_line
    assert "VERIFIED" not in cli("certgen", tmp_path / "bounds", "-o", tmp_path / "cert").last_line
    assert (tmp_path / "cert").read_bytes() == (tmp_path / "s7.cert").read_bytes()
    assert cli("certgen", tmp_path / "bounds", "--no-hints", "-o", tmp_path / "cert").exit_code == 0
    assert cli("verify", tmp_path / "cert").last_line == "VERIFIED s(7) = 16"


def test_the_same_bytes_under_any_hash_seed(tmp_path):
    made = set()
    for seed in "1", "2":
        command = [sys.executable, "-m", "sortcert", "certify", "7", "--threads", "1", "--out", tmp_path / seed]
        subprocess.run(command, env={**os.environ, "PYTHONHASHSEED": seed}, check=True, capture_output=True)
        made.add((content_hash(tmp_path / seed / "s7.bounds"), (tmp_path / seed / "s7.cert").read_bytes()))
    assert len(made) == 1
