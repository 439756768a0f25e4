"""`sortcert network`: check, draw and convert a network."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import click

from sortcert.commands.shared import RUNS, first_channel_option, keep_apart, read_network, select_options, show_diagram
from sortcert.formats.files import atomic_write
from sortcert.formats.notations import MAX_CHANNELS, NOTATIONS
from sortcert.formats.subject import make_selection
from sortcert.networks.findings import Findings
from sortcert.networks.network import valid_runs

_file_argument = click.argument("file", type=click.Path(path_type=Path))
_channels_option = click.option(
    "--channels",
    type=click.IntRange(1, MAX_CHANNELS),
    metavar="N",
    help="The number of channels.  [default: the fewest that fit]",
)


@click.group()
def network() -> None:
    """Check, draw or convert a network.

    FILE is a network in any notation, or a certificate. - is standard input.
    """


@network.command()
@_file_argument
@click.option("--runs", type=RUNS, help="Check only the inputs made of sorted runs of these lengths.")
@select_options
@click.option("--json", "as_json", is_flag=True, help="Print the answer as one JSON object.")
@_channels_option
@first_channel_option
def check(
    file: Path,
    runs: tuple[int, ...] | None,
    select: str | None,
    as_json: bool,
    channels: int | None,
    first_channel: int | None,
) -> None:
    """Say whether a network sorts, or places some ranks. If not, exit 1 with an input that it fails on."""
    subject = read_network(file, channels if runs is None else sum(valid_runs(runs, channels)), first_channel)
    findings = Findings(
        subject if select is None else replace(subject, select=make_selection(select, subject.channels)), runs
    )
    click.echo(json.dumps(findings.as_json()) if as_json else "\n".join(findings.lines()))
    if not findings.check:
        raise click.exceptions.Exit(1)


@network.command()
@_file_argument
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write SVG to this file. - is standard output.")
@_channels_option
@first_channel_option
def draw(file: Path, output: Path | None, channels: int | None, first_channel: int | None) -> None:
    """Draw a network in the terminal, or as SVG."""
    subject = read_network(file, channels, first_channel)
    if output is None:
        show_diagram(subject)
    else:
        _write(subject.svg(), file, output)


@network.command()
@_file_argument
@click.option("--to", "notation", type=click.Choice(list(NOTATIONS)), default="json", show_default=True)
@click.option("-o", "--output", type=click.Path(path_type=Path), default="-", help="Write to this file.")
@click.option("--untangle", is_flag=True, help="Turn reversed comparators into standard form.")
@_channels_option
@first_channel_option
def convert(
    file: Path, notation: str, output: Path, untangle: bool, channels: int | None, first_channel: int | None
) -> None:
    """Write a network in another notation."""
    subject = read_network(file, channels, first_channel)
    subject = subject.untangled() if untangle else subject
    _write(subject.format(notation), file, output)
    if notation != "json" and not any(subject.channels - 1 in pair for pair in subject.comparators):
        click.echo(f"{notation} notation cannot show that there are {subject.channels} channels; json can", err=True)


def _write(text: str, source: Path, output: Path) -> None:
    if output == Path("-"):
        sys.stdout.buffer.write(text.encode())
        return
    keep_apart(source, output)
    with atomic_write(output) as file:
        file.write(text.encode())
