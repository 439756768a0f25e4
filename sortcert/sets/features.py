"""Byte counts of a set that can only grow when vectors are added, so that they rule out most subsumptions cheaply.

Counts stand four to a lane, in an order that negating the set reverses. They are capped at 255.
"""

from typing import Annotated

import numpy as np

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Struct
from sortcert.jit.scalar import folded_product, lowest_bit, popcount
from sortcert.jit.simd import (
    LANES,
    Counts,
    Row,
    capped_sum,
    counts_of,
    least,
    minus,
    most,
    pack,
    plus,
    reverse_lanes,
    row_of,
    spread,
    stir,
    summer,
    widened,
)
from sortcert.sets.bitmaps import MAX_WIDTH, WORD_CHANNELS, Bitmap, as_u16, as_u32, word_count

WEIGHT_ROWS = 4  # each has a light and a heavy class of weights. Only the last takes several, which rule out least
KEY_KINDS = 3  # a key has a row of each kind for each channel
KEY_ROWS = KEY_KINDS * MAX_WIDTH
LIFT = 64
KEY_BYTES = 64 * KEY_ROWS


class Features(Struct):
    """In all its rows, lane i speaks of channel i."""

    pair: Annotated[Pointer[Row], MAX_WIDTH]  # row j: how many vectors read 11, 10, 01 and 00 on (i, j)
    # First the ones and zeros among vectors of a light and a heavy weight, then the pair counts sorted over j.
    profile: Annotated[Pointer[Row], WEIGHT_ROWS + MAX_WIDTH]
    # What follows is summed on the way. Each counts the ones on every channel, among some of the vectors.
    by_bits: Annotated[Pointer[Counts], 16]  # by the value on channels 0 to 2, then by that on channels 3 to 5
    by_weight: Annotated[Pointer[Counts], MAX_WIDTH + 1]
    with_one_on: Annotated[Pointer[Counts], MAX_WIDTH]
    of_weight: Annotated[Pointer[I64], MAX_WIDTH + 1]
    colours: Annotated[Pointer[Row], 2]
    colour_sums: Annotated[Pointer[I64], 64]
    width: I64
    size: I64
    tilt: I64  # the ones minus the zeros in all vectors


@inline
def profile_rows(width: int) -> int:
    """How many rows of the profile are used: no more than fit in one row a channel."""
    return min(WEIGHT_ROWS + width, LANES)


@routine
def sort_rows(rows: Pointer[Row], count: int, stride: int) -> None:
    """Sort each of the 64 byte positions on its own. If a row is at most another before, it is so after."""
    for end in range(1, count):
        sinking = rows[end * stride]
        for at in range(end, 0, -1):
            above = rows[(at - 1) * stride]
            rows[at * stride] = most(above, sinking)
            sinking = least(above, sinking)
        rows[0] = sinking


@routine
def describe(features: Features, words: Bitmap, width: int, negate: int) -> None:
    """Compute the features of a set, or of its negation."""
    ones = _count(features, words, width, ((1 << width) - 1) * negate)
    size, tilt = 0, 0
    for weight in range(width + 1):
        size += features.of_weight[weight]
        tilt += features.of_weight[weight] * (2 * weight - width)
    features.width, features.size, features.tilt = width, size, tilt

    for j in range(width):
        row = _pair_row(features.with_one_on[j], ones, as_u16(features.with_one_on + j)[j], size)
        features.pair[j] = features.profile[WEIGHT_ROWS + j] = row
    sort_rows(features.profile + WEIGHT_ROWS, width, 1)

    for at in range(WEIGHT_ROWS):
        last = width // 2 if at == WEIGHT_ROWS - 1 else min(at + 1, width // 2)
        light = heavy = counts_of(0)
        light_size = heavy_size = 0
        for weight in range(at + 1, last + 1):
            light, heavy = plus(light, features.by_weight[weight]), plus(heavy, features.by_weight[width - weight])
            light_size += features.of_weight[weight]
            heavy_size += features.of_weight[width - weight]
        features.profile[at] = pack(
            light, minus(counts_of(light_size), light), heavy, minus(counts_of(heavy_size), heavy)
        )


@inline
def _pair_row(n11: Counts, ones: Counts, ones_on_j: int, size: int) -> Row:
    n10 = minus(ones, n11)
    return pack(n11, n10, minus(counts_of(ones_on_j), n11), minus(counts_of(size - ones_on_j), n10))


@inline
def tabulate_pairs(table: Pointer[int], features: Features) -> None:
    """Write width + 1 lines of width bytes: the ones on each channel, and then on each pair. They must fit a byte."""
    width = features.width
    for j in range(width):
        counts = as_u16(features.with_one_on + j)
        table[j] = counts[j]
        for i in range(width):
            table[width * (j + 1) + i] = counts[i]


@inline
def restore_pairs(features: Features, table: Pointer[int], width: int, size: int, negate: int) -> None:
    """Fill in only the rows of pair counts, much sooner than `describe`. It reads up to 15 bytes past the table."""
    ones = widened(table)
    for j in range(width):
        row = _pair_row(widened(table + width * (j + 1)), ones, table[j], size)
        features.pair[j] = features.profile[WEIGHT_ROWS + j] = reverse_lanes(row) if negate else row
    sort_rows(features.profile + WEIGHT_ROWS, width, 1)


