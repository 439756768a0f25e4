"""`certify` loses no file, and no answer of it passes for a better one."""

import json

import pytest

import sortcert
from sortcert.certificates.verification import Verdict
from sortcert.formats.bounds import read_goals

LONGER = [(0, 1), (1, 2), (2, 3), (0, 1), (1, 2), (0, 1)]


def test_a_stronger_certificate_is_kept(tmp_path, cli):
    (tmp_path / "longer.json").write_text(json.dumps(LONGER))
    cli("certify", 4, "--out", tmp_path)
    done = cli("certify", 4, "--out", tmp_path, "--network", tmp_path / "longer.json")
    [kept] = tmp_path.glob("*kept*")
    assert done.stdout.endswith("VERIFIED 5 <= s(4) <= 6\n") and str(kept) in done.stderr
    assert sortcert.verify(kept).line == "VERIFIED s(4) = 5"


def test_what_is_improved_on_or_made_again_is_not_kept(tmp_path):
    sortcert.certify(4, out=tmp_path, network=LONGER)
    assert [sortcert.certify(4, out=tmp_path).kept for _ in range(2)] == [(), ()]


@pytest.mark.parametrize("name", ["s4.json", "s4.svg"])
@pytest.mark.parametrize("content", ["my notes", json.dumps(LONGER)])
def test_a_users_own_file_is_kept(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    [kept] = sortcert.certify(4, out=tmp_path).kept
    assert kept.read_text() == content != (tmp_path / name).read_text()


def test_a_certification_is_as_true_as_its_verdict(tmp_path):
    result = sortcert.certify(3, out=tmp_path)
    assert result and not type(result)(**vars(result) | {"verdict": Verdict(False, "REJECTED")})


def test_a_false_bound_gives_a_json_object(tmp_path, cli):
    done = cli("certify", 4, "--at-least", 6, "--json", "--out", tmp_path)
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["verdict"], answer["lower"]) == (1, "rejected", None)
    assert answer["reason"] == "s(4) >= 6 is false: 5 comparators suffice."


def test_a_time_limit_certifies_an_interval_and_the_next_run_goes_on(tmp_path):
    first = sortcert.certify(11, out=tmp_path, time_limit=0.001, threads=1)
    assert first and first.timed_out and first.verdict.lower < first.verdict.upper == 35
    goals = read_goals(tmp_path / "s11.bounds")
    second = sortcert.certify(11, out=tmp_path, time_limit="0.001s", threads=1)
    assert second.verdict.lower >= first.verdict.lower and read_goals(tmp_path / "s11.bounds")[: len(goals)] == goals


def test_a_time_limit_short_of_the_bound_asked_for_is_no_success(tmp_path, cli):
    done = cli("certify", 11, "--at-least", 35, "--time-limit", "0.001", "--out", tmp_path)
    assert done.exit_code == 2 and "VERIFIED s(11) >= " in done.stdout and "before s(11) >= 35" in done.stderr


def test_a_time_limit_that_is_not_reached_changes_nothing(tmp_path):
    result = sortcert.certify(6, out=tmp_path, time_limit="1h")
    assert result.verdict.line == "VERIFIED s(6) = 12" and not result.timed_out
