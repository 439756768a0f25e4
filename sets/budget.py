"""Stops a run that outgrows its memory while it can still say so."""

import psutil

HEADROOM = 16  # one part in this many stays free, for what is allocated between two checks


class OutOfMemory(MemoryError):
    """The message says how much was used."""


class Budget:
    def __init__(self, memory: int) -> None:
        self.memory = memory
        self._process = psutil.Process()

    def check(self, more: int = 0) -> None:
        """Raise unless the process could take `more` bytes and still fit."""
        needed = self._process.memory_info().rss + more
        if needed > self.memory - self.memory // HEADROOM:
            raise OutOfMemory(f"needs more than the {self.memory / 2**20:,.0f} MiB of memory that it may use")
