"""What each stage of a run costs in time and memory."""

import os
import resource
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

from sortcert.machine import format_size
from sortcert.progress import format_time

SAMPLE_SECONDS = 0.2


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


def resident_bytes() -> int:
    """The memory that this process and its descendants hold now."""
    this, total = psutil.Process(), 0
    for process in this, *this.children(recursive=True):
        with suppress(psutil.Error):  # it has just ended
            total += process.memory_info().rss
    return total


@contextmanager
def measured(name: str, finished: Callable[[Stage], None]) -> Iterator[None]:
    """Measure a block, and hand the result to `finished` unless the block raises.

    The kernel's record of the peak is exact, but covers the process's whole life. So it counts only if this stage
    raised it, and samples stand in otherwise.
    """
    over, peak = threading.Event(), psutil.Process().memory_info().rss

    def sample() -> None:
        nonlocal peak
        while not over.wait(SAMPLE_SECONDS):
            peak = max(peak, resident_bytes())

    started, cpu_before, record_before = time.monotonic(), _cpu_seconds(), _record_bytes()
    sampler = threading.Thread(target=sample, daemon=True)
    sampler.start()
    try:
        yield
    finally:
        over.set()
        sampler.join()
    if (record := _record_bytes()) > record_before:
        peak = max(peak, record)
    finished(Stage(name, time.monotonic() - started, _cpu_seconds() - cpu_before, peak))


def _cpu_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def _record_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
