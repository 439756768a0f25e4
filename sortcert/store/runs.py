"""Builds the runs of the index: puts similar keys into the same leaf, and slices each leaf into bits."""

from itertools import accumulate, pairwise
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I32, I64, U8, Pointer, Struct, pointer
from sortcert.jit.pages import Pool
from sortcert.jit.scalar import prefetch
from sortcert.jit.simd import Row, as_rows, bytes_below, least, row_of, weighted_sum
from sortcert.sets.bitmaps import as_bytes, as_words
from sortcert.sets.features import sort_rows
from sortcert.store.layout import (
    ANY_STEP,
    GROUP_SIZE,
    LEAF_SIZE,
    LEVELS,
    SHORT_BYTES,
    SHORT_ROWS,
    Run,
    Selection,
    Store,
    entry_at,
    limits_of,
    slices_of,
)

SAMPLES = 64  # keys that stand for a leaf's quantiles
# A level's limits are these of the sorted samples. The first levels exclude most keys with one slice.
QUANTILES = np.array([4, 14, 30, 52])
SPLIT_SAMPLES, SPLIT_ROUNDS = 128, 3
# Few sets answer most look-ups: the 3% that have been used most give half of the next answers, and 12% three quarters.
# So a run is clustered in tiers. These are the parts of it, one in so many, that lie before each tier's end.
TIERS = 128, 16, 4
POSITION_BITS = 28  # a run is ordered by sorting words that hold a projection above a position
GAPS = np.array([132, 57, 23, 10, 4, 1])  # Marcin Ciura's, for Shell's sort


class Workshop(Struct):
    samples: Annotated[Pointer[Row], SAMPLES * SHORT_ROWS]
    columns: Annotated[Pointer[U8], SHORT_BYTES * (LEAF_SIZE + 64)]  # staggered, or all would share a few cache sets
    direction: Annotated[Pointer[Row], SHORT_ROWS]  # signed bytes
    sums: Annotated[Pointer[I32], SHORT_BYTES]
    squares: Annotated[Pointer[I32], SHORT_BYTES]
    ahead: Annotated[Pointer[I32], SHORT_BYTES]
    weights: Annotated[Pointer[I64], SHORT_BYTES]
    ends: Annotated[Pointer[I64], POSITION_BITS]  # of the parts that wait to be halved


