"""Seeded mutations of every field of a valid certificate. The extracted checker and its twin must agree on each."""

import io
import random

import pytest
from certificate_twin import Step, first_failure, load, native_bytes, published_bytes, published_claim

from sortcert.certificates.verification import verify
from sortcert.formats.steps import Claim, Witness

ROUNDS = 20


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
    "rule": lambda s, n, rng: s._replace(rule=1 - s.rule if s.rule < 2 else 3),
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


def checker_failure(data: bytes, claim: Claim) -> int | str | None:
    verdict = verify(io.BytesIO(data), threads=1)
    if verdict.verified:
        upper = None if claim.network is None else len(claim.network)
        assert (verdict.channels, verdict.prefix) == (claim.subject.channels, claim.subject.prefix)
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


@pytest.mark.parametrize("name", CLAIM_MUTATIONS)
def test_a_changed_claim_gets_the_twins_verdict(name):
    claim, steps = load("version1-prefix.cert")
    rng, failures = random.Random(name), []
    for _ in range(ROUNDS):
        mutant = CLAIM_MUTATIONS[name](claim, rng)
        failures.append(first_failure(mutant, steps))
        assert checker_failure(native_bytes(mutant, steps), mutant) == failures[-1]
    assert any(failure is not None for failure in failures)
