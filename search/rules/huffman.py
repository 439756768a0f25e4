"""The Huffman rule: a set needs k comparators if the sum of 2^bound over its pruned sets is more than 2^(k-1).

The children are the sets pruned at a one-hot vector (value 1) and at a one-cold vector (value 0). Each value is a
side, and either side's sum will do.
"""

from sortcert.formats.steps import Rule
from sortcert.jit.decorators import inline, routine
from sortcert.search.frames import (
    ABSENT,
    DEFERRED,
    DESCEND,
    INSIST,
    POLITE,
    PROBE,
    PROVED,
    REFUTED,
    STUCK,
    Child,
    Frame,
    Worker,
)
from sortcert.search.greedy import greedy_size
from sortcert.search.memo import expect, forget, recall, remember
from sortcert.search.rules.children import keep, needed_by, take
from sortcert.search.rules.huffman_plans import NEVER, cost_of, plan
from sortcert.search.vetting import is_vetted, spare_for, vet
from sortcert.sets.bitmaps import Bitmap, add, extreme, has, huffman_share, keep_interior, prune, unprune, word_count
from sortcert.sets.features import describe, fingerprint
from sortcert.store.layout import NOTHING

ONE_HOT, ONE_COLD = int(Rule.HUFFMAN_ONE_HOT), int(Rule.HUFFMAN_ONE_COLD)
# Each outweighs any cost. Probes come first, since each may change the plan for the price of one look-up, and a child
# that another thread is working on comes last.
NEEDS_SEARCH, TAKEN_BY_OTHERS = 1 << 58, 1 << 59


@routine
def _pruned(result: Bitmap, frame: Frame, child: Child) -> int:
    prune(result, frame.goal.words, frame.width, child.channel, child.value)
    return keep_interior(result, frame.width - 1)


@routine
def begin(worker: Worker, frame: Frame, above: Frame) -> None:
    """List the children with what is known of them. A unique prunable channel loses nothing, and is the only one."""
    count = frame.unique = 0
    for value in (1, 0):
        first = count
        for channel in range(frame.width):
            if has(frame.goal.words, extreme(frame.width, channel, value)):
                frame.children[count].value, frame.children[count].channel = value, channel
                count += 1
        if count == first + 1:
            frame.children[0].value, frame.children[0].channel = value, frame.children[first].channel
            count = frame.unique = 1
            break
    frame.count = count

    length, spare = word_count(frame.width - 1), 0 if frame.unique else spare_for(worker, frame.width - 1)
    for number in range(count):
        child, words = frame.children[number], worker.images + length * number
        child.proved, child.deferred, child.probed, child.witness.reference = 0, 0, 0, NOTHING
        child.spare = spare
        forget(child.facts)
        if not frame.unique:
            child.size = _pruned(words, frame, child)
            describe(above.goal.features, words, frame.width - 1, 0)
            child.facts.fingerprint = fingerprint(above.goal.features, words)
            expect(worker.memo[0], child.facts.fingerprint)
    for number in range(0 if frame.unique else count):
        child = frame.children[number]
        recall(worker.memo[0], child.facts)
        if not child.facts.effort:
            words, surplus = worker.images + length * number, child.size - frame.width
            size = greedy_size(worker.greedy, words, frame.width - 1, surplus, 1)
            child.facts.upper, child.facts.effort = min(child.facts.upper, size), 1
            remember(worker.memo[0], child.facts)


