"""Harder's published certificate format, read and written a batch of steps at a time."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sortcert.formats.content import Content
from sortcert.formats.errors import DamagedFile
from sortcert.formats.layouts import NO_STEP_TAG
from sortcert.formats.limits import MAX_WIDTH, check_size, check_width
from sortcert.formats.steps import BITMAP_BYTES, NO_STEP, Claim, Rule, Steps, Witness, starts
from sortcert.formats.subject import Subject

Bytes = NDArray[np.uint8]
Offsets = NDArray[np.int64]

ENTRY = np.dtype([("offset", "<u8"), ("length", "<u4")])
TABLE_START = 4
MAX_WITNESSES = 255  # what Steps.witness_count holds; a step that holds has at most 120
BATCH_STEPS = 1 << 14  # numpy's cost per call has vanished, and the temporaries still fit the cache


class PublishedFile:
    """Random access to the steps of content that has been recognised as being in this format."""

    def __init__(self, content: Content) -> None:
        self.name = name = content.name
        self._data = data = np.frombuffer(content.mapped(), np.uint8)
        self.step_count = int.from_bytes(data[:TABLE_START].tobytes(), "little")
        table_end = TABLE_START + ENTRY.itemsize * self.step_count
        if len(data) < table_end:
            raise DamagedFile(f"{name} ends inside its table of steps: the file was cut short. Copy it again.")
        self._table = data[TABLE_START:table_end].view(ENTRY)

    def claim(self) -> Claim:
        """What the file says: that its last step's width takes its last step's bound."""
        last = self.steps(self.step_count - 1, self.step_count)
        width = int(last.width[0])
        return Claim(Subject(width), int(last.bound[0]), Witness(self.step_count - 1, False, tuple(range(width))))

    def batches(self) -> Iterator[Steps]:
        for first in range(0, self.step_count, BATCH_STEPS):
            yield self.steps(first, first + BATCH_STEPS)

    def widths_and_bounds(self, first: int, stop: int) -> tuple[Bytes, Bytes]:
        """Two columns of some steps, at a small part of the cost of all."""
        start, _ = self._extents(first, stop)
        return self._data[start], self._data[start + 1]

    def _extents(self, first: int, stop: int) -> tuple[Offsets, Offsets]:
        entries = self._table[first:stop]
        start = np.minimum(entries["offset"], np.uint64(len(self._data) + 1)).astype(np.int64)
        end = start + entries["length"]
        self._refuse(first, end > len(self._data), "lies past the end: the file was cut short. Copy it again.")
        self._refuse(first, end - start < 4, "is too short to hold a set and a rule")
        return start, end

    def steps(self, first: int, stop: int) -> Steps:
        data, (start, end) = self._data, self._extents(first, stop)
        width = data[start]
        set_bytes = np.maximum(1, (1 << np.minimum(width, 40).astype(np.int64)) >> 3)
        self._refuse(first, end - start < 3 + set_bytes, "is too short to hold a set and a rule")
        check_width(f"step {first + int(width.argmax())} of {self.name}", int(width.max()))
        rule = data[start + 2 + set_bytes]
        self._refuse(first, rule > Rule.SUCCESSORS, "has an unknown rule")

        sets = np.empty(set_bytes.sum(), np.uint8)
        _copy_runs(data, start + 2, sets, starts(set_bytes)[:-1], set_bytes)
        channels = _witness_widths(width, rule)
        owner, tag_at = self._find_witnesses(first, start + 3 + set_bytes, end, channels)
        count = np.bincount(owner, minlength=len(width)).astype(np.uint8)
        return Steps(width, data[start + 1], rule, count, sets, *self._witnesses(first, owner, tag_at, channels[owner]))

    def _find_witnesses(self, first: int, at: Offsets, end: Offsets, channels: Offsets) -> tuple[Offsets, Offsets]:
        """Each witness's step and the offset of its tag. Round k finds witness k of all steps at once."""
        owners, tags_at = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        unfinished = np.flatnonzero(at < end)
        while len(unfinished) and len(owners) <= MAX_WITNESSES:
            here = at[unfinished]
            owners.append(unfinished)
            tags_at.append(here)
            at[unfinished] += np.where(self._data[here] >= NO_STEP_TAG, 1, 5 + channels[unfinished])
            unfinished = unfinished[at[unfinished] < end[unfinished]]
        self._refuse(first, at < end, f"has more than {MAX_WITNESSES} witnesses")
        self._refuse(first, at > end, "ends inside a witness")
        owner = np.concatenate(owners)
        order = np.argsort(owner, kind="stable")
        return owner[order], np.concatenate(tags_at)[order]

    def _witnesses(
        self, first: int, owner: Offsets, tag_at: Offsets, channels: Offsets
    ) -> tuple[NDArray[np.uint32], Bytes, NDArray[np.uint64]]:
        tag = self._data[tag_at]
        self._refuse(first, tag > NO_STEP_TAG, "has a witness with an unknown tag", owner)
        used = np.flatnonzero(tag != NO_STEP_TAG)
        step = np.full(len(tag), NO_STEP, np.uint32)
        step[used] = sliding_window_view(self._data, 4)[tag_at[used] + 1 + channels[used]].view("<u4")[:, 0]
        self._refuse(first, step[used] == NO_STEP, "has a witness that names no earlier step", owner[used])
        entries = np.zeros((len(tag), MAX_WIDTH), np.uint8)
        _copy_runs(self._data, tag_at[used] + 1, entries.reshape(-1), used * MAX_WIDTH, channels[used])
        if entries.max(initial=0) >= MAX_WIDTH:
            self._refuse(first, entries.max(axis=1) >= MAX_WIDTH, "has a witness with no permutation", owner)
        permutation = (entries[:, 0::2] | entries[:, 1::2] << 4).view("<u8")[:, 0]
        return step, (tag == 1).astype(np.uint8), permutation

    def _refuse(self, first: int, faulty: NDArray[np.bool_], fault: str, owner: Offsets | None = None) -> None:
        if faulty.any():
            index = int(faulty.argmax())
            raise DamagedFile(f"step {first + (index if owner is None else owner[index])} of {self.name} {fault}")


