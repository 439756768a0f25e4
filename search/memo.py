"""A lossy table of what is known about the sets met so far, by fingerprint, shared by all threads without locks.

A slot is two words: the facts, and the fingerprint xored with them, so that a torn slot matches nothing. A lower
bound found here names a stored set and counts only once the matcher confirms it. An upper bound is believed. Every
word is `Shared`, so a thread that reads a reference, however often it was moved, also sees the entry that it names.
"""

import threading

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Pointer, Shared, Struct
from sortcert.jit.pages import fitted, release, reserve
from sortcert.jit.scalar import prefetch
from sortcert.store.layout import NOTHING

LINE_WORDS = 8  # four slots
LINE_BYTES = 8 * LINE_WORDS
FIRST_LINES = 1 << 14
LINES_FOR_EACH_STEP = 4  # a step brings about fifteen new sets
MEMORY_SHARE = 7  # the table takes at most one part in this many of the memory
UNKNOWN = 255  # the upper bound of a set that no network has been found for


class Memo(Struct):
    table: Pointer[Shared]
    lines: Shared  # a power of two


class Facts(Struct):
    """What is known about one set."""

    fingerprint: I64
    reference: I64  # a stored set that subsumes it
    lower: I64  # that set's bound
    upper: I64
    absent: I64  # the least bound for which a probe has found nothing
    effort: I64  # how many ever dearer searches for a network are in `upper`; at most 7


class MemoTable:
    """Owns a memo. Its size follows the number of steps, so that runs repeat exactly unless memory is short."""

    def __init__(self, memory: int) -> None:
        self._most_lines = max(FIRST_LINES, fitted(memory // MEMORY_SHARE, 1 / MEMORY_SHARE) // LINE_BYTES)
        self._table = reserve(LINE_BYTES * self._most_lines, dense=True)
        self._resizing = threading.Lock()
        self.memo = Memo(table=self._table, lines=FIRST_LINES)

    def grow_for(self, steps: int) -> None:
        """A thread that finds another at this goes on with its search."""
        if self._resizing.acquire(blocking=False):
            try:
                while 2 * self.memo.lines <= min(self._most_lines, 2 * LINES_FOR_EACH_STEP * steps):
                    double(self.memo)
            finally:
                self._resizing.release()

    def shrink(self) -> bool:
        """Give half of the table back for good, unless it is as small as it gets."""
        with self._resizing:
            if self.memo.lines == FIRST_LINES:
                return False
            self._most_lines = self.memo.lines = self.memo.lines // 2
            release(self._table, LINE_BYTES * self.memo.lines)
            return True


@inline
def _line(memo: Memo, fingerprint: int) -> Pointer[int]:
    return memo.table + LINE_WORDS * (fingerprint & (memo.lines - 1))


@inline
def expect(memo: Memo, fingerprint: int) -> None:
    """Start to fetch what `recall` will read."""
    prefetch(_line(memo, fingerprint))


@inline
def forget(facts: Facts) -> None:
    facts.reference, facts.lower, facts.upper, facts.absent, facts.effort = NOTHING, 0, UNKNOWN, UNKNOWN, 0


@routine
def recall(memo: Memo, facts: Facts) -> int:
    """Add what the table knows to the facts. Return the word at which their slot starts in its line, or -1."""
    line = _line(memo, facts.fingerprint)
    for at in range(0, LINE_WORDS, 2):
        known = line[at]
        if known and line[at + 1] ^ known == facts.fingerprint:
            if known >> 32 & 255 > facts.lower:
                facts.reference, facts.lower = known & 0xFFFF_FFFF, known >> 32 & 255
            facts.upper = min(facts.upper, known >> 40 & 255)
            facts.absent = min(facts.absent, known >> 48 & 255)
            facts.effort = max(facts.effort, known >> 56 & 7)
            return at
    return -1


@routine
def remember(memo: Memo, facts: Facts) -> None:
    """Merge the facts into the table. A new set pushes the oldest one out of its line."""
    line, at = _line(memo, facts.fingerprint), recall(memo, facts)
    if at < 0:
        at = 0
        for word in range(LINE_WORDS - 1, 1, -1):
            line[word] = line[word - 2]
    known = facts.reference | facts.lower << 32 | facts.upper << 40 | facts.absent << 48 | facts.effort << 56 | 1 << 59
    line[at], line[at + 1] = known, known ^ facts.fingerprint


@routine
def double(memo: Memo) -> None:
    """Split every line in two. Other threads may go on meanwhile, and at worst miss or lose some facts."""
    lines = memo.lines
    memo.lines = 2 * lines
    for number in range(lines):
        stays, moves = memo.table + LINE_WORDS * number, memo.table + LINE_WORDS * (lines + number)
        kept = moved = 0
        for at in range(0, LINE_WORDS, 2):
            known, check = stays[at], stays[at + 1]
            stays[at] = stays[at + 1] = 0
            if (known ^ check) & lines:
                moves[moved], moves[moved + 1] = known, check
                moved += 2
            else:
                stays[kept], stays[kept + 1] = known, check
                kept += 2
