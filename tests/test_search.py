"""The search and the generator: right answers, valid steps, and minimal certificates."""

from itertools import permutations, product

import certificate_twin
import numpy as np
import pytest
import set_twins as twin
from hypothesis import given, settings
from hypothesis import strategies as st

from sortcert import certgen, search
from sortcert.certgen import pruner
from sortcert.formats.bounds import BoundsReader, Journal, read_goals
from sortcert.formats.certificate import open_certificate
from sortcert.formats.errors import DamagedFile, LimitExceeded, Refuted
from sortcert.formats.steps import Claim, Steps, Witness
from sortcert.formats.subject import Subject
from sortcert.jit.decorators import routine
from sortcert.jit.memory import pointer
from sortcert.search import prover as prover_module
from sortcert.search.beam import Beam, beam_size
from sortcert.search.estimate import Estimate, fraction_done
from sortcert.search.frames import PLAN_STATES, Child, Frame
from sortcert.search.memo import UNKNOWN, Facts, Memo, double, recall, remember
from sortcert.search.prover import Prover, Question
from sortcert.search.rules.huffman_plans import ENOUGH, NEVER, SPAN, cost_of, plan_side
from sortcert.search.rules.successors import end_detour
from sortcert.sets.bitmaps import outputs_of

MEMORY = 64 << 30


def prove(path, channels, at_least=None, threads=1, prefix=(), memory=MEMORY):
    return search.prove_bounds(
        path, Subject(channels, prefix), at_least=at_least, upper=lambda _: 255, threads=threads, memory=memory
    )


def generate(path, hints=True, threads=1):
    target = path.with_suffix(".cert")
    certgen.generate(path, target, subject=None, network=None, hints=hints, threads=threads, memory=MEMORY)
    return target


def read(path):
    with open_certificate(path) as (claim, _, batches):
        return claim, certificate_twin.from_columns(Steps.join(batches))


@pytest.fixture(scope="module")
def nine(tmp_path_factory):
    path = tmp_path_factory.mktemp("nine") / "s9.bounds"
    prove(path, 9, 25)
    return path


def fewest(vectors, width):
    layer, size = {vectors}, 0
    while all(len(each) > width + 1 for each in layer):
        layer, size = {twin.compared(x, j, i) for x in layer for i in range(width) for j in range(i)}, size + 1
    return size


@settings(max_examples=40)
@given(st.integers(2, 5), st.integers(1, 8), twin.randoms)
def test_exact_sizes_against_trying_every_network(width, chains, random):
    orders = [random.sample(range(width), width) for _ in range(chains)]
    vectors = frozenset(tuple(int(value >= k) for value in order) for order in orders for k in range(width + 1))
    numbers = [sum(bit << i for i, bit in enumerate(vector)) for vector in vectors]
    assert search.exact_size(numbers, width) == fewest(vectors, width)


@settings(max_examples=40)
@given(st.integers(2, 5), st.integers(0, 5), st.sampled_from([1, 3, 500]), st.integers(0, 1), twin.randoms)
def test_a_beam_never_beats_the_best_network_and_a_broad_one_meets_it(width, length, breadth, sorting, random):
    words = outputs_of(width, [tuple(random.sample(range(width), 2)) for _ in range(length)])
    vectors = twin.to_vectors(words, width)
    best = fewest(vectors, width)

    def found(most):
        return beam_size(Beam(), pointer(words), width, len(vectors) - width - 1, sorting, breadth, most)

    assert best <= found(20) <= (best if breadth == 500 else 20)
    assert best == 0 or found(best - 1) == UNKNOWN


def test_a_beam_refutes_a_false_bound_before_its_successors_are_proved():
    prover = Prover(threads=1, memory=MEMORY)
    assert not prover.prove(Question(outputs_of(10, ()), 10, 31)).holds
    assert prover.step_count < 15_000


@pytest.mark.parametrize("threads", [1, 3])
def test_sparing_comparators_moves_work_to_wider_steps_and_still_proves_the_bound(tmp_path, monkeypatch, cli, threads):
    def wide_steps(name):
        prove(tmp_path / name, 10, 29, threads=threads)
        return sum((each.width == 10).sum() for each in BoundsReader(tmp_path / name) if isinstance(each, Steps))

    eager = wide_steps("eager.bounds")
    monkeypatch.setattr(prover_module, "EAGER_STEPS", 0)
    assert wide_steps("sparing.bounds") > eager
    assert cli("verify", generate(tmp_path / "sparing.bounds")).stdout.endswith("VERIFIED s(10) >= 29\n")


