"""Building the checker, running it without Python, and what happens when it gives no verdict."""

import re
import shutil
import subprocess
import threading

import pytest
from certificate_twin import FIXTURES, lifts, load, native_bytes, published_bytes

from sortcert.certificates import verification
from sortcert.checker_hs import build
from sortcert.formats.errors import ToolError

HAND_WRITTEN = [path for path in build.SOURCES.rglob("*.hs") if path.parent.name != "extracted"]


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize(
    ("arguments", "data", "code", "output"),
    [
        ([], native_bytes(*load("version1.cert")), 0, "VERIFIED s(7) = 16\n"),
        (["--threads", "2"], published_bytes(lifts(3)), 0, "VERIFIED s(3) >= 3\n"),
        (["--threads", "1000"], published_bytes(lifts(3)), 0, "VERIFIED s(3) >= 3\n"),
        ([], b"", 1, "REJECTED the file is empty\n"),
        ([], bytes(4), 1, "REJECTED the file has no steps, so it proves nothing\n"),
        ([], b"<!DOCTYPE html>", 1, "REJECTED the file is not a certificate in either format\n"),
        ([FIXTURES / "version1.cert"], b"", 2, ""),
        (["no such file"], b"", 2, ""),
        (["--threads", "0"], b"", 2, ""),
    ],
    ids=[
        "native",
        "published",
        "many threads",
        "empty",
        "no steps",
        "web page",
        "still packed",
        "missing",
        "bad usage",
    ],
)
def test_the_checker_stands_alone(arguments, data, code, output):
    result = subprocess.run([build.checker_path(), *arguments], input=data, capture_output=True, env={"GHCRTS": "-?"})
    assert (result.returncode, result.stdout.decode()) == (code, output)
    assert result.stderr.count(b"\n") == (code == 2)


def test_the_hand_written_haskell_is_safe_and_clean_under_wall(tmp_path):
    for path in HAND_WRITTEN:
        assert {"{-# LANGUAGE Safe #-}", "{-# OPTIONS_GHC -Wall #-}"} <= set(path.read_text().splitlines()), path
    command = [build.find_ghc(), *build.SEARCH_FLAGS, "-XStrict", "-fno-code", "-outputdir", tmp_path, "Main.hs"]
    result = subprocess.run(command, cwd=build.SOURCES, capture_output=True, text=True, check=True)
    assert not re.findall(r"^(?!extracted/)\S+\.hs:.*warning", result.stderr, re.MULTILINE)


@pytest.mark.parametrize(
    "behaviour",
    [
        "kill -KILL $$",
        "kill -SEGV $$",
        "cat >/dev/null",
        "echo 'out of memory' >&2; exit 1",
        "echo 'REJECTED step 0: wrong'; exit 0",
        "echo 'VERIFIED s(7) = 16'; exit 1",
        "echo 'VERIFIED s(7) = 16'; kill -KILL $$",
    ],
)
def test_a_checker_that_crashes_or_is_killed_exits_2(cli, tmp_path, monkeypatch, behaviour):
    monkeypatch.setattr(verification, "checker_path", lambda _: script(tmp_path / "checker", behaviour))
    result = cli("verify", "-", input=published_bytes(lifts(3)) + bytes(2**21))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "verdict" in result.stderr and "VERIFIED" not in result.stderr


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SORTCERT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_a_missing_ghc_exits_2_with_the_command_that_installs_it(cli, empty_cache, tmp_path, monkeypatch):
    script(tmp_path / "dnf", "")
    monkeypatch.setenv("PATH", str(tmp_path))
    result = cli("verify", FIXTURES / "version1.cert")
    assert result.exit_code == 2 and "`sudo dnf install ghc`" in result.stderr


def test_a_failed_build_leaves_only_its_log(empty_cache, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "find_ghc", lambda: script(tmp_path / "ghc", "echo 'cannot find -lgmp' >&2; exit 1"))
    with pytest.raises(ToolError, match="GHC could not compile the checker"):
        build.checker_path()
    assert [path.read_text() for path in empty_cache.glob("checker-*")] == ["cannot find -lgmp\n"]


def test_builders_at_once_compile_once_and_again_for_new_sources(empty_cache, tmp_path, monkeypatch):
    calls = tmp_path / "calls"
    ghc = script(tmp_path / "ghc", f'echo called >>"{calls}"; while [ "$1" != -o ]; do shift; done; echo built >"$2"')
    monkeypatch.setattr(build, "find_ghc", lambda: ghc)
    monkeypatch.setattr(build, "SOURCES", shutil.copytree(build.SOURCES, tmp_path / "sources"))
    all_find_it_missing, found = threading.Barrier(4), []
    builders = [
        threading.Thread(target=lambda: found.append(build.checker_path(all_find_it_missing.wait).read_text()))
        for _ in range(4)
    ]
    for builder in builders:
        builder.start()
    for builder in builders:
        builder.join()
    assert (found, calls.read_text()) == (["built\n"] * 4, "called\n")
    before = build.checker_path()
    (build.SOURCES / "extracted" / "Checker.hs").write_text("changed")
    assert build.checker_path() != before and calls.read_text() == "called\n" * 2