def write_published(file: BinaryIO, step_count: int, batches: Iterable[Steps]) -> None:
    """Write exactly `step_count` steps to a new file that can seek."""
    file.write(step_count.to_bytes(TABLE_START, "little"))
    written, offset = 0, TABLE_START + ENTRY.itemsize * step_count
    for steps in batches:
        data, step_at = _encode(steps)
        entries = np.empty(steps.size, ENTRY)
        entries["offset"], entries["length"] = offset + step_at[:-1], np.diff(step_at)
        file.seek(TABLE_START + ENTRY.itemsize * written)
        file.write(entries.tobytes())
        file.seek(offset)
        file.write(data.data)
        written, offset = written + steps.size, offset + len(data)
        check_size("the converted certificate", offset)
    if written != step_count:
        raise ValueError(f"{step_count} steps were announced and {written} were given")


def _encode(steps: Steps) -> tuple[Bytes, Offsets]:
    """The steps' bytes, and where each step starts."""
    set_bytes = BITMAP_BYTES[steps.width]
    owner = np.repeat(np.arange(steps.size), steps.witness_count)
    channels = _witness_widths(steps.width, steps.rule)[owner]
    has_step = steps.witness_step != NO_STEP
    heads_before, witnesses_before = starts(3 + set_bytes), starts(np.where(has_step, 5 + channels, 1))
    step_at = heads_before + witnesses_before[steps.witness_starts()]
    tag_at = heads_before[owner + 1] + witnesses_before[:-1]

    data = np.empty(step_at[-1], np.uint8)
    start = step_at[:-1]
    data[start], data[start + 1], data[start + 2 + set_bytes] = steps.width, steps.bound, steps.rule
    _copy_runs(steps.sets, steps.set_starts()[:-1], data, start + 2, set_bytes)
    data[tag_at] = np.where(has_step, steps.witness_negate, NO_STEP_TAG)

    used = np.flatnonzero(has_step)
    pairs = steps.witness_permutation.astype("<u8").view(np.uint8)
    entries = np.stack([pairs & 15, pairs >> 4], axis=1).reshape(-1)
    _copy_runs(entries, used * MAX_WIDTH, data, tag_at[used] + 1, channels[used])
    numbers = steps.witness_step.astype("<u4").view(np.uint8)
    _copy_runs(numbers, used * 4, data, tag_at[used] + 1 + channels[used], np.full(len(used), 4))
    return data, step_at


def _witness_widths(width: Bytes, rule: Bytes) -> Offsets:
    return np.maximum(0, width.astype(np.int64) - (rule != Rule.SUCCESSORS))


def _copy_runs(source: Bytes, source_at: Offsets, target: Bytes, target_at: Offsets, sizes: Offsets) -> None:
    """Copy sizes[k] bytes from source_at[k] to target_at[k] for every k, with one numpy call for each size."""
    for size in np.flatnonzero(np.bincount(sizes)).tolist():
        if size:
            runs = np.flatnonzero(sizes == size)
            windows = sliding_window_view(target, size, writeable=True)
            windows[target_at[runs]] = sliding_window_view(source, size)[source_at[runs]]
