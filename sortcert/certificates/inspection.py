"""Describes what a certificate or a bounds file holds. It checks nothing but the file's layout."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from sortcert.certificates.narration import narrate, narrate_selection
from sortcert.certificates.statement import Statement
from sortcert.formats.bounds import BoundsReader, read_goals
from sortcert.formats.certificate import decode_certificate
from sortcert.formats.content import Source, open_content
from sortcert.formats.errors import UsageError
from sortcert.formats.files import StrPath
from sortcert.formats.limits import MAX_WIDTH
from sortcert.formats.published import PublishedFile
from sortcert.formats.recognition import Kind, recognise
from sortcert.formats.steps import PROFILE_FLAG, Claim, Rule, Steps

RULE_COLUMNS = {
    Rule.HUFFMAN_ONE_HOT: "one-hot",
    Rule.HUFFMAN_ONE_COLD: "one-cold",
    Rule.SUCCESSORS: "successors",
    Rule.DROP: "drop",
    Rule.TOUCH: "touch",
    Rule.TWO_VALUES: "two-value",
    Rule.PROFILE: "profile",
    Rule.NO_HINT: "no rule",
}
ALWAYS_SHOWN = 3  # the columns of the published rules
COLUMN_OF_RULE = np.array([list(RULE_COLUMNS).index(Rule.family(number)) for number in range(256)])


class _Opened(NamedTuple):
    name: str
    kind: Kind
    records: Iterable[Steps | Claim]
    torn: Callable[[], str | None] = lambda: None
    selecting: Callable[[], bool] = lambda: False


def summarise(source: Source) -> list[str]:
    """Lines on the file's claims, and a table of its steps by width, bound and rule."""
    claims, witnesses = [], 0
    counts = np.zeros((MAX_WIDTH + 1, 256, len(RULE_COLUMNS)), np.int64)
    with _open(source) as opened:
        for record in opened.records:
            if isinstance(record, Claim):
                claims.append(record)
            else:
                np.add.at(counts, (record.width % PROFILE_FLAG, record.bound, COLUMN_OF_RULE[record.rule]), 1)
                witnesses += len(record.witness_step)
    lines = [f"{opened.name}: a {opened.kind.value}, not checked"]
    best = {claim.subject: claim for claim in sorted(claims, key=lambda claim: claim.lower)}
    for claim in best.values():
        lines.append(f"{'goal' if opened.kind is Kind.BOUNDS else 'claim'}: {_statement(claim)}")
        lines += [f"  {line}" for line in narrate_selection(claim.subject)] if claim.subject.select else []
    lines += [f"steps: {counts.sum():,}", f"witnesses: {witnesses:,}"]
    if torn := opened.torn():
        lines.append(f"not counted: {torn}")
    return [*lines, "", *_table(counts)] if counts.any() else lines


def explain_step(source: Source, number: int) -> list[str]:
    """One step in words."""
    first, bounds = 0, []
    with _open(source) as opened:
        for record in opened.records:
            if isinstance(record, Steps):
                bounds.append(record.bound)
                if 0 <= number - first < record.size:
                    step = next(record.cut([number - first, number - first + 1]))
                    return narrate(number, step, np.concatenate(bounds), opened.selecting())
                first += record.size
    raise UsageError(f"{opened.name} has no step {number}: it has {first:,} steps, numbered from 0")


@contextmanager
def _open(source: Source) -> Iterator[_Opened]:
    with open_content(source) as content:
        kind = recognise(content)
        if kind is Kind.NATIVE:
            claim, _, batches = decode_certificate(content)
            yield _Opened(content.name, kind, _after(claim, batches), selecting=lambda: bool(claim.subject.select))
        elif kind is Kind.PUBLISHED:
            published = PublishedFile(content)
            yield _Opened(content.name, kind, _after(published.claim(), published.batches()))
        elif content.packed or content.file_size is None or not isinstance(source, str | os.PathLike):
            raise UsageError(f"{content.name} is a bounds file, which is read only by name and not packed again")
        else:
            reader = BoundsReader(source)
            yield _Opened(content.name, kind, reader, lambda: reader.torn, lambda: _has_selection(source))


def _has_selection(bounds: StrPath) -> bool:
    return any(goal.subject.select for goal in read_goals(bounds))


def _after(claim: Claim, batches: Iterable[Steps]) -> Iterator[Steps | Claim]:
    yield claim
    yield from batches


def _statement(claim: Claim) -> Statement:
    return Statement(claim.subject, claim.lower, None if claim.network is None else len(claim.network))


def _table(counts: np.ndarray) -> list[str]:
    """A row for each width and bound, and a subtotal for each width."""
    shown = {at: name for at, name in enumerate(RULE_COLUMNS.values()) if at < ALWAYS_SHOWN or counts[:, :, at].any()}

    def row(width: object, bound: object, by_rule: np.ndarray) -> list[str]:
        return [str(width), str(bound), *(f"{count:,}" for count in [*by_rule[list(shown)], by_rule.sum()])]

    rows = [["width", "bound", *shown.values(), "steps"]]
    for width in np.flatnonzero(counts.any(axis=(1, 2))):
        rows += [row(width, bound, counts[width, bound]) for bound in np.flatnonzero(counts[width].any(axis=1))]
        rows.append(row(width, "all", counts[width].sum(axis=0)))
    rows.append(row("all", "all", counts.sum(axis=(0, 1))))
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.rjust(size) for cell, size in zip(cells, sizes, strict=True)) for cells in rows]
