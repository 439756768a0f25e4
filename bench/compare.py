"""Time sortcert beside the baselines that are given, and print a table. It works with none.

A baseline is a command line. Rivals take turns, so that a busy machine slows them alike, and each figure is a median.
"""

import shlex
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import click
from timing import SORTCERT, Cost, medians, processor, timed

from sortcert.host.resources import default_threads
from sortcert.host.units import format_size

Commands = dict[str, Sequence[object]]


def race(commands: Commands, repeat: int, out: Path) -> None:
    """Print a row for each command. The first is the one to compare. `out` is emptied before each run."""
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(repeat):
        for name, command in commands.items():
            shutil.rmtree(out, ignore_errors=True)
            out.mkdir()
            costs[name].append(timed(command))
    ours = median(cost.cpu_seconds for cost in next(iter(costs.values())))
    for name, runs in costs.items():
        print_row(name, Cost(*medians(runs)), ours)


def print_row(name: str, cost: Cost, ours: float) -> None:
    times = f"{cost.cpu_seconds:.2f} s | {cost.seconds:.2f} s"
    click.echo(f"| {name} | {times} | {format_size(cost.peak_bytes)} | {ours / max(cost.cpu_seconds, 1e-3):.2f} |")


def baseline(name: str, command: str | None, *arguments: object) -> Commands:
    return {} if command is None else {name: [*shlex.split(command), *arguments]}


def race_checkers(goal: str, certificate: Path, checker: str | None, repeat: int, out: Path) -> None:
    published = certificate.with_suffix(".bin")
    timed([*SORTCERT, "convert", certificate, published, "--to", "harder"])
    ours: Commands = {f"`sortcert verify --threads 1` on {goal}": [*SORTCERT, "verify", published, "--threads", 1]}
    race(ours | baseline("baseline checker on the same file", checker, published), repeat, out)


@click.command(help=__doc__)
@click.option("--search", metavar="COMMAND", help="A search. It is given the channels and the bound to prove.")
@click.option("--select", metavar="COMMAND", help="A selection search. It is given `13 28 32 6 7`.")
@click.option("--checker", metavar="COMMAND", help="A checker. It is given a certificate in Harder's format.")
@click.option("--pipeline", metavar="COMMAND", help="A whole pipeline. It is given the channels and an empty folder.")
@click.option("--repeat", type=click.IntRange(1), default=5, show_default=True, help="Runs on 9 channels.")
@click.option("--cold", is_flag=True, help="Also time a first run, with nothing compiled.")
@click.option("--long", is_flag=True, help="Also time 11 channels with the bound 34, once. This takes minutes.")
def main(
    search: str | None,
    select: str | None,
    checker: str | None,
    pipeline: str | None,
    repeat: int,
    cold: bool,
    long: bool,
) -> None:
    click.echo(f"{processor()}, {default_threads()} cores. The ratio is sortcert's CPU time over the row's.\n")
    click.echo("| command | CPU time | wall time | peak memory | ratio |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        kept, out = Path(scratch), Path(scratch, "out")
        timed([*SORTCERT, "certify", 9, "--threads", 1, "--out", kept])  # compiles, if that is still to be done
        ours: Commands = {"`sortcert certify 9 --threads 1`": [*SORTCERT, "certify", 9, "--threads", 1, "--out", out]}
        rivals = baseline("baseline search, 9 channels", search, 9, 25)
        race(ours | rivals | baseline("baseline pipeline, 9 channels", pipeline, 9, out), repeat, out)
        race_checkers("9 channels", kept / "s9.cert", checker, repeat, out)
        words = "search", 13, "--median", "--at-least", 32, "--threads", 1
        ours = {f"`sortcert {' '.join(map(str, words))}`": [*SORTCERT, *words, "-o", out / "median.bounds"]}
        race(ours | baseline("baseline search, median of 13", select, 13, 28, 32, 6, 7), min(repeat, 3), out)
        if cold:
            cache = dict.fromkeys(["SORTCERT_CACHE", "XDG_CACHE_HOME"], str(kept / "cache"))
            cost = timed([*SORTCERT, "certify", 9, "--out", kept / "cold"], cache)
            print_row("`sortcert certify 9`, first run", cost, cost.cpu_seconds)
        if long:
            searches: Commands = {
                f"`sortcert search 11 --at-least 34 --threads {threads}`": [
                    *(*SORTCERT, "search", 11, "--at-least", 34, "--threads", threads, "-o", kept / f"{threads}.bounds")
                ]
                for threads in (1, 2)
            }
            race(searches | baseline("baseline search, 11 channels", search, 11, 34), 1, out)
            certgen = [*SORTCERT, "certgen", kept / "1.bounds", "--threads", 1, "-o", kept / "s11.cert"]
            race({"`sortcert certgen --threads 1` on 11 channels": certgen}, 1, out)
            race_checkers("11 channels", kept / "s11.cert", checker, 1, out)


if __name__ == "__main__":
    main()
