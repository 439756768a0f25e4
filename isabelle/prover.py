"""Has an Isabelle server check theories, and collects its errors and the Haskell that they export."""

import base64
import os
import shutil
import signal
import subprocess
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from isabelle_client import IsabelleClient, get_isabelle_client
from isabelle_client.data_models import (
    IsabelleResponse,
    Message,
    SessionStartRegularResponse,
    UseTheoriesResponse,
    UseTheoriesResults,
)

DOWNLOAD = "https://isabelle.in.tum.de"
SHUTDOWN_SECONDS = 20  # an idle server stops within a second or two


class ProverError(Exception):
    """Isabelle is missing or broke down, so nothing is known about the proofs."""


@dataclass(frozen=True)
class Outcome:
    """Errors as `file:line: message`, and the extracted modules by file name."""

    errors: list[str]
    haskell: dict[str, bytes]


def find_isabelle() -> str:
    program = shutil.which("isabelle")
    if program is None:
        raise ProverError(f"isabelle is not on PATH. Get a release from {DOWNLOAD} and add its bin folder to PATH.")
    return program


def isabelle_version(program: str) -> str:
    """The name, such as Isabelle2024, and after a slash the changeset that it was built from."""
    parts = []
    for flags in ([], ["-i"]):
        answer = subprocess.run([program, "version", *flags], capture_output=True, text=True)
        if answer.returncode != 0:
            raise ProverError(f"`isabelle version` failed: {answer.stderr.strip()}")
        parts.append(answer.stdout.strip())
    return "/".join(filter(None, parts))


@contextmanager
def server(program: str) -> Iterator[IsabelleClient]:
    """A server of our own: under the default name we would join, and then stop, one that the user is running."""
    command = [program, "server", "-n", f"sortcert-{uuid.uuid4().hex}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        assert process.stdout is not None
        try:
            address = next((line for line in process.stdout if line.startswith("server ")), None)
            if address is None:
                raise ProverError("`isabelle server` did not start.")
            client = get_isabelle_client(address)
            yield client
            with suppress(OSError, ValueError):  # the server may hang up before it answers
                client.shutdown()
            with suppress(subprocess.TimeoutExpired):
                process.wait(SHUTDOWN_SECONDS)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)


def check_theories(program: str, folder: Path) -> Outcome:
    """Check every theory in the folder on top of HOL."""
    try:
        with server(program) as client:
            started = client.session_start(session="HOL")[-1]
            if not isinstance(started, SessionStartRegularResponse):
                raise breakdown("start HOL", started)
            session = started.response_body.session_id
            names = sorted(path.stem for path in folder.glob("*.thy"))
            used = client.use_theories(session, names, master_dir=str(folder), export_pattern="*:code/**")[-1]
    except (OSError, EOFError, ValueError) as error:
        raise ProverError(f"The Isabelle server broke off or was not understood: {error}") from error
    if not isinstance(used, UseTheoriesResponse):
        raise breakdown("load the theories", used)
    return outcome_of(used.response_body)


def breakdown(task: str, response: IsabelleResponse) -> ProverError:
    return ProverError(f"Isabelle could not {task}: {getattr(response.response_body, 'message', response)}")


def outcome_of(results: UseTheoriesResults) -> Outcome:
    errors = [located(message) for message in results.errors]
    if not errors:
        # A theory that was cancelled or left open has no error of its own, and is no proof either.
        errors = [
            f"{node.node_name}: Isabelle did not finish this theory."
            for node in results.nodes
            if not (node.status.ok and node.status.consolidated) or node.status.canceled
        ]
    if not errors and not results.ok:
        errors = ["Isabelle refused the theories without naming a place."]
    haskell = {
        PurePosixPath(export.name).name: base64.b64decode(export.body) if export.base64 else export.body.encode()
        for node in results.nodes
        for export in node.exports
        if export.name.endswith(".hs")
    }
    return Outcome(errors, haskell)


def located(message: Message) -> str:
    place = [message.pos.file, message.pos.line] if message.pos else []
    return ":".join(str(part) for part in place if part is not None) + f": {message.message}"
