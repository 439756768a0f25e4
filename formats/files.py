"""Opening, locking and replacing files so that a failure is one clear line and leaves nothing half written."""

import errno
import fcntl
import glob
import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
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


def lock(descriptor: int, name: StrPath, *, wait: bool = False) -> bool:
    """Keep other runs from a file until it is closed, and say whether that could be done.

    The file must be open for writing, as NFS demands. Where the file system has no locks, this warns and goes on.
    """
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):  # SMB gives the second
        raise FileError(f"{name} is in use by another run. Wait for it, or choose another place.") from None
    except OSError as error:  # file systems differ in how they say so: ENOSYS, ENOLCK, ENOTSUP, EINVAL and more
        _warn_of_no_locks(str(error.strerror).lower())
        return False
    return True


@cache
def _warn_of_no_locks(cause: str) -> None:
    logging.getLogger("sortcert").warning(
        "warning: this file system cannot lock files (%s). Do not let two runs write to one place at once.", cause
    )


@contextmanager
def lock_file(path: Path, *, wait: bool = False) -> Iterator[None]:
    """Keep other runs from the folder that `path` is in. A lock on the folder itself would bind only one NFS client.

    The lock ends with the process, however that ends. A file that a killed run leaves behind holds no one up.
    """
    while True:
        with file_errors("write to", path.parent):
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            if lock(descriptor, path.parent, wait=wait) and not _is_at(descriptor, path):
                continue  # its last holder has removed it
            try:
                yield
            finally:
                with suppress(OSError):
                    path.unlink()
            return
        finally:
            os.close(descriptor)


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.ESTALE):
            raise
        return False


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
                lock(file.fileno(), path, wait=True)
                yield file
                file.flush()
                os.fsync(file.fileno())
                draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _remove_abandoned_drafts(target: Path) -> None:
    """A writer locks its draft before the first byte, so a draft with bytes and no lock was left by a killed one."""
    for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.part"):
        with suppress(OSError, FileError), open(draft, "r+b") as file:
            if lock(file.fileno(), draft) and file.read(1):
                draft.unlink()


def cache_folder() -> Path:
    """Where compiled things are kept for this user. The folder may not exist yet."""
    if chosen := os.environ.get("SORTCERT_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sortcert"
