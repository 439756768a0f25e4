"""Plans a Huffman step: which bound to ask of each child, so that the sum suffices at the least estimated cost."""

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import Pointer
from sortcert.search.frames import PLAN_STATES, Child, Frame, Worker

NEVER = 1 << 61
SPAN = 5  # a child is asked for one of the SPAN bounds under the goal's; 16 children at the lowest just reach half
# A state is twice the sum in units of the lowest of those, plus one if a child with no bound is there to tip it.
ENOUGH = PLAN_STATES - 1
ABSENT_SHIFT = 3  # a bound that a probe did not find is taken to cost 8 times one that has not been looked up


@routine
def cost_of(child: Child, target: int, bound: int) -> int:
    """4^target / size^4: a large set with a low target has room to spare. The powers were tuned on 11 channels."""
    if target <= child.proved:
        return 0
    if target <= child.facts.lower:
        return target
    squared = max(child.size, 4) ** 2
    scale = 2 * (target - bound + SPAN) + ABSENT_SHIFT * (target >= child.facts.absent)
    return ((1 << 50) // (squared * squared) + 256) << scale >> 4


@inline
def _ceiling(child: Child, bound: int) -> int:
    """The most that may be asked of a child: what is known, what a probe may find, or what is worth a search."""
    facts = child.facts
    return min(bound - 1, facts.upper, max(child.proved, facts.lower, facts.absent - 1, facts.upper - child.spare))


@inline
def _most_gain(child: Child, bound: int) -> int:
    top = _ceiling(child, bound) - bound + SPAN
    return 2 << top if top >= 0 else 1


@routine
def plan(worker: Worker, frame: Frame) -> int:
    """Set the targets of the children on the cheaper side, and return its value, or -1 if neither can succeed."""
    split = 0
    while split < frame.count and frame.children[split].value:
        split += 1
    hot = plan_side(worker.costs, frame.children, split, frame.bound)
    cold = plan_side(worker.costs, frame.children + split, frame.count - split, frame.bound)
    return -1 if min(hot, cold) >= NEVER else int(hot <= cold)


@routine
def plan_side(costs: Pointer[int], children: Pointer[Child], count: int, bound: int) -> int:
    """A knapsack. Row i of `costs` holds the least that children from i on cost, starting from each state."""
    reach = 0
    for number in range(count):
        reach += _most_gain(children[number], bound)
    if reach < ENOUGH:
        return NEVER

    last, to_come = costs + PLAN_STATES * count, 0
    for state in range(PLAN_STATES):
        last[state] = 0 if state >= ENOUGH else NEVER
    for number in range(count - 1, -1, -1):
        child, row = children[number], costs + PLAN_STATES * number
        later = row + PLAN_STATES
        for state in range(PLAN_STATES):
            row[state] = later[state | 1]
        # Few states can both be reached and lead to enough.
        to_come += _most_gain(child, bound)
        start, end = max(0, ENOUGH - to_come), min(ENOUGH, reach - to_come) + 1
        for target in range(max(0, bound - SPAN), _ceiling(child, bound) + 1):
            cost, gain = cost_of(child, target, bound), 2 << target - bound + SPAN
            for state in range(start, end):
                row[state] = min(row[state], cost + later[min(state + gain, ENOUGH)])
    if costs[0] >= NEVER:
        return NEVER

    state = 0
    for number in range(count):
        child, row = children[number], costs + PLAN_STATES * number
        later, child.target, following = row + PLAN_STATES, 0, state | 1
        if row[state] != later[following]:
            for target in range(max(0, bound - SPAN), bound):
                child.target, following = target, min(state + (2 << target - bound + SPAN), ENOUGH)
                if row[state] == cost_of(child, target, bound) + later[following]:
                    break
        state = following
    return costs[0]
