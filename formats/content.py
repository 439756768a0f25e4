"""The unpacked content of a file or stream, whether or not zstd has packed it."""

import io
import mmap
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO

import zstandard

from sortcert.formats.errors import DamagedFile, LimitExceeded
from sortcert.formats.files import StrPath, file_errors, open_to_read
from sortcert.formats.limits import check_size

Source = StrPath | BinaryIO

CHUNK_BYTES = 1 << 20
FEED_BYTES = 1 << 12  # zstd expands at most 32,768 times, so one feed never unpacks to more than 128 MiB
MAX_WINDOW_BYTES = 1 << 31  # what `zstd --long=31` writes, and the most that the library can read


class Content:
    """A stream of unpacked bytes that is read once, from the start."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        self.position = 0
        self.window_bytes = 0  # the most memory that a zstd frame has asked for so far
        self.on_read: Callable[[bytes], None] | None = None  # sees every unpacked byte once, as it is consumed
        self.file_position = 0
        self.file_size = _regular_size(file)
        self._file = file
        first = self._read_file(4)
        while len(first) < 4 and (more := self._read_file(4 - len(first))):
            first += more
        self.packed = _starts_frame(first)
        self._chunks = self._unpack(first) if self.packed else self._pieces(first, CHUNK_BYTES)
        self._ahead = bytearray()
        if not self.packed:
            check_size(name, self.file_size or 0)

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, or fewer at the end, left in the stream."""
        while len(self._ahead) < size and (chunk := next(self._chunks, b"")):
            self._ahead += chunk
            check_size(self.name, self.position + len(self._ahead))
        return bytes(memoryview(self._ahead)[:size])

    def read(self, size: int) -> bytes:
        """The next `size` bytes, or fewer at the end. Memory grows with what is there, not with `size`."""
        taken = self.peek(size)
        del self._ahead[:size]
        self.position += len(taken)
        if self.on_read:
            self.on_read(taken)
        return taken

    def __iter__(self) -> Iterator[bytes]:
        while chunk := self.read(CHUNK_BYTES):
            yield chunk

    def mapped(self) -> mmap.mmap:
        """All the content, for random access. Unless it is a plain file already, it is copied to a temporary one."""
        if self.file_size and not self.packed:
            with file_errors("read", self.name):
                return mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        with self.temporary_file() as spool:
            spool.writelines(self)
            spool.flush()
            return mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ)

    @contextmanager
    def temporary_file(self) -> Iterator[BinaryIO]:
        """An empty file for the content, which leaves no trace."""
        with (
            file_errors(f"unpack {self.name} into", "the temporary folder (TMPDIR)"),
            tempfile.TemporaryFile() as spool,
        ):
            yield spool

    def _read_file(self, size: int) -> bytes:
        with file_errors("read", self.name):
            data = self._file.read(size)
        self.file_position += len(data)
        return data

    def _pieces(self, first: bytes, size: int) -> Iterator[bytes]:
        for chunk in chain([first], iter(lambda: self._read_file(CHUNK_BYTES), b"")):
            for at in range(0, len(chunk), size):
                yield chunk[at : at + size]

    def _unpack(self, first: bytes) -> Iterator[bytes]:
        # zstandard's stream_reader takes a cut frame for the end of the data, so go frame by frame.
        decompressor = zstandard.ZstdDecompressor(max_window_size=MAX_WINDOW_BYTES)
        frame = None
        for feed in self._pieces(first, FEED_BYTES):
            while feed:
                frame = frame or decompressor.decompressobj()
                try:
                    unpacked = frame.decompress(feed)
                except zstandard.ZstdError as error:
                    raise self._zstd_failure(error) from error
                self.window_bytes = max(self.window_bytes, decompressor.memory_size())
                feed = b""
                if frame.eof:
                    feed, frame = frame.unused_data, None
                if unpacked:
                    yield unpacked
        if frame is not None:
            raise DamagedFile(f"{self.name} ends inside a zstd frame: the file was cut short. Copy it again.")

    def _zstd_failure(self, error: zstandard.ZstdError) -> Exception:
        cause = str(error).rpartition(": ")[2].lower()
        if "memory" in cause:
            return LimitExceeded(f"{self.name} cannot be unpacked: {cause}. The limit on zstd's window is 2 GiB.")
        return DamagedFile(f"{self.name} is damaged (zstd: {cause}). Copy it again.")


@contextmanager
def open_content(source: Source) -> Iterator[Content]:
    """The content of a path, or of a binary file that stays open afterwards."""
    if isinstance(source, str | os.PathLike):
        with open_to_read(source) as file:
            yield Content(file, os.fspath(source))
    else:
        name = getattr(source, "name", None)
        yield Content(source, name if isinstance(name, str) and name != "<stdin>" else "the input")


def _regular_size(file: BinaryIO) -> int | None:
    """The size of a file on a disk that is read from its start. A pipe has none, nor has a wrapper such as gzip's."""
    if not isinstance(getattr(file, "raw", file), io.FileIO):
        return None
    status = os.fstat(file.fileno())
    return status.st_size if stat.S_ISREG(status.st_mode) and file.tell() == 0 else None


def _starts_frame(first: bytes) -> bool:
    skippable = first[1:] == b"\x2a\x4d\x18" and first[0] >> 4 == 5
    return skippable or first == zstandard.FRAME_HEADER
