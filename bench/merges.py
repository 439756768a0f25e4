"""Print a table of M(m,n), the fewest comparators that merge m values with n, with the time that each took.

Each entry is one `sortcert certify --runs m,n` from nothing. A row ends at its first entry that takes too long.
"""

import json
import subprocess
import tempfile
import time

import click
from timing import SORTCERT, processor

from sortcert.formats.limits import MAX_WIDTH


def entry(m: int, n: int, threads: int, limit: float | None) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        command = [*SORTCERT, "certify", f"--runs={m},{n}", f"--threads={threads}", f"--out={folder}", "--json"]
        started = time.monotonic()
        try:
            result = subprocess.run(command, capture_output=True, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return None
        seconds = time.monotonic() - started
    if result.returncode != 0:
        raise click.ClickException(f"M({m},{n}) failed:\n{result.stdout}{result.stderr}")
    return f"{json.loads(result.stdout)['lower']} ({seconds:.0f} s)"


@click.command(help=__doc__)
@click.option("--seconds", type=click.FloatRange(1), default=60, show_default=True, help="Wall time for each entry.")
@click.option("--threads", type=click.IntRange(1), default=1, show_default=True)
def main(seconds: float, threads: int) -> None:
    entry(4, 4, threads, None)  # compiles, if that is still to be done
    columns = range(1, MAX_WIDTH)
    click.echo(f"{processor()}, --threads {threads}, at most {seconds:g} s each.\n")
    click.echo(f"| m \\ n | {' | '.join(map(str, columns))} |\n|{' --- |' * MAX_WIDTH}")
    for m in range(1, MAX_WIDTH // 2 + 1):
        row = {}
        for n in range(m, MAX_WIDTH - m + 1):
            if (found := entry(m, n, threads, seconds)) is None:
                break
            row[n] = found
        click.echo(f"| {m} | {' | '.join(row.get(n, '') for n in columns)} |")
        if not row:
            break


if __name__ == "__main__":
    main()
