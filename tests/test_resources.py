"""Threads and memory under `ulimit`, and under cgroups laid out in a scratch folder."""

import os
import subprocess
import sys
import threading

import pytest

from sortcert import UsageError
from sortcert.host.resources import default_memory, default_threads, resources
from sortcert.host.units import parse_size, parse_time


def lay_out(root, membership, files):
    for name, text in {"proc/self/cgroup": membership, **{f"sys/fs/cgroup/{n}": t for n, t in files.items()}}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{text}\n")
    return root


def test_the_tightest_enclosing_cgroup_counts(tmp_path):
    files = {"job/memory.max": 5 << 20, "job/step/memory.max": "max", "other/memory.max": 1, "job/cpu.max": "500 1000"}
    root = lay_out(tmp_path, "0::/job/step", files)
    assert (default_threads(root), default_memory(root)) == (1, 5 << 20)


def test_the_level_at_which_a_cgroup_is_throttled_counts(tmp_path):
    root = lay_out(tmp_path, "0::/job", {"job/memory.max": 9 << 20, "job/memory.high": 6 << 20})
    assert default_memory(root) == 6 << 20


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_the_default_memory_can_be_reserved_under_a_limit_on_address_space():
    program = "import mmap, sortcert.host.resources as r; print(len(mmap.mmap(-1, r.default_memory())))"
    said = subprocess.check_output(["sh", "-c", 'ulimit -v 500000 && exec "$0" -c "$1"', sys.executable, program])
    assert 150 << 20 < int(said) < 300 << 20


ON_384_CORES = """
import sortcert.cli, sortcert.host.resources
sortcert.host.resources.default_threads = lambda: 384
sortcert.cli.main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
@pytest.mark.parametrize("options", [[], ["--threads", "1000", "--memory", "100G"]], ids=["defaults", "too much"])
def test_certify_on_many_cores_under_a_limit_on_address_space(tmp_path, options):
    command = ["sh", "-c", 'ulimit -v 4000000 && exec "$@"', "sh", sys.executable, "-c", ON_384_CORES, "certify", "7"]
    heaps = os.environ | {"MALLOC_ARENA_MAX": str(8 * 384)}  # glibc's default on such a machine
    done = subprocess.run(command + options, cwd=tmp_path, env=heaps, capture_output=True, text=True)
    assert done.stdout.endswith("VERIFIED s(7) = 16\n"), done.stderr
    assert ("of 1000 threads" in done.stderr) == ("warning" in done.stderr) == bool(options)


def test_a_limit_on_threads_is_no_bug(cli, tmp_path, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = cli("certify", 4, "--out", tmp_path)
    assert done.exit_code == 2 and "fewer --threads" in done.stderr and done.stderr.count("\n") == 1


def test_the_first_version_of_cgroups(tmp_path):
    files = {
        "memory/memory.limit_in_bytes": 7 << 20,
        "cpu,cpuacct/job/cpu.cfs_quota_us": 1000,
        "cpu,cpuacct/job/cpu.cfs_period_us": 1000,
    }
    root = lay_out(tmp_path, "4:memory:/hidden/by/a/container\n3:cpu,cpuacct:/job", files)
    assert (default_threads(root), default_memory(root)) == (1, 7 << 20)


def test_without_a_limit_the_machine_counts(tmp_path, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 5, 6}, raising=False)
    for root in tmp_path / "none", lay_out(tmp_path, "0::/", {"memory.max": "max", "cpu.max": "max 1000"}):
        assert default_threads(root) == 3
        assert default_memory(root) > 64 << 20


def test_sizes():
    assert [parse_size(text) for text in ("512M", "1.5 GiB", "2gb", "4096")] == [1 << 29, 3 << 29, 1 << 31, 4096]
    assert resources(3, "1T") == resources(3, 1 << 40) == (3, 1 << 40)


@pytest.mark.parametrize(("threads", "memory"), [(0, None), (1.5, None), (1, "16"), (1, "lots"), (1, "-1G"), (1, "")])
def test_impossible_resources(threads, memory):
    with pytest.raises(UsageError):
        resources(threads, memory)


@pytest.mark.parametrize(("time", "seconds"), [("90s", 90), ("30m", 1800), ("1h 30min", 5400), ("1.5", 1.5), (2, 2)])
def test_times(time, seconds):
    assert parse_time(time) == seconds


@pytest.mark.parametrize("time", ["", "0s", "-1m", "soon", "1m1h", -1, True, float("nan")])
def test_what_is_no_time(time):
    with pytest.raises(UsageError, match="length of time"):
        parse_time(time)
