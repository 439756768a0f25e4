"""The depth-first search for a proof that a set needs some number of comparators.

Every thread walks the same tree from the root. A thread marks the goals that it expands. Another that comes to a goal
marked a moment ago does the goal's siblings first; if the mark is old, the goal is a large one and it joins in. It also
comes back from a sibling that proves large. So the threads stay close together, and steps are proved in nearly the
order that makes the most of subsumption.
"""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Shared, Struct
from sortcert.search.doubts import REVIEW_TURNS, begin_doubting, review
from sortcert.search.frames import (
    ABSENT,
    DEFERRED,
    DESCEND,
    FALSE,
    NEW,
    POLITE,
    PROBE,
    PROVED,
    RECORD,
    REFUTATIONS,
    REFUTED,
    STUCK,
    SUCCESSORS,
    Frame,
    Worker,
    surplus_of,
)
from sortcert.search.greedy import greedy_size
from sortcert.search.memo import forget, recall, remember
from sortcert.search.outbox import Outbox, post
from sortcert.search.rules.order import advance_rule, begin_next_rule
from sortcert.search.rules.successors import end_detour
from sortcert.sets.bitmaps import identity
from sortcert.sets.features import describe, fingerprint
from sortcert.store.favourites import find_with
from sortcert.store.layout import (
    ANY_STEP,
    BOUNDS,
    NOTHING,
    append_to_tail,
    bucket_of,
    count_use,
    draft_entry,
    entry_at,
    lock,
    place_entry,
    unlock,
    view_of,
)
from sortcert.store.lookup import fits_goal
from sortcert.store.query import begin

MARKS = 1 << 14
# Why `run` returns. To tend means the bucket `worker.tended`, and the outbox or the arena if full.
FINISHED, PAUSED, TEND = range(3)


class Team(Struct):
    """What the threads share, beside the store and the memo."""

    outbox: Annotated[Pointer[Pointer[Outbox]], 1]
    patience: I64  # a mark is old once this many steps have been stored since; 0 for a single thread
    detour: I64  # after this many, a thread that has passed over a goal comes back to it
    marks: Annotated[Pointer[Shared], 2 * MARKS]  # a goal's tag, and the step count at the time


@routine
def run(worker: Worker, team: Team, turns: int) -> int:
    """Work for a number of turns, or until the root has its outcome or the store needs tending."""
    for _ in range(turns):
        worker.turns += 1
        if worker.turns % REVIEW_TURNS == 0:
            review(worker)
            if team.patience:
                _regroup(worker, team)
        frame, above = worker.frames[worker.depth], worker.frames[worker.depth + 1]
        if frame.stage == NEW:
            outcome = _enter(worker, team, frame)
        elif frame.stage == RECORD:
            outcome = PROVED
        elif frame.stage == FALSE:
            outcome = REFUTED
        elif team.patience and _settled_by_others(worker, frame):
            frame.stage, outcome = NEW, frame.outcome
        else:
            outcome = advance_rule(worker, frame, above)

        if outcome == STUCK:
            begin_next_rule(worker, frame, above)
            continue
        if outcome == DESCEND:
            worker.depth += 1
            above.stage = NEW
            continue

        full = False
        if frame.stage != NEW:
            if outcome == PROVED:
                frame.stage = RECORD
                worker.tended = bucket_of(frame.width, frame.bound)
                store = worker.store[0]
                if not view_of(store, worker.tended).count or store.used > store.room:
                    return TEND
                full = _record(worker, team, frame)
            else:
                note = worker.refutations + 2 * (worker.refuted & REFUTATIONS - 1)
                note[0], note[1] = frame.facts.fingerprint, frame.facts.upper
                worker.refuted += 1
            remember(worker.memo[0], frame.facts)
            mark_of(team, tag_of(frame))[0] = 0
        frame.outcome = outcome
        worker.depth -= 1
        if full:
            return TEND
        if worker.depth < 0:
            return FINISHED
    return PAUSED


@inline
def tag_of(frame: Frame) -> int:
    """A name for a goal that is the same on every machine."""
    return frame.facts.fingerprint + frame.bound


