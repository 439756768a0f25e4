"""Progress on standard error: a live bar on a terminal, and a line a minute in a log."""

import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self, TextIO

from sortcert.host.meter import resident_bytes
from sortcert.host.units import format_size, format_time

ReportProgress = Callable[[str, int, int | None], None]
"""Takes the stage, the work done in it so far, and all its work where that is known or can be estimated."""

BAR_SECONDS = 0.5
LOG_SECONDS = 60.0
LEAST_SHARE = 0.02  # of a stage's work, from which the time left is given


@dataclass
class _Work:
    """The stage under way. The rate leaves out `first`, which a resumed stage brings along from an earlier run."""

    stage: str
    started: float
    first: int
    done: int
    total: int | None

    @property
    def fraction(self) -> float | None:
        return min(self.done / self.total, 1.0) if self.total else None

    def seconds_left(self, seconds: float) -> float | None:
        """If the rest goes at the pace so far. None until enough has been done in this run to tell."""
        if not self.total or self.done - self.first < self.total * LEAST_SHARE:
            return None
        return seconds * max(self.total - self.done, 0) / (self.done - self.first)

    def describe(self, now: float, memory: int) -> str:
        seconds = now - self.started
        parts = []
        if self.done:
            in_bytes = self.stage == "reading"
            parts.append(format_size(self.done) if in_bytes else f"{self.done:,} steps")
            if self.done > self.first:
                rate = (self.done - self.first) / max(seconds, 1e-9)
                parts.append(f"{format_size(rate)}/s" if in_bytes else f"{rate:,.0f}/s")
        parts += [format_time(seconds), f"memory {format_size(memory)}"]
        if self.fraction is not None:
            parts.append(f"about {int(100 * self.fraction)}% done")
        if (left := self.seconds_left(seconds)) is not None:
            parts.append(f"{format_time(left)} left")
        return ", ".join(parts)


class Display:
    """A `ReportProgress` that shows the latest report by its own clock, so a silent stage is still seen to be alive."""

    def __init__(self, stream: TextIO | None = None, seconds: float | None = None) -> None:
        self._stream = stream or sys.stderr
        self._live = self._stream.isatty()
        self._seconds = seconds or (BAR_SECONDS if self._live else LOG_SECONDS)
        self._work: _Work | None = None
        self._announced: set[str] = set()
        self._bar: Any = None
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        self._ticker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._ticker.join()
        self._clear()

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        with self._lock:
            if self._work is None or self._work.stage != stage:
                self._work = _Work(stage, time.monotonic(), done, done, total)
            self._work.done, self._work.total = done, total
            if stage.startswith("compiling") and stage not in self._announced:
                self._announced.add(stage)
                self.say(f"{stage} (once: the result is kept for later runs)")

    def say(self, line: str) -> None:
        """Write a line that stays."""
        with self._lock:
            self._clear()
            print(line, file=self._stream, flush=True)

    def show(self) -> None:
        """Show the latest report now."""
        memory = resident_bytes()
        with self._lock:
            if (work := self._work) is None:
                return
            text = f"{work.stage}: {work.describe(time.monotonic(), memory)}"
            if self._live:
                self._draw(text, work.fraction)
            else:
                self.say(text)

    def _tick(self) -> None:
        while not self._closed.wait(self._seconds):
            self.show()

    def _draw(self, text: str, fraction: float | None) -> None:
        if self._bar is None:
            from tqdm import tqdm

            tqdm.set_lock(threading.RLock())  # its own lock is a semaphore, which a killed process would leak
            self._bar = tqdm(total=1, file=self._stream, leave=False, dynamic_ncols=True, bar_format="{desc}")
        self._bar.bar_format = "{desc}" if fraction is None else "|{bar:12}| {desc}"
        self._bar.n = fraction or 0
        self._bar.set_description_str(text)

    def _clear(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
