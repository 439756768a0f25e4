"""`sortcert certify`, and its stages `search` and `certgen` on their own."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sortcert.certificates.verification import Verdict
from sortcert.cluster.connection import cluster_of
from sortcert.commands.certificates import show_verdict
from sortcert.commands.shared import RUNS, first_channel_option, read_prefix_and_network, select_options, show_diagram
from sortcert.formats.bounds import read_goals
from sortcert.formats.errors import LimitExceeded, Refuted, UsageError
from sortcert.formats.files import open_to_read
from sortcert.formats.layouts import BOUNDS_MAGIC
from sortcert.formats.subject import colons
from sortcert.host.deadline import Deadline
from sortcert.host.progress import Display
from sortcert.host.resources import resources
from sortcert.host.units import parse_time
from sortcert.proving.goal import Goal, make_goal

if TYPE_CHECKING:
    from sortcert.proving.pipeline import Certification
    from sortcert.proving.stages import Run

Command = Callable[..., Any]
MOST_SHOWN = 256  # comparators. A longer network is left to its files
_PATH = click.Path(path_type=Path)


class _Channels(click.ParamType):
    name = "N"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> int | str:
        """What is no number is left for `make_goal` to refuse, so that N has one message for all its faults."""
        try:
            return int(value)
        except ValueError:
            return value


class _GoalCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and re.fullmatch(r"-\d{1,9}", args[0]):  # click would call a negative N an unknown option
            make_goal(int(args[0]))
        return super().parse_args(ctx, args)


def _goal_options(command: Command) -> Command:
    for option in (
        first_channel_option,
        select_options,
        click.option("--runs", type=RUNS, help="The input is made of sorted runs of these lengths. N may be left out."),
        click.option("--prefix", type=_PATH, metavar="FILE", help="Count the comparators that complete this start."),
        click.option("--at-least", type=int, metavar="K", help="Prove just that K comparators are needed."),
        click.argument("channels", type=_Channels(), metavar="N", required=False),
    ):
        command = option(command)
    return command


def _resource_options(command: Command) -> Command:
    command = click.option("--memory", metavar="SIZE", help="Such as 8G.  [default: all that is free]")(command)
    return click.option("--threads", type=int, metavar="T", help="[default: one for each core]")(command)


def _search_options(command: Command) -> Command:
    limit = "Stop the search after this long, such as 30m, at the bound that it has reached."
    command = click.option("--time-limit", metavar="TIME", help=limit)(command)
    command = click.option("--scheduler", metavar="ADDRESS", help="Search on this Dask scheduler's workers.")(command)
    return click.option("--workers", type=int, metavar="W", help="Search on a local Dask cluster.")(command)


@click.command(cls=_GoalCommand)
@_goal_options
@click.option("--network", type=_PATH, metavar="FILE", help="Take this as the upper bound. N may be left out.")
@click.option("--from", "source", type=_PATH, metavar="FILE", help="Build on this certificate, in place of a search.")
@click.option("--out", type=_PATH, metavar="DIR", default="out", show_default=True, help="The folder for the files.")
@_resource_options
@_search_options
@click.option("--json", "as_json", is_flag=True, help="Print the verdict as one JSON object.")
def certify(
    out: Path,
    threads: int | None,
    memory: str | None,
    workers: int | None,
    scheduler: str | None,
    time_limit: str | None,
    as_json: bool,
    **request: Any,
) -> None:
    """Prove how few comparators sort N inputs or select from them, and check the proof.

    The same command goes on after an interruption, and skips what is finished.
    """
    with _refutation_as_json(as_json):
        goal = _goal(**request)
        for note in goal.notes:
            click.echo(note, err=as_json)
        with _running(threads, memory, workers, scheduler, time_limit) as run:
            from sortcert.proving.pipeline import certify_goal

            result = certify_goal(goal, out, run)
    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        if result:
            _describe(result, goal)
    show_verdict(result.verdict, as_json)
    if result.verdict.lower is not None:
        _insist(goal, result.verdict.lower)
    raise click.exceptions.Exit(result.verdict.exit_code)


@click.command(cls=_GoalCommand)
@_goal_options
@click.option("-o", "--output", type=_PATH, metavar="FILE", required=True, help="The bounds file, new or to resume.")
@_resource_options
@_search_options
def search(
    output: Path,
    threads: int | None,
    memory: str | None,
    workers: int | None,
    scheduler: str | None,
    time_limit: str | None,
    **request: Any,
) -> None:
    """Run the search alone, and write a bounds file."""
    goal = _goal(**request)
    for note in goal.notes:
        click.echo(note)
    with _running(threads, memory, workers, scheduler, time_limit) as run:
        from sortcert.proving import lifted, stages

        finder = stages.find_network(goal, run)
        lower = lifted.prove(output, goal, run) if goal.is_lifted else stages.prove(output, goal, finder, run)
    click.echo(f"{output} records {goal.needs(lower)}, not yet checked")
    _insist(goal, lower)


@click.command()
@click.argument("bounds", type=_PATH)
@click.option("-o", "--output", type=_PATH, metavar="FILE", required=True, help="The certificate to write.")
@click.option("--no-hints", is_flag=True, help="Derive every step from the sets and bounds alone.")
@_resource_options
def certgen(bounds: Path, output: Path, no_hints: bool, threads: int | None, memory: str | None) -> None:
    """Make a certificate from a bounds file.

    It is for the goal that the file finished last, and holds a network if one is found that meets the bound.
    """
    if _is_bounds_file(output):
        raise UsageError(f"{output} is a bounds file, and is left as it is. Name another file to write.")
    if not (claims := read_goals(bounds)):
        raise UsageError(f"{bounds} has not proved a goal yet. Run the search that began it again.")
    goal = Goal(claims[-1].subject)
    lower = max(claim.lower for claim in claims if claim.subject == goal.subject)
    with _running(threads, memory) as run:
        from sortcert.proving import lifted, stages

        network = stages.meeting_completion(lower, goal, run)
        steps = (lifted if goal.is_lifted else stages).generate(bounds, output, goal, network, not no_hints, run)
    click.echo(f"{output} has {steps:,} steps for {goal.needs(lower)}, not yet checked")


def _is_bounds_file(path: Path) -> bool:
    if not path.is_file():
        return False
    with open_to_read(path) as file:
        return file.read(len(BOUNDS_MAGIC)) == BOUNDS_MAGIC


def _goal(
    channels: int | None,
    at_least: int | None,
    prefix: Path | None,
    runs: tuple[int, ...] | None,
    first_channel: int | None,
    select: str | None,
    network: Path | None = None,
    source: Path | None = None,
) -> Goal:
    if network is None or channels is not None or runs is not None:
        channels = make_goal(channels, at_least, runs=runs, select=select).subject.channels
    start, given = read_prefix_and_network(prefix, network, channels, first_channel)
    return make_goal(channels, at_least, start, runs, given, select, source)


def _insist(goal: Goal, lower: int) -> None:
    """A script that asks for a bound must not take a lower one for success."""
    if goal.at_least is not None and lower < goal.at_least:
        raise LimitExceeded(f"the time limit came before {goal.needs(goal.at_least)}. The same command goes on.")


@contextmanager
def _refutation_as_json(wanted: bool) -> Iterator[None]:
    try:
        yield
    except Refuted as refutation:
        if wanted:
            show_verdict(Verdict(False, f"REJECTED {refutation}", reason=str(refutation)), as_json=True)
        raise


@contextmanager
def _running(
    threads: int | None,
    memory: str | None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: str | None = None,
) -> Iterator["Run"]:
    cluster = cluster_of(workers, scheduler, threads)
    threads, size = resources(threads, memory)
    deadline = Deadline(None if time_limit is None else parse_time(time_limit))
    with Display() as display:
        from sortcert.proving.stages import Run

        yield Run(threads, size, display, display.say, cluster, deadline)


def _describe(result: "Certification", goal: Goal) -> None:
    if (sorter := result.network) is not None:
        if sorter.size <= MOST_SHOWN:
            show_diagram(sorter)
            added = sorter.comparators[sorter.prefix_size :]
            click.echo(f"\n{'completion' if goal.subject.prefix else 'network'}: {colons(added) or 'no comparators'}")
        listing, picture = (result.certificate.with_suffix(suffix) for suffix in (".json", ".svg"))
        kind = "selector" if goal.subject.select else "sorter"
        click.echo(f"{kind}: size {sorter.size}, depth {sorter.depth}, in {listing} and {picture}")
    click.echo(f"certificate: {result.certificate}")
    if goal.given is None:
        return
    if result.shorter is not None:
        better = result.shorter.comparators[result.shorter.prefix_size :]
        instead = f"{len(better)} suffice: {colons(better) or 'none at all'}"
        click.echo(f"the given network is not optimal: it has {len(goal.given)} comparators, and {instead}")
    elif result.optimal:
        click.echo("the given network is optimal")
    else:
        click.echo("the bounds leave open whether the given network is optimal")
