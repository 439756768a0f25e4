"""Getting a network out of a file, be it a text or a certificate."""

import os
import sys

from sortcert.formats.certificate import decode_certificate
from sortcert.formats.content import Content, open_content
from sortcert.formats.errors import LimitExceeded, UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.layouts import BOUNDS_MAGIC, CERTIFICATE_MAGIC
from sortcert.formats.notations import Parsed, parse
from sortcert.formats.notations_text import decode

MAX_TEXT_BYTES = 1 << 22  # ten times a good sorter for the most channels that can be read


def read_network(path: StrPath, channels: int | None, first_channel: int | None) -> Parsed:
    with open_content(sys.stdin.buffer if os.fspath(path) == "-" else path) as content:
        start = content.peek(64)
        if start.startswith(CERTIFICATE_MAGIC):
            return _from_certificate(content, channels)
        if start.startswith(BOUNDS_MAGIC) or "\0" in decode(start):
            raise UsageError(f"{content.name} holds no network: it is neither text nor one of sortcert's certificates.")
        data = content.read(MAX_TEXT_BYTES + 1)
        if len(data) > MAX_TEXT_BYTES:
            raise LimitExceeded(f"{content.name} is over the limit of {MAX_TEXT_BYTES >> 20} MiB for a network file.")
        return parse(decode(data), content.name, channels, first_channel)


def _from_certificate(content: Content, channels: int | None) -> Parsed:
    claim = decode_certificate(content).claim
    if claim.network is None:
        raise UsageError(f"{content.name} holds no network: it certifies a lower bound only.")
    subject = claim.subject
    if channels not in (None, subject.channels):
        raise UsageError(f"{content.name} has a network on {subject.channels} channels, but {channels} were asked for.")
    return Parsed(subject.channels, subject.prefix + claim.network, "", len(subject.prefix), (), subject.select)
