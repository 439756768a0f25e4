"""A worker's side: a prover with its own store, which runs between exchanges and stops only for them."""

import gc
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from sortcert.cluster.connection import worker_allowance
from sortcert.cluster.messages import Forgotten, Reply, Request
from sortcert.formats.steps import Steps
from sortcert.host.resources import default_memory, fit_threads
from sortcert.search.prover import Answer, Prover
from sortcert.search.sharing import believe, catch_up, open_goals, take_refutations

ORPHAN_SECONDS = 120  # a worker that hears nothing from its driver for this long stops, and frees its memory
BULK_STEPS = 50_000  # from this many sets on, building runs at once is cheaper than adding them one by one
SHARE_OF_ALLOWANCE = 0.9  # a paused worker cannot even say that it is out of memory, so it must never get that far

_members: dict[str, tuple["_Member", threading.Timer]] = {}  # by run, between exchanges


class _Member:
    def __init__(self, request: Request, threads: int) -> None:
        self._serial = -1
        self._proved: list[Steps] = []
        self._prover = Prover(self._proved.append, threads=fit_threads(threads), memory=request.memory or _memory())
        self._background = ThreadPoolExecutor(1)
        self._working: Future[Answer | None] | None = None
        self._answer: Answer | None = None
        self._stop = threading.Event()

    def exchange(self, request: Request) -> Reply:
        self._pause()
        prover, steps = self._prover, Steps.join(self._proved)
        self._proved.clear()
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
            self._stop = threading.Event()
            self._working = self._background.submit(prover.work, self._stop)
        return reply

    def _pause(self) -> None:
        self._stop.set()
        if self._working is not None:
            working, self._working = self._working, None
            self._answer = working.result()

    def close(self) -> None:
        with suppress(Exception):
            self._pause()
        self._background.shutdown()
        del self._prover


def exchange(request: Request, first: bool, threads: int) -> Reply:
    """The one task of a run."""
    if first:
        leave(request.run)
    member = _Member(request, request.threads or threads) if first else _take(request.run)
    if member is None:
        raise Forgotten
    try:
        reply = member.exchange(request)
    except BaseException:
        member.close()
        raise
    orphaned = threading.Timer(ORPHAN_SECONDS, leave, [request.run])
    orphaned.daemon = True
    _members[request.run] = member, orphaned
    orphaned.start()
    return reply


def leave(run: str) -> None:
    """Stop, and free the store, whether its prover is at work or idle."""
    if (member := _take(run)) is not None:
        member.close()
    gc.collect()


def _take(run: str) -> _Member | None:
    """Only one thread gets it, so a store is never freed during an exchange."""
    if (found := _members.pop(run, None)) is None:
        return None
    member, orphaned = found
    orphaned.cancel()
    return member


def _memory() -> int:
    allowance = worker_allowance()
    return min(default_memory(), int(SHARE_OF_ALLOWANCE * allowance)) if allowance else default_memory()
