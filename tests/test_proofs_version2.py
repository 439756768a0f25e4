"""The rules and claims of format version 2 are accepted exactly as far as they go, and its files stay readable."""

import io
import random

import pytest
from certificate_twin import (
    DROP,
    FIXTURES,
    PROFILE,
    TOUCH,
    TWO_VALUES,
    Step,
    first_failure,
    first_profile,
    from_columns,
    kraft_bound,
    load,
    native_bytes,
    profile_step,
    profile_targets,
    published_bytes,
)
from test_certificate_mutations import checker_failure

from sortcert.certificates.verification import verify
from sortcert.formats.bounds import BoundsReader, read_goals
from sortcert.formats.steps import Claim, Steps, Witness
from sortcert.formats.subject import Subject

NOTHING = Claim(Subject(1), 0, None)


def failure(steps, claim=NOTHING):
    """The checker's answer, which must be the twin's."""
    found = checker_failure(native_bytes(claim, steps), claim)
    assert found == first_failure(claim, steps), (claim, steps)
    return found


def bitmap(vectors):
    return sum(1 << vector for vector in set(vectors))


@pytest.mark.parametrize(
    ("name", "line", "sha256"),
    [
        (
            "version2-select.cert",
            "VERIFIED s(7 select 3 after 0:1,3:2) = 11",
            "27f4e82aa296ed607b6527d1bce3d00648e4ba4a6ab43fcef28515bcb9f594b4",
        ),
        (
            "version2-profiles.cert",
            "VERIFIED s(7) >= 16",
            "f7668afb886dc070fae5b67d277cfb2de76ce1d273afc7eb886da21bcbb8b868",
        ),
    ],
)
def test_a_certificate_of_version_2_is_still_verified(name, line, sha256):
    verdict = verify(FIXTURES / name)
    assert (verdict.line, verdict.sha256) == (line, sha256)
    assert first_failure(*load(name)) is None


def test_a_bounds_file_of_version_2_is_still_read():
    reader = BoundsReader(FIXTURES / "version2.bounds")
    steps = from_columns(Steps.join(record for record in reader if isinstance(record, Steps)))
    claim, expected = load("version2-select.cert")
    assert (read_goals(reader.path), steps, reader.torn) == ([claim._replace(network=None)], list(expected), None)


def test_the_verdict_carries_the_selection_and_is_not_taken_for_a_sorters():
    path = FIXTURES / "version2-select.cert"
    verdict = verify(path, expect="s(7 select 3 after 0:1,3:2) >= 11")
    assert (verdict.verified, verdict.select, verdict.as_json()["select"]) == (True, ((3, 3),), [[3, 3]])
    assert not verify(path, expect="s(7 after 0:1,3:2) >= 11").verified
    claim = Claim(Subject(9, (), ((0, 0), (2, 4), (5, 5))), 1, None)
    assert verify(io.BytesIO(native_bytes(claim, []))).line == "VERIFIED s(9 select 0,2-4,5) >= 1"


def test_the_published_format_has_no_newer_rule():
    steps = [Step(2, 1, 0b0110, TOUCH, (None,))]
    assert failure(steps) is None
    assert verify(io.BytesIO(published_bytes(steps))).reason == "there is no rule 96"


