"""Certify small goals from nothing on one thread, and compare what each stage makes with the manifest."""

import hashlib
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import click

import sortcert
from sortcert.formats.bounds import content_hash

GOALS: dict[str, dict[str, Any]] = {
    **{str(channels): {"channels": channels} for channels in range(1, 11)},
    **{f"--runs {m},{n}": {"runs": (m, n)} for m, n in [(2, 5), (3, 4), (4, 4), (4, 5)]},
    "6 --prefix 0:5,2:3": {"channels": 6, "prefix": [(0, 5), (2, 3)]},
    "9 --median": {"channels": 9, "select": "median"},
    "8 --select 5,6,7": {"channels": 8, "select": "5,6,7"},
    "13 --at-least 42": {"channels": 13, "at_least": 42},
}

Outputs = dict[str, str | None]
"""By stage, in the order in which they run: the SHA-256 of the unpacked output, and last the verdict."""


def outputs(goal: dict[str, Any]) -> Outputs:
    with tempfile.TemporaryDirectory() as folder:
        result = sortcert.certify(**goal, out=folder, threads=1)
        network = result.certificate.with_suffix(".json")
        return {
            "search": content_hash(result.certificate.with_suffix(".bounds")),
            "network": hashlib.sha256(network.read_bytes()).hexdigest() if result.network else None,
            "certgen": result.verdict.sha256,
            "check": result.verdict.line,
        }


def fault(made: Outputs, expected: Outputs | None) -> str | None:
    if not str(made["check"]).startswith("VERIFIED"):
        return made["check"]
    if expected is None:
        return "it is not in the manifest"
    for stage, output in made.items():
        if output != expected.get(stage):
            return f"the {stage} stage is the first that differs: it made {output}, not {expected.get(stage)}"
    return None


@click.command(help=__doc__)
@click.option("--manifest", type=click.Path(path_type=Path), default=Path(__file__).with_name("manifest.json"))
@click.option("--write", is_flag=True, help="Rewrite the manifest, if every goal is verified.")
@click.option("--only", type=click.Choice(list(GOALS)), multiple=True, help="Take just this goal.")
def main(manifest: Path, write: bool, only: tuple[str, ...]) -> None:
    known = json.loads(manifest.read_text()) if manifest.exists() else {}
    failed = False
    for name in only or GOALS:
        made = outputs(GOALS[name])
        if write:
            known[name] = made
        problem = fault(made, known.get(name))
        click.echo(f"certify {name}: " + (f"MISMATCH, {problem}" if problem else str(made["check"])))
        failed |= problem is not None
    if write and not failed:
        manifest.write_text(json.dumps({name: known[name] for name in GOALS if name in known}, indent=2) + "\n")
    sys.exit(failed)


if __name__ == "__main__":
    main()
