"""The largest inputs that sortcert takes. checker_hs/Parse/Common.hs states the same three limits."""

from sortcert.formats.errors import LimitExceeded

MAX_WIDTH = 16  # a permutation fits the 16 nibbles of one word
MAX_STEPS = 1 << 28  # 21 times the published certificate, and below every magic number read as a step count
MAX_BYTES = 1 << 36  # unpacked; 22 times the published certificate


def check_width(name: str, width: int) -> None:
    if width > MAX_WIDTH:
        raise LimitExceeded(f"{name} has width {width}: the limit is {MAX_WIDTH} channels")


def check_step_count(name: str, count: int) -> None:
    if count > MAX_STEPS:
        raise LimitExceeded(f"{name} has {count:,} steps: the limit is {MAX_STEPS:,}")


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise LimitExceeded(f"{name} holds more than the limit of {MAX_BYTES >> 30} GiB when unpacked")


def check_version(name: str, version: int, newest: int) -> None:
    if version > newest:
        raise LimitExceeded(
            f"{name} has format version {version}, and this sortcert reads up to version {newest}. Upgrade sortcert."
        )
