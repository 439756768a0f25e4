"""A random walk among the networks that sort a small set: change one, drop what is now idle, and mend it at its end.

A step is taken if the network is no longer than before, and now and then if it is one comparator longer. Depth plays
no part in that: the walk meets shallow networks sooner when it is free to pass through deep ones.
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from sortcert.finding.chance import Dice, any_bit, roll
from sortcert.finding.mutation import ROOM, Draft, copy, mutate
from sortcert.finding.vectors import Vectors
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.subject import Comparators
from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, U8, Pointer, Struct
from sortcert.jit.scalar import caster, lowest_bit, rotate_left
from sortcert.jit.simd import Row, both, bytes_below, either, is_zero, minus, row_of

MOST_VECTORS = 512  # the bits of a row. With two rows the walk was slower, and found nothing more
MOST_COMPARATORS = ROOM - 2  # a step may insert two

as_bytes = caster(U8)


class Walk(Struct):
    """A set is held as a row for each channel, with a bit for each vector. Spare bits hold the vector of all zeros."""

    inputs: Annotated[Pointer[Row], MAX_WIDTH]
    wanted: Annotated[Pointer[Row], MAX_WIDTH]  # the inputs, each sorted
    wires: Annotated[Pointer[Row], MAX_WIDTH]
    channels: I64
    dice: Dice
    current: Draft
    trial: Draft
    best: Draft
    best_depth: I64
    start_depths: Annotated[Pointer[I64], MAX_WIDTH]  # the layers that each channel has been through before
    scratch: Annotated[Pointer[I64], MAX_WIDTH]


def make_walk(vectors: Vectors, start_depths: Sequence[int], start: Comparators, seed: int) -> Walk:
    """A walk from a standard network that sorts the vectors."""
    channels = len(start_depths)
    walk = Walk(channels=channels, best_depth=2 * ROOM + max(start_depths))
    numbers = np.arange(channels)[:, None]
    for rows, bits in (
        (walk.inputs, vectors >> numbers & 1),
        (walk.wanted, channels - numbers <= np.bitwise_count(vectors)),
    ):
        packed = np.packbits(bits, axis=1, bitorder="little")
        rows.view(8 * channels).view(np.uint8).reshape(channels, -1)[:, : packed.shape[1]] = packed
    walk.start_depths.view(channels)[:] = start_depths
    walk.dice.state = seed
    walk.current.write(start)
    walk.best.write(start)
    return walk


@inline
def _compare(wires: Pointer[Row], low: int, high: int) -> bool:
    """Apply a comparator, and say whether it moved a vector."""
    first, second = wires[low], wires[high]
    wires[low], wires[high] = both(first, second), either(first, second)
    return not is_zero(minus(first, both(first, second)))


@inline
def _run(walk: Walk) -> None:
    """Pass the set through the trial, which is untangled and loses its idle comparators on the way."""
    ends, name, size = walk.trial.ends, walk.scratch, 0
    for channel in range(MAX_WIDTH):
        walk.wires[channel], name[channel] = walk.inputs[channel], channel
    for at in range(walk.trial.size):
        first, second = ends[2 * at], ends[2 * at + 1]
        low, high = min(name[first], name[second]), max(name[first], name[second])
        name[first], name[second] = low, high
        ends[2 * size], ends[2 * size + 1] = low, high
        size += _compare(walk.wires, low, high)
    walk.trial.size = size


@inline
def _vector_at(rows: Pointer[Row], byte: int, bit: int) -> int:
    vector = 0
    for channel in range(MAX_WIDTH):
        vector |= (as_bytes(rows + channel)[byte] >> bit & 1) << channel
    return vector


@inline
def _mend(walk: Walk, most: int) -> bool:
    """Make the trial sort by appending comparators, unless that takes it past `most`.

    Each exchanges a misplaced 1 and a misplaced 0 of some vector. The 1 is on the lower channel, so it is standard.
    """
    trial = walk.trial
    while True:
        unsorted, wrong_channels = row_of(0), 0
        for channel in range(MAX_WIDTH):
            has, wants = walk.wires[channel], walk.wanted[channel]
            wrong = minus(either(has, wants), both(has, wants))
            unsorted = either(unsorted, wrong)
            wrong_channels += not is_zero(wrong)
        if 2 * trial.size + wrong_channels > 2 * most:  # each of those channels needs an end of a comparator
            return False
        if wrong_channels == 0:
            return True
        turn = roll(walk.dice, 64)
        byte = lowest_bit(rotate_left(bytes_below(row_of(0), unsorted), turn)) - turn & 63
        flags = 0
        for channel in range(MAX_WIDTH):
            flags |= as_bytes(walk.wires + channel)[byte] ^ as_bytes(walk.wanted + channel)[byte]
        bit = any_bit(walk.dice, flags)
        vector, ordered = _vector_at(walk.wires, byte, bit), _vector_at(walk.wanted, byte, bit)
        low, high = any_bit(walk.dice, vector & ~ordered), any_bit(walk.dice, ordered & ~vector)
        _compare(walk.wires, low, high)
        trial.ends[2 * trial.size], trial.ends[2 * trial.size + 1] = low, high
        trial.size += 1


@inline
def _keep_if_best(walk: Walk) -> None:
    trial, depths, depth = walk.trial, walk.scratch, 0
    for channel in range(MAX_WIDTH):
        depths[channel] = walk.start_depths[channel]
        depth = max(depth, depths[channel])
    for at in range(trial.size):
        low, high = trial.ends[2 * at], trial.ends[2 * at + 1]
        depths[low] = depths[high] = max(depths[low], depths[high]) + 1
        depth = max(depth, depths[low])
    if trial.size < walk.best.size or depth < walk.best_depth:
        copy(walk.best, trial)
        walk.best_depth = depth


@routine
def stroll(walk: Walk, steps: int, calm: int) -> None:
    """Try this many steps, of which one in `calm` may lengthen the network."""
    for _ in range(steps):
        if walk.current.size == 0:
            return
        copy(walk.trial, walk.current)
        for _ in range(1 + (roll(walk.dice, 5) < 2)):
            mutate(walk.trial, walk.channels, walk.dice)
        _run(walk)
        if _mend(walk, min(walk.current.size + (roll(walk.dice, calm) == 0), MOST_COMPARATORS)):
            copy(walk.current, walk.trial)
            if walk.trial.size <= walk.best.size:
                _keep_if_best(walk)
