"""Stops a run that outgrows its memory while it can still say so."""

import psutil

HEADROOM = 16  # one part in this many stays free, for what is allocated between two checks


class OutOfMemory(MemoryError):
    """Its message completes a sentence about the stage."""


class Budget:
    def __init__(self, memory: int) -> None:
        self.memory = memory
        self._process = psutil.Process()

    def fits(self, more: int = 0) -> bool:
        """Whether the process could take `more` bytes."""
        return bool(self._process.memory_info().rss + more <= self.memory - self.memory // HEADROOM)

    def check(self, more: int = 0) -> None:
        if not self.fits(more):
            raise OutOfMemory(f"needs more than the {self.memory / 2**20:,.0f} MiB of memory that it may use")


def cause_of(error: MemoryError) -> str:
    return str(error) if isinstance(error, OutOfMemory) else "has run out of memory"
