"""The commands that work on a certificate: verify, convert and inspect."""

import json
import sys
from typing import BinaryIO, Literal

import click

from sortcert.certificates import verification
from sortcert.host.progress import Display


def show_verdict(verdict: verification.Verdict, as_json: bool) -> None:
    """Print the verdict, as the last line or as one JSON object."""
    if as_json:
        click.echo(json.dumps(verdict.as_json()))
    else:
        if verdict.sha256:
            click.echo(f"{verdict.steps:,} steps, SHA-256 {verdict.sha256} unpacked")
        click.echo(verdict.line)


@click.command()
@click.argument("file")
@click.option("--expect", metavar="STATEMENT", help="Reject unless it proves this much, such as 's(11)>=35'.")
@click.option("--threads", type=click.IntRange(1, 1024), metavar="T", help="Cores to use. [default: all]")
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
def verify(file: str, expect: str | None, threads: int | None, as_json: bool) -> None:
    """Run the verified checker on a certificate.

    FILE is in our format or in Harder's, plain or packed with zstd, gzip or xz. '-' is standard input.
    """
    with Display() as progress:
        verdict = verification.verify(_source(file), expect=expect, threads=threads, progress=progress)
    show_verdict(verdict, as_json)
    raise click.exceptions.Exit(verdict.exit_code)


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--to", type=click.Choice(["native", "harder"]), required=True, help="The format to write.")
def convert(source: str, target: str, to: Literal["native", "harder"]) -> None:
    """Change a certificate's format, without checking it.

    Harder's format holds no network, prefix or selection, and only his rules. It is packed if OUT ends in .zst.
    """
    from sortcert.certificates import conversion  # not at the top: verify does without numpy

    if target == "-":
        raise click.BadParameter("the result is written to a file, not to standard output", param_hint="OUT")
    with Display() as progress:
        result = conversion.convert(_source(source), target, to, progress)
    if result.dropped_network:
        click.echo("Harder's format holds no network, so the result states only the lower bound.", err=True)
    click.echo(f"wrote {result.steps:,} steps to {target}")


@click.command()
@click.argument("file")
@click.option("--step", type=click.IntRange(0), metavar="I", help="Explain step I, counted from 0, in words.")
def inspect(file: str, step: int | None) -> None:
    """Show what a certificate or a bounds file holds, without checking it."""
    from sortcert.certificates import inspection

    source = _source(file)
    click.echo("\n".join(inspection.summarise(source) if step is None else inspection.explain_step(source, step)))


def _source(name: str) -> str | BinaryIO:
    return sys.stdin.buffer if name == "-" else name
