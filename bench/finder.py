"""What `sortcert.find` gives for each number of channels, and the CPU time to reach that size beside SorterHunter."""

import math
import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import click
import psutil
from timing import processor

import sortcert
from sortcert.finding.finder import Finder
from sortcert.formats.subject import Subject

POLL_SECONDS = 0.02
# The values of SorterHunter's sample file, with restarts. The misspelt keys are its own.
SETTINGS = {
    "EscapeRate": 1000,
    "MaxMutations": 2,
    "WeigthRemovePair": 1,
    "WeigthSwapPairs": 1,
    "WeightCrossPairs": 1,
    "WeightSwapIntersectingPairs": 2,
    "WeightReplaceHalfPair": 1,
    "PrefixType": 2,
    "RestartRate": 1_000_000,
}


def our_seconds(channels: int, size: int, seed: int) -> float:
    started = time.process_time()
    reached = Finder(Subject(channels), seed=seed).reach(size)
    return time.process_time() - started if reached <= size else math.inf


def their_seconds(program: Path, settings: dict[str, int], size: int, limit: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        config, log = Path(folder, "config"), Path(folder, "log")
        config.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
        with log.open("w") as output, subprocess.Popen(["stdbuf", "-oL", program, config], stdout=output) as process:
            try:
                while process.poll() is None:
                    if (spent := sum(psutil.Process(process.pid).cpu_times()[:2])) > limit:
                        return math.inf
                    if any(int(found) <= size for found in re.findall(r"'L':(\d+),", log.read_text())):
                        return float(spent)
                    time.sleep(POLL_SECONDS)
            finally:
                process.kill()
        raise click.ClickException(f"{program} ended by itself: {log.read_text()[-500:]}")


def their_best(program: Path, channels: int, size: int, seeds: range, limit: float) -> float:
    """The median over the seeds, for the best of three greedy prefixes. Even sizes are taken to be symmetric."""
    best = math.inf
    for prefix in channels // 2, channels, 2 * channels:
        settings = SETTINGS | {"Ninputs": channels, "Symmetric": 1 - channels % 2, "GreedyPrefixSize": prefix}
        times = [their_seconds(program, settings | {"RandomSeed": seed}, size, min(best, limit)) for seed in seeds]
        best = min(best, median(times))
    return best


def shown(seconds: float) -> str:
    return "not reached" if seconds == math.inf else f"{seconds:.2f} s"


@click.command(help=__doc__)
@click.option("--sorterhunter", type=click.Path(exists=True, path_type=Path), help="The built program.")
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True)
@click.option("--seconds", type=click.FloatRange(0), default=10, show_default=True, help="For each of its runs.")
@click.option("--channels", type=click.IntRange(2, 16), multiple=True, default=range(5, 17))
def main(sorterhunter: Path | None, seeds: int, seconds: float, channels: tuple[int, ...]) -> None:
    sortcert.find(6)  # compiles, if that is still to be done
    click.echo(f"{processor()}, one core.\n")
    click.echo(f"| channels | size | depth | all of `find` | to that size | SorterHunter |\n|{' ---: |' * 6}")
    for n in channels:
        started, chosen = time.process_time(), range(1, seeds + 1)
        network = sortcert.find(n)
        whole = time.process_time() - started
        ours = median(our_seconds(n, network.size, seed) for seed in chosen)
        theirs = shown(their_best(sorterhunter.resolve(), n, network.size, chosen, seconds)) if sorterhunter else ""
        click.echo(f"| {n} | {network.size} | {network.depth} | {shown(whole)} | {shown(ours)} | {theirs} |")


if __name__ == "__main__":
    main()
