"""Builds and tests a freshly extracted checker in a copy of the package, leaving the committed one alone."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sortcert.isabelle.prover import ProverError
from sortcert.isabelle.stamp import EXTRACTED, THEORIES, Files, haskell_files

CHECKOUT = THEORIES.parent
CHECKER_TESTS = ("test_checker_program.py", "test_certificate_mutations.py", "test_proofs_rules.py")


def write_haskell(folder: Path, haskell: Files) -> None:
    """Make these the only Haskell files in the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in haskell_files(folder).keys() - haskell.keys():
        (folder / name).unlink()
    for name, content in haskell.items():
        (folder / name).write_bytes(content)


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
