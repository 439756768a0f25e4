"""The time that a search may take."""

import time


class TimeIsUp(Exception):
    """Leaves a search whose deadline has passed."""


class Deadline:
    """Counts from its making. With no limit it never passes."""

    def __init__(self, seconds: float | None = None) -> None:
        self.end = None if seconds is None else time.monotonic() + seconds
        self.cut_short = False  # whether it has stopped anything

    def check(self) -> None:
        if self.end is not None and time.monotonic() >= self.end:
            self.cut_short = True
            raise TimeIsUp
