"""Builds and tests a freshly extracted checker in a copy of the package, leaving the committed one alone."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sortcert.isabelle.prover import ProverError
from sortcert.isabelle.stamp import EXTRACTED, THEORIES, Files, haskell_files

CHECKOUT = THEORIES.parent
CHECKER_TESTS = (
    "test_checker_program.py",
    "test_certificate_mutations.py",
    "test_proofs_rules.py",
    "test_proofs_version2.py",
)


def write_haskell(folder: Path, haskell: Files) -> None:
    """Make these the only Haskell files in the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in haskell_files(folder).keys() - haskell.keys():
        (folder / name).unlink()
    for name, content in haskell.items():
        (folder / name).write_bytes(content)


def require_fitting_ghc(haskell: Files) -> None:
    """Later releases of Isabelle import more from Haskell's library than an older GHC has."""
    if not (ghc := shutil.which("ghc")):
        raise ProverError("ghc is missing, so the extracted code cannot be built. Install GHC.")
    with tempfile.TemporaryDirectory(prefix="sortcert-trial-") as scratch:
        write_haskell(Path(scratch), haskell)
        command = [ghc, "-XHaskell2010", "-fno-code", *haskell]
        result = subprocess.run(command, cwd=scratch, env={**os.environ, "LC_ALL": "C"}, capture_output=True, text=True)
    if lacking := re.search(r"Module\s+\S+\s+does\s+not\s+export\s+\S+", result.stderr):
        version = subprocess.run([ghc, "--numeric-version"], capture_output=True, text=True).stdout.strip()
        raise ProverError(
            f"The proofs hold, but GHC {version} is too old for the code that this Isabelle extracts: "
            f"{' '.join(lacking[0].split()).rstrip('.')}. Put a newer GHC on the PATH, 9.4 at the least."
        )


def passes_tests(haskell: Files) -> bool:
    tests = [CHECKOUT / "tests" / name for name in CHECKER_TESTS]
    if not all(test.exists() for test in tests):
        raise ProverError("The checker's tests are not installed. Run `make proofs` in a checkout of the sources.")
    with tempfile.TemporaryDirectory(prefix="sortcert-trial-") as scratch:
        package = Path(scratch, "sortcert")
        shutil.copytree(CHECKOUT / package.name, package)
        write_haskell(package / EXTRACTED.relative_to(CHECKOUT), haskell)
        # The copy comes first on the path, and the checker is cached by the hash of its sources.
        command = [sys.executable, "-m", "pytest", "-q", *map(str, tests)]
        return subprocess.run(command, cwd=scratch, env={**os.environ, "PYTHONPATH": scratch}).returncode == 0
