"""The successors rule: a set needs k comparators if, after any useful comparator, it still needs k - 1."""

from sortcert.formats.steps import Rule
from sortcert.jit.decorators import inline, routine
from sortcert.jit.scalar import rotate_left
from sortcert.search.frames import DEFERRED, DESCEND, INSIST, POLITE, PROVED, REFUTED, Child, Frame, Worker
from sortcert.search.rules.children import insert_by_size, keep, needed_by, take
from sortcert.sets.bitmaps import (
    Bitmap,
    bit_step,
    compare,
    ones_on,
    size_of,
    word_count,
    word_step,
)
from sortcert.sets.features import describe, is_useful

RULE = int(Rule.SUCCESSORS)


@routine
def begin(worker: Worker, frame: Frame, above: Frame) -> None:
    """Order them from small to large: a small one is the likeliest to be refuted, and else to subsume the others."""
    count = 0
    for high in range(1, frame.width):
        for low in range(high):
            if is_useful(frame.goal.features, low, high):
                child = frame.children[count]
                child.low, child.high, child.proved, child.deferred = low, high, 0, 0
                child.size = compare(worker.images, frame.goal.words, frame.width, low, high)
                insert_by_size(frame, count, 1)
                count += 1
    frame.count, frame.eldest, frame.passed_at = count, 0, -1


@routine
def advance(worker: Worker, frame: Frame, above: Frame) -> int:
    """Take in what `above` found, and set it the next successor. Deferred ones come last."""
    if frame.current >= 0:
        child = frame.children[frame.current]
        if above.outcome == REFUTED:
            frame.facts.upper = min(frame.facts.upper, above.facts.upper + 1)
            return REFUTED
        if above.outcome == DEFERRED:
            child.deferred = 1
            frame.passed_at = worker.store[0].count if frame.passed_at < 0 else frame.passed_at
        else:
            take(child, above, worker.store[0])
            frame.done += 1
    while frame.eldest < frame.count and frame.children[frame.order[frame.eldest]].proved:
        frame.eldest += 1
    for deferred in range(2):
        for at in range(frame.eldest, frame.count):
            child = frame.children[frame.order[at]]
            if not child.proved and child.deferred == deferred:
                frame.current = frame.order[at]
                compare(above.goal.words, frame.goal.words, frame.width, child.low, child.high)
                above.width, above.size, above.bound = frame.width, child.size, frame.bound - 1
                above.manner, above.described, above.since, above.guess = INSIST if deferred else POLITE, 0, 0, 0
                above.spare = 0
                return DESCEND
    return PROVED


@inline
def end_detour(frame: Frame, before: int) -> bool:
    """If the frame is at a successor only since it passed over another before that step count, make it start again."""
    if not 0 <= frame.passed_at < before or frame.children[frame.current].deferred:
        return False
    for number in range(frame.count):
        frame.children[number].deferred = 0
    frame.current = frame.passed_at = -1
    return True


@routine
def conclude(worker: Worker, frame: Frame) -> None:
    """Cut the set down to one preimage of each vector that a witness rests on: first the forced ones."""
    step, width, length = worker.step, frame.width, word_count(frame.width)
    for at in range(length):
        step.core[at] = 0
    for forced in (True, False):
        for number in range(frame.count):
            child = frame.children[number]
            needed = worker.images + length * number
            if forced:
                compare(needed, frame.goal.words, width, child.low, child.high)
                needed_by(needed, child, width, worker)
            _add_preimages(step.core, frame, child, needed, forced)
    if not worker.selecting and size_of(step.core, width) <= width + 1:  # format version 1 wants more vectors than that
        for at in range(length):
            step.core[at] = frame.goal.words[at]

    describe(worker.draft.features, step.core, width, 0)
    step.rule, step.count = RULE, 0
    for number in range(frame.count):
        child = frame.children[number]
        if is_useful(worker.draft.features, child.low, child.high):
            keep(step, child)


@inline
def _add_preimages(core: Bitmap, frame: Frame, child: Child, needed: Bitmap, forced: bool) -> None:
    """A vector with 01 on the comparator's channels may have come from itself or from its twin with 10."""
    across, distance = word_step(child.low) | word_step(child.high), bit_step(child.high) - bit_step(child.low)
    for at in range(word_count(frame.width)):
        twinned = (
            ones_on(child.high, at) & ~ones_on(child.low, at) & rotate_left(frame.goal.words[at ^ across], distance)
        )
        if forced:
            core[at] |= needed[at] & ~twinned
            core[at ^ across] |= rotate_left(needed[at] & ~frame.goal.words[at], -distance)
        else:
            core[at] |= needed[at] & twinned & ~rotate_left(core[at ^ across], distance)
