"""The stages between a goal and a certificate. `certify` runs them all, and `search` and `certgen` one each."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from numba.core import event

from sortcert import certgen, search
from sortcert.cluster.connection import Cluster, connect
from sortcert.cluster.driver import Driver
from sortcert.finding.finder import Finder
from sortcert.formats.certificate import Certificate
from sortcert.formats.errors import Refuted
from sortcert.formats.subject import Comparators
from sortcert.host.deadline import Deadline, TimeIsUp
from sortcert.host.meter import Stage, measured
from sortcert.host.progress import ReportProgress
from sortcert.host.units import format_size
from sortcert.lifting.planner import Planner
from sortcert.networks.constructions import run_merger
from sortcert.networks.rewriting import in_layers, untangle
from sortcert.proving.goal import WIDEST_SEARCH, Goal
from sortcert.proving.workspace import proved_bound
from sortcert.search.goals import Answerer
from sortcert.search.prover import Prover, Sink

WORTH_COLLECTING = 1 << 29  # bytes. A full collection takes a tenth of a second, which small runs would notice
FINDER_OVERTIME = 0.25  # of the time limit. A search that uses it all up leaves a gap, which the finder may yet narrow


@dataclass
class Run:
    """What the stages of one run share: their resources, where they report, and what they have cost."""

    threads: int
    memory: int
    progress: ReportProgress
    say: Callable[[str], None]
    cluster: Cluster | None = None
    deadline: Deadline = field(default_factory=Deadline)
    stages: list[Stage] = field(default_factory=list)

    @cached_property
    def planner(self) -> Planner:
        return Planner(lambda profiles: self.progress("pruning two values", profiles, None))

    @contextmanager
    def stage(self, name: str, *, quiet: bool = False) -> Iterator[None]:
        self.progress(name, 0, None)
        with measured(name, self.stages.append), event.install_listener("numba:compile", _Compiling(self, name)):
            yield
        if not quiet:
            self.say(str(self.stages[-1]))
        if self.stages[-1].peak_bytes > min(WORTH_COLLECTING, self.memory // 4):
            gc.collect()  # a stage's arrays must be gone before the next one counts on the memory

    def forward(self, report: tuple[str, int, float | None]) -> None:
        stage, steps, fraction = report
        self.progress(stage, steps, round(steps / fraction) if fraction else None)


class _Compiling(event.Listener):
    """Says why a first run is slow. Kernels that come from the cache raise no event."""

    def __init__(self, run: Run, stage: str) -> None:
        self._run, self._stage, self._depth = run, stage, 0

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        self._run.progress(f"compiling the kernels for the {self._stage} stage", 0, None)

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._run.progress(self._stage, 0, None)


def find_network(goal: Goal, run: Run) -> Finder:
    """Make a first short completion. This refutes most false bounds, which the search could take days over."""
    with run.stage("network", quiet=True):
        finder = _finder(goal, run)
        if goal.at_least is not None:
            size = finder.glance(goal.at_least - 1)
            if (size := size if goal.given is None else min(size, len(goal.given))) < goal.at_least:
                raise Refuted(f"{goal.needs(goal.at_least)} is false: {size} comparators suffice.")
    return finder


def _finder(goal: Goal, run: Run) -> Finder:
    end = run.deadline.end
    deadline = None if end is None else end + (end - time.monotonic()) * FINDER_OVERTIME
    if goal.runs:
        return Finder(goal.subject, run_merger(goal.runs), lead=(), deadline=deadline)
    return Finder(goal.subject, deadline=deadline)


def settles(lower: int, goal: Goal, finder: Finder) -> bool:
    """Whether a proved bound leaves the search nothing to do."""
    return lower >= (_upper(goal, finder, lower) if goal.at_least is None else goal.at_least)


def prove(bounds: Path, goal: Goal, finder: Finder, run: Run) -> int:
    """Extend the bounds file until it proves the goal, and return the lower bound."""
    lower = proved_bound(bounds, goal)
    if lower is not None and settles(lower, goal, finder):
        run.say(f"search: already finished in {bounds}")
        return lower
    with run.stage("search"), _cluster_prover(run) as new_prover:
        lower = search.prove_bounds(
            bounds,
            goal.subject,
            at_least=goal.at_least,
            upper=lambda size: _upper(goal, finder, size),
            threads=run.threads,
            memory=run.memory,
            progress=run.forward,
            say=run.say,
            new_prover=new_prover,
            deadline=run.deadline,
        )
    if run.deadline.cut_short:
        run.say(f"search: stopped by the time limit at {goal.needs(lower)}. The same command goes on from there")
    return lower


@contextmanager
def _cluster_prover(run: Run) -> Iterator[Callable[[Sink], Answerer] | None]:
    """What makes the search's prover, if that is to be a cluster."""
    if run.cluster is None:
        yield None
        return
    drivers: list[Driver] = []
    with connect(run.cluster, run.threads, run.memory) as connection:

        def new_driver(sink: Sink) -> Driver:
            drivers.append(Driver(connection, partial(Prover, threads=run.threads, memory=run.memory), run.say, sink))
            return drivers[-1]

        yield new_driver
    for driver in drivers:
        run.say(f"cluster: {driver.step_count:,} steps in all, {format_size(driver.bytes_exchanged)} exchanged")


def shortest_completion(lower: int, goal: Goal, finder: Finder, run: Run) -> Comparators:
    """The best completion that can be had. For an exact goal that was not cut short, it has `lower` comparators."""
    if len(finder.best) > lower:
        with run.stage("network"), suppress(TimeIsUp):
            if finder.reach(lower) > lower and goal.is_exact and not run.deadline.cut_short:
                found = search.find_completion(
                    goal.subject, lower, threads=run.threads, memory=run.memory, interrupt=run.deadline.check
                )
                finder.offer(untangle(tuple(found)))
    return _polished(goal, finder)


def _polished(goal: Goal, finder: Finder) -> Comparators:
    """A wide sorter takes minutes to certify, so it can have the seconds that `network find` would give it."""
    return in_layers(finder.polish(quick=not goal.subject.is_plain or goal.subject.channels < WIDEST_SEARCH))


def meeting_completion(lower: int, goal: Goal, run: Run) -> Comparators | None:
    """For a bound that may not be exact: a completion that meets it, or where none can be expected to, the best."""
    with run.stage("network"):
        finder = _finder(goal, run)
        return _polished(goal, finder) if finder.reach(lower) == lower or not goal.is_exact else None


def generate(
    bounds: Path,
    certificate: Path,
    goal: Goal,
    network: Comparators | None,
    hints: bool,
    run: Run,
    finish: Callable[[Certificate], Certificate] | None = None,
) -> int:
    """Write the certificate for the best bound that the file has for the goal, and return its number of steps."""
    with run.stage("certgen"):
        return certgen.generate(
            bounds,
            certificate,
            subject=goal.subject,
            network=network,
            hints=hints,
            threads=run.threads,
            memory=run.memory,
            progress=run.forward,
            finish=finish,
        )


def _upper(goal: Goal, finder: Finder, wanted: int) -> int:
    """The size of the best completion known, after a quick try for one of the wanted size."""
    if goal.given is None:
        return finder.reach(wanted, quick=True)
    return len(goal.given) if len(goal.given) <= wanted else min(len(goal.given), finder.reach(wanted, quick=True))
