"""The same command goes on from whatever an earlier run left, however that run ended."""

import random
import shutil
import signal
import subprocess
import sys

import pytest

import sortcert
from sortcert.formats.bounds import BoundsReader, Journal, read_goals
from sortcert.formats.subject import Subject
from sortcert.proving.goal import Goal
from sortcert.proving.workspace import borrow_bounds, occupied

# Runs `certify 7`, and sends itself a signal just before its n-th wait for the disk, or prints how many there were.
DYING_RUN = """
import itertools, os, sys
from sortcert.cli import run

folder, signal, fatal = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
fsync, calls = os.fsync, itertools.count()
os.fsync = lambda file: os.kill(os.getpid(), signal) if next(calls) == fatal else fsync(file)
exit_code = run(["certify", "7", "--threads", "1", "--out", folder])
print(next(calls))
sys.exit(exit_code)
"""


def dying_run(folder, signal_number, fatal):
    command = [sys.executable, "-c", DYING_RUN, folder, str(int(signal_number)), str(fatal)]
    return subprocess.run(command, capture_output=True, text=True)


def stages_run(folder, channels=7, **options):
    result = sortcert.certify(channels, out=folder, **options)
    assert result.verdict.line == f"VERIFIED s({channels}) = {result.network.size}"
    return [stage.name for stage in result.stages if stage.name != "network"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The folder of a whole run, and how often the run waited for the disk."""
    folder = tmp_path_factory.mktemp("finished")
    return folder, int(dying_run(folder, signal.SIGKILL, -1).stdout.split()[-1])


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "out")


def test_finished_stages_are_skipped_but_never_the_check(folder):
    assert stages_run(folder) == stages_run(folder, at_least=12) == ["check"]
    (folder / "s7.cert").unlink()
    assert stages_run(folder) == ["certgen", "check"]
    (folder / "s7.bounds").unlink()
    (folder / "s7.svg").unlink()
    assert stages_run(folder) == ["check"]
    assert (folder / "s7.svg").exists()


@pytest.mark.parametrize("kept", [0, 20, -10])
def test_a_cut_certificate_is_made_again(folder, kept):
    whole = (folder / "s7.cert").read_bytes()
    (folder / "s7.cert").write_bytes(whole[:kept])
    assert stages_run(folder)[-2:] == ["certgen", "check"]
    assert (folder / "s7.cert").read_bytes() == whole


def test_a_certificate_for_another_goal_is_refused(folder):
    (folder / "s7.cert").rename(folder / "s6.cert")
    with pytest.raises(sortcert.UsageError, match=r"s6\.cert"):
        sortcert.certify(6, out=folder)


def test_a_weaker_run_is_a_head_start(tmp_path):
    sortcert.certify(7, at_least=15, out=tmp_path)
    before = (tmp_path / "s7.bounds").read_bytes()
    assert stages_run(tmp_path) == ["search", "certgen", "check"]
    assert (tmp_path / "s7.bounds").read_bytes().startswith(before)


def test_a_journal_cut_at_seeded_points(folder):
    whole = (folder / "s7.bounds").read_bytes()
    for kept in [0, 3, len(whole) - 1, *random.Random(7).sample(range(len(whole)), 5)]:
        (folder / "s7.bounds").write_bytes(whole[:kept])
        (folder / "s7.cert").unlink()
        assert stages_run(folder) == ["search", "certgen", "check"]


@pytest.mark.parametrize(("signal_number", "exit_code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_signal_at_seeded_points(finished, tmp_path, signal_number, exit_code):
    whole, waits = finished
    writing_the_certificate = waits - 3  # the picture and the network come after it
    for fatal in [writing_the_certificate, *random.Random(int(signal_number)).sample(range(waits), 2)]:
        folder = tmp_path / "out"
        shutil.rmtree(folder, ignore_errors=True)
        died = dying_run(folder, signal_number, fatal)
        assert died.returncode == exit_code
        assert "Traceback" not in died.stderr and "VERIFIED" not in died.stdout
        assert stages_run(folder)[-1] == "check"
        assert sorted(file.name for file in folder.iterdir()) == sorted(file.name for file in whole.iterdir())


def test_a_full_disk(finished, tmp_path):
    room = (finished[0] / "s7.bounds").stat().st_size // 2
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    script = f"{limit}; import sortcert.cli; sortcert.cli.main()"
    full = subprocess.run(
        [sys.executable, "-c", script, "certify", "7", "--out", tmp_path], capture_output=True, text=True
    )
    assert full.returncode == 2
    assert "s7.bounds" in full.stderr.splitlines()[-1]
    list(reader := BoundsReader(tmp_path / "s7.bounds"))
    assert reader.torn is None
    assert stages_run(tmp_path) == ["search", "certgen", "check"]


def test_a_folder_in_use_is_refused_by_name(cli, tmp_path):
    with occupied(tmp_path):
        outcome = cli("certify", 3, "--out", tmp_path)
    assert outcome.exit_code == 2
    assert f"{tmp_path} is in use" in outcome.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_larger_run_starts_from_a_finished_smaller_one(folder, monkeypatch):
    monkeypatch.setattr("sortcert.proving.workspace.SMALLEST_REUSED", 7)
    smaller = (folder / "s7.bounds").read_bytes()
    assert stages_run(folder, 8) == ["search", "certgen", "check"]
    assert (folder / "s8.bounds").read_bytes().startswith(smaller)
    assert (folder / "s7.bounds").read_bytes() == smaller
    assert [claim.subject.channels for claim in read_goals(folder / "s8.bounds")][-1] == 8


def test_what_is_borrowed(folder, monkeypatch):
    assert borrow_bounds(folder / "s9.bounds", Goal(Subject(9))) is None
    monkeypatch.setattr("sortcert.proving.workspace.SMALLEST_REUSED", 5)
    (folder / "s8.bounds").write_bytes(b"not a journal" * 10_000)
    Journal(folder / "s9.bounds").close()
    assert borrow_bounds(folder / "s9.bounds", Goal(Subject(9, ((0, 1),)))) is None
    assert borrow_bounds(folder / "s9.bounds", Goal(Subject(9))) == folder / "s7.bounds"
    assert borrow_bounds(folder / "s9.bounds", Goal(Subject(9))) is None
