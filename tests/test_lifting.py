"""Planning pruning steps, and building them on a certificate that is already there."""

import os

import numpy as np
import profile_twin
import pytest
from certificate_twin import FIXTURES, Step, lifts, native_bytes, published_bytes, published_claim

from sortcert.certificates.verification import verify
from sortcert.formats.certificate import open_certificate
from sortcert.formats.errors import DamagedFile, UsageError
from sortcert.formats.layouts import BLOCK_STEPS
from sortcert.formats.steps import NO_STEP, Rule, Steps
from sortcert.lifting import planner as planning
from sortcert.lifting.extension import Source
from sortcert.lifting.planner import Lift, Planner, Route
from sortcert.lifting.tail import Tail

SIZES = dict(enumerate([0, 1, 3, 5, 9, 12, 16, 19, 25, 29, 35, 39, 45, 51, 56, 60], 1))  # the best known


@pytest.fixture(scope="module")
def planner():
    return Planner()


def may_need(channels, bound):
    return bound <= SIZES[channels]


def extended(planner, source, channels, target):
    opened = Source(source)
    route = planner.best(opened.bounds, channels)
    opened.extend(Tail(route, planner.proofs, route.bound, None), target)
    return target


def written(path, data):
    path.write_bytes(data)
    return path


@pytest.mark.parametrize(("channels", "bound"), [(11, 35), (12, 39), (13, 44), (14, 48), (15, 53), (16, 57)])
def test_the_best_bounds_from_11_channels(planner, channels, bound):
    assert planner.best({11: 35}, channels).bound == bound


def test_two_values_are_pruned_only_where_that_is_needed(planner):
    assert planner.best({11: 35}, 13, 43).lifts == (Lift(12, 1, 4), Lift(13, 1, 4))
    assert planner.best({11: 35, 12: 39}, 13) == Route(11, 35, (Lift(13, 2, 9),))
    assert planner.best({11: 35, 13: 44}, 14) == Route(13, 44, (Lift(14, 1, 4),))
    assert planner.best({11: 35}, 13, 45).bound == 44


@pytest.mark.parametrize(
    ("channels", "bound", "base", "start"),
    [(13, 20, 1, 0), (13, 40, 1, 0), (13, 42, 9, 25), (13, 43, 11, 34), (13, 44, 11, 35), (13, 45, 13, 45)],
)
def test_the_cheapest_route_starts_on_the_fewest_channels(planner, channels, bound, base, start):
    route = next(planner.bases(channels, bound, may_need))
    assert (route.base, route.start) == (base, start) and route.bound >= bound


def test_a_route_is_put_into_words(planner):
    assert str(next(planner.bases(13, 42, may_need))) == (
        "s(9) >= 25, s(10) >= 29 by Huffman, s(11) >= 33 by Huffman, s(13) >= 42 by two values"
    )


def test_no_route_passes_a_known_network(planner):
    assert all(planner.best({n: SIZES[n]}, n + 2).bound <= SIZES[n + 2] for n in range(1, 10))


def test_a_gain_that_cannot_be_proved_is_planned_around(monkeypatch):
    monkeypatch.setattr(planning, "TRIAL_ROOM", 4)
    monkeypatch.setattr(planning, "FULL_ROOM", 20)
    assert Planner().best({3: 3}, 7) == Route(3, 3, (Lift(5, 2, 6), Lift(6, 1, 3), Lift(7, 1, 3)))


@pytest.mark.parametrize("filler", [0, BLOCK_STEPS - 5, BLOCK_STEPS - 4, BLOCK_STEPS + 1])
def test_both_formats_extend_to_the_same_bytes(planner, tmp_path, filler):
    steps = [*lifts(3), *[lifts(1)[0]] * filler, *lifts(5)[3:4]]
    native = written(tmp_path / "native", native_bytes(published_claim(steps), steps))
    published = written(tmp_path / "published", published_bytes(steps))
    verdicts = []
    for source, threads in (Source(native), 1), (Source(published), 2):
        route = planner.best({4: source.bounds[4]}, 6)
        source.extend(Tail(route, planner.proofs, route.bound, None), tmp_path / "out", threads)
        verdicts.append(verify(tmp_path / "out"))
    assert verdicts[0] == verdicts[1] and (verdicts[0].line, verdicts[0].steps) == ("VERIFIED s(6) >= 11", filler + 6)


