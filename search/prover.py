"""Runs the search's threads over one store, and looks after memory and the journal meanwhile."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.steps import Steps, Witness, unpack_permutation
from sortcert.search import engine
from sortcert.search.frames import HUFFMAN, INSIST, MAX_DEPTH, NEW, PROVED, Child, Frame, Worker
from sortcert.search.memo import LINE_WORDS, Memo, double
from sortcert.search.outbox import FULL, empty_outbox, filled_part
from sortcert.sets.budget import Budget
from sortcert.sets.index import Index
from sortcert.sets.memory import pointer, reserve
from sortcert.sets.store import BOUNDS, NOTHING, publish

TURNS = 4096  # some milliseconds: soon enough for Ctrl-C, and rarely enough for the interpreter's lock
FLUSH_SECONDS = 5.0
TICK_SECONDS = 0.25
PATH_DEPTH = 20  # deeper goals hardly move the estimate
PATIENCE = 1000  # steps for each thread
FIRST_MEMO_LINES = 1 << 14
MEMO_LINES_FOR_EACH_STEP = 2  # a step brings about eight new sets, and a line holds four
MEMO_SHARE = 7  # the memo is a cache, and takes at most one part in this many of the memory


class Prover:
    """Decides whether sets need some number of comparators. All that it proves stays, for later questions.

    New steps go to `sink` in the order of their numbers, at least every FLUSH_SECONDS and before `prove` returns.
    """

    def __init__(self, *, threads: int, memory: int, sink: Callable[[Steps], None] = lambda _: None) -> None:
        self.budget = Budget(memory)
        self.index = Index(memory, threads)
        self.on_tick: Callable[[], None] = lambda: None
        self._sink = sink
        self._most_lines = max(FIRST_MEMO_LINES, memory // MEMO_SHARE // (8 * LINE_WORDS))
        self._memo = Memo(table=reserve(8 * LINE_WORDS * self._most_lines, dense=True), lines=FIRST_MEMO_LINES)
        self._team = engine.Team(patience=PATIENCE * (threads - 1))
        self._outbox = empty_outbox(threads)
        self._team.outbox.view(1)[0] = self._outbox[0].address
        self._workers = [self._new_worker() for _ in range(threads)]
        self._flushing, self._growing = threading.Lock(), threading.Lock()
        self._stop = False

    @property
    def step_count(self) -> int:
        return self.index.store.count

    def load(self, batches: Iterable[Steps]) -> None:
        """Take steps as proved, numbered from `step_count`."""
        placed = []
        for steps in batches:
            placed.append((steps.width, steps.bound, self.index.place(steps.width, steps.bound, steps.sets)))
            self.budget.check()
            self.on_tick()
        if placed:
            with ThreadPoolExecutor(len(self._workers)) as pool:
                widths, bounds, references = map(np.concatenate, zip(*placed, strict=True))
                self.index.include(widths, bounds, references, pool.map)

    def prove(self, words: NDArray[np.int64], width: int, bound: int) -> tuple[bool, Witness | None]:
        """Whether a well-behaved set needs `bound` comparators, and if so its witness, which is None if trivial."""
        for worker in self._workers:
            root = self._frame(worker, 0)
            root.goal.words.view(len(words))[:] = words
            root.width, root.size, root.bound = width, int(np.bitwise_count(words.view(np.uint64)).sum()), bound
            root.stage, root.manner, root.described, root.since, worker.depth = NEW, INSIST, 0, 0, 0
        root = self._frame(self._race(), 0)
        if root.outcome != PROVED or root.witness.reference == NOTHING:
            return root.outcome == PROVED, None
        found = root.witness
        step = int(self.index.steps_of(np.array([found.reference]))[0])
        return True, Witness(step, bool(found.negate), unpack_permutation(found.permutation, width))

    def flush(self, at_least: int = 1) -> None:
        with self._flushing:
            if self._outbox[0].steps >= at_least:
                old, self._outbox = self._outbox, empty_outbox(len(self._workers))
                publish(self.index.store, pointer(self._team.outbox.view(1)), self._outbox[0].address)
                try:
                    self._sink(filled_part(*old))
                except BaseException:
                    self._sink = lambda _: None  # later steps would be misnumbered without these
                    raise

    def path(self) -> list[tuple[int, int]]:
        """For the first thread's goals from the root down: how many unlike children are finished, and of how many.

        The thread goes on meanwhile, so this is good for an estimate only.
        """
        path = []
        for depth in range(min(self._workers[0].depth, PATH_DEPTH)):
            frame = self._frame(self._workers[0], depth)
            children = [Child.at(frame.children, at) for at in range(frame.count)]
            if frame.stage == HUFFMAN:
                side = children[frame.current].low if 0 <= frame.current < len(children) else 0
                children = [child for child in children if child.low == side and child.target]
            goal = frame.bound - 1
            sizes = {child.size for child in children}
            finished = {
                each.size for each in children if each.proved >= (each.target if frame.stage == HUFFMAN else goal)
            }
            path.append((min(len(finished), len(sizes) - 1), len(sizes)) if sizes else (0, 1))
        return path

    def _frame(self, worker: Worker, depth: int) -> Frame:
        return Frame.at(worker.frames, depth)

    def _new_worker(self) -> Worker:
        frames = reserve((MAX_DEPTH + 1) * Frame.nbytes, dense=False)
        return Worker(reserve(Worker.nbytes, dense=False), store=self.index.store, memo=self._memo, frames=frames)

    def _race(self) -> Worker:
        """Run all workers until one has the root's outcome, and return that one."""
        self._stop, flushed = False, time.monotonic()
        engine.run(self._workers[0], self._team, 0)  # compile here, where Ctrl-C is heard
        try:
            with ThreadPoolExecutor(len(self._workers)) as pool:
                try:
                    running = [pool.submit(self._work, worker) for worker in self._workers]
                    while not (ended := wait(running, TICK_SECONDS, FIRST_COMPLETED).done):
                        self.budget.check()
                        self.on_tick()
                        if time.monotonic() - flushed >= FLUSH_SECONDS:
                            self.flush()
                            flushed = time.monotonic()
                finally:
                    self._stop = True
            for each in running:
                each.result()
            return ended.pop().result()
        finally:
            self.flush()

    def _work(self, worker: Worker) -> Worker:
        while worker.depth >= 0 and not self._stop:
            era = self.index.era
            reason = engine.run(worker, self._team, TURNS)
            del era
            if reason == engine.TEND:
                self.index.tend(*divmod(worker.tended, BOUNDS))
                if self._outbox[0].steps >= FULL:
                    self.flush(FULL)
                self._grow_memo()
        return worker

    def _grow_memo(self) -> None:
        if self._growing.acquire(blocking=False):
            while 2 * self._memo.lines <= min(self._most_lines, 2 * MEMO_LINES_FOR_EACH_STEP * self.step_count):
                double(self._memo)
            self._growing.release()
