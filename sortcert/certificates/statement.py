"""Statements such as `s(11) >= 35`: what a verdict line says, and what `--expect` asks for."""

import re
from typing import NamedTuple

from sortcert.formats.errors import UsageError
from sortcert.formats.subject import Subject, make_selection

_NUMBER = r"[0-9]{1,9}"
_PAIR = rf"{_NUMBER}\s*:\s*{_NUMBER}"
_STATEMENT = re.compile(
    rf"""\s* (?:VERIFIED\s)? \s* (?: (?P<least>{_NUMBER}) \s* <= )? \s*
    s \( \s* (?P<channels>{_NUMBER}) \s* (?: select \s* (?P<select> [-,0-9\s]+? ) \s* )?
    (?: after \s* (?P<prefix> {_PAIR} (?: \s*,\s* {_PAIR} )* ) \s* )? \)
    \s* (?: (?P<relation> <= | >= | ==? ) \s* (?P<value>{_NUMBER}) )? \s*""",
    re.VERBOSE,
)


class Statement(NamedTuple):
    """Bounds on the size of a subject."""

    subject: Subject
    lower: int | None
    upper: int | None

    @staticmethod
    def parse(text: str) -> "Statement":
        match = _STATEMENT.fullmatch(text.replace("≥", ">=").replace("≤", "<="))
        if not match or match["relation"] not in (("<=", None) if match["least"] else ("<=", ">=", "=", "==")):
            raise UsageError(f"cannot read the statement {text!r}. Write it like 's(11)>=35' or 's(9)=25'.")
        lower = match["least"] or (match["value"] if match["relation"] != "<=" else None)
        upper = match["value"] if match["relation"] != ">=" else None
        ends = [int(channel) for channel in re.findall(_NUMBER, match["prefix"] or "")]
        channels = int(match["channels"])
        subject = Subject(
            channels, tuple(zip(ends[::2], ends[1::2], strict=True)), make_selection(match["select"], channels)
        )
        return Statement(subject, int(lower) if lower else None, int(upper) if upper else None)

    def implies(self, other: "Statement") -> bool:
        """Whether this has the same subject, and is at least as tight on each side."""
        lower_holds = other.lower is None or other.lower <= (self.lower or 0)
        upper_holds = other.upper is None or (self.upper is not None and self.upper <= other.upper)
        return self.subject == other.subject and lower_holds and upper_holds

    def __str__(self) -> str:
        size = self.subject
        if self.upper is None:
            return f"{size} >= {self.lower}"
        if self.lower is None:
            return f"{size} <= {self.upper}"
        return f"{size} = {self.lower}" if self.lower == self.upper else f"{self.lower} <= {size} <= {self.upper}"
