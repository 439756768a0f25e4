"""Lists the sets of a run whose short keys fit a query, in either polarity."""

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import Pointer
from sortcert.jit.scalar import lowest_bit, popcount, prefetch
from sortcert.jit.simd import Row, both, bytes_below, either, excess, is_zero, row_of
from sortcert.sets.bitmaps import as_words
from sortcert.store.layout import (
    GROUP_SIZE,
    LEAF_SIZE,
    LEVELS,
    SHORT_ROWS,
    Run,
    limits_of,
    slices_of,
)
from sortcert.store.query import SLICES, Query, Visit, is_ruled_out

STRIDE = 2  # levels fetched at once: waiting for memory once more costs as much as thirty further lines
FEW = 6  # with no more keys left in a leaf, reading those keys is cheaper than another level


@inline
def _fits(key: Pointer[Row], short: Pointer[Row]) -> bool:
    return bool(is_zero(either(excess(key[0], short[0]), excess(key[1], short[1]))))


@inline
def scan(tail: Run, query: Query) -> int:
    count, keys, plain, negated = 0, tail.keys, query.short[0], query.short[SHORT_ROWS]
    for at in range(tail.count - 1, -1, -1):
        first = keys[SHORT_ROWS * at]
        if is_zero(excess(first, plain)) | is_zero(excess(first, negated)):
            for negate in range(2):
                query.candidates[count] = 2 * at + negate
                count += is_zero(excess(first, query.short[SHORT_ROWS * negate]))
    return count


@inline
def next_leaves(run: Run, query: Query, start: int, end: int, batch: int) -> tuple[int, int]:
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
def sieve(run: Run, query: Query, count: int) -> int:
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
def references_of(run: Run, query: Query, count: int) -> int:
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
        kept += not is_ruled_out(query, candidate)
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
