"""Locks on local disks, and on file systems that are imitated: without locks, and with those of NFS."""

import errno
import fcntl
import os
import stat

import pytest

from sortcert.formats import files
from sortcert.formats.bounds import Journal
from sortcert.formats.errors import FileError
from sortcert.formats.files import atomic_write, lock_file
from sortcert.proving.workspace import occupied

FLOCK = fcntl.flock


def write_everything(folder):
    """Take every kind of lock, beside a draft whose writer may or may not be alive. Gives the names that remain."""
    (folder / ".file.0123abcd.part").write_bytes(b"half")
    with occupied(folder), Journal(folder / "s.bounds"), atomic_write(folder / "file") as file:
        file.write(b"whole")
    assert (folder / "file").read_bytes() == b"whole"
    return {path.name for path in folder.iterdir()}


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL, 524])
def test_without_locks_a_run_warns_once_and_removes_no_draft(tmp_path, monkeypatch, caplog, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    files._warn_of_no_locks.cache_clear()
    assert write_everything(tmp_path) == {"s.bounds", "file", ".file.0123abcd.part"}
    assert len(caplog.messages) == 1 and os.strerror(code).lower() in caplog.messages[0]


def test_every_lock_is_one_that_nfs_shares_between_clients(tmp_path, monkeypatch):
    def like_nfs(descriptor, operation):
        assert stat.S_ISREG(os.fstat(descriptor).st_mode)
        assert fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY
        FLOCK(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", like_nfs)
    assert write_everything(tmp_path) == {"s.bounds", "file"}


def test_a_lock_file_binds_only_while_it_is_held(tmp_path):
    path = tmp_path / "lock"
    path.touch()  # as a killed run leaves it
    with lock_file(path):
        for _ in range(2):
            with pytest.raises(FileError, match="in use by another run"), lock_file(path):
                pass
    assert not path.exists()


def test_a_lock_file_that_is_removed_just_before_it_is_locked_is_made_again(tmp_path, monkeypatch):
    path = tmp_path / "lock"

    def after_the_last_holder(descriptor, operation):
        monkeypatch.setattr(fcntl, "flock", FLOCK)
        path.unlink()
        FLOCK(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", after_the_last_holder)
    with lock_file(path), pytest.raises(FileError, match="in use"), lock_file(path):
        pass
