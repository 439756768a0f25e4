"""Telling files apart by their content, and walking a native certificate's sections. Neither needs numpy."""

from collections.abc import Iterator
from enum import Enum
from typing import Any

from sortcert.formats.content import Content
from sortcert.formats.errors import DamagedFile
from sortcert.formats.layouts import BLOCK_STEPS, BOUNDS_MAGIC, CERTIFICATE_MAGIC, HEADERS, parse_whole
from sortcert.formats.limits import MAX_BYTES, MAX_STEPS, check_step_count
from sortcert.formats.packing import refuse_archive
from sortcert.formats.sections import CutShort, read_preamble, read_section

SAMPLE_BYTES = 512
TEXT_BYTES = bytes(range(32, 256)) + b"\t\n\r"


class Kind(Enum):
    NATIVE = "native certificate"
    PUBLISHED = "certificate in Harder's format"
    BOUNDS = "bounds file"


def recognise(content: Content) -> Kind:
    """What the content is, without consuming any. If it is nothing of ours, the error says what it looks like."""
    sample, name = content.peek(SAMPLE_BYTES), content.name
    if not sample:
        raise DamagedFile(f"{name} is empty")
    if sample.startswith(BOUNDS_MAGIC):
        return Kind.BOUNDS
    if CERTIFICATE_MAGIC.startswith(sample[: len(CERTIFICATE_MAGIC)]):
        return Kind.NATIVE
    # The published format has no magic number, but its first table entry points just past the table or further.
    count, first_offset = int.from_bytes(sample[:4], "little"), int.from_bytes(sample[4:12], "little")
    if count > 0 and 4 + 12 * count <= first_offset <= MAX_BYTES and len(sample) >= 12:
        if first_offset > 4 + 12 * count:
            refuse_archive(sample, name)  # a short name in a tar archive, or a zip's date, can pass for an offset
        check_step_count(name, count)
        return Kind.PUBLISHED
    refuse_archive(sample, name)
    if not sample.translate(None, TEXT_BYTES) and len(sample) >= 4:
        looks_like = "a web page" if sample.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") else "a text file"
        raise DamagedFile(f"{name} is {looks_like}, not a certificate. Check the address that it came from.")
    if len(sample) >= 4 and count == 0:
        raise DamagedFile(f"{name} has no steps, so it proves nothing")
    if len(sample) < 12:
        raise CutShort(name, "its header")
    if count <= MAX_STEPS and first_offset <= MAX_BYTES:
        return Kind.PUBLISHED
    raise DamagedFile(f"{name} is not a certificate in either format")


def recognise_certificate(content: Content) -> Kind:
    kind = recognise(content)
    if kind is Kind.BOUNDS:
        raise DamagedFile(f"{content.name} is a bounds file, not a certificate. `sortcert certgen` makes one from it.")
    return kind


def read_header(content: Content) -> Any:
    """The header fields of a native certificate."""
    layout = HEADERS[read_preamble(content, content.name)]
    header = parse_whole(layout, read_section(content, content.name, "its header"), f"the header of {content.name}")
    check_step_count(content.name, header.step_count)
    return header


def read_blocks(content: Content, step_count: int) -> Iterator[bytes]:
    """The bodies of the sections after the header, each of which has passed its checksum."""
    blocks = -(-step_count // BLOCK_STEPS)
    for block in range(blocks):
        yield read_section(content, content.name, f"block {block + 1} of {blocks}")
    if content.peek(1):
        raise DamagedFile(f"{content.name} is damaged: it goes on after its last block")
