"""The unpacked content of a file or stream, whether or not it is packed."""

import io
import mmap
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO, TextIO, cast

from sortcert.formats.errors import LimitExceeded, UsageError
from sortcert.formats.files import StrPath, file_errors, open_to_read
from sortcert.formats.limits import check_size
from sortcert.formats.packing import MAGIC_BYTES, Packing, packing_of

Source = StrPath | bytes | bytearray | memoryview | BinaryIO | TextIO

CHUNK_BYTES = 1 << 20
MAX_LAYERS = 3


class Content:
    """A stream of unpacked bytes that is read once, from the start."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        self.position = 0
        self.on_read: Callable[[bytes], None] | None = None  # sees every unpacked byte once, as it is consumed
        self.file_position = 0
        self.file_size = _regular_size(file)
        self._file = file
        self._packings: list[Packing] = []
        self._chunks = self._unpacked(self._file_chunks())
        self.packed = bool(self._packings)
        self._ahead = bytearray()
        if not self.packed:
            check_size(name, self.file_size or 0)

    @property
    def window_bytes(self) -> int:
        """The memory that unpacking holds now."""
        return sum(packing.window_bytes() for packing in self._packings)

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
            self._packings.clear()  # a zstd window can be as large as the content
            return mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ)

    @contextmanager
    def temporary_file(self) -> Iterator[BinaryIO]:
        """An empty file for the content, which leaves no trace."""
        with (
            file_errors(f"unpack {self.name} into", "the temporary folder (TMPDIR)"),
            tempfile.TemporaryFile() as spool,
        ):
            yield spool

    def _file_chunks(self) -> Iterator[bytes]:
        while True:
            with file_errors("read", self.name):
                data = self._file.read(CHUNK_BYTES)
            if isinstance(data, str):
                raise UsageError(f"{self.name} gives text, and bytes are needed. Open it with the mode 'rb'.")
            if not data:
                return
            self.file_position += len(data)
            yield data

    def _unpacked(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Take off every layer. A native certificate is packed already, so `gzip s9.cert` makes two."""
        while True:
            first = b""
            while len(first) < MAGIC_BYTES and (more := next(chunks, b"")):
                first += more
            chunks = chain([first], chunks)
            if (packing := packing_of(first)) is None:
                return chunks
            if len(self._packings) == MAX_LAYERS:
                raise LimitExceeded(f"{self.name} is packed more than {MAX_LAYERS} times over. Unpack it first.")
            self._packings.append(packing(self.name))
            chunks = self._packings[-1].unpack(chunks)


@contextmanager
def open_content(source: Source) -> Iterator[Content]:
    """The content of a path, of bytes, or of an open file, which stays open afterwards."""
    if isinstance(source, str | os.PathLike):
        with open_to_read(source) as file:
            yield Content(file, os.fspath(source))
    elif isinstance(source, bytes | bytearray | memoryview):
        yield Content(io.BytesIO(source), "the input")
    else:
        name = getattr(source, "name", None)
        name = name if isinstance(name, str) and name != "<stdin>" else "the input"
        yield Content(_binary(source, name), name)


def _binary(file: object, name: str) -> BinaryIO:
    """The file itself, or the one that a text file reads from."""
    if not hasattr(file, "read"):
        raise UsageError(f"a path, an open file or bytes are needed, not {type(file).__name__}.")
    if getattr(file, "closed", False) or (isinstance(file, io.IOBase) and not file.readable()):
        raise UsageError(f"{name} is not open for reading. Open it with the mode 'rb'.")
    return cast(BinaryIO, getattr(file, "buffer", file))


def _regular_size(file: BinaryIO) -> int | None:
    """The size of a file on a disk that is read from its start. A pipe has none, nor has a wrapper such as gzip's."""
    if not isinstance(getattr(file, "raw", file), io.FileIO):
        return None
    status = os.fstat(file.fileno())
    return status.st_size if stat.S_ISREG(status.st_mode) and file.tell() == 0 else None
