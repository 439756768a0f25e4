"""A thread's own short list of the sets that have lately answered its look-ups, which it tries before the index.

A depth-first search asks about many like sets in a row, and the few that subsume them stay in the processor's cache.
"""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import copy_bytes
from sortcert.jit.simd import Row, either, excess, is_zero
from sortcert.sets.bitmaps import as_words
from sortcert.sets.features import KEY_ROWS, describe, make_key
from sortcert.sets.matcher import Goal
from sortcert.store.layout import SHORT_ROWS, Selection, Store, bucket_of, entry_at, shorten, view_of, words_of
from sortcert.store.lookup import Witness, find, fits_goal
from sortcert.store.query import Query, rule_out, shorten_for

PLACES = 512  # on a shelf; more find hardly more
WIDTHS_APART, BOUNDS_APART = 6, 16  # buckets that lie so far apart share a shelf, and seldom take turns at it
SELECTION_BYTES = Selection.nbytes
STRIDE = 37  # between the places that newcomers take on a full shelf; it is odd, so each has its turn


class Shelf(Struct):
    """The favourites of one bucket. Their short keys are those of the polarity in which they first fitted."""

    selection: Selection
    first_rows: Annotated[Pointer[Row], PLACES]
    second_rows: Annotated[Pointer[Row], PLACES]
    candidates: Annotated[Pointer[I64], PLACES]  # twice a reference, plus that polarity
    bucket: I64
    added: I64


class Favourites(Struct):
    shelves: Annotated[Pointer[Shelf], WIDTHS_APART * BOUNDS_APART]
    key: Annotated[Pointer[Row], KEY_ROWS]
    short: Annotated[Pointer[Row], SHORT_ROWS]


@routine
def find_with(favourites: Favourites, store: Store, query: Query, goal: Goal, bound: int, found: Witness) -> bool:
    """`find`, with the same answer but perhaps another witness."""
    width = goal.features.width
    view = view_of(store, bucket_of(width, bound))
    if not view.count:
        return False
    tail = view.runs[0][0]
    shelf = favourites.shelves[width % WIDTHS_APART * BOUNDS_APART + bound % BOUNDS_APART]
    _dedicate(shelf, bucket_of(width, bound), tail.selection[0])
    shorten_for(query, tail)

    at = _scan(shelf, store, query, goal, found)
    if at < 0:
        if not find(store, query, goal, bound, found):
            return False
        entry = entry_at(store, found.reference)
        if entry.table:  # any other has just been described for the matcher
            describe(query.matcher.features, words_of(entry), width, found.negate)
        make_key(favourites.key, query.matcher.features)
        shorten(favourites.short, favourites.key, shelf.selection, 0)
        at = _add(shelf, favourites.short, 2 * found.reference + (found.negate ^ entry.flip))
    _promote(shelf, at)
    return True


@inline
def _dedicate(shelf: Shelf, bucket: int, selection: Selection) -> None:
    """Empty a shelf that has served another bucket, or other key bytes."""
    differs = shelf.bucket ^ bucket
    for at in range(SELECTION_BYTES // 8):
        differs |= as_words(shelf.selection.bytes)[at] ^ as_words(selection.bytes)[at]
    if differs:
        shelf.bucket, shelf.added = bucket, 0
        copy_bytes(shelf.selection.bytes, selection.bytes, SELECTION_BYTES)


@inline
def _scan(shelf: Shelf, store: Store, query: Query, goal: Goal, found: Witness) -> int:
    """The place of the first favourite that subsumes the goal, or -1."""
    plain, negated = query.short[0], query.short[SHORT_ROWS]
    for at in range(min(shelf.added, PLACES)):
        first = shelf.first_rows[at]
        if is_zero(excess(first, plain)) | is_zero(excess(first, negated)):
            for negate in range(2):
                short, candidate = query.short + SHORT_ROWS * negate, shelf.candidates[at] ^ negate
                if is_zero(either(excess(first, short[0]), excess(shelf.second_rows[at], short[1]))):
                    if fits_goal(store, query, candidate >> 1, candidate & 1, goal, found):
                        return at
                    rule_out(query, candidate)
    return -1


@inline
def _add(shelf: Shelf, short: Pointer[Row], candidate: int) -> int:
    """Take a free place, or else one in the back half, and return it."""
    at = shelf.added if shelf.added < PLACES else PLACES // 2 + shelf.added * STRIDE % (PLACES // 2)
    shelf.first_rows[at], shelf.second_rows[at], shelf.candidates[at] = short[0], short[1], candidate
    shelf.added += 1
    return at


@inline
def _promote(shelf: Shelf, at: int) -> None:
    """Move a favourite to the front by halves. That displaces nine others at most, and does as well as shifting all."""
    while at:
        to = at // 2
        shelf.first_rows[at], shelf.first_rows[to] = shelf.first_rows[to], shelf.first_rows[at]
        shelf.second_rows[at], shelf.second_rows[to] = shelf.second_rows[to], shelf.second_rows[at]
        shelf.candidates[at], shelf.candidates[to] = shelf.candidates[to], shelf.candidates[at]
        at = to