@pytest.mark.parametrize("rule", [DROP, DROP + 16, TOUCH, TOUCH + 16])
@pytest.mark.parametrize("width", [3, 6, 7, 9, 13, 16])
def test_a_pruned_witness_may_fill_its_target_but_not_pass_it(width, rule):
    rng = random.Random(f"{width} {rule}")
    channel, kept = rng.randrange(width), rule // 16 % 2
    vectors = {1 << channel, 1 << (channel + 1) % width, *rng.sample(range(2**width), min(2**width // 8, 24))}
    target = {v % 2**channel | v >> (channel + 1) << channel for v in vectors if v >> channel & 1 == kept}
    stranger = rng.choice([v for v in range(2 ** (width - 1)) if v not in target])
    witness = Witness(0, False, tuple(range(width - 1)))
    last = Step(width, int(rule >= TOUCH), bitmap(vectors), rule + channel, (witness,))

    def outcome(inner, step):
        steps = [Step(width - 1, 0, bitmap(inner), DROP, (None,)), step]
        return checker_failure(native_bytes(NOTHING, steps), NOTHING)

    assert outcome(target, last) is None
    assert outcome(target | {stranger}, last) == outcome(target, last._replace(bound=last.bound + 1)) == 1


@pytest.mark.parametrize("width", [2, 5, 7, 8, 11])
def test_touch_needs_two_vectors_of_one_weight_that_differ_on_its_channel(width):
    rng, outcomes = random.Random(width), set()
    for _ in range(16):
        vectors = rng.sample(range(2**width), 4 - (width == 2))
        outcomes.add(failure([Step(width, 1, bitmap(vectors), TOUCH + rng.randrange(width), (None,))]))
    assert outcomes == {None, 0}


@pytest.mark.parametrize("channels", [3, 6, 7, 9])
def test_the_root_set_is_the_layers_at_the_ends_of_each_range(channels):
    rng = random.Random(channels)
    first = rng.randrange(channels - 1)
    subject = Subject(channels, (), ((first, first), (rng.randrange(first + 1, channels), channels - 1)))
    claim = Claim(subject, 0, Witness(0, False, tuple(range(channels))))
    layers = [v for v in range(2**channels) if v.bit_count() in subject.weights]
    assert failure([Step(channels, 0, bitmap(layers), DROP, (None,))], claim) is None
    for weight in set(range(channels + 1)) - set(subject.weights):
        assert failure([Step(channels, 0, bitmap([*layers, 2**weight - 1]), DROP, (None,))], claim) == "claim"


def test_a_network_is_held_to_its_ranges_and_to_nothing_else():
    falling = ((1, 0), (2, 1), (1, 0))
    outcomes = [failure([], Claim(Subject(3, (), ((rank, rank),)), 0, None, falling)) for rank in range(3)]
    assert outcomes == ["network", None, "network"]
    pairs = ((0, 1), (2, 3), (0, 2), (1, 3))
    assert failure([], Claim(Subject(4, (), ((1, 2),)), 1, None, pairs)) is None
    apart = Claim(Subject(4, (), ((1, 1), (2, 2))), 1, None, pairs)
    assert verify(io.BytesIO(native_bytes(apart, []))).reason.startswith("the network: it does not place rank 1: ")


@pytest.mark.parametrize("width", [2, 3, 5, 8, 13, 16])
def test_the_kraft_bound_of_a_profile_is_exact(width):
    rng = random.Random(width)
    for scale in (2, 6, 70, 240):
        pairs = rng.sample(sorted(first_profile(width)), rng.randint(2, min(20, width * (width - 1))))
        profile = {pair: scale - rng.randrange(3) for pair in pairs}
        bounds = [kraft_bound(target) for target in profile_targets(width, profile)]
        steps = [profile_step(width, min(bounds) + extra, profile, [None] * len(bounds)) for extra in (0, 1)]
        assert failure(steps) == 1


@pytest.mark.parametrize(("width", "bound"), [(2, 1), (3, 3), (4, 5), (5, 6)])
def test_two_values_add_the_kraft_bound_to_that_of_the_rest(width, bound):
    steps = [Step(width, bound + extra, 2**2**width - 1, TWO_VALUES, (None, None)) for extra in (0, 1)]
    assert failure(steps) == 1


@pytest.mark.parametrize("width", [0, 1])
def test_two_values_need_two_channels(width):
    assert failure([Step(width, 0, 2**2**width - 1, TWO_VALUES, (None, None))]) == 0


def test_eight_comparators_on_two_paths_are_refused_for_7_channels():
    """They would give s(7) >= 17, however many of the profile steps claim them."""
    claim, steps = load("version2-profiles.cert")
    profiles = [number for number, step in enumerate(steps) if step.rule == PROFILE]
    assert (steps[-1].rule, steps[-1].bound, {steps[number].bound for number in profiles}) == (TWO_VALUES, 16, {7})
    for raised in ([], profiles[-1:], profiles[len(profiles) // 2 :], profiles):
        higher = {*raised, len(steps) - 1}
        mutant = [step._replace(bound=step.bound + (number in higher)) for number, step in enumerate(steps)]
        assert failure(mutant, claim._replace(lower=17)) in higher
