"""What each stage of a run costs in time and memory."""

import os
import re
import resource
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from sortcert.host.units import format_size, format_time

SAMPLE_SECONDS = 0.2
SAMPLING_SHARE = 0.002  # of one core: finding descendants means reading about every process on the machine
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Stage:
    """A finished stage. Time and memory include the programs that it started."""

    name: str
    seconds: float
    cpu_seconds: float
    peak_bytes: int

    def __str__(self) -> str:
        times = f"{format_time(self.seconds)} ({format_time(self.cpu_seconds)} of CPU)"
        return f"{self.name}: {times}, peak memory {format_size(self.peak_bytes)}"


def resident_bytes(pid: int | None = None) -> int:
    """The memory that a process, by default this one, and its descendants hold now."""
    import psutil  # not at the top: a short `verify` ends before its first report

    total = 0
    with suppress(psutil.Error):  # one of them has just ended
        root = psutil.Process(pid)
        for process in root, *root.children(recursive=True):
            total += process.memory_info().rss
    return total


@contextmanager
def sampling(pid: int | None = None, seconds: float = SAMPLE_SECONDS) -> Iterator[Callable[[], int]]:
    """Sample `resident_bytes` during a block. The function that it yields gives the largest sample."""
    over, peak = threading.Event(), 0

    def sample() -> None:
        nonlocal peak
        pause = seconds
        while not over.wait(pause):
            before = time.thread_time()
            peak = max(peak, resident_bytes(pid))
            pause = min(max(seconds, (time.thread_time() - before) / SAMPLING_SHARE), 5 * seconds)

    sampler = threading.Thread(target=sample, daemon=True)
    sampler.start()
    try:
        yield lambda: peak
    finally:
        over.set()
        sampler.join()


@contextmanager
def measured(name: str, finished: Callable[[Stage], None]) -> Iterator[None]:
    """Measure a block, and hand the result to `finished` unless the block raises.

    The kernel's record of the peak is exact, but covers the process's whole life. So it counts only if this stage
    raised it, and samples stand in otherwise.
    """
    started, cpu_before, record_before = time.monotonic(), _cpu_seconds(), _record_bytes()
    with sampling() as sampled:
        yield
    record = _record_bytes()
    peak = max(sampled(), record if record > record_before else resident_bytes())
    finished(Stage(name, time.monotonic() - started, _cpu_seconds() - cpu_before, peak))


def _cpu_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def _record_bytes() -> int:
    # On Linux, getrusage starts from the peak of whichever process launched this one.
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes()):
            return int(found[1]) << 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * MAXRSS_BYTES
