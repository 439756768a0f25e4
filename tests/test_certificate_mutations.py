"""Seeded mutations of every field of a valid certificate. The extracted checker and its twin must agree on each."""

import io
import random

import pytest
from certificate_twin import (
    DROP,
    PROFILE,
    TOUCH,
    TWO_VALUES,
    Step,
    first_failure,
    from_columns,
    load,
    native_bytes,
    profile_of,
    profile_step,
    profile_targets,
    published_bytes,
    published_claim,
)

from sortcert.certificates.verification import verify
from sortcert.formats.certificate import open_certificate
from sortcert.formats.steps import Claim, Steps, Witness

ROUNDS, NEWER_ROUNDS = 20, 5


def replace_at(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def swapped(permutation, rng):
    a, b = rng.sample(range(len(permutation)), 2)
    return replace_at(replace_at(permutation, a, permutation[b]), b, permutation[a])


def on_witness(change):
    def mutate(step: Step, number: int, rng: random.Random) -> Step:
        index = rng.choice([k for k, witness in enumerate(step.witnesses) if witness])
        return step._replace(witnesses=replace_at(step.witnesses, index, change(step.witnesses[index], number, rng)))

    return mutate


def one_entry(permutation, rng, choices):
    return replace_at(permutation, rng.randrange(len(permutation)), rng.choice(choices))


STEP_MUTATIONS = {
    "higher bound": lambda s, n, rng: s._replace(bound=s.bound + rng.choice([1, 1, 2, 200])),
    "lower bound": lambda s, n, rng: s._replace(bound=rng.choice([0, s.bound - 1])),
    "vector": lambda s, n, rng: s._replace(bitmap=s.bitmap ^ 1 << rng.randrange(2**s.width)),
    "empty set": lambda s, n, rng: s._replace(bitmap=0, witnesses=()),
    "rule": lambda s, n, rng: s._replace(rule=1 - s.rule if s.rule < 2 else 0),
    "witness too many": lambda s, n, rng: s._replace(witnesses=(*s.witnesses, rng.choice([None, *s.witnesses]))),
    "witness too few": lambda s, n, rng: s._replace(witnesses=s.witnesses[:-1]),
    "witness order": lambda s, n, rng: s._replace(witnesses=tuple(rng.sample(s.witnesses, len(s.witnesses)))),
    "no step": on_witness(lambda w, n, rng: None),
    "negation": on_witness(lambda w, n, rng: w._replace(negate=not w.negate)),
    "permutation": on_witness(lambda w, n, rng: w._replace(permutation=swapped(w.permutation, rng))),
    "repeated channel": on_witness(lambda w, n, rng: w._replace(permutation=one_entry(w.permutation, rng, range(3)))),
    "missing channel": on_witness(lambda w, n, rng: w._replace(permutation=one_entry(w.permutation, rng, [7, 15]))),
    "other step": on_witness(lambda w, n, rng: w._replace(step=rng.randrange(n))),
    "itself": on_witness(lambda w, n, rng: w._replace(step=n)),
    "later step": on_witness(lambda w, n, rng: w._replace(step=n + rng.choice([1, 2, 1000, 2**31]))),
}


def other_pruning(bits):
    return lambda s, n, rng: s._replace(rule=s.rule ^ rng.choice(bits))


def in_profile(choose, change):
    """Change one of the bytes for which `choose(byte, on_diagonal)` holds."""

    def mutate(step: Step, number: int, rng: random.Random) -> Step:
        data = step.set_bytes
        at = rng.choice([at for at, byte in enumerate(data) if choose(byte, at % (step.channels + 1) == 0)])
        return step._replace(bitmap=int.from_bytes(replace_at(data, at, change(data[at])), "little"))

    return mutate


def one_entry_left(step: Step, number: int, rng: random.Random) -> Step:
    entry = rng.choice(sorted(profile_of(step)))
    count = len(profile_targets(step.channels, {entry: 200}))
    return profile_step(step.channels, step.bound, {entry: 200}, [None] * count)


def common(*left_out):
    return {name: mutation for name, mutation in STEP_MUTATIONS.items() if name not in ("rule", *left_out)}


PRUNING_MUTATIONS = common("witness order") | {
    "drop for touch": other_pruning([DROP ^ TOUCH]),
    "value": other_pruning([16]),
    "channel": other_pruning([1, 2, 4, 8]),
    "rule": lambda s, n, rng: s._replace(rule=rng.choice([0, 1, 2, 3, 4, 5, 63, 128, 255])),
}
TWO_VALUES_MUTATIONS = common("witness order") | {
    "rule": lambda s, n, rng: s._replace(rule=rng.choice([0, 2, 4, 64, 96])),
    "steps exchanged": lambda s, n, rng: s._replace(
        witnesses=tuple(w._replace(step=other.step) for w, other in zip(s.witnesses, s.witnesses[::-1], strict=True))
    ),
}
PROFILE_MUTATIONS = common("vector") | {
    "rule": lambda s, n, rng: s._replace(rule=rng.choice([0, 1, 2, 3, 5, 64, 96])),
    "width": lambda s, n, rng: s._replace(width=s.width + 1),
    "set for profile": lambda s, n, rng: s._replace(width=s.channels, bitmap=2**2**s.channels - 1),
    "higher entry": in_profile(lambda byte, diagonal: byte, lambda byte: byte + 1),
    "highest entry": in_profile(lambda byte, diagonal: byte, lambda byte: 255),
    "lower entry": in_profile(lambda byte, diagonal: byte, lambda byte: byte - 1),
    "entry too few": in_profile(lambda byte, diagonal: byte, lambda byte: 0),
    "entry too many": in_profile(lambda byte, diagonal: not byte, lambda byte: 1),
    "diagonal": in_profile(lambda byte, diagonal: diagonal, lambda byte: 1),
    "one entry": one_entry_left,
}
NEWER_STEPS = {
    "drop": ("version2-select.cert", range(DROP, TOUCH), PRUNING_MUTATIONS),
    "touch": ("version2-select.cert", range(TOUCH, TOUCH + 32), PRUNING_MUTATIONS),
    "two values": ("version2-profiles.cert", [TWO_VALUES], TWO_VALUES_MUTATIONS),
    "profile": ("version2-profiles.cert", [PROFILE], PROFILE_MUTATIONS),
}


def on_root(change):
    return lambda claim, rng: claim._replace(root=change(claim.root, rng))


def about(claim, **changes):
    return claim._replace(subject=claim.subject._replace(**changes))


def some_pair(claim: Claim, rng: random.Random) -> tuple[int, int]:
    return rng.randrange(claim.subject.channels + 1), rng.randrange(claim.subject.channels + 1)


def without_one(pairs, rng):
    index = rng.randrange(len(pairs))
    return pairs[:index] + pairs[index + 1 :]


def fewer_channels(claim: Claim, rng: random.Random) -> Claim:
    channels = claim.subject.channels - 1
    return about(claim, channels=channels)._replace(root=Witness(rng.randrange(20), False, tuple(range(channels))))


CLAIM_MUTATIONS = {
    "lower": lambda c, rng: c._replace(lower=c.lower + rng.choice([-1, 1, 2, 200])),
    "channels": fewer_channels,
    "longer prefix": lambda c, rng: about(c, prefix=(*c.subject.prefix, some_pair(c, rng))),
    "other prefix": lambda c, rng: about(c, prefix=one_entry(c.subject.prefix, rng, [some_pair(c, rng)])),
    "no root": lambda c, rng: c._replace(root=None, lower=rng.randrange(4)),
    "root step": on_root(lambda w, rng: w._replace(step=w.step + rng.randrange(-5, 5))),
    "root negation": on_root(lambda w, rng: w._replace(negate=not w.negate, permutation=swapped(w.permutation, rng))),
    "root permutation": on_root(lambda w, rng: w._replace(permutation=one_entry(w.permutation, rng, range(8)))),
    "shorter network": lambda c, rng: c._replace(network=without_one(c.network, rng)),
    "longer network": lambda c, rng: c._replace(network=(*c.network, some_pair(c, rng))),
    "other network": lambda c, rng: c._replace(network=one_entry(c.network, rng, [some_pair(c, rng)])),
}


def some_range(claim: Claim, rng: random.Random) -> tuple[int, int]:
    first = rng.randrange(claim.subject.channels + 1)
    return first, max(0, first + rng.choice([-1, 0, 0, 0, 1, 2]))


def moved_end(claim: Claim, rng: random.Random) -> Claim:
    ends = rng.choice(claim.subject.select)
    end = rng.randrange(2)
    return about(claim, select=(replace_at(ends, end, ends[end] + rng.choice([-1, 1, 250])),))


SELECTION_MUTATIONS = CLAIM_MUTATIONS | {
    "sorter": lambda c, rng: about(c, select=()),
    "other range": lambda c, rng: about(c, select=(some_range(c, rng),)),
    "other range, no network": lambda c, rng: about(c, select=(some_range(c, rng),))._replace(network=None),
    "end of the range": moved_end,
    "range before": lambda c, rng: about(c, select=(some_range(c, rng), *c.subject.select)),
    "range after, no network": lambda c, rng: about(c, select=(*c.subject.select, some_range(c, rng)))._replace(
        network=None
    ),
}


def checker_failure(data: bytes, claim: Claim) -> int | str | None:
    verdict = verify(io.BytesIO(data), threads=1)
    if verdict.verified:
        upper = None if claim.network is None else len(claim.network)
        assert (verdict.channels, verdict.prefix, verdict.select or ()) == claim.subject
        assert (verdict.lower, verdict.upper) == (claim.lower, upper)
        return None
    assert "the verified checker does not accept it" not in verdict.reason, "the rejection has no explanation"
    return verdict.step if verdict.step is not None else verdict.reason.split(":")[0].removeprefix("the ")


@pytest.mark.parametrize("name", STEP_MUTATIONS)
def test_a_changed_step_gets_the_twins_verdict_in_both_formats(name):
    claim, steps = load("version1.cert")
    candidates = [number for number, step in enumerate(steps) if any(step.witnesses) and step.width > 2]
    rng, failures = random.Random(name), []
    for _ in range(ROUNDS):
        number = rng.choice(candidates)
        mutant = replace_at(steps, number, STEP_MUTATIONS[name](steps[number], number, rng))
        failures.append(first_failure(claim, mutant))
        assert checker_failure(native_bytes(claim, mutant), claim) == failures[-1]
        stated = published_claim(mutant)
        assert checker_failure(published_bytes(mutant), stated) == first_failure(stated, mutant)
    assert any(failure is not None for failure in failures)


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in NEWER_STEPS for name in NEWER_STEPS[kind][2]])
def test_a_changed_step_of_version_2_gets_the_twins_verdict(kind, name):
    fixture, rules, mutations = NEWER_STEPS[kind]
    claim, steps = load(fixture)
    numbers = [n for n, step in enumerate(steps) if step.rule in rules and any(step.witnesses) and step.channels > 3]
    rng, failures = random.Random(f"{kind} {name}"), []
    while len(failures) < NEWER_ROUNDS or (set(failures) == {None} and len(failures) < ROUNDS):
        number = rng.choice(numbers)
        data = native_bytes(claim, replace_at(steps, number, mutations[name](steps[number], number, rng)))
        with open_certificate(io.BytesIO(data)) as written:  # the rule decides how much of a permutation is read
            failures.append(first_failure(claim, from_columns(Steps.join(written.batches))))
        assert checker_failure(data, claim) == failures[-1]
    harmless = (kind, name) == ("two values", "permutation")  # both targets look the same from every channel
    assert (set(failures) == {None}) == harmless


@pytest.mark.parametrize(
    ("fixture", "name"),
    [("version1-prefix.cert", name) for name in CLAIM_MUTATIONS]
    + [("version2-select.cert", name) for name in SELECTION_MUTATIONS],
)
def test_a_changed_claim_gets_the_twins_verdict(fixture, name):
    claim, steps = load(fixture)
    rng, failures = random.Random(name), []
    for _ in range(ROUNDS):
        mutant = SELECTION_MUTATIONS[name](claim, rng)
        failures.append(first_failure(mutant, steps))
        assert checker_failure(native_bytes(mutant, steps), mutant) == failures[-1]
    assert any(failure is not None for failure in failures)
