"""`sortcert network`: check, draw and convert a network."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from sortcert.commands.finding import find
from sortcert.commands.shared import (
    RUNS,
    first_channel_option,
    keep_apart,
    read_network,
    select_options,
    show_diagram,
    write_text,
)
from sortcert.formats.errors import Refuted, UsageError
from sortcert.formats.notations import MAX_CHANNELS, NOTATIONS
from sortcert.formats.subject import make_selection
from sortcert.networks.export.program import plan
from sortcert.networks.export.targets import LANGUAGES, SUFFIXES, TARGETS, target_for
from sortcert.networks.findings import Findings
from sortcert.networks.network import Network, valid_runs
from sortcert.networks.ranks import name_ranks

_file_argument = click.argument("file", type=click.Path(path_type=Path))
_channels_option = click.option(
    "--channels",
    type=click.IntRange(1, MAX_CHANNELS),
    metavar="N",
    help="The number of channels.  [default: the fewest that fit]",
)


@click.group(commands=[find])
def network() -> None:
    """Find, check, draw or convert a network.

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
    findings = Findings(_selecting(subject, select), runs)
    click.echo(json.dumps(findings.as_json()) if as_json else "\n".join(findings.lines()))
    if not findings.check:
        raise click.exceptions.Exit(1)


@network.command()
@_file_argument
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write a .svg, .tex or .txt file. - prints SVG.")
@select_options
@_channels_option
@first_channel_option
def draw(file: Path, output: Path | None, select: str | None, channels: int | None, first_channel: int | None) -> None:
    """Draw a network in the terminal, or as SVG or TikZ."""
    suffix = "" if output is None else output.suffix.lower()
    if suffix not in ("", ".txt") and SUFFIXES.get(suffix) not in ("svg", "tikz"):
        raise UsageError(f"sortcert cannot draw a {suffix} file. Use .svg, .tex for TikZ, or .txt.")
    subject = _selecting(read_network(file, channels, first_channel, traced=SUFFIXES[suffix] == "tikz"), select)
    if select is not None and not subject.check():
        raise Refuted(f"the network does not place {name_ranks(subject.select)}: `network check` shows where it fails.")
    if output is None:
        show_diagram(subject)
        return
    keep_apart(file, output)
    write_text(subject.draw() + "\n" if suffix == ".txt" else subject.format(SUFFIXES[suffix or ".svg"]), output)


@network.command()
@_file_argument
@click.option("--to", "target", type=click.Choice(TARGETS), help="[default: by the suffix of -o, or else json]")
@click.option("-o", "--output", type=click.Path(path_type=Path), default="-", help="Write to this file.")
@click.option("--name", help="The function's name, or the caption.  [default: such as sort9 or median9]")
@click.option("--type", "element", metavar="TYPE", help="The type of the function's values, such as u8 or f32.")
@select_options
@click.option("--untangle", is_flag=True, help="Turn reversed comparators into standard form.")
@click.option("--drop-idle", is_flag=True, help="Leave out the comparators that never act.")
@click.option("--runs", type=RUNS, help="For --drop-idle: the input is made of sorted runs of these lengths.")
@_channels_option
@first_channel_option
def convert(
    file: Path,
    target: str | None,
    output: Path,
    name: str | None,
    element: str | None,
    select: str | None,
    untangle: bool,
    drop_idle: bool,
    runs: tuple[int, ...] | None,
    channels: int | None,
    first_channel: int | None,
) -> None:
    """Write a network as code, as a picture, or in another notation."""
    target = target or target_for(output, "give --to")
    if runs is not None and not drop_idle:
        raise UsageError("--runs only says which comparators are idle. Give it with --drop-idle, or leave it out.")
    channels = channels if runs is None else sum(valid_runs(runs, channels))
    given = _selecting(read_network(file, channels, first_channel, traced=target in (*LANGUAGES, "tikz")), select)
    subject = given.untangled() if untangle else given
    subject = subject.without_idle(runs) if drop_idle else subject
    text = subject.format(target, name=name, type=element)
    keep_apart(file, output)
    write_text(text, output)
    if drop_idle:
        click.echo(f"dropped {given.size - subject.size:,} of the {given.size:,} comparators as idle", err=True)
    for note in _notes(subject, target):
        click.echo(note, err=True)


def _selecting(subject: Network, select: str | None) -> Network:
    return subject if select is None else replace(subject, select=make_selection(select, subject.channels))


def _notes(subject: Network, target: str) -> Iterator[str]:
    """What the user should know about the text that was written."""
    if target in LANGUAGES:
        program = plan(subject.channels, subject.comparators, subject.select)
        count = len(program.operations)
        saving = f": no output needs the other {2 * subject.size - count:,}" * (count < 2 * subject.size)
        yield f"{count:,} operations, each a minimum or a maximum, in {len(program.layers):,} layers{saving}"
        if not subject.select and program.sorts is False:
            yield "the network does not sort. If it is meant to place some ranks, give --median or --select"
    hides_channels = not any(subject.channels - 1 in pair for pair in subject.comparators)
    if hides_channels and target in NOTATIONS and target != "json":
        yield f"{target} notation cannot show that there are {subject.channels} channels; json can"
