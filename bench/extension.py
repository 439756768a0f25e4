"""Times `sortcert certify N --from FILE` beside `sortcert verify FILE`. Other options are passed on to `certify`."""

import tempfile
from pathlib import Path

import click
from compare import Commands, race
from timing import SORTCERT


@click.command(help=__doc__, context_settings={"ignore_unknown_options": True})
@click.argument("file")
@click.argument("channels", metavar="N", type=int)
@click.argument("options", nargs=-1, type=click.UNPROCESSED)
@click.option("--runs", default=3, show_default=True)
def main(file: str, channels: int, options: list[str], runs: int) -> None:
    click.echo("| command | CPU time | wall time | peak memory | the first row's CPU time over this one's |")
    click.echo("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out")
        commands: Commands = {
            f"`sortcert certify {channels} --from`": [
                *SORTCERT,
                "certify",
                channels,
                "--from",
                file,
                "--out",
                out,
                *options,
            ],
            "`sortcert verify`": [*SORTCERT, "verify", file],
        }
        race(commands, runs, out)


if __name__ == "__main__":
    main()
