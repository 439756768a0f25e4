"""Getting a network out of a file, be it a text or a certificate."""

import hashlib
import os
import sys
from typing import NamedTuple

from sortcert.formats.certificate import decode_certificate
from sortcert.formats.content import Content, open_content
from sortcert.formats.errors import LimitExceeded, UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.layouts import BOUNDS_MAGIC, CERTIFICATE_MAGIC
from sortcert.formats.notations import Parsed
from sortcert.formats.notations.document import Document, counted
from sortcert.formats.notations.meaning import Counting, counted_alike, fewest_channels, interpret, stated_channels
from sortcert.formats.notations.reading import read_document
from sortcert.formats.notations.text import decode
from sortcert.networks.origin import Origin

MAX_TEXT_BYTES = 1 << 22  # ten times a good sorter for the most channels that can be read


class _File(NamedTuple):
    """A text that is not yet interpreted, or the network of a certificate."""

    name: str
    content: Document | Parsed
    is_unicode: bool = True
    origin: Origin | None = None


def read_network(
    path: StrPath, channels: int | None, first_channel: int | None, *, traced: bool = False
) -> tuple[Parsed, Origin | None]:
    """With `traced`, a certificate is read to its end for its hash, which takes seconds for the largest."""
    file = _read(path, traced)
    return _meaning(file, channels, _countings([file], channels, first_channel)[0]), file.origin


def read_together(
    prefix: StrPath | None, network: StrPath | None, channels: int | None, first_channel: int | None
) -> tuple[Parsed | None, Parsed | None]:
    """A prefix and a network, counted alike. The prefix may be narrower. Without `channels`, the files decide."""
    start, whole = (None if path is None else _read(path, False) for path in (prefix, network))
    files = [file for file in (start, whole) if file]
    if channels is None and whole:
        channels = whole.content.channels if isinstance(whole.content, Parsed) else stated_channels(whole.content)
    countings = _countings(files, channels, first_channel)
    width = channels or max(map(_fewest_channels, files, countings), default=1)
    first = start and _meaning(start, width, countings[0], or_fewer=True)
    second = whole and _meaning(whole, width, countings[-1])
    if second and channels is None:
        note = f"assumed {counted(width, 'channel')}, the fewest that fit (N sets the number)"
        second = second._replace(assumptions=(*second.assumptions, note))
    return first, second


def _fewest_channels(file: _File, counting: Counting) -> int:
    return file.content.channels if isinstance(file.content, Parsed) else fewest_channels(file.content, counting)


def _countings(files: list[_File], channels: int | None, first_channel: int | None) -> list[Counting]:
    documents = [file.content for file in files if isinstance(file.content, Document)]
    texts = iter(counted_alike(documents, channels, first_channel))
    return [next(texts) if isinstance(file.content, Document) else Counting(0) for file in files]


def _meaning(file: _File, channels: int | None, counting: Counting, *, or_fewer: bool = False) -> Parsed:
    if isinstance(file.content, Document):
        parsed = interpret(file.content, channels, counting, or_fewer=or_fewer)
        if file.is_unicode or parsed.name.isascii():
            return parsed
        note = f"the file is not in UTF-8, so its caption may be garbled: it was read as {parsed.name[:80]!r}"
        return parsed._replace(assumptions=(*parsed.assumptions, note))
    width = file.content.channels
    if channels is not None and (width > channels or (width < channels and not or_fewer)):
        raise UsageError(f"{file.name} has a network on {width} channels, but {channels} were asked for.")
    return file.content


def _read(path: StrPath, traced: bool) -> _File:
    with open_content(sys.stdin.buffer if os.fspath(path) == "-" else path) as content:
        start = content.peek(64)
        if start.startswith(CERTIFICATE_MAGIC):
            return _from_certificate(content, traced, "FILE" if os.fspath(path) == "-" else content.name)
        if start.startswith(BOUNDS_MAGIC) or "\0" in decode(start)[0]:
            raise UsageError(f"{content.name} holds no network: it is neither text nor one of sortcert's certificates.")
        data = content.read(MAX_TEXT_BYTES + 1)
        if len(data) > MAX_TEXT_BYTES:
            raise LimitExceeded(f"{content.name} is over the limit of {MAX_TEXT_BYTES >> 20} MiB for a network file.")
        text, is_unicode = decode(data)
        return _File(content.name, read_document(text, content.name), is_unicode)


def _from_certificate(content: Content, traced: bool, path: str) -> _File:
    digest = hashlib.sha256()
    content.on_read = digest.update
    claim = decode_certificate(content).claim
    if claim.network is None:
        raise UsageError(f"{content.name} holds no network: it certifies a lower bound only.")
    subject = claim.subject
    parsed = Parsed(subject.channels, subject.prefix + claim.network, "", len(subject.prefix), (), subject.select)
    if not traced:
        return _File(content.name, parsed)
    for _ in content:
        pass
    return _File(content.name, parsed, origin=Origin(path, digest.hexdigest(), subject, claim.lower, claim.network))
