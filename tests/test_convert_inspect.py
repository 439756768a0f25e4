"""`sortcert convert` and `sortcert inspect`, and the files of format version 1 that every release must read."""

import io

import pytest
import zstandard
from certificate_twin import (
    FIXTURES,
    SUCCESSORS,
    Step,
    first_failure,
    from_columns,
    lifts,
    native_bytes,
    published_bytes,
    published_claim,
    to_columns,
)

from sortcert.certificates.verification import verify
from sortcert.formats.bounds import BoundsReader, Journal, content_hash, read_goals
from sortcert.formats.steps import Claim, Steps, Witness
from sortcert.formats.subject import Subject

LIFTS = lifts(4)
DROP, TOUCH = Step(3, 1, 0b0110_0110, 64 + 16 + 0, (None,)), Step(3, 2, 0b0001_0110, 96 + 2, (None,))
MEDIAN = Claim(Subject(3, (), ((1, 1),)), 2, Witness(1, False, (0, 1, 2)))


@pytest.mark.parametrize("name", ["s3.bin", "s5.bin", "s7.bin", "s9.bin.zst"])
def test_harders_files_come_back_byte_for_byte(cli, shared_data, tmp_path, name):
    original = shared_data / "certificates" / name
    assert cli("convert", original, tmp_path / "native", "--to", "native").exit_code == 0
    assert cli("convert", tmp_path / "native", tmp_path / name, "--to", "harder").exit_code == 0
    before, native, after = verify(original), verify(tmp_path / "native"), verify(tmp_path / name)
    assert before.verified and before.line == native.line and before.sha256 == after.sha256 != native.sha256
    assert (tmp_path / name).read_bytes().startswith(zstandard.FRAME_HEADER) == name.endswith(".zst")


@pytest.mark.parametrize(
    ("claim", "steps", "line"),
    [
        (Claim(Subject(1), 0, None, ()), [], "s(1) >= 0"),
        (Claim(Subject(2), 1, None, ((0, 1),)), [], "s(2) >= 1"),
        (Claim(Subject(9), 1, None), LIFTS, "s(9) >= 1"),
        (Claim(Subject(3), 3, Witness(2, True, (2, 0, 1))), LIFTS, "s(3) >= 3"),
    ],
)
def test_harders_format_ends_in_a_step_for_the_claim(cli, tmp_path, claim, steps, line):
    result = cli("convert", "-", tmp_path / "out", "--to", "harder", input=native_bytes(claim, steps))
    assert ("holds no network" in result.stderr) == (claim.network is not None)
    assert verify(tmp_path / "out").line == f"VERIFIED {line}"


@pytest.mark.parametrize(
    ("data", "to", "code", "cause"),
    [
        (native_bytes(Claim(Subject(3, ((0, 1),)), 1, None), []), "harder", 2, "prefix"),
        (native_bytes(MEDIAN, LIFTS), "harder", 2, "is about a selection"),
        (native_bytes(published_claim([TOUCH])._replace(steps_version=2), [TOUCH]), "harder", 2, "uses rules that"),
        (native_bytes(published_claim(LIFTS), LIFTS[:2]), "harder", 1, "names step 3"),
        (native_bytes(published_claim(LIFTS), LIFTS)[:-1], "harder", 1, "cut short"),
        (published_bytes(LIFTS)[:-1], "native", 1, "cut short"),
        (published_bytes([Step(2, 1, 15, SUCCESSORS, (Witness(0, False, (0, 16)),))]), "native", 1, "no permutation"),
    ],
    ids=["prefix", "selection", "new rule", "no such root", "cut native", "cut published", "channel 16"],
)
def test_what_cannot_be_converted_leaves_no_file(cli, tmp_path, data, to, code, cause):
    result = cli("convert", "-", tmp_path / "out", "--to", to, input=data)
    assert (result.exit_code, list(tmp_path.iterdir())) == (code, [])
    assert cause in result.stderr


def test_version_2_comes_through_conversion_to_our_format_as_it_is(cli, tmp_path):
    data = native_bytes(MEDIAN, [DROP, TOUCH])
    assert cli("convert", "-", tmp_path / "out", "--to", "native", input=data).exit_code == 0
    assert zstandard.ZstdDecompressor().decompressobj().decompress((tmp_path / "out").read_bytes()) == data


