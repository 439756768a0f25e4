"""The ways in which a file may be packed: those that are unpacked on the fly, and those that are only named."""

import re
import zlib
from collections.abc import Iterator
from typing import Any, ClassVar

import zstandard

from sortcert.formats.errors import DamagedFile, LimitExceeded, SortcertError, ToolError, UsageError

MAGIC_BYTES = 10
FEED_BYTES = 1 << 12  # zstd expands the most, 32,768 times, so one feed never unpacks to more than 128 MiB
MAX_WINDOW_BYTES = 1 << 31  # what `zstd --long=31` writes, and the most that its library can read

ARCHIVES = {
    "a bzip2 file": rb"BZh[1-9]",
    "a zip archive": rb"PK(\x03\x04|\x05\x06|\x07\x08)",
    "a tar archive": rb".{257}ustar",
    "a 7z archive": rb"7z\xbc\xaf\x27\x1c",
    "a RAR archive": rb"Rar!\x1a\x07",
    "a cpio archive": rb"07070[127][0-9A-Fa-f]{64}",
    "an lz4 file": rb"\x04\x22\x4d\x18|\x02\x21\x4c\x18",
    "an lzip file": rb"LZIP\x01",
    "an lzma file": rb"\x5d\x00\x00..\xff{8}",
    "an lzop file": rb"\x89LZO\x00",
    "a file packed by `compress`": rb"\x1f\x9d[\x89-\x90]",
}


class Packing:
    """Unpacks one file, frame by frame: the libraries' own readers pass over a cut frame or a damaged later one."""

    name: ClassVar[str]
    magic: ClassVar[bytes]  # a regular expression
    frame: ClassVar[str]
    error: type[Exception]
    padding: ClassVar[bytes] = b"\0"  # what may stand between and after the frames

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name

    def window_bytes(self) -> int:
        """The memory that the current frame asks for, where that can be much."""
        return 0

    def unpack(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        frame = None
        for feed in (chunk[at : at + FEED_BYTES] for chunk in chunks for at in range(0, len(chunk), FEED_BYTES)):
            while feed := feed if frame else feed.lstrip(self.padding):
                frame = frame or self._begin_frame()
                try:
                    unpacked = frame.decompress(feed)
                except self.error as error:
                    raise self._failure(str(error).rpartition(": ")[2].lower()) from error
                feed = b""
                if frame.eof:
                    feed, frame = frame.unused_data, None
                if unpacked:
                    yield unpacked
        if frame is not None:
            raise DamagedFile(f"{self.file_name} ends inside {self.frame}: the file was cut short. Copy it again.")

    def _begin_frame(self) -> Any:
        raise NotImplementedError

    def _failure(self, cause: str) -> SortcertError:
        cannot = f"{self.file_name} cannot be unpacked: {cause}."
        if "allocation" in cause:
            return LimitExceeded(f"{cannot} Unpack it first with {self.name}, or allow more memory.")
        if "memory" in cause:
            return LimitExceeded(f"{cannot} The limit on {self.name}'s window is 2 GiB.")
        if "dictionary" in cause or "unsupported options" in cause:
            return UsageError(f"{cannot} Unpack it first with {self.name}.")
        return DamagedFile(f"{self.file_name} is damaged ({self.name}: {cause}). Copy it again.")


class Zstd(Packing):
    name, frame, error, padding = "zstd", "a zstd frame", zstandard.ZstdError, b""
    magic = rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"  # the second starts a skippable frame

    def __init__(self, file_name: str) -> None:
        super().__init__(file_name)
        self._decompressor = zstandard.ZstdDecompressor(max_window_size=MAX_WINDOW_BYTES)

    def window_bytes(self) -> int:
        return self._decompressor.memory_size()

    def _begin_frame(self) -> Any:
        return self._decompressor.decompressobj()


class Gzip(Packing):
    name, frame, error = "gzip", "a gzip member", zlib.error
    # Harder's format starts with a count of steps, which may be 0x088b1f, and then with an offset of 4 + 12 * count.
    magic = rb"\x1f\x8b\x08(?!\x00\x78\x85\x66\x00\x00\x00)"

    def _begin_frame(self) -> Any:
        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)


class Xz(Packing):
    name, frame, magic = "xz", "an xz stream", rb"\xfd7zXZ\x00"

    def _begin_frame(self) -> Any:
        try:
            import lzma
        except ImportError:  # common where Python was built by hand
            raise ToolError(f"this Python has no lzma module. Unpack {self.file_name} first with xz.") from None
        self.error = lzma.LZMAError
        return lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=MAX_WINDOW_BYTES)


def packing_of(start: bytes) -> type[Packing] | None:
    return next((packing for packing in (Zstd, Gzip, Xz) if re.match(packing.magic, start)), None)


def refuse_archive(start: bytes, name: str) -> None:
    """An archive may well hold a valid certificate, so it gets no verdict."""
    for archive, magic in ARCHIVES.items():
        if re.match(magic, start, re.DOTALL):
            raise UsageError(f"{name} is {archive}, and sortcert unpacks only zstd, gzip and xz. Unpack it first.")
