"""Which workers take part in a run, as they join, leave, pause and fail, and when that leaves no hope."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sortcert.cluster import versions
from sortcert.cluster.connection import Connection
from sortcert.cluster.numbering import Numbering
from sortcert.formats.errors import LimitExceeded, SortcertError, ToolError
from sortcert.formats.steps import Steps
from sortcert.host.budget import cause_of
from sortcert.search.sharing import Refutations, Tags

MOST_FAILURES = 2  # of one worker, after which it is left alone
PAUSE_SECONDS = 2.0  # a worker that starts no tasks for this long is paused, and not just joining or leaving
STANDSTILL_SECONDS = 30.0  # with every worker paused for this long, the run ends
MEMORY_ADVICE = "The bounds file is whole: give the workers more memory, and run the command again."


@dataclass
class Worker:
    threads: int
    numbering: Numbering = field(default_factory=Numbering)
    goals: Tags = field(default_factory=lambda: np.empty(0, np.int64))
    unheard: list[Refutations] = field(default_factory=list)
    told: int = 0  # how many of the driver's batches it has been sent or has made
    sent: list["Batch"] = field(default_factory=list)  # the news of the request under way
    task: Any = None
    replied: float = 0.0  # when, or 0 if never
    fraction: float = 0.0
    running: float = field(default_factory=time.monotonic)  # when it was last seen to start tasks
    paused: bool = False


@dataclass
class Batch:
    first: int
    steps: Steps  # without hints
    maker: Worker | None


class Roster:
    def __init__(self, connection: Connection, say: Callable[[str], None]) -> None:
        self.workers: dict[str, Worker] = {}  # by address, seniors first
        self._connection, self._say = connection, say
        self._failures: dict[str, int] = {}
        self._differences: dict[str, str] = {}  # how a worker's versions differ from this machine's
        if connection.difference:
            say(f"warning: {connection.difference}")

    def call(self) -> None:
        present = self._connection.workers()
        for address in self.workers.keys() - present.keys():
            del self.workers[address]
            if not present and address in self._differences:
                raise self._failure(address, "the last worker has left")
            self._say(f"the worker {address} has left; {'the others go on' if present else 'waiting for another'}")
        welcome = [each for each in present if each not in self.workers and self._failures.get(each, 0) < MOST_FAILURES]
        if welcome:
            for address, difference in self._connection.differences(welcome).items():
                if self._differences.get(address) != difference:
                    self._differences[address] = difference
                    self._say(f"warning: {difference}")
            self.workers |= {address: Worker(present[address]) for address in welcome}
        self._mind_pauses()

    def _mind_pauses(self) -> None:
        running, now = self._connection.running(), time.monotonic()
        for address, worker in self.workers.items():
            if address in running:
                if worker.paused:
                    self._say(f"the worker {address} goes on")
                worker.running, worker.paused = now, False
            elif not worker.paused and now - worker.running >= PAUSE_SECONDS:
                self._say(f"Dask has paused the worker {address}, which is near its memory limit")
                worker.paused, worker.goals = True, worker.goals[:0]  # the others must not keep away from them
        idle = [worker.paused and now - worker.running >= STANDSTILL_SECONDS for worker in self.workers.values()]
        if idle and all(idle):
            raise LimitExceeded(f"Dask has paused every worker for lack of memory. {MEMORY_ADVICE}")

    def dismiss(self, address: str, error: Exception) -> None:
        present = self._connection.workers()  # if it is the scheduler that is lost, this says so
        del self.workers[address]
        self._failures[address] = self._failures.get(address, 0) + 1
        hopeless = present and all(self._failures.get(each, 0) >= MOST_FAILURES for each in present)
        if isinstance(error, MemoryError):
            if hopeless:
                raise LimitExceeded(f"every worker has failed: the last {cause_of(error)}. {MEMORY_ADVICE}")
            self._say(f"the worker {address} {cause_of(error)}")
        else:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            if hopeless:
                raise self._failure(address, f"every worker has failed, the last with {cause}")
            self._say(f"the worker {address} failed with {cause}")

    def _failure(self, address: str, event: str) -> SortcertError:
        difference = self._differences.get(address) or self._connection.difference
        return ToolError(f"{event.rstrip('.')}. Note that {difference}. {versions.ADVICE}" if difference else event)
