"""Steps and selections in words, for `sortcert inspect`."""

import textwrap
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.steps import NO_STEP, PROFILE_FLAG, Rule, Steps, unpack_permutation
from sortcert.formats.subject import Subject

LINE_WIDTH = 100
SHOWN_VECTORS = 256

Profile = dict[tuple[int, int], int]
"""By the channels of the largest value and of the second, the most comparators that they have met."""


class _Target(NamedTuple):
    name: str
    width: int
    alone: str  # what a witness that names no step gives for it


class _Reason(NamedTuple):
    words: str
    targets: list[_Target]


def narrate_selection(subject: Subject) -> list[str]:
    """What a network must do to make the selection, and what the steps therefore bound."""
    middle = ((subject.channels - 1) // 2, subject.channels // 2)
    parts = [
        f"rank {first}{' (the median)' * ((first, last) == middle)} on a fixed channel"
        if first == last
        else f"ranks {first} to {last}, in any order, on {last - first + 1} fixed channels"
        for first, last in subject.select
    ]
    return _wrapped(
        f"Rank 0 is the smallest value. The network must leave {'; '.join(parts)}. So all inputs of zeros and ones "
        f"with {' or '.join(map(str, subject.weights))} ones must give one output for each number of ones, and the "
        "steps bound how many comparators that takes."
    )


def narrate(number: int, step: Steps, bounds: NDArray[np.uint8], selecting: bool) -> list[str]:
    """Describe the one step in `step`. `bounds` holds the bound of every earlier step."""
    width, bound, rule = int(step.width[0]), int(step.bound[0]), int(step.rule[0])
    if width >= PROFILE_FLAG:
        width -= PROFILE_FLAG
        table = step.sets.reshape(width, width)
        profile = {(p, q): int(table[p, q]) - 1 for p, q in np.argwhere(table).tolist()}
        lines = _show_profile(number, width, bound, profile)
        reason = _profile_rule(width, bound, profile) if rule == Rule.PROFILE else None
    else:
        vectors = np.flatnonzero(np.unpackbits(step.sets, bitorder="little")[: 1 << width]).tolist()
        job = "leaving at most one vector of each weight in" if selecting else "sorting"
        lines = _wrapped(f"Step {number} says that {job} this set takes at least {bound} comparators.")
        lines += _show_set(width, vectors)
        reason = _set_rule(width, bound, vectors, rule)
    if reason is None:
        unstated = rule == Rule.NO_HINT
        return [*lines, "The file gives no rule for it." if unstated else f"There is no rule {rule} for such a step."]
    lines += _wrapped(reason.words)
    for k, (target, named) in enumerate(zip_longest(reason.targets, step.witness_step.tolist())):
        said = "missing" if named is None else _witness(step, k, target or _Target("", width, "none"), bounds[:number])
        lines.append(f"  witness {k}, {target.name if target else 'for no target'}: {said}")
    return lines


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, LINE_WIDTH, initial_indent=indent, subsequent_indent=indent)


def _witness(step: Steps, k: int, target: _Target, bounds: NDArray[np.uint8]) -> str:
    used = int(step.witness_step[k])
    if used == NO_STEP:
        return target.alone
    gives = f"bound {bounds[used]} from step {used}" if used < len(bounds) else f"step {used}, which is not earlier"
    order = " ".join(map(str, unpack_permutation(int(step.witness_permutation[k]), target.width)))
    return f"{gives}, {'negated, ' if step.witness_negate[k] else ''}with its channels in the order {order}"


def _show_set(width: int, vectors: list[int]) -> list[str]:
    if len(vectors) == 1 << width:
        return [f"The set has all {len(vectors):,} vectors on {width} channels."]
    listed = " ".join(f"{vector:0{width}b}"[::-1] for vector in vectors[:SHOWN_VECTORS])
    if len(vectors) > SHOWN_VECTORS:
        listed += f" and {len(vectors) - SHOWN_VECTORS:,} more"
    return [
        f"The set has {len(vectors):,} vectors on {width} channels, written with channel 0 first:",
        *_wrapped(listed, "  "),
    ]


def _set_rule(width: int, bound: int, vectors: list[int], rule: int) -> _Reason | None:
    if rule == Rule.SUCCESSORS:
        return _successors(width, bound, vectors)
    if rule in (Rule.HUFFMAN_ONE_HOT, Rule.HUFFMAN_ONE_COLD):
        return _huffman(width, bound, vectors, int(rule == Rule.HUFFMAN_ONE_HOT))
    if rule == Rule.TWO_VALUES and width >= 2:
        return _two_values(width, bound)
    if (family := Rule.family(rule)) in (Rule.DROP, Rule.TOUCH):
        return _one_path(width, bound, vectors, family, *divmod(rule - family, 16))
    return None