@pytest.mark.parametrize("threads", [1, 5])
def test_every_step_of_a_journal_holds(tmp_path, threads):
    assert prove(tmp_path / "s.bounds", 7, threads=threads) == 16
    records = list(BoundsReader(tmp_path / "s.bounds"))
    steps = certificate_twin.from_columns(Steps.join(each for each in records if isinstance(each, Steps)))
    goals = [each for each in records if isinstance(each, Claim)]
    assert [goal.lower for goal in goals] == list(range(17))
    assert [certificate_twin.first_failure(goal, steps) for goal in goals] == [None] * 17


def test_many_threads_share_the_work(tmp_path, cli):
    prove(tmp_path / "s.bounds", 9, 25, threads=8)
    assert cli("verify", generate(tmp_path / "s.bounds")).stdout.endswith("VERIFIED s(9) >= 25\n")


@pytest.mark.parametrize(
    ("passed_at", "current", "ends"),
    [(99, 1, True), (100, 1, False), (-1, 1, False), (99, 0, False)],
    ids=["long", "short", "nothing passed over", "back already"],
)
def test_only_a_long_detour_is_ended(passed_at, current, ends):
    frame = Frame(count=2, current=current, passed_at=passed_at)
    Child.at(frame.children, 0).deferred = 1
    assert routine(lambda frame: end_detour(frame, 100))(frame) == ends
    assert (frame.current, Child.at(frame.children, 0).deferred) == ((-1, 0) if ends else (current, 1))


@pytest.mark.parametrize("hints", [True, False])
@pytest.mark.parametrize(("channels", "bound", "most"), [(5, 9, 24), (7, 16, 212)])
def test_a_certificate_is_valid_and_minimal(tmp_path, channels, bound, most, hints):
    prove(tmp_path / "s.bounds", channels, bound)
    claim, steps = read(generate(tmp_path / "s.bounds", hints))
    assert claim.lower == bound and certificate_twin.first_failure(claim, steps) is None
    assert len(steps) <= most
    used = {witness.step for step in steps for witness in step.witnesses if witness}
    assert used | {claim.root.step} == set(range(len(steps)))
    for a, b in permutations(steps, 2):
        if (a.width, a.bound) == (b.width, b.bound):
            assert not twin.subsumes(certificate_twin._vectors(a), certificate_twin._vectors(b), a.width)


@pytest.mark.parametrize("hints", [True, False])
def test_any_number_of_threads_generates_the_same_bytes(nine, hints, cli):
    assert generate(nine, hints, threads=1).read_bytes() == generate(nine, hints, threads=4).read_bytes()
    assert len(read(nine.with_suffix(".cert"))[1]) <= 11_934
    assert cli("verify", nine.with_suffix(".cert")).stdout.endswith("VERIFIED s(9) >= 25\n")


def test_pruning_in_waves_keeps_the_certificate_minimal_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(pruner, "WAVE_BYTES", 5000)
    prove(tmp_path / "s.bounds", 7, 16)
    claim, steps = read(generate(tmp_path / "s.bounds"))
    assert certificate_twin.first_failure(claim, steps) is None
    monkeypatch.undo()
    assert read(generate(tmp_path / "s.bounds")) == (claim, steps)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["s.bounds", "s.cert"]


def test_a_false_bound_is_refuted_and_not_recorded(tmp_path):
    with pytest.raises(Refuted):
        prove(tmp_path / "s.bounds", 6, 13)
    assert read_goals(tmp_path / "s.bounds") == []


def test_too_little_memory_leaves_the_journal_whole(nine, tmp_path):
    path = tmp_path / "s.bounds"
    path.write_bytes(nine.read_bytes())
    with pytest.raises(LimitExceeded, match="memory"):
        prove(path, 10, 29, memory=8 << 20)
    assert path.read_bytes() == nine.read_bytes()


def test_a_bound_that_does_not_follow_is_named(tmp_path):
    one = np.ones(1, np.uint8)
    with Journal(tmp_path / "s.bounds") as journal:
        journal.append(Steps.without_hints(3 * one, 4 * one, 255 * one))
        journal.append_goal(Claim(Subject(3), 4, Witness(0, False, (0, 1, 2))))
    with pytest.raises(DamagedFile, match=r"step 0 .* does not follow"):
        generate(tmp_path / "s.bounds")
    assert not (tmp_path / "s.cert").exists()


def test_a_completion_has_the_size_asked_for_or_is_refuted():
    found = search.find_completion(Subject(6, ((0, 1),)), 11)
    assert len(found) == 11 and len(twin.to_vectors(outputs_of(6, ((0, 1), *found)), 6)) == 7
    with pytest.raises(Refuted):
        search.find_completion(Subject(6, ((0, 1),)), 10)


