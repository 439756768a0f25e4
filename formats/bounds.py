"""The bounds file: an append-only journal of proved steps and goals. `BoundsReader` reads it, `Journal` extends it."""

import hashlib
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
import zstandard
from construct import ConstructError

from sortcert.formats.columns import claim_fields, decode_block, decode_bounds, decode_claim, encode_block
from sortcert.formats.errors import DamagedFile, FileError, UsageError
from sortcert.formats.files import StrPath, file_errors, lock, open_to_read
from sortcert.formats.layouts import (
    BLOCK_STEPS,
    BOUNDS_MAGIC,
    CLAIMS,
    GOAL_RECORDS,
    MAX_SECTION_BYTES,
    RECORD,
    STEPS_RECORD,
    parse_whole,
)
from sortcert.formats.limits import check_step_count
from sortcert.formats.sections import (
    CHECKSUM_BYTES,
    PREAMBLE_BYTES,
    SIZE_BYTES,
    CutShort,
    preamble,
    read_preamble,
    read_section,
    section,
)
from sortcert.formats.steps import Claim, Steps, rebatch

ZSTD_LEVEL = 1  # the search waits for the journal, and byte planes gain little from more effort


class BoundsReader:
    """Yields a bounds file's whole records in order: `Steps`, numbered in file order, and goals as `Claim`.

    With `hints=False`, rules and witnesses are not even unpacked. Reading stops at the first record that is
    not whole, and `torn` then says why.
    """

    def __init__(self, path: StrPath, *, hints: bool = True) -> None:
        self.path = path
        self.hints = hints
        self.torn: str | None = None

    def __iter__(self) -> Iterator[Steps | Claim]:
        with open_to_read(self.path) as file, file_errors("read", self.path):
            scan = _Scan(file, os.fspath(self.path))
            for record in scan:
                if record.kind != STEPS_RECORD:
                    yield decode_claim(record.value, scan.name)
                else:
                    yield self._steps(record.value, scan.step_count, f"record {scan.records + 1} of {scan.name}")
            self.torn = scan.torn

    def _steps(self, packed: Any, first: int, name: str) -> Steps:
        bounds = _unpack(packed.bounds, name)
        if self.hints:
            steps = decode_block(bounds + _unpack(packed.hints, name), first, name)
        else:
            steps = decode_bounds(bounds, name)
        if steps.size != packed.steps:
            raise DamagedFile(f"{name} does not hold as many steps as it says")
        return steps


class Journal:
    """Appends to a bounds file, new or old, which it locks until it is closed. One thread at a time may use it.

    Opening cuts off whatever follows the last whole record; `dropped_bytes` says how much. A tail that is damaged,
    and not just unfinished, is first copied to the file `dropped_to`.
    """

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)
        self.step_count = 0
        self.version = 1
        self.goals: list[Claim] = []
        self.dropped_bytes = 0
        self.dropped_to: Path | None = None
        self._end = 0
        self._packer = zstandard.ZstdCompressor(level=ZSTD_LEVEL)
        with file_errors("write", path):
            self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                self._lock()
                self._recover()
            except BaseException:
                self.close()
                raise

    def append(self, steps: Steps) -> None:
        """Put the steps on the disk, numbered from `step_count`: all of them, or on an error none."""
        check_step_count(str(self.path), self.step_count + steps.size)
        self.upgrade(steps.version)
        records = []
        for index, block in enumerate(rebatch([steps], BLOCK_STEPS)):
            bounds, hints = map(self._packer.compress, encode_block(block, self.step_count + index * BLOCK_STEPS))
            records.append(_record(STEPS_RECORD, {"steps": block.size, "bounds": bounds, "hints": hints}))
        self._write(b"".join(records))
        self.step_count += steps.size

    def append_goal(self, claim: Claim) -> None:
        """Record that the steps so far prove the claim's lower bound."""
        self.upgrade(claim.version)
        goal = claim._replace(network=None, steps_version=1 if claim.subject.select else self.version)
        self._write(_record(GOAL_RECORDS[goal.version], claim_fields(goal)))
        self.goals.append(goal)

    def upgrade(self, version: int) -> None:
        """Make the file say that it needs at least this version, before anything in it does."""
        if version > self.version:
            with file_errors("write", self.path):
                os.pwrite(self._descriptor, preamble(BOUNDS_MAGIC, version), 0)
                os.fsync(self._descriptor)
            self.version = version

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _lock(self) -> None:
        if not stat.S_ISREG(os.fstat(self._descriptor).st_mode):
            raise UsageError(f"{self.path} is not a regular file, so it cannot be a bounds file")
        lock(self._descriptor, self.path)

    def _recover(self) -> None:
        with open(self._descriptor, "rb", closefd=False) as file:
            scan = _Scan(file, str(self.path))
            self.goals = scan.goals()
            self.step_count, self._end, self.version = scan.step_count, scan.end, scan.version
            self.dropped_bytes = file.seek(0, os.SEEK_END) - scan.end
            if scan.damaged:
                file.seek(scan.end)
                self._keep_aside(file)
        os.ftruncate(self._descriptor, self._end)
        if self._end == 0:
            self._write(preamble(BOUNDS_MAGIC, self.version))

    def _keep_aside(self, tail: BinaryIO) -> None:
        descriptor, name = tempfile.mkstemp(prefix=f"{self.path.name}.", suffix=".damaged", dir=self.path.parent)
        try:
            with open(descriptor, "wb") as copy:
                shutil.copyfileobj(tail, copy)
        except BaseException:
            os.unlink(name)
            raise
        self.dropped_to = Path(name)

    def _write(self, data: bytes) -> None:
        try:
            written = 0
            while written < len(data):
                written += os.pwrite(self._descriptor, memoryview(data)[written:], self._end + written)
            os.fsync(self._descriptor)
        except BaseException as error:
            with suppress(OSError):  # should this fail too, the next run cuts the tail
                os.ftruncate(self._descriptor, self._end)
            if not isinstance(error, OSError):
                raise
            raise FileError(
                f"cannot write {self.path}: {str(error.strerror).lower()}. Its {self.step_count:,} steps are whole: "
                "make room and run the same command again."
            ) from error
        self._end += len(data)


