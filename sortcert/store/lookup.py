"""Finds a stored set that subsumes a given one. Each sieve is dearer and finer than the one before.

1. The minimum of the short keys in a group of leaves, and then in a leaf.
2. The leaf's bit slices. One cache line tests one byte of 512 keys, and the bytes that exclude most go first.
3. The short key itself.
4. The signature: every channel must fit somewhere.
5. The matcher.
"""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U16, U32, Pointer, Struct
from sortcert.jit.scalar import lowest_bit, popcount, prefetch, same_address
from sortcert.jit.simd import Row, both, bytes_below, either, excess, is_zero, reverse_lanes, row_of, zero_lanes
from sortcert.sets.bitmaps import as_bytes, as_words
from sortcert.sets.features import KEY_ROWS, WEIGHT_ROWS, describe, make_key, restore_pairs
from sortcert.sets.matcher import Goal, Matcher, match_by_pairs
from sortcert.store.layout import (
    GROUP_SIZE,
    LEAF_SIZE,
    LEVELS,
    NOTHING,
    SHORT_ROWS,
    Entry,
    Run,
    Selection,
    Store,
    bucket_of,
    entry_at,
    limits_of,
    pairs_of,
    shorten,
    slices_of,
    view_of,
    words_of,
)

# Leaves are sieved many at a time, so that their cache misses overlap. Most queries hit in a small first batch.
FIRST_BATCH, BATCH = 6, 32
STRIDE = 2  # levels fetched at once: waiting for memory once more costs as much as thirty further lines
SLICES = 10  # read from a leaf in one round, the most selective first; one of the first level counts as two
FEW = 6  # with no more keys left in a leaf, reading those keys is cheaper than another level
# Finding an entry's page costs more than reading it, and overlaps only with finding others. So the first lines of many
# are asked for at once. The rest of a signature and a table of pairs follows a few entries before its turn.
BURST, AHEAD, HEAD_LINES = 16, 2, 6
FAILURES = 256  # a power of two


class Witness(Struct):
    """A stored set that lies inside a target, once negated if asked and then permuted."""

    reference: U32
    negate: U32
    permutation: I64


class Visit(Struct):
    """One leaf, as it is sieved for one polarity."""

    alive: Annotated[Pointer[Row], 1]
    tested: Annotated[Pointer[I64], SHORT_ROWS]  # the bytes whose slices have been asked for
    due: Annotated[Pointer[U16], SLICES]
    count: I64
    leaf: I64
    negate: I64


class Query(Struct):
    """One thread's room for look-ups."""

    key: Annotated[Pointer[Row], KEY_ROWS]
    short: Annotated[Pointer[Row], 2 * SHORT_ROWS]  # of the goal and of its negation
    shortened: I64  # 1 once `short` has been taken, by this selection
    selection: Pointer[Selection]
    visits: Annotated[Pointer[Visit], BATCH + 2 * GROUP_SIZE]
    candidates: Annotated[Pointer[I64], LEAF_SIZE * (BATCH + 2 * GROUP_SIZE)]  # twice a position, plus the polarity
    before: I64  # a set as large as the goal counts only if it is an earlier step than this
    since: I64  # earlier steps than this may be passed over
    serial: I64  # differs for every look-up, in the bits above a candidate's
    failed: Annotated[Pointer[I64], FAILURES]  # a lossy table of candidates that need not be tried again, with that
    matcher: Matcher


@inline
def _fits(key: Pointer[Row], short: Pointer[Row]) -> bool:
    return bool(is_zero(either(excess(key[0], short[0]), excess(key[1], short[1]))))


@routine
def begin(query: Query, goal: Goal, since: int, before: int) -> None:
    """Get ready to look one goal up, in any number of buckets."""
    make_key(query.key, goal.features)
    query.since, query.before, query.shortened = since, before, 0
    query.serial += 1 << 33


@inline
def rule_out(query: Query, candidate: int) -> None:
    """Spare `find` a candidate, given as twice its reference plus its polarity, that does not fit the query's goal."""
    _failure(query, candidate)[0] = query.serial + candidate


@inline
def _failure(query: Query, candidate: int) -> Pointer[int]:
    return query.failed + (candidate * 0x9E37_79B9 >> 24 & FAILURES - 1)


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
                leaf, visits = _next_leaves(run, query, leaf, end, batch)
                count, batch = _sieve(run, query, visits), min(2 * batch, BATCH)
            else:
                leaf, count = 1, _scan(run, query)
            if _try_candidates(store, query, _fetch(run, query, count), goal, found):
                return True
    return False


@inline
def shorten_for(query: Query, run: Run) -> None:
    if not query.shortened or not same_address(run.selection, query.selection):
        query.shortened, query.selection = 1, run.selection
        for negate in range(2):
            shorten(query.short + SHORT_ROWS * negate, query.key, run.selection[0], negate)


@inline
def _scan(tail: Run, query: Query) -> int:
    count, keys, plain, negated = 0, tail.keys, query.short[0], query.short[SHORT_ROWS]
    for at in range(tail.count - 1, -1, -1):
        first = keys[SHORT_ROWS * at]
        if is_zero(excess(first, plain)) | is_zero(excess(first, negated)):
            for negate in range(2):
                query.candidates[count] = 2 * at + negate
                count += _fits(keys + SHORT_ROWS * at, query.short + SHORT_ROWS * negate)
    return count


