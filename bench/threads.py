"""Estimate how the search for s(11) >= 34 would scale on more cores than this machine has.

Duplicated work is measured by letting the workers take a few turns each, round and round, as they would on a core
each. What only one thread can do at a time is measured in a run of one: the store's lock by polling it, and the
interpreter and the journal by profiling. Memory bandwidth and moving data between caches are left out.
"""

import cProfile
import gc
import pstats
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

import click
from numba.core.dispatcher import Dispatcher
from timing import processor

from sortcert.formats.bounds import Journal
from sortcert.formats.subject import Subject
from sortcert.host.resources import default_memory
from sortcert.search.prover import TURNS, Prover, question_about

SLICE = 32  # turns, which take about as long as two steps
POLL_SECONDS = 1e-4


class Work(NamedTuple):
    steps: int
    turns: int
    cpu_seconds: float


def in_lockstep(prover: Prover, channels: int, bound: int, turns: int) -> Work:
    prover.pose(question_about(Subject(channels), bound))
    started = time.process_time()
    while all(worker.depth >= 0 for worker in prover.workers):
        for worker in prover.workers:
            prover.advance(worker, turns)
    return Work(prover.step_count, sum(worker.turns for worker in prover.workers), time.process_time() - started)


def share_under_the_lock(bound: int) -> float:
    prover, held, polls = Prover(threads=1, memory=default_memory()), 0, 0
    search = threading.Thread(target=in_lockstep, args=(prover, 11, bound, TURNS))
    search.start()
    lock = prover.index.store.lock.view(1)
    while search.is_alive():
        time.sleep(POLL_SECONDS)
        held, polls = held + int(lock[0]), polls + 1
    return held / polls


def share_outside_kernels(bound: int) -> float:
    """All of Python, numpy and the journal, though parts of the last two let go of the interpreter's lock."""
    with tempfile.TemporaryDirectory() as folder, Journal(Path(folder, "s11.bounds")) as journal:
        prover = Prover(journal.append, threads=1, memory=default_memory())
        with cProfile.Profile() as profile:
            in_lockstep(prover, 11, bound, TURNS)
    codes = [each.py_func.__code__ for each in gc.get_objects() if Dispatcher in type(each).__mro__]
    kernels = {(code.co_filename, code.co_firstlineno, code.co_name) for code in codes}
    times = {place: row[2] for place, row in pstats.Stats(profile).stats.items()}  # type: ignore[attr-defined]
    return float(sum(own for place, own in times.items() if place not in kernels) / sum(times.values()))


def busy_threads(threads: int, shares: list[float]) -> float:
    """How many are not waiting, if each lock takes its share of the work and has a queue: mean value analysis."""
    queues, rate = [0.0] * len(shares), 0.0
    for count in range(1, threads + 1):
        stays = [share * (1 + queue) for share, queue in zip(shares, queues, strict=True)]
        rate = count / (1 - sum(shares) + sum(stays))
        queues = [rate * stay for stay in stays]
    return rate


@click.command(help=__doc__)
@click.option("--threads", "counts", type=click.IntRange(2), multiple=True, default=[2, 8, 32], show_default=True)
@click.option("--at-least", "bound", type=click.IntRange(33, 35), default=34, show_default=True)
def main(counts: list[int], bound: int) -> None:
    in_lockstep(Prover(threads=1, memory=default_memory()), 9, 25, TURNS)  # compiles, if that is still to be done
    shares = [share_under_the_lock(bound), share_outside_kernels(bound)]
    click.echo(f"{processor()}. Under the store's lock: {shares[0]:.1%}. Outside the kernels: {shares[1]:.1%}.\n")
    click.echo(f"| threads | steps | turns | CPU time | speed, an estimate |\n|{' ---: |' * 5}")
    rows: list[Work] = []
    for threads in 1, *counts:
        rows.append(row := in_lockstep(Prover(threads=threads, memory=default_memory()), 11, bound, SLICE))
        work = max(row.steps / rows[0].steps, row.turns / rows[0].turns)
        speed = busy_threads(threads, shares) / work
        click.echo(f"| {threads} | {row.steps:,} | {row.turns:,} | {row.cpu_seconds:.1f} s | {speed:.1f} |")


if __name__ == "__main__":
    main()