@inline
def mark_of(team: Team, tag: int) -> Pointer[int]:
    return team.marks + 2 * (tag & MARKS - 1)


@inline
def _enter(worker: Worker, team: Team, frame: Frame) -> int:
    """Settle a goal by what is known. If that is not enough, return STUCK."""
    goal, facts, bound, store = frame.goal, frame.facts, frame.bound, worker.store[0]
    frame.witness.reference = NOTHING
    if bound <= 0:
        return PROVED
    if not frame.described:
        forget(facts)
        describe(goal.features, goal.words, frame.width, 0)
    surplus = surplus_of(worker, frame)
    if surplus <= 0:
        facts.upper = 0
        return REFUTED
    if bound == 1:
        return PROVED
    if not frame.described:
        facts.fingerprint = fingerprint(goal.features, goal.words)
    if _settled_by_others(worker, frame):
        return frame.outcome

    if frame.since < store.count and look_up(worker, frame):
        return PROVED
    if frame.manner == PROBE:
        facts.absent = min(facts.absent, bound)
        remember(worker.memo[0], facts)
        return ABSENT

    if not facts.effort:
        size = greedy_size(worker.greedy, goal.words, frame.width, surplus, 1 - worker.selecting)
        facts.upper, facts.effort = min(facts.upper, size), 1
        if facts.upper < bound + frame.spare:
            remember(worker.memo[0], facts)
            return REFUTED

    mark = mark_of(team, tag_of(frame))
    if mark[0] != tag_of(frame):
        mark[0], mark[1] = tag_of(frame), store.count
    elif frame.manner == POLITE and store.count - mark[1] < team.patience:
        return DEFERRED
    begin_doubting(worker, frame)
    return STUCK


@routine
def look_up(worker: Worker, frame: Frame) -> bool:
    """Whether the index has a witness for the frame. If so, the memo has it from now on."""
    store = worker.store[0]
    begin(worker.query, frame.goal, frame.since, ANY_STEP)
    frame.since = store.count
    # Higher bounds almost never add a hit. But a whole cube's is what a run for fewer channels leaves behind.
    for bound in range(frame.bound, BOUNDS if frame.size == 1 << frame.width else frame.bound + 1):
        if find_with(worker.favourites[0], store, worker.query, frame.goal, bound, frame.witness):
            count_use(entry_at(store, frame.witness.reference))
            frame.facts.reference, frame.facts.lower = frame.witness.reference, bound
            remember(worker.memo[0], frame.facts)
            return True
    return False


@routine
def _settled_by_others(worker: Worker, frame: Frame) -> bool:
    """Whether the memo has the frame's outcome, from another thread or from a similar set."""
    facts = frame.facts
    recall(worker.memo[0], facts)
    if frame.bound <= min(facts.lower, facts.upper):
        frame.outcome, worker.query.before = PROVED, ANY_STEP
        for negate in range(2):
            if fits_goal(worker.store[0], worker.query, facts.reference, negate, frame.goal, frame.witness):
                return True
    frame.outcome = REFUTED
    return facts.upper < frame.bound + frame.spare


@inline
def _regroup(worker: Worker, team: Team) -> None:
    """Go back to the lowest frame that another thread has finished, or that has been on a detour for too long."""
    old = worker.store[0].count - team.detour
    for depth in range(worker.depth):
        frame = worker.frames[depth]
        if _settled_by_others(worker, frame) or (frame.stage == SUCCESSORS and end_detour(frame, old)):
            worker.depth = depth
            return


@inline
def _record(worker: Worker, team: Team, frame: Frame) -> bool:
    """Store the finished step as the frame's witness. Say whether its bucket's tail or the outbox is now full."""
    store, step = worker.store[0], worker.step
    draft_entry(worker.draft, step.core, frame.width)
    lock(store)
    reference = place_entry(store, worker.draft, step.core, frame.bound)
    full = post(team.outbox[0][0], store, step, frame.width, frame.bound)
    full |= append_to_tail(store, worker.draft, reference)
    unlock(store)
    frame.witness.reference, frame.witness.negate, frame.witness.permutation = reference, 0, identity(frame.width)
    frame.facts.reference, frame.facts.lower = reference, frame.bound
    return full
