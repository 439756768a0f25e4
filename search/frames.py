"""The explicit stack of the search. A frame asks whether its set needs `bound` comparators."""

from typing import Annotated

from sortcert.jit.decorators import inline
from sortcert.jit.memory import I64, U8, Pointer, Struct
from sortcert.search.beam import Beam
from sortcert.search.greedy import Greedy
from sortcert.search.memo import Facts, Memo
from sortcert.sets.bitmaps import MAX_WIDTH, MAX_WORDS
from sortcert.sets.layers import layer_count
from sortcert.sets.matcher import Goal
from sortcert.store.favourites import Favourites
from sortcert.store.layout import Draft, Store
from sortcert.store.lookup import Witness
from sortcert.store.query import Query

MAX_CHILDREN = MAX_WIDTH * (MAX_WIDTH - 1) // 2
MAX_DEPTH = 256 + MAX_WIDTH  # each frame lowers the bound or the width
PLAN_STATES = 34
REFUTATIONS = 1 << 13  # more than a thread makes between two exchanges with a cluster

# What a frame is doing: it has not begun, it is trying a rule, its step waits to be stored, or a beam has refuted it.
NEW, HUFFMAN, TOUCH, SUCCESSORS, RECORD, FALSE = range(6)
# How a frame ended, or why a rule hands control back. A probe that finds nothing is ABSENT.
PROVED, REFUTED, ABSENT, DEFERRED, DESCEND, STUCK = range(6)
# What a frame may do. If it is polite, it leaves a goal that another thread has just begun. A probe only looks it up.
INSIST, POLITE, PROBE = range(3)


class Child(Struct):
    """A successor, or a pruned set."""

    witness: Witness
    facts: Facts
    low: I64  # a successor's comparator
    high: I64
    value: I64  # a pruned set keeps the vectors with this value on this channel
    channel: I64
    size: I64
    proved: I64  # the bound that the witness gives
    target: I64
    spare: I64  # it is searched only for a bound that lies this far below its best known network
    probed: I64  # the bound of its last probe
    since: I64  # the step count when that began
    deferred: I64
    kept: I64  # 1 if the step rests on it


class Frame(Struct):
    goal: Goal
    facts: Facts
    witness: Witness  # the answer, if it is PROVED
    width: I64
    size: I64
    bound: I64
    manner: I64
    guess: I64  # 1 if the frame below can do without this bound
    spare: I64  # a guess is given up once a network has fewer comparators than the bound plus this
    opened: I64  # the worker's turn at which it was expanded
    breadth: I64  # of the next beam that is to look for a refutation; 0 if none is
    described: I64  # 1 if the goal's features are those of its set, from the probe just before
    since: I64  # no earlier step than this subsumes the set with this bound
    stage: I64
    outcome: I64
    current: I64  # the child that the frame above is working on, or -1
    count: I64
    unique: I64  # 1 if there is one child, which has exactly the set's size
    side: I64  # the value of the pruned sets that a Huffman step is to rest on
    done: I64
    eldest: I64  # the first place in the order whose successor is not proved
    passed_at: I64  # the step count when a successor was first left to another thread; -1 if none is
    children: Annotated[Pointer[Child], MAX_CHILDREN]
    order: Annotated[Pointer[U8], MAX_CHILDREN]


class Step(Struct):
    """A step that is ready to be stored."""

    core: Annotated[Pointer[I64], MAX_WORDS]  # the vectors of the goal that the witnesses rest on
    rule: I64
    count: I64
    witnesses: Annotated[Pointer[Witness], MAX_CHILDREN]


class Worker(Struct):
    """One thread's state."""

    store: Pointer[Store]
    memo: Pointer[Memo]
    frames: Pointer[Frame]
    beam: Pointer[Beam]
    favourites: Pointer[Favourites]
    depth: I64
    turns: I64
    selecting: I64  # 1 if the sets are only to be collapsed, and so need not be well-behaved
    eager_steps: I64  # until the store has so many, every guess is searched
    tended: I64  # the bucket that the last step went to
    step: Step
    draft: Draft
    greedy: Greedy
    images: Annotated[Pointer[I64], MAX_CHILDREN * MAX_WORDS]
    costs: Annotated[Pointer[I64], (MAX_WIDTH + 1) * PLAN_STATES]
    query: Query
    refuted: I64  # how many expanded goals have proved false since they were last collected
    refutations: Annotated[Pointer[I64], 2 * REFUTATIONS]  # the last of them, as fingerprint and upper bound


@inline
def surplus_of(worker: Worker, frame: Frame) -> int:
    """How many vectors a described frame's set has beyond one in each layer."""
    return frame.size - (layer_count(frame.goal.features) if worker.selecting else frame.width + 1)
