"""One run of the compiled checker: bytes go in, and its verdict line comes out."""

import fcntl
import os
import resource
import signal
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Self

from sortcert.formats.errors import LimitExceeded, ToolError
from sortcert.host.resources import soft_limit, stack_bytes
from sortcert.host.units import format_size

PIPE_BYTES = 1 << 20  # the most that Linux grants by default; the writer and the checker then rarely wait
VERDICTS = {0: "VERIFIED ", 1: "REJECTED "}

# What GHC's runtime can do, and what it takes for each thread of the checker.
MAX_THREADS = 256  # some versions crash with more
FILES_PER_THREAD, OTHER_FILES = 4, 16
STACKS_PER_THREAD, OTHER_STACKS = 3, 6  # two at the start, and one to spare
SHARE_BESIDE_HEAP = 0.15  # of a limited address space: the heap reserves from 66% to 85% of it at the start
HEAP_EXHAUSTED = 251  # its exit code


def possible_threads(wanted: int) -> int:
    """As many of the wanted threads as the checker can start within this process's limits."""
    most = [wanted, MAX_THREADS]
    if (files := soft_limit(resource.RLIMIT_NOFILE)) is not None:
        most.append((files - OTHER_FILES) // FILES_PER_THREAD)
    if (space := soft_limit(resource.RLIMIT_AS)) is not None:
        stacks = int(SHARE_BESIDE_HEAP * space) // stack_bytes()
        most.append((stacks - OTHER_STACKS) // STACKS_PER_THREAD)
    return max(1, min(most))


class CheckerProcess:
    """Starts the checker on a file, or else on what is given to `feed`. Leaving the `with` block ends it."""

    def __init__(self, executable: Path, threads: int, file: IO[bytes] | None = None) -> None:
        command = [str(executable), "--threads", str(possible_threads(threads)), "--progress"]
        environment = os.environ | {"MALLOC_ARENA_MAX": "1"}  # or glibc reserves 64 MiB for each thread
        try:
            self._process = subprocess.Popen(
                command,
                stdin=file or subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=environment,
            )
        except OSError as error:
            raise ToolError(f"cannot start {executable}: {error.strerror}. Delete it to have it rebuilt.") from error
        self._input = self._process.stdin
        self._verdict: str | None = None
        if self._input and hasattr(fcntl, "F_SETPIPE_SZ"):
            with suppress(OSError):
                fcntl.fcntl(self._input, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def feed(self, data: bytes) -> None:
        """Pass on more of the certificate. If the checker has already rejected it, the rest is dropped."""
        if self._input:
            try:
                self._input.write(data)
            except BrokenPipeError:
                self.verdict()

    def verdict(self, on_checked: Callable[[int], None] | None = None) -> str:
        """End the input and wait. A line counts as a verdict only if the exit code says the same."""
        if self._verdict is None:
            self._close_input()
            last = ""
            for output in self._process.stdout or ():
                line = output.decode(errors="replace").rstrip()
                if not line.startswith("checked "):
                    last = line
                elif on_checked:
                    on_checked(int(line.split()[1]))
            code = self._process.wait()
            if code not in VERDICTS or not last.startswith(VERDICTS[code]):
                raise _no_answer(code, last)
            self._verdict = last
        return self._verdict

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._close_input()
        self._process.communicate()

    def _close_input(self) -> None:
        if self._input:
            with suppress(BrokenPipeError):
                self._input.close()
        self._input = self._process.stdin = None


def _no_answer(code: int, last: str) -> Exception:
    if code == 2 and ": the limit is " in last:
        return LimitExceeded(last.removeprefix("checker: "))
    if code == HEAP_EXHAUSTED:
        space = soft_limit(resource.RLIMIT_AS)
        advice = f", and can use two thirds of the {format_size(space)} that `ulimit -v` allows" if space else ""
        return LimitExceeded(f"the checker ran out of memory. It needs as much as the unpacked file{advice}.")
    if code == -signal.SIGKILL:
        return ToolError("the checker was killed before its verdict. It needs as much memory as the unpacked file.")
    ending = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
    said = f": {last.removeprefix('checker: ')}" if last and not last.startswith(tuple(VERDICTS.values())) else ""
    return ToolError(f"the checker {ending} and gave no verdict{said}")
