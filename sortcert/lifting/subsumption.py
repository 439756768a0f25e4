"""Finds a stored profile that, after a permutation, is nowhere above a target.

Each channel has four features that only grow with the profile. A profile's key is each kind of feature in order of
size, so a profile can subsume a target only if its key is nowhere above the target's.
"""

from typing import Annotated

from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, U8, U16, U32, Pointer, Struct
from sortcert.jit.scalar import caster, clear_bytes, copy_bytes, folded_product, lowest_bit, popcount
from sortcert.jit.simd import as_rows, bytes_below, excess, is_zero, row_of, zero_lanes
from sortcert.lifting.profiles import AREA, SIDE

FEATURES = 4  # a channel's fill one lane of a row
KEY_BYTES = FEATURES * SIDE
FIRST_OF_EACH_LANE = 0x1111_1111_1111_1111
LEVELS = 32  # more than any byte of a profile that is searched
HINTS = 1 << 18  # several times the number of different keys that 13 channels ask for
SCRAMBLE = 0x2545_F491_4F6C_DD1D
NOT_FOUND = -1

as_lanes, as_words = caster(U32), caster(I64)


class Shelf(Struct):
    """The profiles proved so far, and room to match one target against them."""

    features: Annotated[Pointer[U8], KEY_BYTES]  # of the target
    key: Annotated[Pointer[U8], KEY_BYTES]
    profiles: Pointer[U8]
    all_features: Pointer[U8]
    keys: Pointer[U8]
    hints: Pointer[U32]  # by a hash of a key, the profile that last subsumed a target with that key
    count: I64
    width: I64
    permutation: I64  # of the last match: nibble p names the stored profile's channel that goes to channel p
    rows: Annotated[Pointer[U16], SIDE * LEVELS]  # at LEVELS * p + level: the q where the target's (p, q) reaches it
    columns: Annotated[Pointer[U16], SIDE * LEVELS]  # the same for (q, p)
    places: Annotated[Pointer[U16], (SIDE + 1) * SIDE]  # at each depth, where each stored channel may still go


@routine
def add(shelf: Shelf, profile: Pointer[U8]) -> int:
    """Store a profile, for which there must be room, and return its number."""
    number = shelf.count
    copy_bytes(shelf.profiles + AREA * number, profile, AREA)
    _describe(profile, shelf.width, shelf.all_features + KEY_BYTES * number, shelf.keys + KEY_BYTES * number)
    shelf.hints[_hash(shelf.keys + KEY_BYTES * number)] = number
    shelf.count = number + 1
    return number


@routine
def find(shelf: Shelf, target: Pointer[U8]) -> int:
    """A stored profile that subsumes the target, or NOT_FOUND. It leaves the permutation in the shelf."""
    _describe(target, shelf.width, shelf.features, shelf.key)
    _index_levels(shelf, target)
    hint = shelf.hints + _hash(shelf.key)
    if shelf.count and _subsumes(shelf, hint[0], target):
        return hint[0]
    keys, key = as_rows(shelf.keys), as_rows(shelf.key)[0]
    for number in range(shelf.count - 1, -1, -1):
        if is_zero(excess(keys[number], key)) and _subsumes(shelf, number, target):
            hint[0] = number
            return number
    return NOT_FOUND


@routine
def _describe(profile: Pointer[U8], width: int, features: Pointer[U8], key: Pointer[U8]) -> None:
    """A channel's features are the number of entries and the sum of 2^f, in its row and in its column."""
    clear_bytes(features, KEY_BYTES)
    for p in range(width):
        in_row = in_column = row_weight = column_weight = 0
        for q in range(width):
            across, down = profile[SIDE * p + q], profile[SIDE * q + p]
            in_row, row_weight = in_row + (across > 0), row_weight + (1 << across >> 1)
            in_column, column_weight = in_column + (down > 0), column_weight + (1 << down >> 1)
        lane = features + FEATURES * p
        lane[0], lane[1], lane[2], lane[3] = in_row, in_column, min(row_weight, 255), min(column_weight, 255)
    clear_bytes(key, KEY_BYTES)
    for p in range(SIDE):
        smaller = bytes_below(as_rows(features)[0], row_of(as_lanes(features)[p]))
        for kind in range(FEATURES):
            key[FEATURES * popcount(smaller >> kind & FIRST_OF_EACH_LANE) + kind] = features[FEATURES * p + kind]
    for at in range(FEATURES, KEY_BYTES):  # equal features were all put in the first of their places
        key[at] = max(key[at], key[at - FEATURES])


@routine
def _hash(key: Pointer[U8]) -> int:
    state = 0
    for at in range(KEY_BYTES // 8):
        state = folded_product(state ^ as_words(key)[at], SCRAMBLE)
    return state & HINTS - 1


@routine
def _index_levels(shelf: Shelf, target: Pointer[U8]) -> None:
    clear_bytes(shelf.rows, 2 * SIDE * LEVELS)
    clear_bytes(shelf.columns, 2 * SIDE * LEVELS)
    for p in range(shelf.width):
        shelf.rows[LEVELS * p] = shelf.columns[LEVELS * p] = ~(1 << p)
        for q in range(shelf.width):
            for level in range(1, target[SIDE * p + q] + 1):
                shelf.rows[LEVELS * p + level] |= 1 << q
                shelf.columns[LEVELS * q + level] |= 1 << p


@routine
def _subsumes(shelf: Shelf, number: int, target: Pointer[U8]) -> bool:
    features, everywhere = as_lanes(shelf.all_features + KEY_BYTES * number), (1 << shelf.width) - 1
    for channel in range(shelf.width):
        shelf.places[channel] = zero_lanes(excess(row_of(features[channel]), as_rows(shelf.features)[0])) & everywhere
    return _place(shelf, shelf.profiles + AREA * number, target, everywhere, shelf.places)


@routine
def _are_twins(profile: Pointer[U8], width: int, p: int, q: int) -> bool:
    """Whether exchanging two channels leaves the profile as it is."""
    for r in range(width):
        image = q if r == p else p if r == q else r
        if profile[SIDE * p + r] != profile[SIDE * q + image] or profile[SIDE * r + p] != profile[SIDE * image + q]:
            return False
    return True


@routine
def _place(shelf: Shelf, stored: Pointer[U8], target: Pointer[U8], waiting: int, places: Pointer[U16]) -> bool:
    """Backtrack over the places of the waiting channels, the one with the fewest first."""
    if waiting == 0:
        shelf.permutation = 0
        return True
    chosen, fewest, reachable = 0, SIDE + 1, 0
    for channel in range(shelf.width):
        if waiting >> channel & 1:
            reachable |= places[channel]
            if popcount(places[channel]) < fewest:
                chosen, fewest = channel, popcount(places[channel])
    if popcount(reachable) < popcount(waiting):
        return False
    untried, narrowed = places[chosen], places + SIDE
    while untried:
        place = lowest_bit(untried)
        for channel in range(shelf.width):
            in_row = shelf.rows[LEVELS * place + stored[SIDE * chosen + channel]]
            in_column = shelf.columns[LEVELS * place + stored[SIDE * channel + chosen]]
            narrowed[channel] = places[channel] & in_row & in_column
        if _place(shelf, stored, target, waiting & ~(1 << chosen), narrowed):
            shelf.permutation |= chosen << 4 * place
            return True
        for other in range(place, shelf.width):  # a twin of a place that failed would fail too
            if untried >> other & 1 and _are_twins(target, shelf.width, place, other):
                untried ^= 1 << other
    return False