@inline
def _count(features: Features, words: Bitmap, width: int, flip: int) -> Counts:
    """Fill in the sums, and return the ones on each channel. A vector costs the same at every width."""
    by_bits, by_weight, with_one_on = features.by_bits, features.by_weight, features.with_one_on
    ones = nothing = counts_of(0)
    for at in range(16):
        by_bits[at] = by_weight[at] = with_one_on[at] = nothing
        features.of_weight[at] = 0
    by_weight[MAX_WIDTH], features.of_weight[MAX_WIDTH] = nothing, 0

    for at in range(word_count(width)):
        word, base, in_word = words[at], at << 6 ^ flip, nothing
        if not word:
            continue
        while word:
            vector = base ^ lowest_bit(word)
            word &= word - 1
            bits, weight, low, middle = spread(vector), popcount(vector), vector & 7, 8 + (vector >> 3 & 7)
            by_bits[low] = plus(by_bits[low], bits)
            by_bits[middle] = plus(by_bits[middle], bits)
            by_weight[weight] = plus(by_weight[weight], bits)
            features.of_weight[weight] += 1
            in_word = plus(in_word, bits)
        ones = plus(ones, in_word)
        for channel in range(WORD_CHANNELS, width):
            with_one_on[channel] = plus(with_one_on[channel], in_word if base >> channel & 1 else nothing)

    for half in range(2):
        sums = by_bits + 8 * half
        with_one_on[3 * half] = plus(plus(sums[1], sums[3]), plus(sums[5], sums[7]))
        with_one_on[3 * half + 1] = plus(plus(sums[2], sums[3]), plus(sums[6], sums[7]))
        with_one_on[3 * half + 2] = plus(plus(sums[4], sums[5]), plus(sums[6], sums[7]))
    return ones


@inline
def is_useful(features: Features, low: int, high: int) -> bool:
    """Whether both 10 and 01 occur on two channels. If not, a comparator there only permutes the set."""
    lane = as_u32(features.pair + high)[low]
    return (lane & 0xFF00 != 0) & (lane & 0xFF0000 != 0)


@routine
def fingerprint(features: Features, words: Bitmap) -> int:
    """A hash that is the same for similar sets.

    Each channel gets a colour from its profile, and each vector one from the colours of its ones and zeros. Profiles
    alone would confuse some sets that differ only in how three or more channels go together.
    """
    width = features.width
    plain = negated = row_of(1)
    for at in range(WEIGHT_ROWS + width):
        plain, negated = stir(plain, features.profile[at]), stir(negated, reverse_lanes(features.profile[at]))
    features.colours[0], features.colours[1] = plain, negated
    colours, sums = as_u32(features.colours), features.colour_sums

    of_plain = of_negated = all_zeros = 0
    for channel in range(width):
        of_plain += mixed(colours[channel])
        of_negated += mixed(colours[LANES + channel])
        colours[channel] += colours[LANES + channel]
        all_zeros -= colours[channel]
    total = mixed(of_plain) + mixed(of_negated) + mixed(width)

    # A vector's colour is that of its ones minus that of its zeros. Negation flips its sign, which squaring undoes.
    sums[0] = all_zeros
    for channel in range(min(width, WORD_CHANNELS)):
        for bit in range(1 << channel):
            sums[1 << channel | bit] = sums[bit] + 2 * colours[channel]
    for at in range(word_count(width)):
        base = 0
        for channel in range(WORD_CHANNELS, width):
            base += 2 * colours[channel] * (at << 6 >> channel & 1)
        word = words[at]
        while word:
            colour = (base + sums[lowest_bit(word)]) * 0x2545_F491_4F6C_DD1D
            total += folded_product(colour, colour)
            word &= word - 1
    return total


@inline
def mixed(word: int) -> int:
    return int(folded_product(word ^ 0x2D35_8DCC_AA6C_78A5, word ^ 0x4B33_A62E_D433_D4A3))


# Where a channel's row has its ones in each class of weights, from light to heavy. The zeros are in the next byte.
_ONES_BY_WEIGHT = [4 * at for at in range(WEIGHT_ROWS)] + [4 * at + 2 for at in reversed(range(WEIGHT_ROWS))]
_ones_plus_zeros = summer([at for at in _ONES_BY_WEIGHT for _ in range(8)], [at + 1 for at in _ONES_BY_WEIGHT] * 8)

# Byte d of the key of a set's negation is byte MIRROR[d] of the set's own.
MIRROR = np.array(
    [
        64 * (row - row % KEY_KINDS) + (64 + (d ^ 3), d ^ 3, 128 + (7 - d % 8) * 8 + 7 - d // 8)[row % KEY_KINDS]
        for row in range(KEY_ROWS)
        for d in range(64)
    ],
    np.uint16,
)


@routine
def make_key(key: Pointer[Row], features: Features) -> None:
    """Write KEY_KINDS * width rows that no permutation of the channels changes, and that grow with the set.

    Each byte is sorted over the channels on its own. That forgets which counts belong to one channel, and each kind of
    row wins some of it back. The first is a channel's profile, lifted if some vector has its only one there, so that
    prunable channels are compared with prunable ones. The second is lifted for an only zero. The third holds the sums
    of a channel's ones at one weight and its zeros at another.
    """
    width = features.width
    for channel in range(width):
        key[KEY_KINDS * channel] = row_of(0)
    for at in range(profile_rows(width)):
        lanes = as_u32(features.profile + at)
        for channel in range(width):
            as_u32(key + KEY_KINDS * channel)[at] = lanes[channel]
    for channel in range(width):
        rows, extremes = key + KEY_KINDS * channel, as_u32(features.profile)[channel]
        profile = rows[0]
        rows[0] = capped_sum(profile, row_of(0x01010101 * LIFT * (extremes & 1)))
        rows[1] = capped_sum(profile, row_of(0x01010101 * LIFT * (extremes >> 24)))
        rows[2] = _ones_plus_zeros(profile)
    for kind in range(KEY_KINDS):
        sort_rows(key + kind, width, KEY_KINDS)
