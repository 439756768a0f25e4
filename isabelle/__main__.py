"""`make proofs`: check the theories with Isabelle, extract the checker, and hold it against the committed one.

Exits 0 if all is well, 1 if a proof or the extracted code is at fault, and 2 if Isabelle gave no answer.
"""

import argparse
import sys
from pathlib import Path

from sortcert.isabelle import prover, trial
from sortcert.isabelle.misprints import doubtful_lets
from sortcert.isabelle.stamp import EXTRACTED, THEORIES, Stamp, differences, hashes, haskell_files, theory_files

UPDATE = "`make proofs ARGS=--update`"


def note(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def refuse(line: str) -> int:
    note(line)
    return 1


def prove(theories: Path, extracted: Path, *, update: bool) -> int:
    program = prover.find_isabelle()
    version = prover.isabelle_version(program)
    sources = theory_files(theories)
    note(f"Checking the theories with {version}.")
    outcome = prover.check_theories(program, theories)
    if outcome.errors:
        return refuse("\n".join([*outcome.errors, "The proofs FAILED."]))
    if not outcome.haskell:
        return refuse("The theories exported no Haskell.")
    if theory_files(theories) != sources:
        return refuse("A theory was edited during the check. Run it again.")
    if places := doubtful_lets(outcome.haskell):
        return refuse(
            f"The proofs hold, but Isabelle may have left out parentheses around the `let` at {', '.join(places)} of "
            "what it extracts. Restate those definitions so that no `let` has an operator in its body or beside it."
        )

    stamp = Stamp.read(extracted)
    changed = ", ".join(differences(haskell_files(extracted), outcome.haskell))
    if changed:
        trial.require_fitting_ghc(outcome.haskell)
    if not update and stamp is not None and stamp.isabelle != version:
        note(f"The stamp is from {stamp.isabelle}. Building and testing the checker that {version} extracts.")
        if not trial.passes_tests(outcome.haskell):
            return refuse(f"The proofs hold, but the checker that {version} extracts FAILED its tests.")
        comparison = f"differs from the committed code in {changed}" if changed else "is the committed code"
        print(f"The proofs hold under {version}. What it extracts passes the tests, and {comparison}.")
        print(f"Nothing was written. To adopt this version, run {UPDATE}.")
        return 0
    if changed and not update:
        return refuse(f"The proofs hold, but extraction changes {changed}. If that is meant, run {UPDATE}.")

    trial.write_haskell(extracted, outcome.haskell)
    Stamp(version, hashes(sources), hashes(outcome.haskell)).write(extracted)
    print(
        f"The proofs hold under {version}. "
        + (f"Rewrote {changed}." if changed else "The extracted code is as committed.")
    )
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m sortcert.isabelle", description=__doc__)
    parser.add_argument("--update", action="store_true", help="replace the extracted code and its stamp")
    try:
        return prove(THEORIES, EXTRACTED, update=parser.parse_args().update)
    except (prover.ProverError, OSError) as error:
        note(str(error))
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
