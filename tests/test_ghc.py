"""The checker under other versions of GHC, and on machines with many cores or a limit on address space."""

import pytest
from certificate_twin import FIXTURES

from sortcert.certificates import verification
from sortcert.checker_hs import build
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
    assert [verification.verify(CERTIFICATE, threads=asked).reason for asked in (3, 384)] == [
        "--threads 3",
        "--threads 256",
    ]
