"""`make proofs`, with a stand-in for Isabelle: when it fails, and when it writes."""

import subprocess
import sys

import pytest
from isabelle_client.data_models import UseTheoriesResults

from sortcert.isabelle import prover, trial
from sortcert.isabelle.__main__ import prove
from sortcert.isabelle.stamp import Stamp, haskell_files

OLD, NEW = {"Checker.hs": b"old", "Spare.hs": b"spare"}, {"Checker.hs": b"new"}


@pytest.fixture
def folder(tmp_path):
    for name in ("ROOT", "A.thy"):
        (tmp_path / name).write_text(name)
    return tmp_path


@pytest.fixture
def proofs(folder, monkeypatch):
    """Runs the command in a folder that Isabelle1 has stamped, and gives its exit code."""

    def run(haskell, *, version="Isabelle1", errors=(), update=False, tests_pass=True):
        monkeypatch.setattr(prover, "find_isabelle", lambda: "isabelle")
        monkeypatch.setattr(prover, "isabelle_version", lambda program: version)
        monkeypatch.setattr(prover, "check_theories", lambda program, theories: prover.Outcome(list(errors), haskell))
        monkeypatch.setattr(trial, "passes_tests", lambda tried: tried == haskell and tests_pass)
        return prove(folder, folder, update=update)

    assert run(OLD, update=True) == 0
    return run


@pytest.mark.parametrize(
    ("haskell", "options", "code", "message"),
    [
        (NEW, {"errors": ["A.thy:7: Failed to finish proof"], "update": True}, 1, "A.thy:7: Failed to finish proof"),
        ({}, {"update": True}, 1, "exported no Haskell"),
        ({"Checker.hs": b"f =\n  let { e = x; } in a || b && c;"}, {"update": True}, 1, "`let` at Checker.hs:2"),
        (NEW, {}, 1, "extraction changes Checker.hs, Spare.hs"),
        (NEW, {"version": "Isabelle2"}, 0, "differs from the committed code in Checker.hs"),
        (OLD, {"version": "Isabelle2"}, 0, "is the committed code"),
        (NEW, {"version": "Isabelle2", "tests_pass": False}, 1, "FAILED its tests"),
    ],
)
def test_a_failure_or_another_version_writes_nothing(proofs, folder, capsys, haskell, options, code, message):
    (folder / "A.thy").write_text("edited")
    stamp = Stamp.read(folder)
    assert proofs(haskell, **options) == code
    assert message in "".join(capsys.readouterr())
    assert (Stamp.read(folder), haskell_files(folder)) == (stamp, OLD)


def test_a_changed_proof_of_the_same_code_renews_the_stamp(proofs, folder):
    (folder / "A.thy").write_text("edited")
    assert Stamp.read(folder).stale_files(folder, folder) == ["A.thy"]
    assert proofs(OLD) == 0
    assert Stamp.read(folder).stale_files(folder, folder) == []


def test_an_update_replaces_the_code_and_the_version(proofs, folder):
    assert proofs(NEW, version="Isabelle2", update=True) == 0
    assert (Stamp.read(folder).isabelle, haskell_files(folder)) == ("Isabelle2", NEW)
    assert Stamp.read(folder).stale_files(folder, folder) == []


@pytest.mark.parametrize("update", [False, True])
def test_a_ghc_that_lacks_what_an_exported_module_imports_is_named(proofs, folder, update):
    haskell = {
        "Checker.hs": b"module Checker where\nimport qualified Bit_Shifts\n",
        "Bit_Shifts.hs": b"module Bit_Shifts where\nimport Data.Bits ((.&.), (.^^^.))\n",
    }
    with pytest.raises(prover.ProverError, match=r"GHC [0-9.]+ is too old .*Data\.Bits.* does not export .*\^\^\^"):
        proofs(haskell, version="Isabelle2", update=update)
    assert haskell_files(folder) == OLD
    haskell["Bit_Shifts.hs"] = b"module Bit_Shifts where\nimport Data.Bits ((.&.))\n"
    assert proofs(haskell, version="Isabelle2", update=update) == 0
    assert haskell_files(folder) == (haskell if update else OLD)


def results(errors=(), **status):
    counts = dict.fromkeys(["total", "unprocessed", "running", "warned", "failed", "finished", "percentage"], 0)
    node = {
        "node_name": "A.thy",
        "theory_name": "Draft.A",
        "status": {**counts, "ok": True, "canceled": False, "consolidated": True, **status},
        "messages": [],
        "exports": [{"name": "code/checker/Checker.hs", "base64": True, "body": "bmV3"}],
    }
    return UseTheoriesResults(ok=not errors, errors=list(errors), nodes=[node])


def test_isabelles_answer_is_read():
    assert prover.outcome_of(results()) == prover.Outcome([], NEW)
    error = {"kind": "error", "message": "Undefined fact", "pos": {"file": "A.thy", "line": 7}}
    assert prover.outcome_of(results([error], ok=False)).errors == ["A.thy:7: Undefined fact"]
    for unfinished in ({"consolidated": False}, {"canceled": True}):
        assert prover.outcome_of(results(**unfinished)).errors == ["A.thy: Isabelle did not finish this theory."]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, "https://isabelle.in.tum.de"),
        ("exit 3", "`isabelle version` failed"),
        ("echo Isabelle1", "did not start"),
    ],
)
def test_a_missing_or_broken_isabelle_exits_2(tmp_path, script, message):
    if script:
        (tmp_path / "isabelle").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "isabelle").chmod(0o755)
    command = [sys.executable, "-m", "sortcert.isabelle"]
    result = subprocess.run(command, env={"PATH": str(tmp_path)}, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 2
    assert message in result.stderr.splitlines()[-1]
