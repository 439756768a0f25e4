"""Options and output that several commands have in common."""

import shutil
import sys
from pathlib import Path

import click

from sortcert.formats.errors import UsageError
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


def read_network(path: Path, channels: int | None, first_channel: int | None) -> Network:
    """Read a network, and say what had to be assumed."""
    network = Network.read(path, channels=channels, first_channel=first_channel)
    for assumption in network.assumptions:
        click.echo(f"{'standard input' if path == Path('-') else path}: {assumption}", err=True)
    return network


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