class Segment:
    """A run, with the one block of memory that it points into."""

    def __init__(self, pool: Pool, selection: Selection, capacity: int, leaves: int = 0) -> None:
        sizes = [
            -(-leaves // GROUP_SIZE) * SHORT_BYTES,
            leaves * SHORT_BYTES,
            leaves * LEVELS * SHORT_BYTES,
            leaves * LEVELS * SHORT_BYTES * LEAF_SIZE // 8,
            capacity * SHORT_BYTES,
        ]
        block, edges = pool.take(sum(sizes) + 4 * capacity), [0, *accumulate(sizes), None]
        *parts, keys, references = (block[start:end] for start, end in pairwise(edges))
        self.selection, self.keys, self.references = (
            selection,
            keys.reshape(-1, SHORT_BYTES),
            references.view(np.uint32),
        )
        self.run = Run(selection=selection, keys=keys, references=references, horizon=ANY_STEP, leaf_count=leaves)
        self.run.group_minima, self.run.leaf_minima, self.run.limits, self.run.slices = parts  # type: ignore[assignment]
        self.merging = False

    @property
    def count(self) -> int:
        return _count_of(self.run) if self.run.leaf_count == 0 else self.run.count


@routine
def _count_of(tail: Run) -> int:
    """Python's own loads are plain ones, after which another thread's last reference might not yet be seen."""
    return tail.count


def build_run(
    pool: Pool, store: Store, selection: Selection, keys: NDArray[np.uint8], references: NDArray[np.uint32]
) -> Segment:
    workshop, count = Workshop(), len(references)
    order, ends = _by_use(store, references)
    for start, end in pairwise(sorted({0, *ends, count})):
        _cluster(workshop, pointer(keys), pointer(order[start:end]), end - start)
    order &= (1 << POSITION_BITS) - 1
    segment = Segment(pool, selection, count, -(-count // LEAF_SIZE))
    np.take(keys, order, axis=0, out=segment.keys, mode="clip")  # any other mode copies twice
    np.take(references, order, out=segment.references, mode="clip")
    segment.run.count, segment.run.popular = count, max(ends, default=0) // LEAF_SIZE
    _slice_leaves(workshop, segment.run)
    return segment


def _by_use(store: Store, references: NDArray[np.uint32]) -> tuple[NDArray[np.int64], list[int]]:
    """The positions of some sets, with the most used first, and where each tier of them ends but the last."""
    order, ends = np.arange(len(references)), []
    if len(references) >= LEAF_SIZE * TIERS[-1]:
        uses = np.empty(len(references), np.uint8)
        _read_uses(store, pointer(references), len(references), pointer(uses))
        order, used = np.argsort(~uses, kind="stable"), int(np.count_nonzero(uses))
        for part in TIERS:
            leaves = min(used, len(references) // part) // LEAF_SIZE
            ends.append(LEAF_SIZE * (leaves if leaves < GROUP_SIZE else leaves - leaves % GROUP_SIZE))
    return order, ends


@routine
def _read_uses(store: Store, references: Pointer[int], count: int, uses: Pointer[int]) -> None:
    for at in range(count):
        uses[at] = entry_at(store, references[at]).uses


@routine
def _cluster(workshop: Workshop, keys: Pointer[int], order: Pointer[int], total: int) -> None:
    """Reorder some positions by halving their keys again and again across the direction in which they spread most.

    Small sets come first, since they are the likeliest to subsume a query and make the best witnesses.
    """
    start, waiting, workshop.ends[0] = 0, 0, total
    while start < total:
        part, count = order + start, workshop.ends[waiting] - start
        _project(workshop, keys, part, count)
        if count <= LEAF_SIZE:
            _sort(part, count)
            start, waiting = start + count, waiting - 1
        else:
            unit = LEAF_SIZE * (GROUP_SIZE if count > LEAF_SIZE * GROUP_SIZE else 1)
            half = -(-count // unit) // 2 * unit
            _partition(part, count, half)
            waiting += 1
            workshop.ends[waiting] = start + half


@inline
def _partition(words: Pointer[int], count: int, smallest: int) -> None:
    """Bring so many of the smallest words to the front. numpy would leave an order that differs between processors."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        pivot, words[middle], below = words[middle], words[high], low
        for at in range(low, high):
            word = words[at]
            words[at], words[below] = words[below], word
            below += word < pivot
        words[high], words[below] = words[below], pivot
        low, high = (below + 1, high) if below < smallest else (low, below - 1)


@inline
def _sort(words: Pointer[int], count: int) -> None:
    for gap in GAPS:
        for at in range(gap, count):
            word, place = words[at], at
            while place >= gap and words[place - gap] > word:
                words[place], place = words[place - gap], place - gap
            words[place] = word


@inline
def _key(keys: Pointer[int], word: int) -> Pointer[int]:
    return keys + SHORT_BYTES * (word & (1 << POSITION_BITS) - 1)


@inline
def _along(direction: Pointer[Row], key: Pointer[int]) -> int:
    return int(weighted_sum(key, direction) + weighted_sum(key + 64, direction + 1))


@routine
def _project(workshop: Workshop, keys: Pointer[int], part: Pointer[int], count: int) -> None:
    for row in range(SHORT_ROWS):
        workshop.direction[row] = row_of(0x01010101)
    if count > LEAF_SIZE:
        _find_direction(workshop, keys, part, count // SPLIT_SAMPLES)
    for at in range(count):
        coming = _key(keys, part[min(at + 8, count - 1)])
        prefetch(coming)
        prefetch(coming + 64)
        part[at] = (
            _along(workshop.direction, _key(keys, part[at])) << POSITION_BITS | part[at] & (1 << POSITION_BITS) - 1
        )


@routine
def _find_direction(workshop: Workshop, keys: Pointer[int], part: Pointer[int], stride: int) -> None:
    """Two-means on a sample, from the byte that varies most. Variance is taken relative to the mean."""
    sums, squares, ahead, weights = workshop.sums, workshop.squares, workshop.ahead, workshop.weights
    direction = as_bytes(workshop.direction)
    for d in range(SHORT_BYTES):
        sums[d] = squares[d] = direction[d] = 0
    for sample in range(SPLIT_SAMPLES):
        key = _key(keys, part[sample * stride])
        for d in range(SHORT_BYTES):
            sums[d] += key[d]
            squares[d] += key[d] * key[d]
    widest = 0
    for d in range(SHORT_BYTES):
        widest = max(widest, (SPLIT_SAMPLES * squares[d] - sums[d] ** 2) * 16 // (sums[d] + SPLIT_SAMPLES) << 8 | d)
    direction[widest & 255] = 1

    for _ in range(SPLIT_ROUNDS):
        centre = taken = 0
        for sample in range(SPLIT_SAMPLES):
            centre += _along(workshop.direction, _key(keys, part[sample * stride]))
        for d in range(SHORT_BYTES):
            ahead[d] = 0
        for sample in range(SPLIT_SAMPLES):
            key = _key(keys, part[sample * stride])
            if _along(workshop.direction, key) * SPLIT_SAMPLES > centre:
                taken += 1
                for d in range(SHORT_BYTES):
                    ahead[d] += key[d]
        largest, total = 1, 0
        for d in range(SHORT_BYTES):
            weights[d] = (ahead[d] * SPLIT_SAMPLES - sums[d] * taken) * 256 // (sums[d] + SPLIT_SAMPLES)
            largest, total = max(largest, abs(weights[d])), total + weights[d]
        for d in range(SHORT_BYTES):
            direction[d] = (weights[d] if total >= 0 else -weights[d]) * 127 // largest


@routine
def _slice_leaves(workshop: Workshop, run: Run) -> None:
    for leaf in range(run.leaf_count):
        keys, count = run.keys + SHORT_ROWS * LEAF_SIZE * leaf, min(LEAF_SIZE, run.count - LEAF_SIZE * leaf)
        for row in range(SHORT_ROWS):
            minimum = keys[row]
            for at in range(count):
                minimum = least(minimum, keys[SHORT_ROWS * at + row])
            run.leaf_minima[SHORT_ROWS * leaf + row] = minimum
            of_group = run.group_minima + SHORT_ROWS * (leaf // GROUP_SIZE) + row
            of_group[0] = least(of_group[0], minimum) if leaf % GROUP_SIZE else minimum
            for sample in range(SAMPLES):
                workshop.samples[sample] = keys[SHORT_ROWS * (sample * count // SAMPLES) + row]
            sort_rows(workshop.samples, SAMPLES, 1)
            for level in range(LEVELS):
                limits_of(run, leaf, level)[row] = workshop.samples[QUANTILES[level]]
        _slice(workshop, run, leaf, as_bytes(keys), count)


@inline
def _slice(workshop: Workshop, run: Run, leaf: int, keys: Pointer[int], count: int) -> None:
    for at in range(LEAF_SIZE):
        for d in range(SHORT_BYTES):
            workshop.columns[(LEAF_SIZE + 64) * d + at] = keys[SHORT_BYTES * at + d] if at < count else 255
    for d in range(SHORT_BYTES):
        column = as_rows(workshop.columns + (LEAF_SIZE + 64) * d)
        for level in range(LEVELS):
            limit = row_of(as_bytes(limits_of(run, leaf, level))[d] * 0x01010101)
            below = as_words(slices_of(run, leaf) + SHORT_BYTES * level + d)
            for part in range(LEAF_SIZE // 64):
                below[part] = bytes_below(column[part], limit)
