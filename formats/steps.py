"""Steps and claims in memory: what the search, the generator and every file format hand to each other."""

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.subject import Comparators, Subject

NO_STEP = 0xFFFF_FFFF

PROFILE_FLAG = 128  # added to the width of a step that holds a profile in place of a set

# By a step's width byte, the size of its set or its profile.
BITMAP_BYTES = np.zeros(PROFILE_FLAG + MAX_WIDTH + 1, np.int64)
BITMAP_BYTES[: MAX_WIDTH + 1] = [max(1, (1 << width) // 8) for width in range(MAX_WIDTH + 1)]
BITMAP_BYTES[PROFILE_FLAG:] = np.arange(MAX_WIDTH + 1) ** 2


class Rule(IntEnum):
    """Why a step holds. The first three numbers are those of the published format, and of version 1."""

    HUFFMAN_ONE_HOT = 0
    HUFFMAN_ONE_COLD = 1
    SUCCESSORS = 2
    TWO_VALUES = 3
    PROFILE = 4
    DROP = 64  # these two add 16 times the value that is pruned, and its channel
    TOUCH = 96
    NO_HINT = 255  # only in a bounds file: the bound is stated without its reason

    @staticmethod
    def family(number: int) -> "Rule":
        """The rule without its value and channel. A number that stands for none counts as no hint."""
        if Rule.DROP <= number < Rule.TOUCH + 32:
            return Rule(number - number % 32)
        return Rule(number) if number <= Rule.PROFILE else Rule.NO_HINT


class Steps(NamedTuple):
    """A batch of n steps with m witnesses in all, as columns."""

    width: NDArray[np.uint8]  # [n]
    bound: NDArray[np.uint8]  # [n]
    rule: NDArray[np.uint8]  # [n]
    witness_count: NDArray[np.uint8]  # [n]
    sets: NDArray[np.uint8]  # the n bitmaps, of BITMAP_BYTES[width] bytes each
    witness_step: NDArray[np.uint32]  # [m] the number in the file of an earlier step, or NO_STEP
    witness_negate: NDArray[np.uint8]  # [m] 0 or 1; 0 for no step
    witness_permutation: NDArray[np.uint64]  # [m] new bit k is the old bit named by nibble k; 0 for no step

    @property
    def size(self) -> int:
        """The number of steps."""
        return len(self.width)

    @property
    def version(self) -> int:
        """The oldest format version that has their rules."""
        newer = (self.rule > Rule.SUCCESSORS) & (self.rule != Rule.NO_HINT) | (self.width >= PROFILE_FLAG)
        return 2 if newer.any() else 1

    def set_starts(self) -> NDArray[np.int64]:
        """Where each bitmap starts in `sets`, and last where they all end."""
        return starts(BITMAP_BYTES[self.width])

    def witness_starts(self) -> NDArray[np.int64]:
        """Where each step's witnesses start, and last where they all end."""
        return starts(self.witness_count)

    def cut(self, edges: Sequence[int]) -> Iterator["Steps"]:
        """Views of the steps between each two neighbouring edges. Witnesses keep their step numbers."""
        set_at, witness_at = self.set_starts(), self.witness_starts()
        for start, stop in pairwise(edges):
            steps, witnesses = slice(start, stop), slice(witness_at[start], witness_at[stop])
            yield Steps(
                self.width[steps],
                self.bound[steps],
                self.rule[steps],
                self.witness_count[steps],
                self.sets[set_at[start] : set_at[stop]],
                self.witness_step[witnesses],
                self.witness_negate[witnesses],
                self.witness_permutation[witnesses],
            )

    @staticmethod
    def without_hints(width: NDArray[np.uint8], bound: NDArray[np.uint8], sets: NDArray[np.uint8]) -> "Steps":
        """Bounds on sets, with no rule and no witnesses."""
        rule, witness_count = np.full(len(width), Rule.NO_HINT, np.uint8), np.zeros(len(width), np.uint8)
        no_witnesses = np.empty(0, np.uint32), np.empty(0, np.uint8), np.empty(0, np.uint64)
        return Steps(width, bound, rule, witness_count, sets, *no_witnesses)

    @staticmethod
    def on_all_vectors(width: int, bound: int, rule: Rule, witnesses: Sequence["Witness | None"]) -> "Steps":
        """One step, whose set holds every vector."""
        head = (np.array([field], np.uint8) for field in (width, bound, rule, len(witnesses)))
        everything = np.full(BITMAP_BYTES[width], (1 << min(8, 1 << width)) - 1, np.uint8)
        given = [witness or Witness(NO_STEP, False, ()) for witness in witnesses]
        named = np.array([witness.step for witness in given], np.uint32)
        negated = np.array([witness.negate for witness in given], np.uint8)
        orders = np.array([pack_permutation(witness.permutation) for witness in given], np.uint64)
        return Steps._make([*head, everything, named, negated, orders])

    @staticmethod
    def join(batches: Iterable["Steps"]) -> "Steps":
        """One batch that holds all the given ones in order."""
        nothing = np.empty(0, np.uint8)
        columns = zip(Steps.without_hints(nothing, nothing, nothing), *batches, strict=True)
        return Steps(*(np.concatenate(column) for column in columns))


class Witness(NamedTuple):
    """A step whose set, negated if asked and then permuted, lies inside a target set."""

    step: int
    negate: bool
    permutation: tuple[int, ...]  # new bit k is old bit permutation[k]


class Claim(NamedTuple):
    """The subject takes at least `lower` comparators after its prefix."""

    subject: Subject
    lower: int
    root: Witness | None  # its target is the prefix's output set; None gives the trivial bound, 0 or 1
    network: Comparators | None = None  # completes the prefix, and so gives the upper bound
    steps_version: int = 1  # the format version that its steps need, which a file states before them

    @property
    def version(self) -> int:
        """The oldest format version that holds the claim and its steps."""
        return 2 if self.subject.select else self.steps_version


def starts(sizes: NDArray[np.integer]) -> NDArray[np.int64]:
    """The offsets of pieces laid end to end, and last their total size."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, dtype=np.int64, out=offsets[1:])
    return offsets


def rebatch(batches: Iterable[Steps], size: int) -> Iterator[Steps]:
    """The same steps in batches of exactly `size`, except for a shorter last one."""
    waiting: list[Steps] = []
    room = size
    for batch in batches:
        for piece in batch.cut([0, *range(room, batch.size, size), batch.size]):
            waiting.append(piece)
            room -= piece.size
            if room == 0:
                yield Steps.join(waiting)
                waiting, room = [], size
    if room < size:
        yield Steps.join(waiting)


def pack_permutation(permutation: Sequence[int]) -> int:
    """The word whose nibble k is permutation[k]."""
    return sum(int(channel) << 4 * k for k, channel in enumerate(permutation))


def unpack_permutation(word: int, width: int) -> tuple[int, ...]:
    """The lowest `width` nibbles of a word."""
    return tuple(int(word) >> 4 * k & 15 for k in range(width))
