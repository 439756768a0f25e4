"""Amounts of memory and time, as people write them."""

import re
from fractions import Fraction

from sortcert.formats.errors import UsageError

_SIZE = re.compile(r"(\d{1,18}(?:\.\d{1,18})?) *(?:([kmgt])(?:i?b)?|b)?", re.IGNORECASE)


def parse_size(text: str) -> int:
    """The bytes in a size such as 512M or 1.5GiB. Every unit is a power of 1024."""
    if not (found := _SIZE.fullmatch(text.strip())):
        raise UsageError(f"{text!r} is not an amount of memory. Write it like 512M or 16G.")
    return int(Fraction(found[1]) * (1 << 10 * " kmgt".index((found[2] or " ").lower())))


def format_size(size: float) -> str:
    return f"{size / (1 << 30):.1f} GiB" if size >= 1 << 30 else f"{size / (1 << 20):.0f} MiB"


def format_time(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{seconds / 60:.1f} min"
