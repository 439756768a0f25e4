"""Opening and replacing files so that a failure is one clear line and leaves nothing half written."""

import fcntl
import glob
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sortcert.formats.errors import FileError

StrPath = str | os.PathLike[str]


@contextmanager
def file_errors(action: str, name: StrPath) -> Iterator[None]:
    """Report the operating system's errors as `cannot <action> <name>: <cause>`."""
    try:
        yield
    except OSError as error:
        raise FileError(f"cannot {action} {name}: {(error.strerror or str(error)).lower()}") from error


def open_to_read(path: StrPath) -> BinaryIO:
    with file_errors("read", path):
        return open(path, "rb")


@contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only once it is whole and on the disk."""
    with file_errors("write", path):
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise FileError(f"cannot write {path}: it is not a regular file")
        _remove_abandoned_drafts(target)
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
        try:
            with open(draft, "xb") as file:
                with suppress(OSError):  # some file systems have no locks
                    fcntl.flock(file, fcntl.LOCK_EX)
                yield file
                file.flush()
                os.fsync(file.fileno())
                draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _remove_abandoned_drafts(target: Path) -> None:
    """A writer locks its draft before the first byte, so a draft with bytes and no lock was left by a killed one."""
    for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.part"):
        with suppress(OSError), open(draft, "rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if file.read(1):
                draft.unlink()


def cache_folder() -> Path:
    """Where compiled things are kept for this user. The folder may not exist yet."""
    if chosen := os.environ.get("SORTCERT_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sortcert"
