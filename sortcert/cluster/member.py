"""A worker's side: a prover with its own store, which runs between exchanges and stops only for them."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

from sortcert.cluster.messages import Reply, Request
from sortcert.formats.steps import Steps
from sortcert.host.resources import default_memory
from sortcert.search.prover import Answer, Prover
from sortcert.search.sharing import believe, catch_up, open_goals, take_refutations

ORPHAN_SECONDS = 120  # a worker that hears nothing from its driver for this long stops, and frees its memory
BULK_STEPS = 50_000  # from this many sets on, building runs at once is cheaper than adding them one by one

_members: dict[str, "_Member"] = {}


class _Member:
    def __init__(self, request: Request, threads: int) -> None:
        self._run, self._serial = request.run, -1
        self._proved: list[Steps] = []
        self._prover = Prover(self._proved.append, threads=threads, memory=request.memory or default_memory())
        self._prover.on_tick = self._mind_the_driver
        self._background = ThreadPoolExecutor(1)
        self._working: Future[Answer | None] | None = None
        self._answer: Answer | None = None
        self._stop = threading.Event()
        self._heard = time.monotonic()

    def exchange(self, request: Request) -> Reply:
        self.pause()
        prover, steps = self._prover, Steps.join(self._proved)
        self._proved.clear()
        self._heard = float("inf")
        if request.news.size >= BULK_STEPS:
            prover.load([request.news])
        else:
            prover.index.add(request.news.width, request.news.bound, request.news.sets)
        if request.serial != self._serial:
            prover.pose(request.question)
            self._serial, self._answer = request.serial, None
        believe(prover, request.refutations)
        catch_up(prover, request.seniors, request.juniors)
        refutations, goals = take_refutations(prover), open_goals(prover)
        reply = Reply(self._serial, steps, refutations, goals, prover.fraction_done(), self._answer)
        if self._answer is None:
            self._stop, self._heard = threading.Event(), time.monotonic()
            self._working = self._background.submit(prover.work, self._stop)
        return reply

    def pause(self) -> None:
        self._stop.set()
        if self._working is not None:
            working, self._working = self._working, None
            self._answer = working.result()

    def _mind_the_driver(self) -> None:
        if time.monotonic() - self._heard > ORPHAN_SECONDS:
            _members.pop(self._run, None)
            self._stop.set()


def exchange(request: Request, first: bool, threads: int) -> Reply:
    """The one task of a run. A worker that has lost its store fails here, and is then started afresh."""
    if first:
        leave(request.run)
        _members[request.run] = _Member(request, request.threads or threads)
    return _members[request.run].exchange(request)


def leave(run: str) -> None:
    if (member := _members.pop(run, None)) is not None:
        member.pause()
