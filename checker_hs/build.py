"""Compiles the checker with GHC, once for each version of its sources, into the user's cache folder."""

import fcntl
import hashlib
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from sortcert.formats.errors import ToolError
from sortcert.formats.files import cache_folder, file_errors

SOURCES = Path(__file__).parent

# Only GHC's own packages, whatever else the user has installed.
SEARCH_FLAGS = (
    *("-package-env=-", "-no-user-package-db", "-hide-all-packages"),
    *(f"-package={name}" for name in ("base", "array", "bytestring", "containers")),
    "-iextracted",
)
CODE_FLAGS = ("-O2", "-XStrict", "-threaded", "-feager-blackholing")
RUNTIME_FLAGS = (
    "-rtsopts=ignoreAll",  # a GHCRTS meant for another program must not change the exit code
    # -A: each core's nursery stays in its cache. -F: the file is nearly all of the heap, which must not double.
    "-with-rtsopts=-A4m -F1.1",
)

INSTALL_COMMANDS = {
    "apt-get": "sudo apt-get install ghc",
    "dnf": "sudo dnf install ghc",
    "pacman": "sudo pacman -S ghc ghc-static",
    "brew": "brew install ghc",
}


def checker_path(on_compile: Callable[[], None] | None = None) -> Path:
    """The checker's executable. `on_compile` is called before waiting for GHC, here or in another process."""
    checker = cache_folder() / f"checker-{_sources_hash()}"
    with file_errors("build the checker in", f"{checker.parent} (SORTCERT_CACHE names another folder)"):
        if not checker.exists():
            ghc = find_ghc()
            checker.parent.mkdir(parents=True, exist_ok=True)
            if on_compile:
                on_compile()
            with open(checker.parent / "checker.lock", "w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not checker.exists():
                    _compile(ghc, checker)
    return checker


def find_ghc() -> str:
    if ghc := shutil.which("ghc"):
        return ghc
    commands = [command for manager, command in INSTALL_COMMANDS.items() if shutil.which(manager)]
    advice = f"`{commands[0]}`" if commands else f"your package manager, such as `{INSTALL_COMMANDS['apt-get']}`"
    raise ToolError(
        f"the verified checker needs GHC, the Haskell compiler, and ghc is missing. Install it with {advice}."
    )


def _sources_hash() -> str:
    digest = hashlib.sha256(repr((platform.system(), platform.machine(), CODE_FLAGS, RUNTIME_FLAGS)).encode())
    for source in sorted(SOURCES.rglob("*.hs")):
        digest.update(repr((source.relative_to(SOURCES).as_posix(), source.read_bytes())).encode())
    return digest.hexdigest()[:20]


def _compile(ghc: str, checker: Path) -> None:
    """The executable gets its name only when it is whole, so a build that is killed leaves nothing to be run."""
    with tempfile.TemporaryDirectory(prefix="build-", dir=checker.parent.absolute()) as scratch:
        draft = Path(scratch, "checker")
        command = [ghc, *SEARCH_FLAGS, *CODE_FLAGS, *RUNTIME_FLAGS, "-outputdir", scratch, "-o", str(draft), "Main.hs"]
        result = subprocess.run(command, cwd=SOURCES, stdin=subprocess.DEVNULL, capture_output=True)
        if result.returncode != 0:
            log = checker.with_suffix(".log")
            log.write_bytes(result.stdout + result.stderr)
            raise ToolError(f"GHC could not compile the checker. Its output is in {log}.")
        draft.replace(checker)
