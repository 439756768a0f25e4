"""The output folder: one run at a time, and what earlier runs have left in it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sortcert.formats.bounds import read_goals
from sortcert.formats.certificate import decode_certificate
from sortcert.formats.content import open_content
from sortcert.formats.errors import DamagedFile, FileError, SortcertError, UsageError
from sortcert.formats.files import atomic_write, file_errors, lock_file, open_to_read
from sortcert.formats.layouts import CERTIFICATE_MAGIC
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.steps import Claim
from sortcert.formats.subject import Subject
from sortcert.proving.goal import Goal

# A search on fewer channels takes seconds. It is always made afresh, so that its files do not depend on the folder.
SMALLEST_REUSED = 11


@contextmanager
def occupied(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and keep other runs out. The lock ends with the process, however that ends."""
    if folder.exists() and not folder.is_dir():
        raise FileError(f"cannot write to {folder}: it is not a folder. Choose another with --out.")
    with file_errors("write to", folder):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK | os.X_OK):
        raise FileError(f"cannot write to {folder}: permission denied. Choose another folder with --out.")
    with lock_file(folder / ".sortcert.lock"):
        yield


def proved_bound(bounds: Path, goal: Goal) -> int | None:
    """The best bound that a bounds file records for the goal, if there is such a file and such a record."""
    claims = read_goals(bounds) if bounds.is_file() else []
    return max((claim.lower for claim in claims if claim.subject == goal.subject), default=None)


def earlier_claim(certificate: Path, goal: Goal) -> Claim | None:
    """What an earlier run's certificate claims, or None if it is missing or damaged. Any other file is refused."""
    if not certificate.exists():
        return None
    with suppress(DamagedFile), open_content(certificate) as content:
        if CERTIFICATE_MAGIC.startswith(content.peek(len(CERTIFICATE_MAGIC))):
            claim = decode_certificate(content).claim
            if claim.subject == goal.subject:
                return claim
        raise UsageError(f"{certificate} is no certificate of this goal, and is left as it is. Move it, or use --out.")
    return None


def is_worth_reusing(goal: Goal) -> bool:
    return goal.subject.channels >= SMALLEST_REUSED


def sorter_certificates(folder: Path, channels: int) -> list[Path]:
    """Those that a sorter might build on: first its own, then the nearest narrower, and last the wider ones."""
    widths = [*range(channels, SMALLEST_REUSED - 1, -1), *range(channels + 1, MAX_WIDTH + 1)]
    return [path for width in widths if (path := folder / f"{Goal(Subject(width)).stem}.cert").is_file()]


def borrow_bounds(bounds: Path, goal: Goal) -> Path | None:
    """Start a bounds file as a copy of a finished smaller run's in the same folder, and return the one copied.

    A file of the goal's own is replaced only while it has proved no goal and holds less than the copy would.
    """
    if not goal.subject.is_plain or (bounds.exists() and read_goals(bounds)):
        return None
    finished = []
    for channels in range(SMALLEST_REUSED, goal.subject.channels):
        smaller = Goal(Subject(channels))
        path = bounds.with_stem(smaller.stem)
        with suppress(SortcertError):  # a neighbour that cannot be read is not this run's concern
            if proved_bound(path, smaller) is not None:
                finished.append(path)
    source = max(finished, key=_size, default=None)
    if source is None or _size(source) <= _size(bounds):
        return None
    with open_to_read(source) as original, atomic_write(bounds) as copy:
        shutil.copyfileobj(original, copy)
    return source


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
