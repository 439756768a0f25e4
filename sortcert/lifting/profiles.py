"""Kernels on one profile: what a comparator makes of it, and what Kraft's inequality says of it.

Byte SIDE * p + q of a profile is 0 if no pair of inputs can have brought the largest value to channel p and the second
largest to channel q. Otherwise it is one more than the most comparators that such a pair has met.
"""

from sortcert.formats.limits import MAX_WIDTH
from sortcert.jit.decorators import routine
from sortcert.jit.memory import U8, Pointer
from sortcert.jit.scalar import copy_bytes

SIDE = MAX_WIDTH
AREA = SIDE * SIDE


@routine
def compare(profile: Pointer[U8], width: int, low: int, high: int, after: Pointer[U8]) -> bool:
    """Write the profile after the comparator low:high, and say whether it differs: whether any pair meets it."""
    copy_bytes(after, profile, AREA)
    met = 0
    for other in range(width):
        if other != low and other != high:
            met |= _merge(after, SIDE * low + other, SIDE * high + other)
            met |= _merge(after, SIDE * other + low, SIDE * other + high)
    return met | _merge(after, SIDE * low + high, SIDE * high + low) != 0


@routine
def _merge(profile: Pointer[U8], source: int, target: int) -> int:
    met = max(profile[source], profile[target])
    profile[source], profile[target] = 0, met + (met > 0)
    return met


@routine
def row_weight(profile: Pointer[U8], largest: int) -> int:
    """The sum of 2^f over the pairs whose largest value is on one channel."""
    weight = 0
    for second in range(SIDE):
        weight += 1 << profile[SIDE * largest + second] >> 1
    return weight


@routine
def kraft_sum(profile: Pointer[U8]) -> int:
    """The rows' weights, each rounded up to a power of two. The profile forces P if this exceeds 2^(P - 1)."""
    total = 0
    for largest in range(SIDE):
        weight = row_weight(profile, largest)
        rounded = min(weight, 1)
        while rounded < weight:
            rounded *= 2
        total += rounded
    return total


@routine
def entry_count(profile: Pointer[U8]) -> int:
    count = 0
    for at in range(AREA):
        count += profile[at] != 0
    return count