def _set_target(name: str, width: int, vectors: Iterable[int]) -> _Target:
    weights = [vector.bit_count() for vector in set(vectors)]
    return _Target(name, width, f"bound {int(len(set(weights)) < len(weights))}, from its {len(weights)} vectors alone")


def _pruned(width: int, vectors: list[int], value: int, channel: int) -> _Target:
    kept = (vector & ~(1 << channel) for vector in vectors if vector >> channel & 1 == value)
    return _set_target(f"pruned at channel {channel}", width - 1, kept)


def _successors(width: int, bound: int, vectors: list[int]) -> _Reason:
    targets = []
    for i in range(width):
        for j in range(i):
            both = 1 << i | 1 << j
            if {1 << i, 1 << j} <= {vector & both for vector in vectors}:
                after = (vector ^ both if vector & both == 1 << j else vector for vector in vectors)
                targets.append(_set_target(f"after comparator {j}:{i}", width, after))
    return _Reason(
        f"Successors rule: a shortest network starts with one of {len(targets)} comparators, and whichever it is, "
        f"the set that it leaves must take at least {bound - 1} more.",
        targets,
    )


def _huffman(width: int, bound: int, vectors: list[int], value: int) -> _Reason:
    flip = 0 if value else (1 << width) - 1
    targets = [_pruned(width, vectors, value, i) for i in range(width) if 1 << i ^ flip in vectors]
    return _Reason(
        f"Huffman rule over {'one-hot' if value else 'one-cold'} vectors: each of {len(targets)} prunable channels "
        f"leaves the vectors with {value} on it, less that channel. With b the bound of each such set, the sum of 2^b "
        f"must exceed 2^{bound - 1}.",
        targets,
    )


def _one_path(width: int, bound: int, vectors: list[int], rule: Rule, value: int, channel: int) -> _Reason:
    pruning = (
        f"give channel {channel} the {'largest' if value else 'smallest'} value, and take out the comparators that it "
        f"meets. The rest does the job for the vectors with {value} on that channel, less the channel"
    )
    if rule == Rule.DROP:
        words = f"Drop rule: {pruning}, and those must take at least {bound}."
    else:
        words = (
            f"Touch rule: {pruning}, and those must take at least {bound - 1}. Two vectors of one weight must differ "
            f"on channel {channel}, so that at least one comparator was taken out."
        )
    return _Reason(words, [_pruned(width, vectors, value, channel)])


def _two_values(width: int, bound: int) -> _Reason:
    start = {(p, q): 0 for p in range(width) for q in range(width) if p != q}
    return _Reason(
        "Two-value rule: in every sorter, the two largest values meet at least P comparators for some input, and "
        f"taking those out leaves a sorter on {width - 2} channels, which has at least b. Witness 0 gives P and "
        f"witness 1 gives b, and P + b must be at least {bound}.",
        [
            _profile_target("for the profile of the empty prefix", width, start),
            _set_target(f"for all vectors on {width - 2} channels", width - 2, range(1 << width - 2)),
        ],
    )


def _show_profile(number: int, width: int, bound: int, profile: Profile) -> list[str]:
    rows = [["", *range(width)], *([p, *(profile.get((p, q), ".") for q in range(width))] for p in range(width))]
    return [
        *_wrapped(
            f"Step {number} says that this profile forces {bound}: however a sorter on {width} channels goes on from "
            f"it, for some input the two largest values meet at least {bound} comparators in all."
        ),
        *_wrapped(
            "Row p and column q give the most comparators met so far with the largest value now on channel p and the "
            "second on channel q. A dot means that they cannot be there."
        ),
        *("".join(f"{cell!s:>4}" for cell in row) for row in rows),
    ]


def _profile_rule(width: int, bound: int, profile: Profile) -> _Reason:
    successors = ((j, i, _compared(profile, j, i)) for i in range(width) for j in range(i))
    targets = [_profile_target(f"after comparator {j}:{i}", width, f) for j, i, f in successors if f != profile]
    return _Reason(
        f"Profile rule: the two values can still be in {len(profile)} places, so one of the {len(targets)} comparators "
        f"that change the profile is yet to come. Whichever is first, the profile that it leaves must force {bound}: "
        "by Kraft's inequality, or because an earlier step's profile is nowhere above it.",
        targets,
    )


def _compared(profile: Profile, low: int, high: int) -> Profile:
    after: Profile = {}
    for (p, q), met in profile.items():
        first, second = p in (low, high), q in (low, high)
        place = high if first else p, (low if first else high) if second else q
        after[place] = max(after.get(place, 0), met + (first or second))
    return after


def _profile_target(name: str, width: int, profile: Profile) -> _Target:
    rows = [sum(1 << met for (p, _), met in profile.items() if p == largest) for largest in range(width)]
    total = sum(1 << (row - 1).bit_length() for row in rows if row)
    return _Target(name, width, f"bound {max(total - 1, 0).bit_length()}, from its Kraft sum of {total}")
