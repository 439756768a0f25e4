"""The native certificate: a claim and its steps, in checksummed sections inside one zstd frame."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import zstandard

from sortcert.formats.columns import claim_fields, decode_block, decode_claim, encode_block
from sortcert.formats.content import Content, Source, open_content
from sortcert.formats.errors import DamagedFile, UsageError
from sortcert.formats.files import StrPath, atomic_write
from sortcert.formats.layouts import BLOCK_STEPS, CERTIFICATE_MAGIC, HEADERS
from sortcert.formats.limits import check_step_count
from sortcert.formats.recognition import Kind, read_blocks, read_header, recognise_certificate
from sortcert.formats.sections import preamble, section
from sortcert.formats.steps import Claim, Steps, rebatch

ZSTD_LEVEL = 7  # 3% smaller than level 1 on real certificates; level 9 is no smaller


class Certificate(NamedTuple):
    claim: Claim
    step_count: int
    batches: Iterator[Steps]


def write_certificate(path: StrPath, claim: Claim, step_count: int, batches: Iterable[Steps]) -> str:
    """Write a certificate whole or not at all, and return the SHA-256 of its unpacked content.

    The bytes depend on the steps, but not on how they are batched.
    """
    return write_content(path, encode_certificate(claim, step_count, batches), ZSTD_LEVEL)


def write_content(path: StrPath, pieces: Iterable[bytes], level: int, threads: int = 0) -> str:
    """Pack a certificate's content into a file, whole or not at all, and return its SHA-256."""
    digest = hashlib.sha256()
    packer = zstandard.ZstdCompressor(level=level, write_checksum=True, threads=threads).compressobj()
    with atomic_write(path) as file:
        for piece in pieces:
            digest.update(piece)
            file.write(packer.compress(piece))
        file.write(packer.flush())
    return digest.hexdigest()


def encode_certificate(
    claim: Claim, step_count: int, batches: Iterable[Steps], blocks: Iterable[bytes] = ()
) -> Iterator[bytes]:
    """The unpacked content, piece by piece. `blocks` are full ones, already encoded, that come before the batches."""
    check_step_count("the certificate", step_count)
    yield preamble(CERTIFICATE_MAGIC, claim.version)
    yield section(HEADERS[claim.version].build({"step_count": int(step_count), "claim": claim_fields(claim)}))
    written = 0
    for block in blocks:
        yield section(block)
        written += BLOCK_STEPS
    for steps in rebatch(batches, BLOCK_STEPS):
        if steps.version > claim.version:
            raise ValueError(f"the steps need format version {steps.version}, which the claim's steps_version must say")
        yield section(b"".join(encode_block(steps, written)))
        written += steps.size
    if written != step_count:
        raise ValueError(f"{step_count} steps were announced and {written} were given")


def decode_certificate(content: Content) -> Certificate:
    """Read the header now, and each block when `batches` reaches it."""
    header = read_header(content)
    return Certificate(
        decode_claim(header.claim, content.name), header.step_count, _batches(content, header.step_count)
    )


@contextmanager
def open_certificate(source: Source) -> Iterator[Certificate]:
    with open_content(source) as content:
        if recognise_certificate(content) is not Kind.NATIVE:
            raise UsageError(f"{content.name} is in Harder's format, which holds no network and no prefix")
        yield decode_certificate(content)


def read_claim(source: Source) -> Claim:
    """What a native certificate claims. Nothing is checked but the header's checksum."""
    with open_certificate(source) as certificate:
        return certificate.claim


def is_certificate(path: StrPath) -> bool:
    """Whether the file starts as a native certificate does."""
    try:
        with open_content(path) as content:
            return content.peek(len(CERTIFICATE_MAGIC)) == CERTIFICATE_MAGIC
    except DamagedFile:
        return False


def _batches(content: Content, step_count: int) -> Iterator[Steps]:
    for block, body in enumerate(read_blocks(content, step_count)):
        first, name = block * BLOCK_STEPS, f"block {block + 1} of {content.name}"
        steps = decode_block(body, first, name)
        if steps.size != min(BLOCK_STEPS, step_count - first):
            raise DamagedFile(f"{name} does not hold as many steps as the header says")
        yield steps
