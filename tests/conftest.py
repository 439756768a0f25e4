"""What all tests share: seeded property tests, the data beside the repository, and the command line."""

import io
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from sortcert.cli import run

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and would hand that on to the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Outcome(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str

    @property
    def last_line(self) -> str:
        """Of the output of a command that has succeeded."""
        assert self.exit_code == 0, self.stderr
        return self.stdout.splitlines()[-1]


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """Other people's networks and certificates, which the repository does not hold."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture
def cli(capfd: pytest.CaptureFixture[str], monkeypatch: pytest.MonkeyPatch) -> Callable[..., Outcome]:
    """Run `sortcert` with some arguments in this process."""

    def invoke(*arguments: object, input: bytes = b"") -> Outcome:
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(input))))
        capfd.readouterr()
        try:
            exit_code = run([str(argument) for argument in arguments])
        except SystemExit as stop:
            exit_code = int(stop.code or 0)
        return Outcome(exit_code, *capfd.readouterr())

    return invoke
