"""One thread's state during a look-up."""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U16, Pointer, Struct
from sortcert.jit.scalar import same_address
from sortcert.jit.simd import Row
from sortcert.sets.features import KEY_ROWS, make_key
from sortcert.sets.matcher import Goal, Matcher
from sortcert.store.layout import (
    GROUP_SIZE,
    LEAF_SIZE,
    SHORT_ROWS,
    Run,
    Selection,
    shorten,
)

BATCH = 32  # leaves that are sieved at a time, so that their cache misses overlap
SLICES = 10  # read from a leaf in one round, the most selective first; one of the first level counts as two
FAILURES = 256  # a power of two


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


@routine
def begin(query: Query, goal: Goal, since: int, before: int) -> None:
    """Get ready to look one goal up, in any number of buckets."""
    make_key(query.key, goal.features)
    query.since, query.before, query.shortened = since, before, 0
    query.serial += 1 << 33


@inline
def shorten_for(query: Query, run: Run) -> None:
    if not query.shortened or not same_address(run.selection, query.selection):
        query.shortened, query.selection = 1, run.selection
        for negate in range(2):
            shorten(query.short + SHORT_ROWS * negate, query.key, run.selection[0], negate)


@inline
def rule_out(query: Query, candidate: int) -> None:
    """Spare `find` a candidate, given as twice its reference plus its polarity, that does not fit the query's goal."""
    _failure(query, candidate)[0] = query.serial + candidate


@inline
def _failure(query: Query, candidate: int) -> Pointer[int]:
    return query.failed + (candidate * 0x9E37_79B9 >> 24 & FAILURES - 1)


@inline
def is_ruled_out(query: Query, candidate: int) -> bool:
    return _failure(query, candidate)[0] == query.serial + candidate
