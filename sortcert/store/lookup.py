"""Finds a stored set that subsumes a given one. Each sieve is dearer and finer than the one before.

1. The minimum of the short keys in a group of leaves, and then in a leaf.
2. The leaf's bit slices. One cache line tests one byte of 512 keys, and the bytes that exclude most go first.
3. The short key itself.
4. The signature: every channel must fit somewhere.
5. The matcher.
"""

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U32, Struct
from sortcert.jit.scalar import prefetch
from sortcert.jit.simd import either, excess, reverse_lanes, row_of, zero_lanes
from sortcert.sets.bitmaps import as_bytes
from sortcert.sets.features import WEIGHT_ROWS, describe, restore_pairs
from sortcert.sets.matcher import Goal, Matcher, match
from sortcert.store.layout import (
    GRAIN,
    NOTHING,
    Entry,
    Store,
    bucket_of,
    entry_at,
    grains_for,
    pairs_of,
    view_of,
    words_of,
)
from sortcert.store.query import BATCH, Query, shorten_for
from sortcert.store.sieve import next_leaves, references_of, scan, sieve

FIRST_BATCH = 6  # most queries hit in their first few leaves
# Finding an entry's page costs more than reading it, and overlaps only with finding others. So the first lines of many
# are asked for at once. The rest of a signature and a table of pairs follows a few entries before its turn.
BURST, AHEAD, HEAD_LINES = 16, 2, 6


class Witness(Struct):
    """A stored set that lies inside a target, once negated if asked and then permuted."""

    reference: U32
    negate: U32
    permutation: I64


@routine
def find(store: Store, query: Query, goal: Goal, bound: int, found: Witness) -> bool:
    """Whether a stored set with exactly this bound subsumes the goal that the query began with."""
    view = view_of(store, bucket_of(goal.features.width, bound))
    for turn in range(2 * view.count):  # the popular leaves from the oldest run on, then the rest from the newest
        popular = turn < view.count
        run = view.runs[view.count - 1 - turn if popular else turn - view.count][0]
        leaf, end = (0, run.popular) if popular else (run.popular, max(1, run.leaf_count))
        if leaf == end or run.horizon <= query.since:
            continue
        shorten_for(query, run)
        batch = FIRST_BATCH
        while leaf < end:
            if run.leaf_count:
                leaf, visits = next_leaves(run, query, leaf, end, batch)
                count, batch = sieve(run, query, visits), min(2 * batch, BATCH)
            else:
                leaf, count = 1, scan(run, query)
            if _try_candidates(store, query, references_of(run, query, count), goal, found):
                return True
    return False


@inline
def _try_candidates(store: Store, query: Query, count: int, goal: Goal, found: Witness) -> bool:
    lines = min(HEAD_LINES, GRAIN * grains_for(goal.features.width) // 64 + 2)  # an entry may start anywhere in one
    for at in range(-AHEAD, count):
        coming = at + AHEAD
        if coming % BURST == 0:
            for later in range(coming, min(count, coming + BURST)):
                prefetch(entry_at(store, query.candidates[later] >> 1))
        if coming < count:
            for line in range(1, lines):
                prefetch(as_bytes(entry_at(store, query.candidates[coming] >> 1)) + 64 * line)
        if at >= 0 and fits_goal(store, query, query.candidates[at] >> 1, query.candidates[at] & 1, goal, found):
            return True
    return False


@routine
def fits_goal(store: Store, query: Query, reference: int, negate: int, goal: Goal, found: Witness) -> bool:
    """Whether an entry, turned as its key is and then negated if asked, can be permuted into the goal."""
    entry = entry_at(store, reference)
    if reference == NOTHING or entry.width != goal.features.width:
        return False
    matcher, width = query.matcher, entry.width
    if entry.size + (entry.step >= query.before) > goal.features.size:
        return False
    if not _signature_fits(matcher, entry, negate, goal):
        return False
    if entry.table:
        restore_pairs(matcher.features, pairs_of(entry), width, entry.size, negate)
    else:
        describe(matcher.features, words_of(entry), width, negate ^ entry.flip)
    if not match(matcher, words_of(entry), negate ^ entry.flip, goal):
        return False
    found.reference, found.negate, found.permutation = reference, negate ^ entry.flip, query.matcher.permutation
    return True


@inline
def _signature_fits(matcher: Matcher, entry: Entry, negate: int, goal: Goal) -> bool:
    rows = goal.features.profile
    a, b, c, d = rows[0], rows[1], rows[2], rows[3]
    if negate:
        a, b, c, d = reverse_lanes(a), reverse_lanes(b), reverse_lanes(c), reverse_lanes(d)
    everywhere, reached = (1 << entry.width) - 1, 0
    for channel in range(entry.width):
        lanes = entry.signature + WEIGHT_ROWS * channel
        light = either(excess(row_of(lanes[0]), a), excess(row_of(lanes[1]), b))
        options = zero_lanes(either(light, either(excess(row_of(lanes[2]), c), excess(row_of(lanes[3]), d))))
        if not options & everywhere:
            return False
        matcher.options[channel] = options & everywhere
        reached |= options
    return reached & everywhere == everywhere
