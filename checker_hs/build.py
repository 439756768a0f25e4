"""Compiles the checker with GHC, once for each version of its sources, into the user's cache folder."""

import hashlib
import platform
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from sortcert.formats.errors import ToolError
from sortcert.formats.files import cache_folder, file_errors, lock_file

SOURCES = Path(__file__).parent

OLDEST_GHC = (8, 8)

# What the sources mean must not depend on GHC's version, nor on what else the user has installed.
SEARCH_FLAGS = (
    "-XHaskell2010",  # from GHC 9.2 on, the default language keeps a module from being inferred Safe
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
            with lock_file(checker.parent / "checker.lock", wait=True):
                if not checker.exists():
                    _compile(ghc, checker)
    return checker


def find_ghc() -> str:
    if ghc := shutil.which("ghc"):
        _check_version(ghc)
        return ghc
    commands = [command for manager, command in INSTALL_COMMANDS.items() if shutil.which(manager)]
    advice = f"`{commands[0]}`" if commands else f"your package manager, such as `{INSTALL_COMMANDS['apt-get']}`"
    raise ToolError(
        f"the verified checker needs GHC, the Haskell compiler, and ghc is missing. Install it with {advice}."
    )


def ghc_version(ghc: str) -> tuple[int, ...]:
    """Such as (9, 6, 6)."""
    try:
        result = subprocess.run([ghc, "--numeric-version"], stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise ToolError(f"cannot start {ghc}: {error.strerror}. Install GHC again.") from error
    if not (found := re.search(rb"^\d+(?:\.\d+)+$", result.stdout, re.MULTILINE)):
        said = " ".join((result.stderr or result.stdout).decode(errors="replace").split())[:200]
        raise ToolError(f"{ghc} does not work: asked for its version, it says {said!r}.")
    return tuple(map(int, found[0].split(b".")))


def _check_version(ghc: str) -> None:
    if (version := ghc_version(ghc)) < OLDEST_GHC:
        found, oldest = (".".join(map(str, each)) for each in (version, OLDEST_GHC))
        raise ToolError(f"{ghc} is GHC {found}, and the checker needs {oldest} or later. Put a newer one on the PATH.")


def _sources_hash() -> str:
    system = platform.system(), platform.machine(), platform.libc_ver()  # machines may share one home folder
    digest = hashlib.sha256(repr((system, SEARCH_FLAGS, CODE_FLAGS, RUNTIME_FLAGS)).encode())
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
