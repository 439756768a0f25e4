"""Runs the verified checker on a certificate in either format.

Nothing here can accept a certificate. It unpacks and hashes the input, and can only reject it sooner or
on more grounds than the checker does. It imports neither numba nor numpy, so that it starts fast.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

from sortcert.certificates.statement import Statement
from sortcert.checker_hs.build import checker_path
from sortcert.checker_hs.process import CheckerProcess
from sortcert.formats.content import Content, Source, open_content
from sortcert.formats.errors import DamagedFile, UsageError
from sortcert.formats.recognition import Kind, read_blocks, read_header, recognise_certificate
from sortcert.formats.subject import Selection
from sortcert.host.resources import default_threads

Progress = Callable[[str, int, int | None], None]
"""Called with a stage's name, how much of it is done, and its total if that is known."""

# The checker holds the whole content. A zstd window larger than this is not kept in memory beside it:
# the content is unpacked to a temporary file first.
MAX_WINDOW_BESIDE_CHECKER = 1 << 28


@dataclass(frozen=True)
class Verdict:
    """The outcome of `verify`. The bounds are set only if the checker has verified them.

    The public interface has the fields of a `Subject` side by side with the others.
    """

    verified: bool
    line: str  # `VERIFIED ...` as the checker printed it, or `REJECTED ...`
    channels: int | None = None
    prefix: tuple[tuple[int, int], ...] | None = None
    lower: int | None = None
    upper: int | None = None
    steps: int | None = None
    sha256: str | None = None  # of the unpacked content, if it could be read to its end
    step: int | None = None  # the first step that fails, counted from 0
    reason: str | None = None
    select: Selection | None = None  # None for a sorter

    def __bool__(self) -> bool:
        return self.verified

    @property
    def exit_code(self) -> int:
        return 0 if self.verified else 1

    def as_json(self) -> dict[str, Any]:
        fields = {
            "verdict": "verified" if self.verified else "rejected",
            "channels": self.channels,
            "lower": self.lower,
            "upper": self.upper,
            "prefix": None if self.prefix is None else [list(comparator) for comparator in self.prefix],
            "select": [list(ranks) for ranks in self.select] if self.select else None,
            "steps": self.steps,
            "sha256": self.sha256,
        }
        return fields if self.verified else fields | {"step": self.step, "reason": self.reason}


def verify(
    source: Source, *, expect: str | None = None, threads: int | None = None, progress: Progress | None = None
) -> Verdict:
    """Check a certificate, given as a path, an open file or bytes, in either format, plain or packed.

    With `expect`, such as "s(11)>=35", a certificate that proves less or something else is rejected.
    A rejection is a `Verdict` that is false. A `SortcertError` means that there is no answer.
    """
    expected = None if expect is None else Statement.parse(expect)
    if threads is not None and threads < 1:
        raise UsageError(f"the checker needs at least 1 thread, not {threads}")
    try:
        with open_content(source) as content:
            line, steps, sha256 = _check(content, threads or default_threads(), progress or (lambda *_: None))
    except DamagedFile as damage:
        return _rejected(str(damage))
    verdict = _rejected(line.removeprefix("REJECTED ")) if line.startswith("REJECTED ") else _accepted(line, expected)
    return replace(verdict, steps=steps, sha256=sha256)


def _check(content: Content, threads: int, progress: Progress) -> tuple[str, int, str]:
    """The checker's verdict line, the number of steps, and the SHA-256 of the content."""
    kind = recognise_certificate(content)
    executable = checker_path(lambda: progress("compiling the checker", 0, None))
    with ExitStack() as stack:
        if content.window_bytes <= MAX_WINDOW_BESIDE_CHECKER:
            checker = stack.enter_context(CheckerProcess(executable, threads))
            steps, sha256 = _copy(content, kind, checker.feed, progress)
        else:
            with content.temporary_file() as spool:
                steps, sha256 = _copy(content, kind, spool.write, progress)
                spool.seek(0)
                checker = stack.enter_context(CheckerProcess(executable, threads, spool))
        progress("checking", 0, steps)
        return checker.verdict(lambda checked: progress("checking", checked, steps)), steps, sha256


def _copy(content: Content, kind: Kind, write: Callable[[bytes], object], progress: Progress) -> tuple[int, str]:
    """Pass all the content to `write`, testing the checksums that it has. Gives its steps and its SHA-256."""
    digest = hashlib.sha256()

    def pass_on(data: bytes) -> None:
        digest.update(data)
        write(data)

    content.on_read = pass_on
    if kind is Kind.NATIVE:
        steps = read_header(content).step_count
        pieces = read_blocks(content, steps)
    else:
        steps = int.from_bytes(content.peek(4), "little")
        pieces = iter(content)
    for _ in pieces:
        progress("reading", content.file_position, content.file_size)
    return steps, digest.hexdigest()


def _accepted(line: str, expected: Statement | None) -> Verdict:
    proved = Statement.parse(line)
    if expected is None or proved.implies(expected):
        verdict = Verdict(True, line)
    else:
        verdict = _rejected(f"the certificate proves {proved}, and {expected} was expected")
    subject: dict[str, Any] = proved.subject._asdict() | {"select": proved.subject.select or None}
    return replace(verdict, **subject, lower=proved.lower, upper=proved.upper)


def _rejected(cause: str) -> Verdict:
    cause = " ".join(cause.splitlines())  # a file's name must not start a line of its own
    at_step = re.fullmatch(r"step ([0-9]+): (.*)", cause)
    step, reason = (int(at_step[1]), at_step[2]) if at_step else (None, cause)
    return Verdict(False, f"REJECTED {cause}", step=step, reason=reason)
