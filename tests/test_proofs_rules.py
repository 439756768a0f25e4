"""The theorem says that what is accepted is true. These tests add that the rules are the format's, no stricter."""

import io
import random

import pytest
from certificate_twin import ONE_COLD, ONE_HOT, SUCCESSORS, Step, first_failure, published_bytes, published_claim

from sortcert.certificates.verification import verify
from sortcert.formats.steps import Witness


def failing_step(steps):
    verdict = verify(io.BytesIO(published_bytes(steps)), threads=1)
    assert verdict.verified or verdict.step is not None, verdict.reason
    return verdict.step


def bitmap(vectors):
    return sum(1 << vector for vector in vectors)


def prunable(width, vectors, rule):
    return [i for i in range(width) if (1 << i) ^ (0 if rule == ONE_HOT else 2**width - 1) in vectors]


def targets(width, vectors, rule):
    if rule == SUCCESSORS:
        pairs = [(1 << j, 1 << i) for i in range(width) for j in range(i)]
        active = [(low, high) for low, high in pairs if {low, high} <= {v & (low | high) for v in vectors}]
        return [{v ^ low ^ high if v & (low | high) == low else v for v in vectors} for low, high in active]
    kept = int(rule == ONE_HOT)
    channels = prunable(width, vectors, rule)
    return [{v % 2**i | v >> (i + 1) << i for v in vectors if v >> i & 1 == kept} for i in channels]


def bare_step(width, vectors):
    """Bound 0, which holds for any set with a prunable channel."""
    rule = ONE_HOT if prunable(width, vectors, ONE_HOT) else ONE_COLD
    return Step(width, 0, bitmap(vectors), rule, (None,) * len(prunable(width, vectors, rule)))


def disguised(width, target, witness):
    """The set that the witness turns into exactly the target."""
    flip = 2**width - 1 if witness.negate else 0
    return {flip ^ sum((v >> k & 1) << old for k, old in enumerate(witness.permutation)) for v in target}


@pytest.mark.parametrize("rule", [ONE_HOT, ONE_COLD, SUCCESSORS])
@pytest.mark.parametrize("width", [4, 5, 6, 7, 8, 9, 10, 11, 13, 16])
def test_a_witness_may_fill_its_target_but_not_pass_it_by_one_vector(width, rule):
    rng = random.Random(f"{width} {rule}")
    units = [1 << i for i in rng.sample(range(width), 3)]
    vectors = {*units, *(2**width - 1 - unit for unit in units), *rng.sample(range(2**width), min(2**width // 8, 24))}
    narrow = width if rule == SUCCESSORS else width - 1
    goals = targets(width, vectors, rule)
    witnesses = [Witness(k, rng.random() < 0.5, tuple(rng.sample(range(narrow), narrow))) for k in range(len(goals))]
    steps = [bare_step(narrow, disguised(narrow, goal, w)) for goal, w in zip(goals, witnesses, strict=True)]
    steps.append(Step(width, 1, bitmap(vectors), rule, tuple(witnesses)))
    assert failing_step(steps) is None

    for k in rng.sample(range(len(goals)), 3):
        stranger = rng.choice([v for v in range(2**narrow) if v not in goals[k]])
        swollen = bare_step(narrow, disguised(narrow, goals[k] | {stranger}, witnesses[k]))
        assert failing_step([*steps[:k], swollen, *steps[k + 1 :]]) == len(goals)


@pytest.mark.parametrize("rule", [ONE_HOT, ONE_COLD, SUCCESSORS])
@pytest.mark.parametrize("width", [0, 1, 2])
def test_every_set_of_a_tiny_width_gets_the_twins_verdict(width, rule):
    for bits in range(2**2**width):
        count = len(targets(width, {v for v in range(2**width) if bits >> v & 1}, rule))
        for bound in (0, 1, 2):
            steps = [Step(width, bound, bits, rule, (None,) * count)]
            assert failing_step(steps) == first_failure(published_claim(steps), steps), steps


@pytest.mark.parametrize("width", [3, 6, 7, 10])
def test_a_set_needs_a_comparator_just_if_two_vectors_have_one_weight(width):
    chain = {2**k - 1 for k in range(width + 1)}
    top = 1 << (width - 1)
    for vectors, failure in [(chain | {top}, None), ({1, top}, None), (chain - {1} | {top}, 0), ({3, top}, 0)]:
        witnesses = (None,) * len(targets(width, vectors, SUCCESSORS))
        assert failing_step([Step(width, 1, bitmap(vectors), SUCCESSORS, witnesses)]) == failure


@pytest.mark.parametrize("bound", [4, 63, 64, 65, 128, 255])
def test_a_huffman_bound_past_a_machine_word_does_not_wrap_round(bound):
    assert failing_step([Step(4, 3, 0xFFFF, ONE_HOT, (None,) * 4)]) is None
    assert failing_step([Step(4, bound, 0xFFFF, ONE_HOT, (None,) * 4)]) == 0
