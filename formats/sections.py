"""Reading and writing the preamble and the checksummed sections that both native files are made of."""

from typing import Protocol

from construct import ChecksumError

from sortcert.formats.errors import DamagedFile
from sortcert.formats.layouts import MAX_SECTION_BYTES, PREAMBLE, SECTION, SECTION_SIZE, VERSION
from sortcert.formats.limits import check_version

PREAMBLE_BYTES: int = PREAMBLE.sizeof()
SIZE_BYTES = CHECKSUM_BYTES = 4


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class CutShort(DamagedFile):
    """The file ends in the middle of one of its parts."""

    def __init__(self, name: str, part: str) -> None:
        super().__init__(f"{name} ends inside {part}: the file was cut short. Copy it again.")


def preamble(magic: bytes, version: int) -> bytes:
    return bytes(PREAMBLE.build({"magic": magic, "version": version}))


def read_preamble(stream: Readable, name: str) -> int:
    """The version of a file whose magic number the caller has recognised."""
    data = stream.read(PREAMBLE_BYTES)
    if len(data) < PREAMBLE_BYTES:
        raise CutShort(name, "its header")
    version = PREAMBLE.parse(data).version
    check_version(name, version, VERSION)
    if version == 0:
        raise DamagedFile(f"{name} is damaged: there is no format version 0")
    return int(version)


def section(body: bytes) -> bytes:
    return bytes(SECTION.build({"body": body}))


def read_section(stream: Readable, name: str, part: str) -> bytes:
    """The body of the next section, which errors call `part`."""
    data = stream.read(SIZE_BYTES)
    if len(data) < SIZE_BYTES:
        raise CutShort(name, part)
    size = SECTION_SIZE.parse(data)
    if size > MAX_SECTION_BYTES:
        raise DamagedFile(f"{name} is damaged: {part} states an impossible size")
    data += stream.read(size + CHECKSUM_BYTES)
    if len(data) < SIZE_BYTES + size + CHECKSUM_BYTES:
        raise CutShort(name, part)
    try:
        return bytes(SECTION.parse(data).body)
    except ChecksumError as error:
        raise DamagedFile(f"{name} is damaged: {part} fails its checksum") from error