@inline
def _next_leaves(run: Run, query: Query, start: int, end: int, batch: int) -> tuple[int, int]:
    """Gather a batch of leaves whose minimum fits. Return the leaf to go on from, and the size of the batch."""
    count = 0
    while start < end and count < batch:
        group = start // GROUP_SIZE
        stop = min(end, (group + 1) * GROUP_SIZE)
        for negate in range(2):
            short = query.short + SHORT_ROWS * negate
            if _fits(run.group_minima + SHORT_ROWS * group, short):
                for leaf in range(start, stop):
                    query.visits[count].leaf, query.visits[count].negate = leaf, negate
                    count += _fits(run.leaf_minima + SHORT_ROWS * leaf, short)
        start = stop
    return start, count


@routine
def _sieve(run: Run, query: Query, count: int) -> int:
    """List the positions in a batch of leaves that their bit slices do not exclude."""
    for at in range(count):
        visit = query.visits[at]
        visit.alive[0] = row_of(-1)
        for row in range(SHORT_ROWS):
            visit.tested[row] = 0
        _expect_limits(run, visit, 0)

    crowded, level = (1 << count) - 1, 0
    while crowded and level < LEVELS:
        rest = crowded
        while rest:
            _ask_for_slices(run, query, query.visits[lowest_bit(rest)], level)
            rest &= rest - 1
        rest = crowded
        while rest:
            at = lowest_bit(rest)
            if _apply_slices(run, query.visits[at]) <= FEW:
                crowded ^= 1 << at
            else:
                _expect_limits(run, query.visits[at], level + STRIDE)
            rest &= rest - 1
        level += STRIDE

    found, total = 0, run.count
    for at in range(count):
        visit = query.visits[at]
        if is_zero(visit.alive[0]):
            continue
        for part in range(LEAF_SIZE // 64):
            alive = as_words(visit.alive)[part]
            while alive:
                position = visit.leaf * LEAF_SIZE + 64 * part + lowest_bit(alive)
                prefetch(run.keys + SHORT_ROWS * position)
                query.candidates[found] = 2 * position + visit.negate
                found += position < total
                alive &= alive - 1
    return found


@inline
def _expect_limits(run: Run, visit: Visit, level: int) -> None:
    for step in range(STRIDE):
        for row in range(SHORT_ROWS):
            prefetch(limits_of(run, visit.leaf, level + step) + row)


@inline
def _ask_for_slices(run: Run, query: Query, visit: Visit, first_level: int) -> None:
    """Where the query is below a limit, every key that fits is too."""
    short, slices = query.short + SHORT_ROWS * visit.negate, slices_of(run, visit.leaf)
    count, budget = 0, SLICES
    for level in range(first_level, first_level + STRIDE):
        for row in range(SHORT_ROWS):
            due = bytes_below(short[row], limits_of(run, visit.leaf, level)[row]) & ~visit.tested[row]
            while due and budget > 0:
                number = 64 * (SHORT_ROWS * level + row) + lowest_bit(due)
                prefetch(slices + number)
                visit.due[count] = number
                visit.tested[row] |= due & -due
                due &= due - 1
                count, budget = count + 1, budget - 1 - (level == 0)
    visit.count = count


@inline
def _apply_slices(run: Run, visit: Visit) -> int:
    """Return how many keys are left."""
    slices, alive = slices_of(run, visit.leaf), visit.alive[0]
    for at in range(visit.count):
        alive = both(alive, slices[visit.due[at]])
    visit.alive[0] = alive
    left = 0
    for part in range(LEAF_SIZE // 64):
        left += popcount(as_words(visit.alive)[part])
    return left


@inline
def _fetch(run: Run, query: Query, count: int) -> int:
    """Keep the candidates whose short key fits, and turn their positions into references."""
    count = _keep_fitting(run, query, count, 0)  # most fail here, and so cost one cache line
    for at in range(count):
        prefetch(run.keys + SHORT_ROWS * (query.candidates[at] >> 1) + 1)
        prefetch(run.references + (query.candidates[at] >> 1))
    count = _keep_fitting(run, query, count, 1)
    kept = 0
    for at in range(count):
        candidate = 2 * run.references[query.candidates[at] >> 1] + (query.candidates[at] & 1)
        query.candidates[kept] = candidate
        kept += _failure(query, candidate)[0] != query.serial + candidate
    return kept


@inline
def _keep_fitting(run: Run, query: Query, count: int, row: int) -> int:
    kept = 0
    for at in range(count):
        candidate = query.candidates[at]
        query.candidates[kept] = candidate
        key, short = run.keys + SHORT_ROWS * (candidate >> 1), query.short + SHORT_ROWS * (candidate & 1)
        kept += is_zero(excess(key[row], short[row]))
    return kept


@inline
def _try_candidates(store: Store, query: Query, count: int, goal: Goal, found: Witness) -> bool:
    for at in range(-AHEAD, count):
        coming = at + AHEAD
        for later in range(coming, min(count, coming + BURST) if coming % BURST == 0 else 0):
            prefetch(entry_at(store, query.candidates[later] >> 1))
        for line in range(1, HEAD_LINES if coming < count else 0):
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
    if not match_by_pairs(matcher, words_of(entry), negate ^ entry.flip, goal):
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
