"""Stops a run that outgrows its memory while it can still say so."""

from collections.abc import Callable

import psutil

HEADROOM = 16  # one part in this many stays free, for what is allocated between two checks


class OutOfMemory(MemoryError):
    """Its message completes a sentence about the stage."""


class Budget:
    def __init__(self, memory: int) -> None:
        self.memory = memory
        self.give_back: Callable[[], bool] = lambda: False  # frees some memory that can be spared, if there is any
        self._process = psutil.Process()

    def fits(self, more: int = 0) -> bool:
        """Whether the process could take `more` bytes."""
        return bool(self._process.memory_info().rss + more <= self.memory - self.memory // HEADROOM)

    def check(self, more: int = 0) -> None:
        while not self.fits(more):
            if not self.give_back():
                raise OutOfMemory(f"needs more than the {self.memory / 2**20:,.0f} MiB of memory that it may use")


def cause_of(error: MemoryError) -> str:
    return str(error) if isinstance(error, OutOfMemory) else "has run out of memory"
