"""Amounts of memory and time, as people write them."""

import re
from fractions import Fraction

from sortcert.formats.errors import UsageError

_SIZE = re.compile(r"(\d{1,18}(?:\.\d{1,18})?) *(?:([kmgt])(?:i?b)?|b)?", re.IGNORECASE)
_COUNT = r"(\d{1,9}(?:\.\d{1,9})?) *"
_TIME = re.compile(rf"(?:{_COUNT}d *)?(?:{_COUNT}h *)?(?:{_COUNT}m(?:in)? *)?(?:{_COUNT}s?)?", re.IGNORECASE)
_UNIT_SECONDS = 86_400, 3600, 60, 1


def parse_size(text: str) -> int:
    """The bytes in a size such as 512M or 1.5GiB. Every unit is a power of 1024."""
    if not (found := _SIZE.fullmatch(text.strip())):
        raise UsageError(f"{text!r} is not an amount of memory. Write it like 512M or 16G.")
    return int(Fraction(found[1]) * (1 << 10 * " kmgt".index((found[2] or " ").lower())))


def format_size(size: float) -> str:
    return f"{size / (1 << 30):.1f} GiB" if size >= 1 << 30 else f"{size / (1 << 20):.0f} MiB"


def parse_time(time: str | float) -> float:
    """The seconds in a time such as 90s, 30m or 1h30m. A bare number is in seconds."""
    if isinstance(time, str) and (found := _TIME.fullmatch(time.strip())):
        seconds = sum(float(count or 0) * unit for count, unit in zip(found.groups(), _UNIT_SECONDS, strict=True))
    else:
        seconds = time if isinstance(time, int | float) and not isinstance(time, bool) else 0
    if not 0 < seconds < float("inf"):
        raise UsageError(f"{time!r} is not a length of time. Write it like 90s, 30m or 2h.")
    return float(seconds)


def format_time(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{seconds / 60:.1f} min"
