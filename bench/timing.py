"""What a command costs, counting every process that it starts and waits for."""

import os
import platform
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import click

from sortcert.host.meter import MAXRSS_BYTES, sampling

SAMPLE_SECONDS = 0.05
SORTCERT = (sys.executable, "-m", "sortcert")


class Cost(NamedTuple):
    cpu_seconds: float
    seconds: float
    peak_bytes: int  # of all its processes together


def timed(command: Sequence[object], environment: Mapping[str, str] | None = None) -> Cost:
    return timed_with_output(command, environment)[0]


def timed_with_output(command: Sequence[object], environment: Mapping[str, str] | None = None) -> tuple[Cost, str]:
    """Run a command, which must succeed. The text is what it wrote to both streams."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        started = time.monotonic()
        try:
            process = subprocess.Popen(words, stdout=log, stderr=log, env={**os.environ, **(environment or {})})
        except OSError as error:
            raise click.ClickException(f"cannot run {words[0]}: {error.strerror}") from error
        with sampling(process.pid, SAMPLE_SECONDS) as sampled:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if process.returncode != 0:
        raise click.ClickException(f"{shlex.join(words)} exited with {process.returncode}:\n{output[-2000:]}")
    return Cost(usage.ru_utime + usage.ru_stime, seconds, max(sampled(), usage.ru_maxrss * MAXRSS_BYTES)), output


def medians(runs: Iterable[Sequence[Any]]) -> list[Any]:
    """The median of each figure over the runs."""
    return [median(figure) for figure in zip(*runs, strict=True)]


def processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()
