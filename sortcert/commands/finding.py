"""`sortcert network find`: a good network at once, with no proof."""

import sys
from pathlib import Path

import click

from sortcert.commands.shared import (
    RUNS,
    first_channel_option,
    keep_apart,
    read_network,
    select_options,
    show_diagram,
    write_text,
)
from sortcert.formats.errors import FileError
from sortcert.host.progress import Display
from sortcert.networks.export.targets import target_for
from sortcert.networks.network import Network
from sortcert.networks.ranks import name_ranks

INTERRUPTED = 130


@click.command()
@click.argument("channels", type=int, metavar="N", required=False)
@select_options
@click.option("--runs", type=RUNS, help="The input is made of sorted runs of these lengths. N may be left out.")
@click.option("--prefix", type=click.Path(path_type=Path), metavar="FILE", help="Start with these comparators.")
@click.option("--seed", type=int, default=0, show_default=True, help="Another seed makes other attempts.")
@click.option("--time-limit", metavar="TIME", help="Look for this long, such as 90s or 2h.  [default: a fixed effort]")
@click.option("-o", "--output", type=click.Path(path_type=Path), default="-", help="Write to this file, by its suffix.")
@first_channel_option
def find(
    channels: int | None,
    select: str | None,
    runs: tuple[int, ...] | None,
    prefix: Path | None,
    seed: int,
    time_limit: str | None,
    output: Path,
    first_channel: int | None,
) -> None:
    """Find a short network on N channels, up to 64, with no proof."""
    target = target_for(output, "write a .json file and give it to `network convert`")
    if not output.parent.is_dir() or output.is_dir():  # this must show now, and not after an hour of looking
        raise FileError(f"cannot write {output}: name a file in a folder that exists.")
    start = None
    if prefix is not None:
        keep_apart(prefix, output)
        width = channels if runs is None else sum(runs)
        start = read_network(prefix, width if width is None or width > 0 else None, first_channel)

    from sortcert.finding.request import Request

    request, finished = Request(channels, select, runs, start, seed, time_limit), False
    try:
        with Display() as progress:
            progress("looking for a network", 0, None)
            request.builder.improve()
        finished = True
    except KeyboardInterrupt:
        click.echo("sortcert: interrupted. This is the best network so far.", err=True)
    _report(request.network(), runs, target, output)
    if not finished:
        raise click.exceptions.Exit(INTERRUPTED)


def _report(found: Network, runs: tuple[int, ...] | None, target: str, output: Path) -> None:
    printed = output == Path("-")
    if printed and sys.stdout.isatty():
        show_diagram(found)
    write_text(found.format(target), output)
    sys.stdout.flush()
    job = f"places {name_ranks(found.select)}" if found.select else "sorts"
    if runs:
        job += f"{', from' * bool(found.select)} runs of {','.join(map(str, runs))}"
    after = f" ({found.size - found.prefix_size} after the prefix)" * bool(found.prefix_size)
    where = f", in {output}" * (not printed)
    click.echo(f"{job}: channels {found.channels}, size {found.size}{after}, depth {found.depth}{where}", err=printed)
    for note in found.assumptions:
        click.echo(note, err=printed)
