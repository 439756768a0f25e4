"""Options and output that several commands have in common."""

import shutil
import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from sortcert.formats.errors import UsageError
from sortcert.formats.files import atomic_write
from sortcert.formats.notations import Parsed
from sortcert.formats.subject import MEDIAN
from sortcert.networks import files
from sortcert.networks.drawing import ASCII
from sortcert.networks.network import Network


class _Runs(click.ParamType):
    name = "A,B,..."

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, ...]:
        try:
            return tuple(int(word) for word in value.split(","))
        except ValueError:
            self.fail(f"{value!r} is not a list of lengths, such as 4,4.", param, ctx)


RUNS = _Runs()

first_channel_option = click.option(
    "--first-channel",
    type=click.IntRange(0, 1),
    metavar="0|1",
    help="The number of the first channel in a network file.  [default: as its notation has it]",
)


def select_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --select and --median. The command gets one argument `select`: None, or a request for `make_selection`."""

    @wraps(command)
    def with_one_argument(*arguments: Any, select: str | None, median: bool, **options: Any) -> Any:
        if median and select is not None:
            raise UsageError("--median is a selection too. Give either it or --select.")
        return command(*arguments, select=MEDIAN if median else select, **options)

    median = click.option("--median", is_flag=True, help="Select the middle rank, or the middle two in either order.")
    ranks = click.option("--select", metavar="RANKS", help="Place only these ranks, from 0: such as 4, 6-8 or 6,7,8.")
    return ranks(median(with_one_argument))


def read_network(path: Path, channels: int | None, first_channel: int | None, *, traced: bool = False) -> Network:
    """Read a network, and say what had to be assumed. With `traced`, it remembers a certificate that it came from."""
    parsed, origin = files.read_network(path, channels, first_channel, traced=traced)
    _say_assumptions(path, parsed)
    return Network(*parsed, origin)


def read_prefix_and_network(
    prefix: Path | None, network: Path | None, channels: int | None, first_channel: int | None
) -> list[Network | None]:
    """As `read_network`, for the two files of one goal."""
    both = files.read_together(prefix, network, channels, first_channel)
    for path, parsed in zip((prefix, network), both, strict=True):
        if path and parsed:
            _say_assumptions(path, parsed)
    return [parsed and Network(*parsed) for parsed in both]


def _say_assumptions(path: Path, parsed: Parsed) -> None:
    for assumption in parsed.assumptions:
        click.echo(f"{'standard input' if path == Path('-') else path}: {assumption}", err=True)


def write_text(text: str, output: Path) -> None:
    """Write a whole file, or to standard output for `-`."""
    if output == Path("-"):
        sys.stdout.buffer.write(text.encode())
        return
    with atomic_write(output) as file:
        file.write(text.encode())


def show_diagram(network: Network) -> None:
    diagram = network.draw(shutil.get_terminal_size().columns if sys.stdout.isatty() else None)
    try:
        diagram.encode(sys.stdout.encoding)
    except UnicodeEncodeError:
        diagram = diagram.translate(ASCII)
    click.echo(diagram)


def keep_apart(source: Path, output: Path) -> None:
    if source.exists() and output.exists() and output.samefile(source):
        raise UsageError(f"{output} is the input too, and would be lost. Name another file to write.")
