"""Getting a network out of a file, be it a text or a certificate."""

import hashlib
import os
import sys

from sortcert.formats.certificate import decode_certificate
from sortcert.formats.content import Content, open_content
from sortcert.formats.errors import LimitExceeded, UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.layouts import BOUNDS_MAGIC, CERTIFICATE_MAGIC
from sortcert.formats.notations import Parsed, parse
from sortcert.formats.notations_text import decode
from sortcert.networks.origin import Origin

MAX_TEXT_BYTES = 1 << 22  # ten times a good sorter for the most channels that can be read


def read_network(
    path: StrPath, channels: int | None, first_channel: int | None, *, traced: bool = False
) -> tuple[Parsed, Origin | None]:
    """With `traced`, a certificate is read to its end for its hash, which takes seconds for the largest."""
    with open_content(sys.stdin.buffer if os.fspath(path) == "-" else path) as content:
        start = content.peek(64)
        if start.startswith(CERTIFICATE_MAGIC):
            return _from_certificate(content, channels, traced, "FILE" if os.fspath(path) == "-" else content.name)
        if start.startswith(BOUNDS_MAGIC) or "\0" in decode(start):
            raise UsageError(f"{content.name} holds no network: it is neither text nor one of sortcert's certificates.")
        data = content.read(MAX_TEXT_BYTES + 1)
        if len(data) > MAX_TEXT_BYTES:
            raise LimitExceeded(f"{content.name} is over the limit of {MAX_TEXT_BYTES >> 20} MiB for a network file.")
        return parse(decode(data), content.name, channels, first_channel), None


def _from_certificate(content: Content, channels: int | None, traced: bool, path: str) -> tuple[Parsed, Origin | None]:
    digest = hashlib.sha256()
    content.on_read = digest.update
    claim = decode_certificate(content).claim
    if claim.network is None:
        raise UsageError(f"{content.name} holds no network: it certifies a lower bound only.")
    subject = claim.subject
    if channels not in (None, subject.channels):
        raise UsageError(f"{content.name} has a network on {subject.channels} channels, but {channels} were asked for.")
    parsed = Parsed(subject.channels, subject.prefix + claim.network, "", len(subject.prefix), (), subject.select)
    if not traced:
        return parsed, None
    for _ in content:
        pass
    return parsed, Origin(path, digest.hexdigest(), subject, claim.lower, claim.network)
