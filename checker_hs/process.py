"""One run of the compiled checker: bytes go in, and its verdict line comes out."""

import fcntl
import signal
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Self

from sortcert.formats.errors import LimitExceeded, ToolError

PIPE_BYTES = 1 << 20  # the most that Linux grants by default; the writer and the checker then rarely wait
MAX_THREADS = 256  # the runtime of some GHC versions crashes with more
VERDICTS = {0: "VERIFIED ", 1: "REJECTED "}


class CheckerProcess:
    """Starts the checker on a file, or else on what is given to `feed`. Leaving the `with` block ends it."""

    def __init__(self, executable: Path, threads: int, file: IO[bytes] | None = None) -> None:
        command = [str(executable), "--threads", str(min(threads, MAX_THREADS)), "--progress"]
        try:
            self._process = subprocess.Popen(
                command, stdin=file or subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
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
    if code == -signal.SIGKILL:
        return ToolError("the checker was killed before its verdict. It needs as much memory as the unpacked file.")
    ending = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
    said = f": {last.removeprefix('checker: ')}" if last and not last.startswith(tuple(VERDICTS.values())) else ""
    return ToolError(f"the checker {ending} and gave no verdict{said}")