@routine
def advance(worker: Worker, frame: Frame, above: Frame) -> int:
    """Take in what `above` found, plan again, and set it the next child that the plan still needs."""
    if frame.current >= 0:
        child = frame.children[frame.current]
        if above.outcome == PROVED:
            take(child, above, worker.store[0])
            frame.done += 1
        elif above.outcome == ABSENT:
            child.facts.absent, child.probed, child.since = above.bound, above.bound, above.since
        elif above.outcome == DEFERRED:
            child.deferred = 1
        elif frame.unique:
            frame.facts.upper = min(frame.facts.upper, above.facts.upper)
            return REFUTED
        else:
            child.facts.upper = min(child.facts.upper, above.facts.upper)

    if frame.unique:
        frame.side, frame.children[0].target = frame.children[0].value, frame.bound
        best = -1 if frame.children[0].proved else 0
    else:
        best = _next_child(worker, frame)
    if best < 0:
        return STUCK if frame.side < 0 else PROVED

    child = frame.children[best]
    above.described = best == frame.current and above.outcome == ABSENT
    if not above.described:
        above.size = _pruned(above.goal.words, frame, child)
    frame.current, above.width, above.bound = best, frame.width - 1, child.target
    above.guess, above.since = 1 - frame.unique, child.since if child.probed == child.target else 0
    above.spare = child.spare if _needs_search(child) else 0
    if frame.unique:
        above.manner = INSIST
    elif child.target < child.facts.absent:
        above.manner = PROBE
    else:
        above.manner = INSIST if child.deferred else POLITE
    return DESCEND


@routine
def _next_child(worker: Worker, frame: Frame) -> int:
    """Plan, and choose the child to work on, or -1. No search begins before all that the plan needs are vetted."""
    while True:
        frame.side = plan(worker, frame)
        best, best_rank, doubted, first_turn = -1, NEVER, -1, NEVER
        for number in range(frame.count):
            child = frame.children[number]
            if child.value == frame.side and child.target > child.proved:
                rank = _rank(child, frame.bound)
                if rank < best_rank:
                    best, best_rank = number, rank
                if _needs_search(child) and not is_vetted(child, frame.width - 1) and _turn_to_vet(child) < first_turn:
                    doubted, first_turn = number, _turn_to_vet(child)
        if doubted < 0 or not _needs_search(frame.children[best]):
            return best
        _pruned(worker.images, frame, frame.children[doubted])
        vet(worker, frame.children[doubted], worker.images, frame.width - 1)


@inline
def _needs_search(child: Child) -> bool:
    return child.target >= child.facts.absent and child.target > child.facts.lower


@inline
def _turn_to_vet(child: Child) -> int:
    """Cheap beams come first, and then those on the children whose networks are nearest to their targets."""
    return child.facts.effort << 8 | child.facts.upper - child.target


@inline
def _rank(child: Child, bound: int) -> int:
    """The child with the lowest rank is the next to work on.

    A plan that must spare comparators mostly fails, and finds that out soonest by its dearest probe.
    """
    cost, searching = cost_of(child, child.target, bound), _needs_search(child)
    if child.spare and not searching:
        cost = NEEDS_SEARCH - 1 - cost
    return cost + NEEDS_SEARCH * searching + TAKEN_BY_OTHERS * child.deferred


@routine
def conclude(worker: Worker, frame: Frame) -> None:
    """Cut the set down to the children that the sum cannot spare, and those to what their witnesses rest on."""
    step, width = worker.step, frame.width
    _drop_spare_children(frame)
    for at in range(word_count(width)):
        step.core[at] = 0
    step.rule, step.count = ONE_HOT if frame.side else ONE_COLD, 0
    for number in range(frame.count):
        child = frame.children[number]
        if child.kept:
            add(step.core, extreme(width, child.channel, child.value))
            keep(step, child)
            if child.proved:
                if child.witness.reference == NOTHING:
                    _pruned(worker.images, frame, child)
                needed_by(worker.images, child, width - 1, worker)
                unprune(step.core, worker.images, width, child.channel, child.value)


@inline
def _drop_spare_children(frame: Frame) -> None:
    """Keep the children of the chosen side, but not the weakest ones as long as the sum can do without them."""
    bound, total = frame.bound, 0
    half = huffman_share(bound - 1, bound)
    for number in range(frame.count):
        child = frame.children[number]
        child.kept = child.value == frame.side
        total += child.kept * huffman_share(child.proved, bound)
    for weakest in range(bound + 1):
        for number in range(frame.count):
            child = frame.children[number]
            if child.kept and min(child.proved, bound) == weakest:
                rest = total - huffman_share(weakest, bound)
                if rest > half:
                    total, child.kept = rest, 0
                elif rest == half:  # its vector alone tips the sum
                    total, child.proved, child.witness.reference = rest + huffman_share(0, bound), 0, NOTHING
