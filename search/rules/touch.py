"""The drop and touch rules, which take out the path of an infinite value from one channel.

A set needs what its pruned set needs (drop). If two of its vectors of one weight differ on the channel, some comparator
lies on that path, and it needs one more (touch). Both serve selections, whose sets have no vectors for a Huffman step.
"""

from sortcert.formats.steps import Rule
from sortcert.jit.decorators import routine
from sortcert.search.frames import ABSENT, DESCEND, INSIST, PROBE, PROVED, REFUTED, STUCK, Frame, Worker
from sortcert.search.rules.children import insert_by_size, keep, needed_by, take
from sortcert.sets.bitmaps import prune, unprune, word_count
from sortcert.sets.layers import add_differing_pair, count_with, varies

DROP, TOUCH = int(Rule.DROP), int(Rule.TOUCH)
PROBES = 4  # probing all the children saves 1% of the steps, and takes a quarter longer


@routine
def begin(worker: Worker, frame: Frame, above: Frame) -> None:
    """List the pruned sets, largest first. Dropping a constant channel loses nothing, so that is the only child."""
    features, count = frame.goal.features, 0
    frame.unique = 0
    for channel in range(frame.width):
        for value in range(2):
            size = count_with(features, channel, value)
            if size == frame.size:
                count, frame.unique = 0, 1
            elif not varies(features, channel):
                continue
            child = frame.children[count]
            child.channel, child.value, child.size, child.proved = channel, value, size, 0
            child.target, child.probed = frame.bound - 1 + frame.unique, 0
            insert_by_size(frame, count, -1)
            count += 1
            if frame.unique:
                frame.count = 1
                return
    frame.count = min(count, PROBES)


@routine
def advance(worker: Worker, frame: Frame, above: Frame) -> int:
    """Probe the children in turn, and then search the largest. Searching a second costs more than it saves."""
    if frame.current >= 0:
        child = frame.children[frame.current]
        if above.outcome == PROVED:
            take(child, above, worker.store[0])
            return PROVED
        if frame.unique:
            frame.facts.upper = min(frame.facts.upper, above.facts.upper)
            return REFUTED
        if above.outcome == ABSENT:
            child.probed, child.since = 1, above.since
        frame.done += 1

    probes = 0 if frame.unique else frame.count
    if frame.done >= probes + 1:
        return STUCK
    probing = frame.done < probes
    frame.current = frame.order[frame.done if probing else 0]
    child = frame.children[frame.current]
    prune(above.goal.words, frame.goal.words, frame.width, child.channel, child.value)
    above.width, above.size, above.bound, above.described = frame.width - 1, child.size, child.target, 0
    above.guess, above.spare = 1 - frame.unique, 0
    above.manner, above.since = PROBE if probing else INSIST, child.since if child.probed else 0
    return DESCEND


@routine
def conclude(worker: Worker, frame: Frame) -> None:
    """Cut the set down to what the witness rests on, and for a touch, one pair that differs."""
    step, width, child = worker.step, frame.width, frame.children[frame.current]
    for at in range(word_count(width)):
        step.core[at] = 0
    prune(worker.images, frame.goal.words, width, child.channel, child.value)
    needed_by(worker.images, child, width - 1, worker)
    unprune(step.core, worker.images, width, child.channel, child.value)
    touches = child.proved < frame.bound
    if touches:
        add_differing_pair(step.core, frame.goal.words, width, child.channel)
    step.rule, step.count = (TOUCH if touches else DROP) + 16 * child.value + child.channel, 0
    keep(step, child)
