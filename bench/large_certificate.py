"""Makes a valid certificate of any size in Harder's format, to measure the checker on.

It repeats the steps of a real certificate. Each witness names its step in a random whole copy up to its own,
so that look-ups spread over the file as they do in a real large one. The defaults are the step count and size of the
published certificate for 11 channels.
"""

from collections.abc import Iterator
from typing import BinaryIO

import click
import numpy as np

from sortcert.formats.content import open_content
from sortcert.formats.files import atomic_write
from sortcert.formats.published import PublishedFile, write_published
from sortcert.formats.steps import NO_STEP, Steps

FILLER = b"\xff" * 2**20  # not zeros, which the checker would not keep in memory


def repeated(seed: PublishedFile, step_count: int) -> Iterator[Steps]:
    """A partial copy comes first, so that the file ends in the seed's last step and proves what the seed does."""
    copies, partial = divmod(step_count, seed.step_count)
    if partial:
        yield seed.steps(0, partial)
    batches, rng = list(seed.batches()), np.random.default_rng(0)
    for copy in range(copies):
        for steps in batches:
            named = steps.witness_step
            moved = named + partial + seed.step_count * rng.integers(0, copy + 1, len(named), dtype=np.uint32)
            yield steps._replace(witness_step=np.where(named == NO_STEP, named, moved))


def pad(file: BinaryIO, size: int) -> None:
    while (missing := size - file.tell()) > 0:
        file.write(FILLER[:missing])


@click.command(help=__doc__)
@click.argument("seed")
@click.argument("out")
@click.option("--steps", default=12_659_079, show_default=True)
@click.option("--size", default=3_068_651_498, show_default=True, help="Fill up to this many bytes after the steps.")
def main(seed: str, out: str, steps: int, size: int) -> None:
    with open_content(seed) as content, atomic_write(out) as file:
        write_published(file, steps, repeated(PublishedFile(content), steps))
        click.echo(f"{steps:,} steps in {file.tell():,} bytes")
        pad(file, size)


if __name__ == "__main__":
    main()
