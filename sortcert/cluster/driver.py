"""The driver's side: it owns the journal, and passes each worker what the others have proved and begun.

Every worker walks the whole proof from the root, avoiding the goals that others have open. None holds anything that
another needs, so workers may join, leave or be killed at any time.
"""

import time
import uuid
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from sortcert.cluster import member
from sortcert.cluster.connection import Connection
from sortcert.cluster.messages import Forgotten, Reply, Request
from sortcert.cluster.roster import Batch, Roster, Worker
from sortcert.formats.steps import Steps
from sortcert.search.prover import FLUSH_SECONDS, Answer, Prover, Question, Sink

# Exchanges start fast, since most questions are easy, and slow down to this. Longer, and workers repeat each other;
# shorter, and Dask's few milliseconds a task begin to count.
EXCHANGE_SECONDS = 0.2
POLL_SECONDS = 0.01
ROLL_CALL_SECONDS = 1.0
MOST_NEWS = 1 << 20  # steps in one request


class Driver:
    """Answers questions as a `Prover` does, with the workers of a cluster."""

    def __init__(
        self, connection: Connection, local: Callable[[Sink], Prover], say: Callable[[str], None], sink: Sink
    ) -> None:
        self.on_tick: Callable[[], None] = lambda: None
        self.step_count = self.bytes_exchanged = 0
        self._connection, self._local, self._sink = connection, local, sink
        self._run, self._serial = uuid.uuid4().hex, 0
        self._roster = Roster(connection, say)
        self._workers = self._roster.workers
        self._batches: list[Batch] = []
        self._unwritten: list[Steps] = []
        self._called = self._flushed = 0.0
        connection.at_close(member.leave, self._run)

    def fraction_done(self) -> float:
        return min((worker.fraction for worker in self._workers.values() if worker.replied), default=0.0)

    def load(self, batches: Iterable[Steps]) -> None:
        for steps in batches:
            self._log(steps, None)
            self.on_tick()

    def prove(self, question: Question) -> Answer:
        try:
            answer = self._ask(question)
        finally:
            self._flush()
        return answer if answer.holds else self._confirm(question)

    def _confirm(self, question: Question) -> Answer:
        """The checker would catch a false proof, but not a false refutation. With the workers' steps this is quick."""
        prover = self._local(lambda steps: self._accept(steps, None))
        prover.load(batch.steps for batch in self._batches)
        prover.on_tick = self._tick
        try:
            return prover.prove(question)
        finally:
            self._flush()

    def _ask(self, question: Question) -> Answer:
        self._serial += 1
        began = time.monotonic()
        while True:
            now = time.monotonic()
            if now - self._called >= (ROLL_CALL_SECONDS if self._workers else 10 * POLL_SECONDS):
                self._roster.call()
                self._called = time.monotonic()
            for address, worker in list(self._workers.items()):
                if worker.task is None:
                    if now - worker.replied >= min((now - began) / 4, EXCHANGE_SECONDS):
                        self._request(address, worker, question)
                elif worker.task.done() and (answer := self._receive(address, worker)) is not None:
                    return answer
            self._tick()
            time.sleep(POLL_SECONDS)

    def _request(self, address: str, worker: Worker, question: Question) -> None:
        worker.sent, size = [], 0
        while worker.told < len(self._batches) and size < MOST_NEWS:
            if (batch := self._batches[worker.told]).maker is not worker:
                worker.sent.append(batch)
                size += batch.steps.size
            worker.told += 1
        rank = list(self._workers).index(address)
        goals = [each.goals for each in self._workers.values()]
        seniors, juniors = _joined(goals[:rank]), _joined(goals[rank + 1 :])
        news, limits = Steps.join(batch.steps for batch in worker.sent), self._connection.limits
        refutations, worker.unheard = _joined(worker.unheard), []
        request = Request(self._run, *limits, self._serial, question, news, refutations, seniors, juniors)
        self.bytes_exchanged += sum(array.nbytes for array in (*news, refutations, seniors, juniors, question.words))
        worker.task = self._connection.submit(address, member.exchange, request, not worker.replied, worker.threads)

    def _receive(self, address: str, worker: Worker) -> Answer | None:
        task, worker.task, worker.replied = worker.task, None, time.monotonic()
        try:
            reply: Reply = self._connection.result(task)
            steps = worker.numbering.adopt(reply.steps, self.step_count)
            answer = reply.answer if reply.serial == self._serial else None
            if answer is not None and answer.witness is not None:
                step = int(worker.numbering.translate(np.array([answer.witness.step], np.uint32))[0])
                answer = answer._replace(witness=answer.witness._replace(step=step))
            worker.goals, worker.fraction = np.asarray(reply.goals, np.int64).ravel(), float(reply.fraction)
            refutations = np.asarray(reply.refutations, np.int64).reshape(-1, 2).ravel()
        except Forgotten:
            del self._workers[address]  # the next roll call finds it again
            return None
        except Exception as error:
            self._roster.dismiss(address, error)
            return None
        self.bytes_exchanged += sum(array.nbytes for array in (*steps, refutations, worker.goals))
        for other in self._workers.values():
            if other is not worker:
                other.unheard.append(refutations)
        self._accept(steps, worker)
        for batch in worker.sent:
            worker.numbering.extend(batch.first, batch.steps.size)
        return answer

    def _accept(self, steps: Steps, maker: Worker | None) -> None:
        if steps.size:
            self._unwritten.append(steps)
            self._log(Steps.without_hints(steps.width, steps.bound, steps.sets.copy()), maker)

    def _log(self, steps: Steps, maker: Worker | None) -> None:
        self._batches.append(Batch(self.step_count, steps, maker))
        self.step_count += steps.size

    def _tick(self) -> None:
        self.on_tick()
        if time.monotonic() - self._flushed >= FLUSH_SECONDS:
            self._flush()

    def _flush(self) -> None:
        unwritten, self._unwritten, self._flushed = self._unwritten, [], time.monotonic()
        if unwritten:
            self._sink(Steps.join(unwritten))


def _joined(parts: list[NDArray[np.int64]]) -> NDArray[np.int64]:
    return np.concatenate([np.empty(0, np.int64), *parts])