def read_goals(path: StrPath) -> list[Claim]:
    """The goals among a bounds file's whole records, found without unpacking any steps."""
    with open_to_read(path) as file, file_errors("read", path):
        return _Scan(file, os.fspath(path)).goals()


def content_hash(path: StrPath) -> str:
    """A SHA-256 of the steps and goals in a bounds file that does not depend on where its blocks were cut."""
    columns, goals, step_count = [hashlib.sha256() for _ in Steps._fields], hashlib.sha256(), 0
    for record in BoundsReader(path):
        if isinstance(record, Claim):
            goals.update(step_count.to_bytes(4, "little") + CLAIMS[record.version].build(claim_fields(record)))
        else:
            step_count += record.size
            for digest, column in zip(columns, record, strict=True):
                digest.update(np.asarray(column).tobytes())
    return hashlib.sha256(b"".join(digest.digest() for digest in [*columns, goals])).hexdigest()


class _Scan:
    """Yields the whole records of a file, still packed. The counts cover the records before the one yielded."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        self.end = self.records = self.step_count = 0
        self.version = 1
        self.torn: str | None = None
        self.damaged = False
        self._file = file

    def goals(self) -> list[Claim]:
        return [decode_claim(record.value, self.name) for record in self if record.kind != STEPS_RECORD]

    def __iter__(self) -> Iterator[Any]:
        size = os.fstat(self._file.fileno()).st_size
        start = self._file.read(PREAMBLE_BYTES)
        if len(start) < PREAMBLE_BYTES and preamble(BOUNDS_MAGIC, 1).startswith(start):
            self.torn = f"{self.name} ends inside its header"
            return
        if not start.startswith(BOUNDS_MAGIC):
            raise UsageError(f"{self.name} is not a bounds file, and is left as it is. Name another file.")
        self._file.seek(0)
        self.version, self.end = read_preamble(self._file, self.name), PREAMBLE_BYTES
        while self.end < size:
            part = f"record {self.records + 1}"
            try:
                record = parse_whole(RECORD, read_section(self._file, self.name, part), f"{part} of {self.name}")
            except DamagedFile as error:
                if not isinstance(error, CutShort):
                    self.damaged, self.torn = True, str(error)
                elif self._record_fits():
                    self.damaged, self.torn = True, f"{self.name} is damaged: {part} states a wrong size"
                else:
                    self.torn = f"{self.name} ends inside {part}"
                return
            yield record
            self.end, self.records = self._file.tell(), self.records + 1
            self.step_count += record.value.steps if record.kind == STEPS_RECORD else 0

    def _record_fits(self) -> bool:
        """Whether the next record, going by its own fields and not by its section's size, is all there."""
        self._file.seek(self.end + SIZE_BYTES)
        try:
            RECORD.parse(self._file.read()[:-CHECKSUM_BYTES])
        except ConstructError:
            return False
        return True


def _record(kind: int, value: dict[str, Any]) -> bytes:
    return section(RECORD.build({"kind": kind, "value": value}))


def _unpack(frame: bytes, name: str) -> bytes:
    try:
        if not 0 <= zstandard.frame_content_size(frame) <= MAX_SECTION_BYTES:
            raise DamagedFile(f"{name} states an impossible size")
        return zstandard.decompress(frame)
    except zstandard.ZstdError as error:
        raise DamagedFile(f"{name} cannot be unpacked") from error
