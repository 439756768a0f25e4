"""Certify selections and merges from nothing, and rewrite the tables in docs/results.md.

A row ends at its first entry that takes too long. Later rows are harder, and try no wider entry than that.
"""

import json
import math
import multiprocessing
import re
import resource
import tempfile
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import click

import sortcert
from sortcert.formats.limits import MAX_WIDTH

PAGE = Path(__file__).parents[1] / "docs" / "results.md"
SLOW = 10  # CPU seconds from which an entry shows its time

Arguments = dict[str, Any]


class Table(NamedTuple):
    corner: str
    rows: range
    columns: Callable[[int], range]
    goal: Callable[[int, int], Arguments]
    channels: Callable[[int, int], int] = lambda _, n: n


def _from(first: Callable[[int], int]) -> Callable[[int], range]:
    return lambda row: range(first(row), MAX_WIDTH + 1)


# The t smallest cost what the t largest do, and so do the n - t largest in any order.
TABLES = {
    "medians": Table("n", range(1), _from(lambda _: 3), lambda _, n: {"channels": n, "select": "median"}),
    "largest": Table(
        "t \\ n", range(1, 9), _from(lambda t: 2 * t), lambda t, n: {"channels": n, "select": range(n - t, n)}
    ),
    "one": Table("t \\ n", range(2, 9), _from(lambda t: 2 * t - 1), lambda t, n: {"channels": n, "select": n - t}),
    "sorted": Table(
        "t \\ n", range(2, 15), _from(lambda t: t + 2), lambda t, n: {"channels": n, "select": [*range(n - t, n)]}
    ),
    "merges": Table(
        "m \\ n", range(1, 9), lambda m: range(m, MAX_WIDTH - m + 1), lambda m, n: {"runs": (m, n)}, lambda m, n: m + n
    ),
}


def _certify(goal: Arguments, folder: str) -> int:
    verdict = sortcert.certify(**goal, out=folder).verdict
    if not verdict or verdict.lower is None or verdict.lower != verdict.upper:
        raise click.ClickException(f"{goal} ended with {verdict.line}")
    return verdict.lower


def _child(goal: Arguments, folder: str, seconds: float, answer: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(seconds), math.ceil(seconds)))
    size = _certify(goal, folder)
    usage = [resource.getrusage(whose) for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    answer.send((size, sum(each.ru_utime + each.ru_stime for each in usage)))


def measure(goal: Arguments, seconds: float) -> tuple[int, float] | None:
    """The verified size and its CPU time. A fork has the kernels loaded, and a busy machine costs it no time."""
    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory() as folder:
        process = context.Process(target=_child, args=(goal, folder, seconds, sending))
        process.start()
        process.join()
    if process.exitcode is not None and process.exitcode > 0:
        raise click.ClickException(f"certify failed for {goal}")
    size, spent = receiving.recv() if receiving.poll() else (0, math.inf)
    return (size, spent) if spent <= seconds else None


class Measurements:
    """Keeps them in a file, so that a run can be resumed, or repeated with more time for what is missing."""

    def __init__(self, path: Path, seconds: float, threads: int) -> None:
        self._path, self._seconds, self._threads = path, seconds, threads
        self._known: dict[str, list[Any]] = json.loads(path.read_text()) if path.exists() else {}

    def cell(self, goal: Arguments) -> str | None:
        goal = {**goal, "threads": self._threads}
        size, spent = self._known.get(str(goal), (None, 0))
        if size is None and spent < self._seconds:
            size, spent = self._known[str(goal)] = list(measure(goal, self._seconds) or (None, self._seconds))
            self._path.write_text(json.dumps(self._known, indent=0))
            click.echo(f"{goal}: {'unfinished' if size is None else size} after {spent:.1f} s", err=True)
        if size is None or spent > self._seconds:
            return None
        return f"{size} ({spent:.0f} s)" if spent >= SLOW else str(size)


def filled(table: Table, measurements: Measurements) -> Iterator[tuple[int, dict[int, str]]]:
    too_wide = MAX_WIDTH + 1
    for row in table.rows:
        cells = {}
        for column in table.columns(row):
            channels = table.channels(row, column)
            if channels >= too_wide or (cell := measurements.cell(table.goal(row, column))) is None:
                too_wide = min(too_wide, channels + 1)
                break
            cells[column] = cell
        if cells:
            yield row, cells


def markdown(corner: str, rows: dict[int, dict[int, str]]) -> str:
    columns = sorted({column for cells in rows.values() for column in cells})
    lines = [[corner, *map(str, columns)], ["---"] * (len(columns) + 1)]
    lines += [[str(row or "size"), *(cells.get(column, "") for column in columns)] for row, cells in rows.items()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


@click.command(help=__doc__)
@click.option("--seconds", type=click.FloatRange(1), default=60, show_default=True, help="CPU time for each entry.")
@click.option("--threads", type=click.IntRange(1), default=1, show_default=True)
@click.option("--only", type=click.Choice(list(TABLES)), multiple=True, help="Make just this table.")
@click.option("--keep", type=click.Path(path_type=Path), help="A file for the measurements, new or to resume.")
@click.option("--print", "printing", is_flag=True, help="Print the tables, and leave the page as it is.")
def main(seconds: float, threads: int, only: tuple[str, ...], keep: Path | None, printing: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for goal in {"channels": 9}, {"channels": 9, "select": 4}:  # compile and load the kernels
            _certify(goal, folder)
        measurements = Measurements(keep or Path(folder, "measurements.json"), seconds, threads)
        for name in only or TABLES:
            text = markdown(TABLES[name].corner, dict(filled(TABLES[name], measurements)))
            if printing:
                click.echo(text)
                continue
            before, _, after = re.split(rf"(<!-- {name} -->\n(?:\|.*\n)*)", PAGE.read_text())
            PAGE.write_text(f"{before}<!-- {name} -->\n{text}{after}")


if __name__ == "__main__":
    main()
