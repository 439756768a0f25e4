"""Runs the search's threads over one store, and looks after memory and the journal meanwhile."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.steps import Steps, Witness, unpack_permutation
from sortcert.formats.subject import Subject
from sortcert.jit.memory import pointer
from sortcert.jit.pages import reserve
from sortcert.search import engine
from sortcert.search.beam import Beam
from sortcert.search.estimate import Estimate, fraction_done, path_of
from sortcert.search.frames import INSIST, MAX_DEPTH, NEW, PROVED, Frame, Worker
from sortcert.search.memo import MemoTable
from sortcert.search.outbox import empty_outbox, filled_part, is_full
from sortcert.search.vetting import EAGER_STEPS
from sortcert.sets.bitmaps import size_of
from sortcert.sets.layers import root_set
from sortcert.store.favourites import Favourites
from sortcert.store.index import Index
from sortcert.store.layout import BOUNDS, NOTHING, publish

TURNS = 4096  # some milliseconds: soon enough for Ctrl-C, and rarely enough for the interpreter's lock
FLUSH_SECONDS = 5.0
TICK_SECONDS = 0.25
ESTIMATORS = 2  # threads whose place is read for the estimate: one may be far ahead, on a sibling
PATIENCE = 1000  # steps for each further thread; on two threads, anything from 100 up does about as well
DETOUR = 50_000  # likewise; with much less, threads crowd into the same goals and prove them twice

Sink = Callable[[Steps], None]


class Question(NamedTuple):
    """Does it take `bound` comparators to collapse this set?"""

    words: NDArray[np.int64]
    width: int
    bound: int
    selecting: bool = False  # if not, the set must be well-behaved, and the steps will be of format version 1


def question_about(subject: Subject, bound: int) -> Question:
    return Question(root_set(subject), subject.channels, bound, bool(subject.select))


class Answer(NamedTuple):
    holds: bool
    witness: Witness | None  # None if the bound is trivial, or false


class Prover:
    """Answers questions. All that it proves stays, for later ones.

    New steps go to `sink` in the order of their numbers, at least every FLUSH_SECONDS and whenever the threads stop.
    """

    def __init__(self, sink: Sink = lambda _: None, *, threads: int, memory: int) -> None:
        self.index = Index(memory, threads)
        self.team = engine.Team(patience=PATIENCE * (threads - 1), detour=DETOUR * (threads - 1))
        self.on_tick: Callable[[], None] = lambda: None
        self._memo = MemoTable(memory)
        self.index.budget.give_back = self._memo.shrink
        self.workers = [self._new_worker() for _ in range(threads)]
        self._sink = sink
        self._outbox = empty_outbox(threads)
        self.team.outbox.view(1)[0] = self._outbox[0].address
        self._flushing = threading.Lock()
        self._estimate = Estimate(0)

    @property
    def step_count(self) -> int:
        return self.index.store.count

    def fraction_done(self) -> float:
        of_tree = min(fraction_done(path_of(worker)) for worker in self.workers[:ESTIMATORS])
        return self._estimate.update(self.step_count, of_tree)

    def load(self, batches: Iterable[Steps]) -> None:
        """Take steps as proved, numbered from `step_count`."""
        placed = []
        for steps in batches:
            placed.append((steps.width, steps.bound, self.index.place(steps.width, steps.bound, steps.sets)))
            self._tick()
        if placed:
            with ThreadPoolExecutor(len(self.workers)) as pool:
                widths, bounds, references = map(np.concatenate, zip(*placed, strict=True))
                self.index.include(widths, bounds, references, pool.map)
            self._memo.grow_for(self.step_count)

    def prove(self, question: Question) -> Answer:
        self.pose(question)
        answer = self.work(threading.Event())
        assert answer is not None
        return answer

    def pose(self, question: Question) -> None:
        words, width, bound, selecting = question
        self._estimate = Estimate(self.step_count)
        for worker in self.workers:
            root, worker.selecting = Frame.at(worker.frames, 0), selecting
            root.goal.words.view(len(words))[:] = words
            root.width, root.size, root.bound = width, size_of(root.goal.words, width), bound
            root.guess, root.spare = 1, 0
            root.stage, root.manner, root.described, root.since, worker.depth = NEW, INSIST, 0, 0, 0
        engine.run(self.workers[0], self.team, 0)  # compile here, where Ctrl-C is heard

    def work(self, stop: threading.Event) -> Answer | None:
        """Work on the posed question until one thread has the answer, or until `stop` is set."""
        flushed = time.monotonic()
        try:
            with ThreadPoolExecutor(len(self.workers)) as pool:
                try:
                    running = [pool.submit(self._work, worker, stop) for worker in self.workers]
                    while not wait(running, TICK_SECONDS, FIRST_COMPLETED).done:
                        self._tick()
                        if time.monotonic() - flushed >= FLUSH_SECONDS:
                            self._flush()
                            flushed = time.monotonic()
                finally:
                    stop.set()
            answers = [each.result() for each in running]
            return next((answer for answer in answers if answer is not None), None)
        finally:
            self._flush()

    def advance(self, worker: Worker, turns: int) -> None:
        """Let one worker take some turns at the posed question, and tend what it has filled."""
        era = self.index.era
        reason = engine.run(worker, self.team, turns)
        del era
        if reason == engine.TEND:
            self.index.check_room()
            if self.index.tend(*divmod(worker.tended, BOUNDS)):
                self._memo.grow_for(self.step_count)  # not on a full outbox, whose moment depends on the clock
            if is_full(self._outbox[0]):
                self._flush(only_if_full=True)

    def _work(self, worker: Worker, stop: threading.Event) -> Answer | None:
        while worker.depth >= 0:
            if stop.is_set():
                return None
            self.advance(worker, TURNS)
        root = Frame.at(worker.frames, 0)
        found = root.witness
        if root.outcome != PROVED or found.reference == NOTHING:
            return Answer(root.outcome == PROVED, None)
        step = int(self.index.steps_of(np.array([found.reference]))[0])
        return Answer(True, Witness(step, bool(found.negate), unpack_permutation(found.permutation, root.width)))

    def _tick(self) -> None:
        self.index.budget.check()
        self.on_tick()

    def _flush(self, *, only_if_full: bool = False) -> None:
        with self._flushing:
            if is_full(self._outbox[0]) if only_if_full else self._outbox[0].steps:
                old, new = self._outbox, empty_outbox(len(self.workers))
                publish(self.index.store, pointer(self.team.outbox.view(1)), new[0].address)
                self._outbox = new  # only now, or a thread could see room here and go on filling the old one
                try:
                    self._sink(filled_part(*old))
                except BaseException:
                    self._sink = lambda _: None  # later steps would be misnumbered without these
                    raise

    def _new_worker(self) -> Worker:
        return Worker(
            reserve(Worker.nbytes, dense=True),
            store=self.index.store,
            memo=self._memo.memo,
            frames=reserve((MAX_DEPTH + 1) * Frame.nbytes, dense=True),
            beam=reserve(Beam.nbytes, dense=False),
            favourites=reserve(Favourites.nbytes, dense=False),
            eager_steps=EAGER_STEPS,
        )
