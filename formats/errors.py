"""The errors that sortcert reports in one line, each with the exit code that it stands for."""

from typing import ClassVar


class SortcertError(Exception):
    """A failure whose message says what went wrong, where, and what to do."""

    exit_code: ClassVar[int] = 2


class Refuted(SortcertError):
    """The answer is no: a bound is false, or a network does not sort."""

    exit_code = 1


class DamagedFile(Refuted):
    """A file is cut short, fails a checksum, or is not laid out as its format says."""


class UsageError(SortcertError):
    """The request cannot be understood, or asks for something that must not be done."""


class FileError(SortcertError):
    """A file cannot be read or written: it is missing or in use, or the disk is full."""


class LimitExceeded(SortcertError):
    """The input is past a stated limit, has a newer format, or needs more memory than there is."""


class ToolError(SortcertError):
    """A program that sortcert runs is missing, or ended without an answer."""
