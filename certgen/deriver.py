"""Finds the rule and the witnesses of a step from the stored sets and bounds alone."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from sortcert.certgen.ledger import MOST_WITNESSES, Reasons
from sortcert.certgen.pruner import Searcher
from sortcert.formats.steps import NO_STEP, Rule
from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U8, U32, Pointer, Struct, pointer
from sortcert.sets.bitmaps import MAX_WIDTH, compare, extreme, has, huffman_share, prune
from sortcert.sets.features import Features, describe, is_useful
from sortcert.sets.layers import layer_count, varies
from sortcert.store.layout import ANY_STEP, BOUNDS, Entry, Store, bucket_of, entry_at, view_of, words_of
from sortcert.store.lookup import find
from sortcert.store.query import begin

ONE_HOT, ONE_COLD, SUCCESSORS = int(Rule.HUFFMAN_ONE_HOT), int(Rule.HUFFMAN_ONE_COLD), int(Rule.SUCCESSORS)
DROP, TOUCH, NO_HINT = int(Rule.DROP), int(Rule.TOUCH), int(Rule.NO_HINT)


class Deriver(Struct):
    searcher: Searcher
    features: Features
    bounds: Annotated[Pointer[I64], MAX_WIDTH]  # of the pruned sets
    version: I64  # of the format, which decides the rules that may be used
    written: I64
    rule: Pointer[U8]
    witness_count: Pointer[U8]
    witness_step: Pointer[U32]
    witness_negate: Pointer[U8]
    witness_permutation: Pointer[I64]


def derive(store: Store, version: int, references: NDArray[np.uint32]) -> Reasons:
    """The reasons of some stored steps. One that does not follow from the others keeps the rule NO_HINT."""
    most = MOST_WITNESSES * len(references)
    witnesses = (np.empty(most, kind) for kind in (np.uint32, np.uint8, np.uint64))
    reasons = Reasons(np.empty(len(references), np.uint8), np.empty(len(references), np.uint8), *witnesses)  # type: ignore[arg-type]
    deriver = Deriver(None, version=version, **reasons._asdict())
    _derive_all(store, deriver, pointer(references), len(references))
    return Reasons(*reasons[:2], *(column[: deriver.written].copy() for column in reasons[2:]))  # type: ignore[arg-type]


@routine
def _derive_all(store: Store, deriver: Deriver, references: Pointer[int], count: int) -> None:
    for at in range(count):
        entry, first = entry_at(store, references[at]), deriver.written
        deriver.rule[at] = _by_any_rule(store, deriver, entry)
        deriver.witness_count[at] = deriver.written - first


@inline
def _by_any_rule(store: Store, deriver: Deriver, entry: Entry) -> int:
    """The rules with fewer witnesses come first."""
    first = deriver.written
    describe(deriver.features, words_of(entry), entry.width, 0)
    for choice in range(2 * entry.width if deriver.version >= 2 else 0):
        channel, value = choice >> 1, choice & 1
        needed = entry.bound - varies(deriver.features, channel)
        prune(deriver.searcher.goal.words, words_of(entry), entry.width, channel, value)
        if _witness(store, deriver, entry.width - 1, needed, needed) >= needed:
            return (TOUCH if needed < entry.bound else DROP) + 16 * value + channel
        deriver.written = first
    for value in (1, 0):
        if _by_huffman(store, deriver, entry, value):
            return ONE_HOT if value else ONE_COLD
        deriver.written = first
    if _by_successors(store, deriver, entry):
        return SUCCESSORS
    deriver.written = first
    return NO_HINT


@inline
def _trivial_bound(deriver: Deriver, features: Features) -> int:
    return int(features.size > (layer_count(features) if deriver.version >= 2 else features.width + 1))


@inline
def _by_successors(store: Store, deriver: Deriver, entry: Entry) -> bool:
    if not _trivial_bound(deriver, deriver.features) or entry.bound == 0:
        return False
    for high in range(1, entry.width):
        for low in range(high):
            if is_useful(deriver.features, low, high):
                compare(deriver.searcher.goal.words, words_of(entry), entry.width, low, high)
                if _witness(store, deriver, entry.width, entry.bound - 1, entry.bound - 1) < entry.bound - 1:
                    return False
    return True


@inline
def _by_huffman(store: Store, deriver: Deriver, entry: Entry, value: int) -> bool:
    first, total, half = deriver.written, 0, huffman_share(entry.bound - 1, entry.bound)
    for channel in range(entry.width):
        if has(words_of(entry), extreme(entry.width, channel, value)):
            prune(deriver.searcher.goal.words, words_of(entry), entry.width, channel, value)
            bound = _witness(store, deriver, entry.width - 1, entry.bound, 0)
            deriver.bounds[deriver.written - 1 - first] = bound
            total += huffman_share(bound, entry.bound)
    if total <= half:
        return False
    for child in range(deriver.written - first):  # a witness that the sum can spare would only keep more steps
        without = total - huffman_share(deriver.bounds[child], entry.bound) + huffman_share(0, entry.bound)
        if without > half:
            total = without
            _write(deriver, first + child, NO_STEP, 0, 0)
    return True


@inline
def _write(deriver: Deriver, at: int, step: int, negate: int, permutation: int) -> None:
    deriver.witness_step[at], deriver.witness_negate[at], deriver.witness_permutation[at] = step, negate, permutation


@routine
def _witness(store: Store, deriver: Deriver, width: int, enough: int, least: int) -> int:
    """Add a witness for the searcher's goal, and return its bound.

    That is the lowest from `enough` up, or else the highest from there down to `least`, or else the trivial one.
    """
    goal, query, found = deriver.searcher.goal, deriver.searcher.query, deriver.searcher.found
    describe(goal.features, goal.words, width, 0)
    trivial = _trivial_bound(deriver, goal.features)
    deriver.written += 1
    if trivial < enough:
        begin(query, goal, 0, ANY_STEP)
        for turn in range(enough, BOUNDS + enough - max(least, trivial + 1)):
            bound = turn if turn < BOUNDS else enough - 1 - (turn - BOUNDS)
            if view_of(store, bucket_of(width, bound)).count and find(store, query, goal, bound, found):
                _write(
                    deriver, deriver.written - 1, entry_at(store, found.reference).step, found.negate, found.permutation
                )
                return bound
    _write(deriver, deriver.written - 1, NO_STEP, 0, 0)
    return trivial
