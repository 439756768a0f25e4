"""The stages for a sorter that is too wide to search: a bound on fewer channels is searched for, and then lifted.

The bounds file holds the steps for the smaller sorter. It records the wider goal with no root witness, and the pruning
steps are worked out again when a certificate is made.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from sortcert.finding.finder import Finder
from sortcert.formats.bounds import Journal, read_goals
from sortcert.formats.certificate import write_certificate
from sortcert.formats.errors import DamagedFile, Refuted, UsageError
from sortcert.formats.steps import Claim
from sortcert.formats.subject import Comparators, Subject
from sortcert.lifting.extension import Source
from sortcert.lifting.planner import Route
from sortcert.lifting.tail import Tail
from sortcert.proving import stages
from sortcert.proving.goal import Goal
from sortcert.proving.stages import Run
from sortcert.proving.workspace import proved_bound


def bases(goal: Goal, run: Run) -> Iterator[tuple[Goal, Finder]]:
    """The goals that this one can be lifted from, cheapest first. The last resort is to search for the goal itself."""
    aside = replace(run, stages=[])
    finder = cache(lambda base: stages.find_network(base, aside))
    if goal.at_least is None:
        yield goal.widest_searched, finder(goal.widest_searched)
        return

    def may_need(channels: int, bound: int) -> bool:
        try:
            finder(Goal(Subject(channels), at_least=bound))
        except Refuted:
            return False
        return True

    for route in run.planner.bases(goal.subject.channels, goal.at_least, may_need):
        base = Goal(Subject(route.base), at_least=route.start)
        yield base, finder(base)


def prove(bounds: Path, goal: Goal, run: Run) -> int:
    """Extend the bounds file until it proves the goal, and return the lower bound."""
    lower = proved_bound(bounds, goal)
    if lower is not None and goal.at_least is not None and lower >= goal.at_least:
        run.say(f"search: already finished in {bounds}")
        return lower
    for base, finder in bases(goal, run):
        if base.subject == goal.subject:
            run.say("search: no pruning steps reach that bound, so it is searched for. Do not expect that to finish")
        try:
            stages.prove(bounds, base, finder, run)
            break
        except DamagedFile:
            raise
        except Refuted:  # the finder had missed a network
            continue
    else:
        raise Refuted(f"the bound {goal.at_least} is false: fewer comparators are enough.")
    _, reached = plan(_searched(bounds), goal, run)
    if lower is not None and lower >= reached:
        return lower
    with Journal(bounds) as journal:
        journal.append_goal(Claim(goal.subject, reached, None))
    return reached


def survey(certificate: Path, run: Run) -> Source:
    if str(certificate) == "-":
        raise UsageError("a certificate to build on is read twice, so it cannot be standard input. Save it first.")
    with run.stage("lift", quiet=True):
        return Source(certificate, partial(run.progress, "reading"))


def plan(known: Mapping[int, int], goal: Goal, run: Run) -> tuple[Route, int]:
    """The route to the goal from bounds that are proved, or as near as they get, and the bound to claim with it."""
    with run.stage("lift", quiet=True):
        route = run.planner.best(known, goal.subject.channels, goal.at_least)
    return route, route.bound if goal.at_least is None else min(route.bound, goal.at_least)


def generate(bounds: Path, certificate: Path, goal: Goal, network: Comparators | None, hints: bool, run: Run) -> int:
    """Write the certificate for the best bound that the file has for the goal, and return its number of steps."""
    lower, known = proved_bound(bounds, goal) or 0, _searched(bounds)
    route = run.planner.best(known, goal.subject.channels, lower)
    if route.bound < lower:
        raise DamagedFile(f"{bounds} records {goal.needs(lower)}, which does not follow from its other goals")
    run.say(f"lift: {route}")
    tail = Tail(route, run.planner.proofs, lower, network)
    if route.start > 0:
        return stages.generate(bounds, certificate, Goal(Subject(route.base)), None, hints, run, tail.append_to)
    claim, steps = tail.after(0, None, 1)
    with run.stage("certgen"):
        write_certificate(certificate, claim, steps.size, [steps])
    return steps.size


def _searched(bounds: Path) -> dict[int, int]:
    """By the number of channels, the best bound for a sorter that the file's steps prove."""
    claims = sorted((claim for claim in read_goals(bounds) if claim.subject.is_plain), key=lambda claim: claim.lower)
    return {1: 0} | {claim.subject.channels: claim.lower for claim in claims if claim.root is not None}
