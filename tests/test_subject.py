"""Selections as users write them, and how each format version holds a subject."""

import numpy as np
import pytest

from sortcert.certificates.statement import Statement
from sortcert.formats.bounds import Journal, read_goals
from sortcert.formats.certificate import encode_certificate, read_claim, write_certificate
from sortcert.formats.errors import UsageError
from sortcert.formats.steps import NO_STEP, Claim, Rule, Steps
from sortcert.formats.subject import Subject, make_selection

MEDIAN = Subject(9, (), ((4, 4),))


def touch_step():
    head = (np.array([field], np.uint8) for field in (2, 1, Rule.TOUCH, 1, 0b0110))
    return Steps(*head, np.array([NO_STEP], np.uint32), np.zeros(1, np.uint8), np.zeros(1, np.uint64))


@pytest.mark.parametrize(
    ("requests", "select"),
    [
        ([4, "4", [4], range(4, 5)], ((4, 4),)),
        (["6-8", range(6, 9), [(6, 8)], [range(6, 9)]], ((6, 8),)),
        (["8, 6,7", [6, 7, 8], np.arange(6, 9)], ((6, 6), (7, 7), (8, 8))),
        (["median", " 4 - 5 "], ((4, 5),)),
    ],
)
def test_selections(requests, select):
    assert {make_selection(request, 10) for request in requests} == {select}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        *[(each, "no rank -?[19] on 9") for each in (9, -1, "7-9", "-1")],
        *[(each, "overlap") for each in ("4,4", "2-5,5-6")],
        *[(each, "empty") for each in ("", [])],
        *[(each, "no rank or range") for each in ("4,", "top", 4.0, True, range(0, 9, 2))],
        ("8-6", "holds no rank"),
    ],
)
def test_impossible_selections(given, cause):
    with pytest.raises(UsageError, match=cause):
        make_selection(given, 9)


def test_a_statement_never_takes_a_selection_for_a_sorter():
    text = "s(9 select 0,6-8 after 0:1,2:3) = 12"
    assert str(Statement.parse(text)) == text
    assert Statement.parse("s(9 select 4) = 19").implies(Statement.parse("s(9  select 4)>=19"))
    for other in "s(9) >= 19", "s(9 select 3) >= 19", "s(9 select 4-5) >= 1":
        assert not Statement.parse("s(9 select 4) = 19").implies(Statement.parse(other))
    assert not Statement.parse("s(9) = 25").implies(Statement.parse("s(9 select 4) >= 19"))


@pytest.mark.parametrize(
    ("claim", "version"),
    [(Claim(Subject(9), 1, None), 1), (Claim(MEDIAN, 1, None), 2), (Claim(Subject(9), 1, None, None, 2), 2)],
)
def test_a_certificate_has_the_oldest_version_that_holds_it(tmp_path, claim, version):
    assert next(encode_certificate(claim, 0, []))[8] == version
    write_certificate(tmp_path / "s.cert", claim, 0, [])
    assert read_claim(tmp_path / "s.cert") == claim


def test_new_rules_are_never_written_as_version_1(tmp_path):
    with pytest.raises(ValueError, match="version 2"):
        write_certificate(tmp_path / "s.cert", Claim(Subject(2), 1, None), 1, [touch_step()])


@pytest.mark.parametrize("by_goal", [True, False])
def test_a_journal_becomes_version_2_when_it_needs_to(tmp_path, by_goal):
    path, sorter, median = tmp_path / "s.bounds", Claim(Subject(3), 1, None), Claim(MEDIAN, 1, None)
    with Journal(path) as journal:
        journal.append_goal(sorter)
        assert path.read_bytes()[8] == 1
        journal.append_goal(median) if by_goal else journal.append(touch_step())
    with Journal(path) as journal:
        journal.append_goal(sorter)
    assert path.read_bytes()[8] == 2
    assert read_goals(path) == [sorter, *[median] * by_goal, sorter._replace(steps_version=2)]