def test_a_failing_journal_is_given_nothing_more():
    calls = []

    def sink(steps):
        calls.append(steps.size)
        raise OSError

    prover = Prover(sink, threads=2, memory=MEMORY)
    with pytest.raises(OSError):
        prover.prove(Question(outputs_of(5, ()), 5, 9))
    prover.prove(Question(outputs_of(7, ()), 7, 16))
    assert len(calls) == 1


@given(
    st.lists(st.tuples(st.integers(8, 300), st.integers(5, 14), st.integers(0, 12), st.integers(7, 14)), max_size=5),
    st.integers(0, 2),
)
def test_a_plan_is_the_cheapest_that_suffices(known, spare):
    bound, array = 12, Child.array(len(known))
    children = [Child.at(array, at) for at in range(len(known))]
    for child, (size, upper, lower, absent) in zip(children, known, strict=True):
        child.size, child.spare = size, spare
        child.facts.absent, child.facts.upper, child.facts.lower = absent, upper, min(lower, upper)

    def may_ask(facts, target):
        return target <= facts.upper and (
            target <= facts.lower or target < facts.absent or target + spare <= facts.upper
        )

    choices = [[0, *(k for k in range(bound - SPAN, bound) if may_ask(child.facts, k))] for child in children]

    def cost(targets):
        state = sum(2 << target - bound + SPAN for target in targets if target) | (0 in targets)
        prices = (cost_of(child, target, bound) for child, target in zip(children, targets, strict=True))
        return sum(prices) if state >= ENOUGH else NEVER

    best = plan_side(pointer(np.empty(6 * PLAN_STATES, np.int64)), array, len(children), bound)
    assert best == min(map(cost, product(*choices)))
    if best < NEVER:
        assert cost([child.target for child in children]) == best
        assert sum(2**child.target for child in children) > 2 ** (bound - 1)


@given(st.lists(st.tuples(st.integers(-20, 20), st.integers(1, 50), st.integers(1, 50), st.booleans()), max_size=40))
def test_the_memo_keeps_the_best_bounds_as_it_grows(updates):
    memo, best = Memo(table=np.zeros(8 << 10, np.int64), lines=16), {}
    for name, lower, upper, grow in updates:
        remember(memo, Facts(fingerprint=name, reference=lower, lower=lower, upper=upper))
        known = best.get(name, (0, UNKNOWN))
        best[name] = max(known[0], lower), min(known[1], upper)
        if grow and memo.lines < 1 << 10:
            double(memo)
    for name in range(-25, 25):
        facts = Facts(fingerprint=name, upper=UNKNOWN)
        recall(memo, facts)
        assert (facts.lower, facts.upper) == best.get(name, (0, UNKNOWN)) and facts.reference == facts.lower


def test_the_estimate_rises_along_a_walk():
    fractions = [fraction_done([(a, 3), (b, 4)]) for a in range(3) for b in range(4)]
    assert fractions[0] == 0 and fractions == sorted(set(fractions)) and fractions[-1] < 1


def test_the_estimate_runs_ahead_of_a_stalled_tree_and_damps_its_leap():
    estimate = Estimate(0)
    shares = [estimate.update(steps, 0.3) for steps in range(1000, 9000, 10)]
    stalled = [estimate.update(steps, 0.3) for steps in range(9000, 9100, 10)]
    assert shares == sorted(shares) and shares[0] == pytest.approx(0.3) and 0.45 < stalled[-1] < 0.5
    assert stalled[-1] < estimate.update(9110, 0.9) < 0.55


def test_a_resumed_estimate_ignores_the_walk_back_to_where_it_was():
    estimate = Estimate(1_000_000)
    assert [estimate.update(1_000_000, share) for share in (0.0, 0.01, 0.2)] == [0, 0, 0]
    assert estimate.update(1_000_100, 0.6) == pytest.approx(0.6)


def test_a_full_arena_stops_the_search_before_it_overflows():
    prover = Prover(threads=3, memory=MEMORY)
    prover.index.store.room = 500
    with pytest.raises(MemoryError, match="could reserve for sets"):
        prover.prove(Question(outputs_of(9, ()), 9, 25))
    assert 500 < prover.index.store.used < 500 + 3 * 16


def test_the_memo_gives_way_to_what_the_index_asks_for(monkeypatch):
    prover = Prover(threads=1, memory=MEMORY)
    prover._memo.grow_for(1 << 14)
    memo, budget = prover._memo.memo, prover.index.budget
    lines = memo.lines
    monkeypatch.setattr(budget, "fits", lambda more=0: memo.lines + more <= lines)
    budget.check(lines // 2)
    assert memo.lines == lines // 2
    with pytest.raises(MemoryError, match="needs more than"):
        budget.check(lines)
