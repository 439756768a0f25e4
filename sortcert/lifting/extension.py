"""Builds on a certificate that is already there, a block at a time. Nothing is checked: the result must be verified.

A step on n channels bounds s(n) whatever its set, since that lies inside the set of all vectors. So one pass notes the
best step of each width, and a second copies the steps up to the one that a route starts from.
"""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.certificate import encode_certificate, write_content
from sortcert.formats.columns import decode_block, decode_claim, encode_block
from sortcert.formats.content import Content, open_content
from sortcert.formats.errors import DamagedFile, UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.layouts import BLOCK, BLOCK_STEPS, parse_whole
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.published import PublishedFile
from sortcert.formats.recognition import Kind, read_blocks, read_header, recognise_certificate
from sortcert.formats.steps import Rule
from sortcert.lifting.tail import Tail

ZSTD_LEVEL = 1  # at the level of a new certificate, packing alone would take a third as long as the check
MOST_THREADS = 4  # each holds a block, and more would only wait for the one that reads and writes

Report = Callable[[int, int], None]
"""Told how many steps are done, and of how many."""


class Footing(NamedTuple):
    """The first step that states the best bound for its width."""

    bound: int
    step: int | None  # None for a bound that needs no step
    version: int  # the format version that the steps up to it need


class Source:
    """A certificate for a sorter, in either format, and what it says of each number of channels."""

    def __init__(self, path: StrPath, report: Report = lambda *_: None) -> None:
        if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
            raise UsageError(f"{path} is no regular file, and a certificate to build on is read twice. Save it first.")
        self.name = os.fspath(path)
        self.footings = {1: Footing(0, None, 1), 2: Footing(1, None, 1)}
        self._version = 1
        with open_content(path) as content:
            self._published = PublishedFile(content) if recognise_certificate(content) is Kind.PUBLISHED else None
            if self._published is None:
                self._survey_native(content, report)
                return
        for first in range(0, self._published.step_count, BLOCK_STEPS):
            self._note(first, *self._published.widths_and_bounds(first, first + BLOCK_STEPS), BLOCK_STEPS)
            report(first, self._published.step_count)

    @property
    def bounds(self) -> dict[int, int]:
        return {width: footing.bound for width, footing in self.footings.items()}

    def extend(self, tail: Tail, target: StrPath, threads: int = 1, report: Report = lambda *_: None) -> int:
        """Write the steps that the tail rests on and then the tail, and return how many there are."""
        _, start, version = self.footings[tail.route.base]
        kept = 0 if start is None else start + 1
        claim, new_steps = tail.after(kept, start, version)
        total = kept + new_steps.size
        full, rest = divmod(kept, BLOCK_STEPS)
        threads = min(threads, MOST_THREADS)
        with closing(self._blocks(kept, threads)) as blocks:
            last = (decode_block(block, kept - rest, f"block {full + 1} of {self.name}") for block in blocks)
            batches = chain((part for steps in last for part in steps.cut([0, rest])), [new_steps])
            pieces = encode_certificate(claim, total, batches, islice(blocks, full))
            write_content(target, _counted(pieces, total, report), ZSTD_LEVEL, threads)
        return total

    def _survey_native(self, content: Content, report: Report) -> None:
        header = read_header(content)
        subject = decode_claim(header.claim, self.name).subject
        if subject.prefix or subject.select:
            raise UsageError(f"{self.name} is about {subject}, and only one about a whole sorter can be built on.")
        for number, block in enumerate(read_blocks(content, header.step_count)):
            first, name = number * BLOCK_STEPS, f"block {number + 1} of {self.name}"
            fields = parse_whole(BLOCK, block, name)
            if fields.steps != min(BLOCK_STEPS, header.step_count - first):
                raise DamagedFile(f"{name} does not hold as many steps as the header says")
            width, bound, rule = (np.frombuffer(fields[column], np.uint8) for column in ("width", "bound", "rule"))
            newer = np.flatnonzero(rule > Rule.SUCCESSORS)
            self._note(first, width, bound, int(newer.min(initial=BLOCK_STEPS)))
            report(first, header.step_count)

    def _note(self, first: int, width: NDArray[np.uint8], bound: NDArray[np.uint8], first_newer: int) -> None:
        """Take in a block's steps, of which those before `first_newer` have the rules of version 1."""
        for channels in range(3, MAX_WIDTH + 1):
            at = int((stated := np.where(width == channels, bound, 0)).argmax())
            best = int(stated[at])
            if best > channels * (channels - 1) // 2:
                raise DamagedFile(f"step {first + at} of {self.name} is false: {channels} channels do not need {best}")
            if best > (self.footings[channels].bound if channels in self.footings else 0):
                self.footings[channels] = Footing(best, first + at, self._version if at < first_newer else 2)
        if first_newer < BLOCK_STEPS:
            self._version = 2

    def _blocks(self, count: int, threads: int) -> Generator[bytes, None, None]:
        """The blocks that hold the first steps, in our format."""
        firsts = range(0, count, BLOCK_STEPS)
        if (published := self._published) is None:
            with open_content(self.name) as content:
                yield from islice(read_blocks(content, read_header(content).step_count), len(firsts))
            return

        def convert(first: int) -> bytes:
            return b"".join(encode_block(published.steps(first, min(first + BLOCK_STEPS, count)), first))

        with ThreadPoolExecutor(threads) as pool:
            waiting: deque[Future[bytes]] = deque()
            for first in firsts:
                waiting.append(pool.submit(convert, first))
                if len(waiting) > threads:
                    yield waiting.popleft().result()
            yield from (block.result() for block in waiting)


def _counted(pieces: Iterator[bytes], total: int, report: Report) -> Iterator[bytes]:
    for number, piece in enumerate(pieces):
        yield piece
        report(min(number * BLOCK_STEPS, total), total)
