"""Times `sortcert verify` and the bare checker on certificates, beside any other checkers.

Each figure is the median of the runs, which take turns. Memory is the peak of all of a command's processes together.
"""

import os
import shlex

import click
from timing import SORTCERT, medians, timed

from sortcert.checker_hs.build import checker_path


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True)
@click.option("--baseline", "baselines", multiple=True, help="Another checker's command; the file is added to it.")
@click.option("--threads", "thread_counts", multiple=True, default=["1", "2"], show_default=True)
@click.option("--runs", default=3, show_default=True)
@click.option("--bare/--no-bare", default=True, help="Also run the checker without Python. It reads no zstd.")
def main(files: list[str], baselines: list[str], thread_counts: list[str], runs: int, bare: bool) -> None:
    programs = {"checker": [str(checker_path())], "sortcert verify": [*SORTCERT, "verify"]}
    commands = {baseline: shlex.split(baseline) for baseline in baselines}
    for name, program in list(programs.items())[0 if bare else 1 :]:
        commands |= {f"{name} --threads {threads}": [*program, "--threads", threads] for threads in thread_counts}
    click.echo("| file | command | CPU s | wall s | peak MiB |\n| --- | --- | ---: | ---: | ---: |")
    for file in files:
        turns = [[timed([*command, file]) for command in commands.values()] for _ in range(runs)]
        for name, costs in zip(commands, zip(*turns, strict=True), strict=True):
            cpu, wall, peak = medians(costs)
            click.echo(f"| {os.path.basename(file)} | {name} | {cpu:.2f} | {wall:.2f} | {peak / 2**20:.0f} |")


if __name__ == "__main__":
    main()
