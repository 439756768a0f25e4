"""`certify`, `search` and `certgen` past the search's reach, and `certify --from`."""

import json

import pytest
from certificate_twin import FIXTURES, lifts, native_bytes, published_bytes, published_claim

import sortcert
from sortcert.formats.bounds import Journal, read_goals
from sortcert.formats.steps import Claim
from sortcert.formats.subject import Subject

SEVEN = FIXTURES / "version1.cert"
NINE = "VERIFIED 24 <= s(9) <= 25"


@pytest.fixture
def narrow(monkeypatch):
    """As for 12 to 16 channels, with 7 channels in the place of 11."""
    monkeypatch.setattr("sortcert.proving.goal.WIDEST_SEARCH", 7)
    monkeypatch.setattr("sortcert.proving.workspace.SMALLEST_REUSED", 7)
    monkeypatch.setattr("sortcert.proving.goal.LARGEST_EXACT", 8)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def forged(channels, bound):
    steps = lifts(channels)
    steps[-1] = steps[-1]._replace(bound=bound)
    return native_bytes(published_claim(steps), steps)


def test_one_search_serves_every_wider_sorter(narrow, cli, tmp_path):
    assert cli("certify", 8, "--out", tmp_path).last_line == "VERIFIED s(8) = 19"
    outcome = cli("certify", 9, "--out", tmp_path)
    assert outcome.last_line == NINE and f"building on {tmp_path / 's8.cert'}" in outcome.stderr
    assert [name for name in names(tmp_path) if "s9" in name] == ["s9.cert", "s9.json", "s9.svg"]
    outcome = cli("certify", 9, "--out", tmp_path, "--network", tmp_path / "s9.json")
    assert outcome.last_line == NINE and "leave open whether" in outcome.stdout
    assert "certgen: already finished" in outcome.stderr


def test_with_no_certificate_a_neighbours_bounds_are_borrowed(narrow, cli, tmp_path):
    cli("search", 7, "-o", tmp_path / "s7.bounds")
    outcome = cli("certify", 9, "--out", tmp_path)
    assert outcome.last_line == NINE and "s7.bounds" in outcome.stderr


@pytest.mark.parametrize(
    "data", [forged(7, 16), published_bytes(lifts(7)), SEVEN.read_bytes()[:-9]], ids=["false", "weak", "cut"]
)
def test_a_neighbour_that_is_of_no_use_is_passed_over(narrow, tmp_path, data):
    (tmp_path / "s7.cert").write_bytes(data)
    assert sortcert.certify(9, out=tmp_path).verdict.line == NINE
    assert (tmp_path / "s7.cert").read_bytes() == data


def test_a_lifted_certificate_that_fails_is_made_again(narrow, tmp_path):
    (tmp_path / "s7.cert").write_bytes(SEVEN.read_bytes())
    (tmp_path / "s9.cert").write_bytes(forged(9, 25))
    result = sortcert.certify(9, out=tmp_path)
    assert result.verdict.line == NINE and "search" not in [stage.name for stage in result.stages]


def test_the_stages_alone_make_the_same_lifted_certificate(narrow, cli, tmp_path):
    assert cli("certify", 9, "--threads", 1, "--out", tmp_path).last_line == NINE
    for _ in range(2):
        assert "not yet checked" in cli("search", 9, "--threads", 1, "-o", tmp_path / "bounds").last_line
    assert [goal.subject.channels for goal in read_goals(tmp_path / "bounds")][-2:] == [7, 9]
    cli("certgen", tmp_path / "bounds", "-o", tmp_path / "cert")
    assert (tmp_path / "cert").read_bytes() == (tmp_path / "s9.cert").read_bytes()


def test_a_goal_that_does_not_follow_gets_no_certificate(cli, tmp_path):
    with Journal(tmp_path / "bounds") as journal:
        journal.append_goal(Claim(Subject(12), 39, None))
    outcome = cli("certgen", tmp_path / "bounds", "-o", tmp_path / "cert")
    assert outcome.exit_code == 1 and "does not follow" in outcome.stderr and names(tmp_path) == ["bounds"]


@pytest.mark.parametrize(("channels", "bound", "widest"), [(12, 0, 1), (16, 40, 1), (12, 36, 1), (13, 42, 9)])
def test_a_low_bound_is_searched_for_on_few_channels(tmp_path, channels, bound, widest):
    result = sortcert.certify(channels, at_least=bound, out=tmp_path)
    assert result.verdict.line == f"VERIFIED s({channels}) >= {bound}"
    assert read_goals(tmp_path / f"s{channels}.bounds")[-2].subject.channels == widest
    assert result.verdict.steps < 150_000


def test_a_time_limit_lifts_what_was_reached(tmp_path):
    result = sortcert.certify(12, time_limit=0.01, out=tmp_path)
    assert result.timed_out and 36 <= result.verdict.lower < 39


def test_certify_builds_on_a_certificate_in_either_format(cli, tmp_path):
    cli("convert", SEVEN, tmp_path / "s7.bin.zst", "--to", "harder")
    first = cli("certify", 9, "--from", tmp_path / "s7.bin.zst", "--out", tmp_path / "a", "--json")
    second = sortcert.certify(9, from_=SEVEN, out=tmp_path / "b")
    assert second.verdict.line == NINE and json.loads(first.stdout) == second.verdict.as_json()
    assert sortcert.verify(second.certificate) == second.verdict
    assert names(tmp_path / "a") == ["s9.cert", "s9.json", "s9.svg"]


def test_a_lower_bound_of_the_same_width_gains_a_network(cli, shared_data, tmp_path):
    outcome = cli("certify", 9, "--from", shared_data / "certificates" / "s9.bin.zst", "--out", tmp_path)
    assert outcome.last_line == "VERIFIED s(9) = 25"


@pytest.mark.parametrize(
    ("data", "options", "code", "cause"),
    [
        (forged(7, 16), [], 1, "source cannot be built on, since it does not pass the check: step 6"),
        (SEVEN.read_bytes()[:-9], [], 1, "cut short"),
        (SEVEN.read_bytes(), ["--at-least", 25], 2, "source leads only to s(9) >= 24, not to 25"),
        (SEVEN.read_bytes(), ["--median"], 2, "only a whole sorter"),
    ],
    ids=["false", "cut", "too weak", "selection"],
)
def test_a_source_that_fails_replaces_nothing(cli, tmp_path, data, options, code, cause):
    earlier = sortcert.certify(9, at_least=5, out=tmp_path).certificate
    (tmp_path / "source").write_bytes(data)
    before = earlier.read_bytes(), names(tmp_path)
    outcome = cli("certify", 9, "--from", tmp_path / "source", "--out", tmp_path, *options)
    assert outcome.exit_code == code and cause in outcome.stderr.splitlines()[-1]
    assert (earlier.read_bytes(), names(tmp_path)) == before
