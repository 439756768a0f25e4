"""The checker under other versions of GHC, and on machines with many cores or a limit on address space."""

import struct
import subprocess
import sys

import pytest
import zstandard
from certificate_twin import FIXTURES

from sortcert.certificates import verification
from sortcert.checker_hs import build, process
from sortcert.formats.errors import ToolError

CERTIFICATE = FIXTURES / "version1.cert"


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def install_ghc(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("SORTCERT_CACHE", str(tmp_path / "cache"))
    return lambda text: script(tmp_path / "ghc", text)


@pytest.mark.parametrize(
    ("behaviour", "complaint"),
    [
        ("echo 8.0.2", "is GHC 8.0.2, and the checker needs 8.8 or later"),
        ("echo 7.10.3", "is GHC 7.10.3"),
        ("echo 'No version is set' >&2; exit 126", "it says 'No version is set'"),
    ],
)
def test_an_old_or_broken_ghc_is_refused_by_name(cli, install_ghc, behaviour, complaint):
    ghc = install_ghc(behaviour)
    result = cli("verify", CERTIFICATE)
    assert (result.exit_code, result.stdout) == (2, "")
    assert str(ghc) in result.stderr and complaint in result.stderr


@pytest.mark.parametrize("version", ["8.8.4", "8.10.7", "9.10.3", "10.0.0.20270101"])
def test_a_newer_ghc_is_told_the_language(install_ghc, tmp_path, version):
    install_ghc(f'[ "$1" = --numeric-version ] && echo {version} && exit; echo "$@"; exit 1')
    with pytest.raises(ToolError, match="could not compile"):
        build.checker_path()
    assert "-XHaskell2010" in next(tmp_path.glob("cache/*.log")).read_text().split()


def test_the_checker_gets_at_most_256_threads(tmp_path, monkeypatch):
    checker = script(tmp_path / "checker", 'cat >/dev/null; echo "REJECTED $1 $2"; exit 1')
    monkeypatch.setattr(verification, "checker_path", lambda _: checker)
    monkeypatch.setattr(process, "soft_limit", lambda _: None)
    assert [verification.verify(CERTIFICATE, threads=asked).reason for asked in (3, 384)] == [
        "--threads 3",
        "--threads 256",
    ]


def verify_under(limit, data):
    build.checker_path()
    command = ["sh", "-c", f'{limit} && exec "$0" -m sortcert verify - --threads 384', sys.executable]
    return subprocess.run(command, input=data, capture_output=True)


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")


@linux_only
@pytest.mark.parametrize(
    "limit",
    ["true", "ulimit -n 1024", "ulimit -v 4000000", "ulimit -v 1000000", "ulimit -v 4000000 && ulimit -s 65536"],
)
def test_many_cores_under_the_limits_of_a_batch_system(limit):
    result = verify_under(limit, CERTIFICATE.read_bytes())
    assert result.stdout.endswith(b"VERIFIED s(7) = 16\n"), result.stderr


@linux_only
def test_a_file_that_outgrows_the_address_space_gets_no_verdict():
    table, rest = struct.pack("<IQI", 2**26, 4 + 12 * 2**26, 9), zstandard.compress(b"x" * 2**24)
    result = verify_under("ulimit -v 500000", zstandard.compress(table) + 48 * rest)
    assert (result.returncode, result.stdout) == (2, b"")
    assert b"ran out of memory" in result.stderr and b"488 MiB that `ulimit -v` allows" in result.stderr