def test_steps_past_the_footing_are_left_out(planner, tmp_path):
    source = written(tmp_path / "s8", published_bytes(lifts(8)))
    verdict = verify(extended(planner, source, 4, tmp_path / "s4"))
    assert (verdict.line, verdict.steps) == ("VERIFIED s(4) >= 5", 4)


def test_a_two_value_step_names_its_profile_and_the_smaller_sorter(planner, tmp_path):
    with open_certificate(extended(planner, FIXTURES / "version1.cert", 9, tmp_path / "s9")) as (claim, count, batches):
        steps = Steps.join(batches)
    first = int((steps.rule == Rule.PROFILE).argmax())
    _, profiles, last = steps.cut([0, first, count - 1, count])
    named = profiles.witness_step
    assert profile_twin.forced(profiles._replace(witness_step=np.where(named == NO_STEP, named, named - first))) == 8
    assert (last.rule[0], last.bound[0], list(last.witness_step)) == (Rule.TWO_VALUES, 24, [count - 2, first - 1])
    assert (steps.width[first - 1], steps.bound[first - 1]) == (7, 16)
    assert (claim.lower, claim.root.step, claim.version) == (24, count - 1, 2)


def test_the_version_is_the_oldest_that_holds_the_steps_kept(planner, tmp_path):
    source = extended(planner, FIXTURES / "version1.cert", 9, tmp_path / "s9")
    for channels, version in (8, 1), (10, 2):
        with open_certificate(extended(planner, source, channels, tmp_path / "out")) as certificate:
            assert certificate.claim.version == version


def test_inspect_puts_profile_and_two_value_steps_into_words(cli, planner, tmp_path):
    source = extended(planner, written(tmp_path / "s3", published_bytes(lifts(3))), 5, tmp_path / "s5")
    summary = cli("inspect", source).stdout.splitlines()
    assert summary[5].split()[-3:] == ["two-value", "profile", "steps"]
    count = int(summary[-1].split()[-1])
    first, root, last = (
        " ".join(cli("inspect", source, "--step", k).stdout.split()) for k in (3, count - 2, count - 1)
    )
    assert "this profile forces 6" in first and "from its Kraft sum" in first and "from step" not in first
    assert "0 1 2 3 4 0 . 0 0 0 0 1 0 . 0 0 0" in root and "20 places, so one of the 10 comparators" in root
    assert f"empty prefix: bound 6 from step {count - 2}," in last and "3 channels: bound 3 from step 2," in last
    assert not any(fault in first + root + last for fault in ("missing", "no target"))


@pytest.mark.parametrize(
    ("data", "error", "cause"),
    [
        ((FIXTURES / "version1-prefix.cert").read_bytes(), UsageError, "about a whole sorter"),
        ((FIXTURES / "version1.bounds").read_bytes(), DamagedFile, "is a bounds file"),
        ((FIXTURES / "version1.cert").read_bytes()[:-9], DamagedFile, "cut short"),
        (published_bytes(lifts(4))[:-1], DamagedFile, "cut short"),
        (published_bytes([Step(3, 255, 255, 0, ())]), DamagedFile, "step 0 of .* is false"),
    ],
    ids=["prefix", "bounds", "cut native", "cut published", "absurd bound"],
)
def test_what_cannot_be_built_on_leaves_no_file(planner, tmp_path, data, error, cause):
    with pytest.raises(error, match=cause):
        extended(planner, written(tmp_path / "source", data), 8, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_pipe_is_refused(planner, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(UsageError, match="read twice"):
        extended(planner, tmp_path / "pipe", 8, tmp_path / "out")
