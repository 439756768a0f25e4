"""Time `sortcert search 11 --at-least 34` on local clusters of one-thread workers, and count the duplicated work.

Each figure is the median of the runs, which take turns. Ratios are to the first row.
"""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import click
from timing import SORTCERT, medians, processor, timed, timed_with_output

from sortcert.host.resources import default_threads
from sortcert.host.units import format_size, parse_size


class Figures(NamedTuple):
    seconds: float
    cpu_seconds: float
    steps: float
    bytes_exchanged: float


def search(workers: int) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        options = ("--at-least", 34, "--workers", workers, "--threads", 1, "-o", Path(folder, "s11.bounds"))
        cost, output = timed_with_output([*SORTCERT, "search", 11, *options])
    [(steps, size)] = re.findall(r"cluster: (.*) steps in all, (.*) exchanged", output)
    return Figures(cost.seconds, cost.cpu_seconds, int(steps.replace(",", "")), parse_size(size))


@click.command(help=__doc__)
@click.option("--workers", "counts", type=click.IntRange(1), multiple=True, default=[1, 2, 4, 8], show_default=True)
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True)
def main(counts: list[int], runs: int) -> None:
    with tempfile.TemporaryDirectory() as folder:  # compiles, if that is still to be done
        timed([*SORTCERT, "search", 9, "--workers", 1, "-o", Path(folder, "s9.bounds")])
    turns = [[search(workers) for workers in counts] for _ in range(runs)]
    rows = [Figures(*medians(figures)) for figures in zip(*turns, strict=True)]
    click.echo(f"{processor()}, {default_threads()} cores.\n")
    click.echo(f"| workers | wall time | speed | CPU time | steps | ratio | exchanged |\n|{' ---: |' * 7}")
    for workers, row in zip(counts, rows, strict=True):
        times = f"{row.seconds:.1f} s | {rows[0].seconds / row.seconds:.2f} | {row.cpu_seconds:.1f} s"
        work = f"{row.steps:,.0f} | {row.steps / rows[0].steps:.2f} | {format_size(row.bytes_exchanged)}"
        click.echo(f"| {workers} | {times} | {work} |")


if __name__ == "__main__":
    main()
