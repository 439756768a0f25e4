"""Finds a permutation of the channels that takes one set into another."""

from typing import Annotated

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I32, I64, U16, Pointer, Struct
from sortcert.jit.scalar import clear_bytes, lowest_bit, popcount
from sortcert.jit.simd import either, excess, row_of, zero_lanes
from sortcert.sets.bitmaps import MAX_WIDTH, MAX_WORDS, Bitmap, as_u32, lies_within, word_count
from sortcert.sets.features import WEIGHT_ROWS, Features

# Nearly every match is settled by pair counts within this many tries. After that, each try also compares the whole
# projections on the placed channels, which costs a pass over both sets but cuts off what pairs cannot see.
QUICK_TRIES = 40


class Goal(Struct):
    """A set with its features: what a stored set is matched against."""

    features: Features
    words: Annotated[Pointer[I64], MAX_WORDS]


class Matcher(Struct):
    features: Features  # of the small set
    options: Annotated[Pointer[U16], (MAX_WIDTH + 1) * MAX_WIDTH]  # at each depth, where each channel may still go
    channel: Annotated[Pointer[I64], MAX_WIDTH]  # the one that is placed at each depth
    place: Annotated[Pointer[I64], MAX_WIDTH]
    untried: Annotated[Pointer[I64], MAX_WIDTH]
    permutation: I64  # the result
    surplus: Annotated[Pointer[I32], 1 << MAX_WIDTH]


@routine
def match(matcher: Matcher, small: Bitmap, negate: int, big: Goal) -> bool:
    """Whether some permutation takes `small`, negated if asked, into `big`. It never gives up.

    The caller has put the small set's pair counts into the matcher, and the first options for its channels.
    """
    width = big.features.width
    if not _fit_profiles(matcher, big.features):
        return False
    unplaced, depth, tries = (1 << width) - 1, 0, 0
    _choose(matcher, depth, unplaced)
    while depth >= 0:
        channel, untried = matcher.channel[depth], matcher.untried[depth]
        if not untried:
            unplaced |= 1 << channel
            depth -= 1
            continue
        matcher.place[depth], matcher.untried[depth] = lowest_bit(untried), untried & (untried - 1)
        unplaced &= ~(1 << channel)
        tries += 1
        if not unplaced:
            permutation = 0
            for at in range(width):
                permutation |= matcher.channel[at] << 4 * matcher.place[at]
            matcher.permutation = permutation
            if lies_within(big.words, small, width, negate, permutation):
                return True
        elif _narrow(matcher, big.features, depth, unplaced) and (
            tries < QUICK_TRIES or _projection_fits(matcher, small, negate, big, depth + 1)
        ):
            depth += 1
            _choose(matcher, depth, unplaced)
    return False


@inline
def _fit_profiles(matcher: Matcher, big: Features) -> bool:
    """A channel can only go where its sorted pair counts fit."""
    everywhere, reached = (1 << big.width) - 1, 0
    for channel in range(big.width):
        over = row_of(0)
        for at in range(WEIGHT_ROWS, WEIGHT_ROWS + big.width):
            over = either(over, excess(row_of(as_u32(matcher.features.profile + at)[channel]), big.profile[at]))
        options = zero_lanes(over) & matcher.options[channel]
        if not options:
            return False
        matcher.options[channel] = options
        reached |= options
    return reached == everywhere


@inline
def _choose(matcher: Matcher, depth: int, unplaced: int) -> None:
    """Take the channel with the fewest options next."""
    options, best = matcher.options + depth * MAX_WIDTH, 1 << 16
    while unplaced:
        channel = lowest_bit(unplaced)
        best = min(best, popcount(options[channel]) << 4 | channel)
        unplaced &= unplaced - 1
    matcher.channel[depth], matcher.untried[depth] = best & 15, options[best & 15]


@inline
def _narrow(matcher: Matcher, big: Features, depth: int, unplaced: int) -> bool:
    """Keep the options whose pair counts with the channel just placed fit. False if that leaves too few."""
    options, place = matcher.options + depth * MAX_WIDTH, matcher.place[depth]
    pairs, room = as_u32(matcher.features.pair + matcher.channel[depth]), big.pair[place]
    needed, reached = popcount(unplaced), 0
    while unplaced:
        channel = lowest_bit(unplaced)
        left = options[channel] & ~(1 << place) & zero_lanes(excess(row_of(pairs[channel]), room))
        if not left:
            return False
        options[MAX_WIDTH + channel] = left
        reached |= left
        unplaced &= unplaced - 1
    return bool(popcount(reached) >= needed)


@routine
def _projection_fits(matcher: Matcher, small: Bitmap, negate: int, big: Goal, placed: int) -> bool:
    """Whether every pattern on the placed channels is, at every weight, as frequent in the big set as in the small."""
    width = big.features.width
    clear_bytes(matcher.surplus, 4 * (width - placed + 1) << placed)
    for sign in (1, -1):
        words, channels = (big.words, matcher.place) if sign > 0 else (small, matcher.channel)
        flip = ((1 << width) - 1) * negate if sign < 0 else 0
        for at in range(word_count(width)):
            word = words[at]
            while word:
                vector, pattern = (at << 6 | lowest_bit(word)) ^ flip, 0
                for k in range(placed):
                    pattern |= (vector >> channels[k] & 1) << k
                pattern |= popcount(vector) - popcount(pattern) << placed
                matcher.surplus[pattern] += sign
                if matcher.surplus[pattern] < 0:
                    return False
                word &= word - 1
    return True
