"""From a goal to a bounds file: tightens the lower bound one comparator at a time, and resumes where it stopped."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple, Protocol

from sortcert.formats.bounds import BoundsReader, Journal
from sortcert.formats.errors import LimitExceeded, Refuted
from sortcert.formats.files import StrPath
from sortcert.formats.steps import Claim, Steps
from sortcert.formats.subject import Subject
from sortcert.host.budget import cause_of
from sortcert.host.deadline import Deadline, TimeIsUp
from sortcert.search.prover import Answer, Prover, Question, Sink, question_about


class Progress(NamedTuple):
    stage: str
    steps: int
    fraction: float | None  # an estimate


class Answerer(Protocol):
    """What a search needs of a `Prover`."""

    on_tick: Callable[[], None]

    @property
    def step_count(self) -> int: ...
    def fraction_done(self) -> float: ...
    def load(self, batches: Iterable[Steps]) -> None: ...
    def prove(self, question: Question) -> Answer: ...


def prove_bounds(
    path: StrPath,
    subject: Subject,
    *,
    at_least: int | None,
    upper: Callable[[int], int],
    threads: int,
    memory: int,
    progress: Callable[[Progress], None] | None = None,
    say: Callable[[str], None] = lambda _: None,
    new_prover: Callable[[Sink], Answerer] | None = None,
    deadline: Deadline | None = None,
) -> int:
    """Extend the bounds file with a lower bound for completing the prefix, and return that bound.

    It is `at_least` if that is given. Otherwise it rises until the next bound is false, or until it meets
    `upper(bound)`, the size of the best completion that the caller knows. At the deadline, it is the bound reached by
    then. `new_prover` replaces the threads of this machine.
    """
    report, deadline = progress or (lambda _: None), deadline or Deadline()
    with Journal(path) as journal:
        if journal.dropped_to is not None:
            say(f"the end of {path} was damaged. It is kept in {journal.dropped_to}, and will be proved again")
        search = _Search(journal, new_prover or partial(Prover, threads=threads, memory=memory), report)
        try:
            if at_least is not None:
                return _reach(search, subject, at_least, deadline)
            return _tighten(search, subject, upper, deadline)
        except MemoryError as error:
            raise LimitExceeded(
                f"the search {cause_of(error)}. Its {journal.step_count:,} steps are kept in {path}: "
                "go on with more memory."
            ) from None


def _reach(search: "_Search", subject: Subject, bound: int, deadline: Deadline) -> int:
    """Go straight for the bound, or under a time limit by way of the lower ones, so that there is one to certify."""
    if deadline.end is not None:
        reached = _tighten(search, subject, lambda _: bound, deadline)
        if reached >= bound or deadline.cut_short:
            return reached
    elif search.reaches(subject, bound):
        return search.known(subject)
    raise Refuted(f"the bound {bound} is false: fewer comparators are enough.")


def _tighten(search: "_Search", subject: Subject, upper: Callable[[int], int], deadline: Deadline) -> int:
    bound = max(0, search.known(subject))
    search.reaches(subject, bound)
    with suppress(TimeIsUp):
        while upper(bound) > bound and search.reaches(subject, bound + 1, deadline.check):
            bound += 1
    return bound


class _Search:
    """A journal, and a prover that is loaded from it only when a bound is asked for that the journal lacks."""

    def __init__(
        self, journal: Journal, new_prover: Callable[[Sink], Answerer], report: Callable[[Progress], None]
    ) -> None:
        self._journal, self._new_prover, self._report = journal, new_prover, report

    def known(self, subject: Subject) -> int:
        """The best bound that the journal has for a goal, or -1."""
        goals = self._journal.goals
        return max((goal.lower for goal in goals if goal.subject == subject), default=-1)

    def reaches(self, subject: Subject, bound: int, interrupt: Callable[[], None] = lambda: None) -> bool:
        """Whether the bound holds. If so, the journal says it from now on."""
        if self.known(subject) >= bound:
            return True
        prover = self._prover

        def on_tick() -> None:
            self._report(Progress(f"proving bound {bound}", prover.step_count, prover.fraction_done()))
            interrupt()

        prover.on_tick = on_tick
        if subject.select:
            self._journal.upgrade(2)  # even its successors steps may rest on version 2's trivial bound
        holds, root = prover.prove(question_about(subject, bound))
        if holds:
            self._journal.append_goal(Claim(subject, bound, root))
        return holds

    @cached_property
    def _prover(self) -> Answerer:
        prover, total = self._new_prover(self._journal.append), self._journal.step_count
        prover.on_tick = lambda: self._report(Progress("loading", prover.step_count, prover.step_count / total))
        prover.load(each for each in BoundsReader(self._journal.path, hints=False) if isinstance(each, Steps))
        return prover
