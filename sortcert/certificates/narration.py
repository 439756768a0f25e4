"""One step in words, for `sortcert inspect --step`."""

import textwrap
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.steps import NO_STEP, Rule, Steps, unpack_permutation

LINE_WIDTH = 100
SHOWN_VECTORS = 256


def narrate(number: int, step: Steps, bounds: NDArray[np.uint8]) -> list[str]:
    """Describe the one step in `step`. `bounds` holds the bound of every earlier step."""
    width, bound, rule = int(step.width[0]), int(step.bound[0]), int(step.rule[0])
    vectors = np.flatnonzero(np.unpackbits(step.sets, bitorder="little")[: 1 << width]).tolist()
    listed = " ".join(f"{vector:0{width}b}"[::-1] for vector in vectors[:SHOWN_VECTORS])
    if len(vectors) > SHOWN_VECTORS:
        listed += f" and {len(vectors) - SHOWN_VECTORS:,} more"
    lines = [
        f"Step {number} says that sorting this set takes at least {bound} comparators.",
        f"The set has {len(vectors):,} vectors on {width} channels, written with channel 0 first:",
        *textwrap.wrap(listed, LINE_WIDTH, initial_indent="  ", subsequent_indent="  "),
    ]
    if rule > Rule.SUCCESSORS:
        return [*lines, "The file gives no rule for it."]
    reason, targets = (
        _successors(width, bound, vectors) if rule == Rule.SUCCESSORS else _huffman(width, bound, vectors, rule)
    )
    lines += textwrap.wrap(reason, LINE_WIDTH)
    channels = width if rule == Rule.SUCCESSORS else width - 1
    witnesses = [_witness(step, k, channels, bounds[:number], targets) for k in range(len(step.witness_step))]
    for k, (target, witness) in enumerate(zip_longest(targets, witnesses)):
        lines.append(f"  witness {k}, {target[0] if target else 'for no target'}: {witness or 'missing'}")
    return lines


def _successors(width: int, bound: int, vectors: list[int]) -> tuple[str, list[tuple[str, int]]]:
    """The rule in words, and each target's name and size."""
    members, targets = set(vectors), []
    for i in range(width):
        for j in range(i):
            both = 1 << i | 1 << j
            if {1 << i, 1 << j} <= {vector & both for vector in members}:
                after = {vector ^ both if vector & both == 1 << j else vector for vector in members}
                targets.append((f"after comparator {j}:{i}", len(after)))
    reason = (
        f"Successors rule: a shortest network starts with one of {len(targets)} comparators, and whichever it is, "
        f"the set that it leaves must take at least {bound - 1} more."
    )
    return reason, targets


def _huffman(width: int, bound: int, vectors: list[int], rule: int) -> tuple[str, list[tuple[str, int]]]:
    kept, name = (1, "one-hot") if rule == Rule.HUFFMAN_ONE_HOT else (0, "one-cold")
    flip = 0 if kept else (1 << width) - 1
    targets = [
        (f"pruned at channel {i}", sum(vector >> i & 1 == kept for vector in vectors))
        for i in range(width)
        if 1 << i ^ flip in vectors
    ]
    reason = (
        f"Huffman rule over {name} vectors: each of {len(targets)} prunable channels leaves the vectors with {kept} "
        f"on it, less that channel. With b the bound of each such set, the sum of 2^b must exceed 2^{bound - 1}."
    )
    return reason, targets


def _witness(step: Steps, k: int, channels: int, bounds: NDArray[np.uint8], targets: list[tuple[str, int]]) -> str:
    used = int(step.witness_step[k])
    if used == NO_STEP:
        size = targets[k][1] if k < len(targets) else 0
        return f"bound {int(size > channels + 1)}, from its {size} vectors alone"
    gives = f"bound {bounds[used]} from step {used}" if used < len(bounds) else f"step {used}, which is not earlier"
    order = " ".join(map(str, unpack_permutation(int(step.witness_permutation[k]), channels)))
    return f"{gives}, {'negated, ' if step.witness_negate[k] else ''}with its channels in the order {order}"
