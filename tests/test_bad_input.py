"""Bad input gets one line that names the cause and the documented exit code, and leaves no file behind."""

import os
import subprocess
import sys

import pytest

import sortcert
from sortcert.proving import stages


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def the_one_line(outcome):
    """The error. Before it there may only be the notice of a first run."""
    *before, line = outcome.stderr.splitlines()
    assert all(report.startswith("compiling ") for report in before)
    assert line.startswith("sortcert: ")
    assert outcome.stdout == ""
    return line


@pytest.mark.parametrize(
    ("arguments", "exit_code", "cause"),
    [
        ("certify 0", 2, "from 1 to 16, not 0"),
        ("certify 99", 2, "from 1 to 16, not 99"),
        ("certify abc", 2, "from 1 to 16, not 'abc'"),
        ("certify -3", 2, "from 1 to 16, not -3"),
        ("certify", 2, "number of channels"),
        ("certify 5 --at-least 10", 1, "s(5) >= 10 is false: 9 comparators suffice"),
        ("search 5 --at-least 99999999999999999999 -o b", 1, "is false"),
        ("certify 5 --at-least x", 2, "--at-least"),
        ("certify 5 --threads 0", 2, "threads"),
        ("certify 5 --memory 8", 2, "unit"),
        ("certify 5 --runs 2,2", 2, "add up to 4"),
        ("certify --runs 2x2", 2, "such as 4,4"),
        ("certify 5 --prefix absent", 2, "absent: no such file"),
        ("certify 5 --frobnicate", 2, "--frobnicate"),
        ("search 5", 2, "--output"),
        ("search 5 -o absent/bounds", 2, "absent/bounds"),
        ("certgen absent -o cert", 2, "absent: no such file"),
        ("network check", 2, "FILE"),
        ("frobnicate", 2, "frobnicate"),
    ],
)
def test_one_line_and_nothing_written(cli, tmp_path, arguments, exit_code, cause):
    outcome = cli(*arguments.split())
    assert outcome.exit_code == exit_code
    assert cause in the_one_line(outcome)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("folder", ["file", "file/below"])
def test_a_folder_that_cannot_be_made(cli, tmp_path, folder):
    (tmp_path / "file").write_text("mine")
    outcome = cli("certify", 3, "--out", folder)
    assert outcome.exit_code == 2
    assert f"cannot write to {folder}" in the_one_line(outcome)


@pytest.mark.skipif(os.geteuid() == 0, reason="permissions do not bind root")
def test_a_read_only_folder(cli, tmp_path):
    (tmp_path / "out").mkdir(mode=0o555)
    assert "permission denied" in the_one_line(cli("certify", 3))


@pytest.mark.parametrize("name", ["s3.bounds", "s3.cert"])
def test_a_foreign_file_is_never_overwritten(cli, tmp_path, name):
    (tmp_path / name).write_text("my notes")
    outcome = cli("certify", 3, "--out", ".")
    assert outcome.exit_code == 2
    assert name in the_one_line(outcome)
    assert (tmp_path / name).read_text() == "my notes"


def test_certgen_spares_bounds_files(cli, tmp_path):
    for channels in 3, 4:
        cli("search", channels, "-o", channels)
    for output in "3", "4":
        before = (tmp_path / output).read_bytes()
        assert cli("certgen", 3, "-o", output).exit_code == 2
        assert (tmp_path / output).read_bytes() == before


def test_a_missing_ghc_shows_before_the_search(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("SORTCERT_CACHE", str(tmp_path / "cache"))
    outcome = cli("certify", 3)
    assert outcome.exit_code == 2
    assert "install ghc" in the_one_line(outcome)
    assert not (tmp_path / "out" / "s3.bounds").exists()


@pytest.mark.parametrize(("error", "exit_code"), [(MemoryError, 2), (ZeroDivisionError, 2), (KeyboardInterrupt, 130)])
def test_a_crash_is_never_taken_for_an_answer(cli, monkeypatch, error, exit_code):
    def fail(*_):
        raise error

    monkeypatch.setattr(stages, "find_network", fail)
    assert cli("certify", 3)[:2] == (exit_code, "")


def test_ctrl_c_is_not_lost_in_a_callback():
    script = """if True:
        import ctypes, signal, sortcert.cli
        sortcert.cli.run = lambda _: ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
        sortcert.cli.main()
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (130, 1)


def test_a_closed_pipe_is_no_answer():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "sortcert", "network", "check", "-", "--channels", "2"]
    result = subprocess.run(command, input=b"0:1", stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (2, b"")


def test_help_and_networks_do_without_numba():
    script = (
        "import sys, sortcert.cli; sortcert.cli.run(['--help']); sortcert.Network; sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_every_public_name_is_there():
    assert all(getattr(sortcert, name).__name__ == name for name in sortcert.__all__)
    assert not hasattr(sortcert, "frobnicate")
