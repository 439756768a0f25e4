"""What can be said of the proofs without Isabelle: that it checked these, and that the manual quotes them."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from sortcert.checker_hs import build
from sortcert.isabelle.misprints import doubtful_lets
from sortcert.isabelle.stamp import EXTRACTED, THEORIES, Stamp, haskell_files

TRUST = Path(__file__).parents[1] / "docs" / "trust.md"
SYMBOLS = {
    "Rightarrow": "⇒",
    "Longrightarrow": "⟹",
    "longrightarrow": "⟶",
    "longleftrightarrow": "⟷",
    "rightharpoonup": "⇀",
    "times": "×",  # noqa: RUF001
    "forall": "∀",
    "exists": "∃",
    "in": "∈",
    "and": "∧",
    "le": "≤",
    "leftarrow": "←",
    "comment": "―",
    "open": "‹",  # noqa: RUF001
    "close": "›",  # noqa: RUF001
}


def theory(name):
    """As Isabelle's editor shows it."""
    return re.sub(
        r"\\<(\w+)>", lambda symbol: SYMBOLS.get(symbol[1], symbol[0]), (THEORIES / f"{name}.thy").read_text()
    )


def between(text, start, end):
    return re.search(f"{re.escape(start)}.*?(?={re.escape(end)})", text, re.DOTALL)[0]


def theories_with(pattern):
    return [path.stem for path in sorted(THEORIES.glob("*.thy")) if re.search(pattern, path.read_text())]


def test_the_stamp_is_fresh():
    assert Stamp.read(EXTRACTED).stale_files(THEORIES, EXTRACTED) == [], "run `make proofs`"


@pytest.mark.parametrize(
    "name", ["theories/Statement.thy", "theories/New.thy", "theories/ROOT", "extracted/Checker.hs"]
)
def test_any_edit_makes_the_stamp_stale(tmp_path, name):
    theories = shutil.copytree(THEORIES, tmp_path / "theories")
    extracted = shutil.copytree(EXTRACTED, tmp_path / "extracted")
    with (tmp_path / name).open("a") as file:
        file.write(" ")
    assert Path(name).name in Stamp.read(extracted).stale_files(theories, extracted)


def test_the_statement_is_short_and_stands_alone():
    assert len(theory("Statement").splitlines()) <= 40
    assert "imports Main\n" in theory("Statement")


def test_no_theory_skips_assumes_or_outsources_a_proof():
    assert theories_with(r"\b(sorry|oops|axiomatization|smt|eval|normalization|apply)\b|\\<proof>|(?m:^oracle)") == []


def test_every_code_equation_has_a_name_so_that_the_audit_sees_it():
    assert theories_with(r"(?m)^\s*(lemma|theorem|corollary|proposition|and)\s+(\[[^]]*\]:)") == []


def test_the_extracted_code_avoids_what_isabelles_library_has_since_replaced():
    assert not re.findall(r"gen_length|all_interval|\bmember\b|\bmaps\b", (EXTRACTED / "Checker.hs").read_text())


def test_the_extracted_code_has_no_let_that_may_have_lost_its_parentheses():
    assert doubtful_lets(haskell_files(EXTRACTED)) == []


@pytest.mark.parametrize(
    ("code", "doubtful"),
    [
        ("f = let { e = x; } in a || b && c;", True),
        ("f = (if a && let { e = x; } in (b) || c then d else e);", True),
        ('f = let {\r\n e = x;\r\n } in g "(;" [a, b] : c;', True),
        ("f = let { e = x; } in a `div` b;", True),
        ("f = let { e = x; } in a Bits..&. b;", True),
        ("f = let { e = x + 1; } in Machine.left (a + b) c; g = a + b;", False),
        ("f = (if a then let { e = x; } in b else c && d) || (let { e = x; } in b, c + d);", False),
    ],
)
def test_a_let_is_doubtful_if_its_body_has_an_operator_outside_brackets(code, doubtful):
    assert doubtful_lets({"A.hs": code.encode()}) == ["A.hs:1"] * doubtful


def test_what_the_kernel_does_not_check_is_kept_in_two_theories():
    assert theories_with(r"\bcode_(printing|reserved|identifier|monad|reflect)\b") == ["Haskell_Setup"]
    assert theories_with(r"\b(ML\w*|setup|local_setup|tactic)\b") == ["Extraction"]


def test_one_module_is_trustworthy():
    modules = [
        path for path in EXTRACTED.parent.rglob("*.hs") if re.search(r"LANGUAGE[^#]*Trustworthy", path.read_text())
    ]
    assert modules == [EXTRACTED / "Parallel.hs"]


def test_the_manual_quotes_all_that_is_trusted():
    manual = TRUST.read_text(encoding="utf-8")
    assert between(theory("Statement"), "type_synonym", "\n\nend") in manual
    assert between(theory("Soundness"), "theorem check_sound", "\nproof") in manual
    assert between(theory("Haskell_Setup"), "code_printing\n", "\n\n") in manual
    assert between(theory("Words"), "typedef", "\n\nlemma") in manual
    assert theory("Haskell_Setup").count("code_printing") == 3  # the table, and the two modules
    for name, source in haskell_files(EXTRACTED).items():
        assert name == "Checker.hs" or source.decode().strip() in manual
    assert f"`{Stamp.read(EXTRACTED).isabelle}`" in manual


def test_the_manual_builds_the_checker_by_hand_with_the_same_flags():
    command = between(TRUST.read_text(encoding="utf-8"), "\nghc ", "-outputdir").replace("\\\n", "")
    assert shlex.split(command) == ["ghc", *build.SEARCH_FLAGS, *build.CODE_FLAGS, *build.RUNTIME_FLAGS]