def test_inspect_puts_a_selection_and_its_steps_into_words(cli):
    def said(*options):
        return " ".join(cli("inspect", "-", *options, input=native_bytes(MEDIAN, [DROP, TOUCH])).stdout.split())

    assert "rank 1 (the median) on a fixed channel" in said() and "with 1 or 2 ones" in said()
    assert "successors drop touch steps 3 1 0 0 0 1 0 1 3 2 0 0 0 0 1 1" in said()
    drop, touch = said("--step", 0), said("--step", 1)
    assert "leaving at most one vector of each weight in this set takes at least 1" in drop
    assert "Drop rule: give channel 0 the largest value" in drop and "bound 0, from its 2 vectors alone" in drop
    assert "Touch rule: give channel 2 the smallest value" in touch and "bound 1, from its 2 vectors alone" in touch


def test_a_file_is_not_converted_onto_itself(cli, tmp_path):
    path = tmp_path / "s4.bin"
    path.write_bytes(published_bytes(LIFTS))
    assert cli("convert", path, path, "--to", "native").exit_code == 2
    assert path.read_bytes() == published_bytes(LIFTS)


def test_inspect_counts_steps_by_width_bound_and_rule(cli):
    steps = [*LIFTS[:3], LIFTS[2], Step(3, 2, 255, SUCCESSORS, (None,) * 3)]
    for data in published_bytes(steps), native_bytes(published_claim(steps), steps):
        lines = cli("inspect", "-", input=data).stdout.splitlines()
        assert lines[1:4] == ["claim: s(3) >= 2", "steps: 5", "witnesses: 12"]
        assert [line.split() for line in [lines[5], *lines[-4:]]] == [
            ["width", "bound", "one-hot", "one-cold", "successors", "steps"],
            ["3", "2", "0", "0", "1", "1"],
            ["3", "3", "0", "2", "0", "2"],
            ["3", "all", "0", "2", "1", "3"],
            ["all", "all", "2", "2", "1", "5"],
        ]


def test_inspect_shows_a_bounds_files_goals_and_its_torn_tail(cli, tmp_path):
    path, columns = tmp_path / "s4.bounds", to_columns(LIFTS)
    with Journal(path) as journal:
        journal.append(Steps.without_hints(columns.width, columns.bound, columns.sets))
        journal.append_goal(published_claim(LIFTS))
        journal.append_goal(Claim(Subject(4), 1, None))
    path.write_bytes(path.read_bytes() + b"\1")
    shown = cli("inspect", path).stdout
    assert all(part in shown for part in ("goal: s(4) >= 5", "steps: 4", "no rule", "ends inside record 4"))
    assert shown.count("goal:") == 1
    assert cli("inspect", path, "--step", "1").stdout.endswith("The file gives no rule for it.\n")


def test_inspect_puts_a_step_into_words(cli):
    data = published_bytes([*LIFTS[:3], Step(3, 1, 0b1101_1001, SUCCESSORS, (None, Witness(7, False, (0, 1, 2))))])
    huffman = cli("inspect", "-", "--step", "2", input=data).stdout
    assert "at least 3 comparators" in huffman and "Huffman rule over one-cold vectors" in huffman
    assert "witness 2, pruned at channel 2: bound 1 from step 1, negated, with its channels in the order 1 0" in huffman
    successors = cli("inspect", "-", "--step", "3", input=data).stdout
    assert "  000 110 001 011 111\n" in successors
    assert "witness 0, after comparator 0:2: bound 0, from its 4 vectors alone" in successors
    assert "witness 1, after comparator 1:2: step 7, which is not earlier" in successors
    missing = cli("inspect", "-", "--step", "4", input=data)
    assert missing.exit_code == 2 and "has no step 4" in missing.stderr


@pytest.mark.parametrize(
    ("name", "line", "sha256"),
    [
        ("version1.cert", "VERIFIED s(7) = 16", "6db696cdf19ee80aa232a56c2a30f72f75218451b284278a7d6b969bdc73f33c"),
        (
            "version1-prefix.cert",
            "VERIFIED s(6 after 0:1,2:3,0:2) = 9",
            "5e9f6c71f673adf168a4604ab2a17a1f3eb39c0e8e50750bd11fe723af980936",
        ),
    ],
)
def test_a_certificate_of_version_1_is_still_verified(name, line, sha256):
    verdict = verify(io.BytesIO((FIXTURES / name).read_bytes()))
    assert (verdict.line, verdict.sha256) == (line, sha256)


def test_a_bounds_file_of_version_1_is_still_read():
    reader = BoundsReader(FIXTURES / "version1.bounds")
    batches, goal = [record for record in reader if isinstance(record, Steps)], read_goals(reader.path)[-1]
    assert (goal.subject.channels, goal.lower, reader.torn) == (7, 16, None)
    assert first_failure(goal, from_columns(Steps.join(batches))) is None
    assert content_hash(reader.path) == "69f08ff2a0a8059d00e3e703aea90d62c1a7837223ed7bcc8e93b00464786d4e"
