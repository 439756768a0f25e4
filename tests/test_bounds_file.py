"""The journal keeps what is whole through cuts, damage and a full disk, and touches no other file."""

import resource

import pytest
from certificate_twin import from_columns, lifts, published_claim, to_columns

from sortcert.formats.bounds import BoundsReader, Journal, content_hash, read_goals
from sortcert.formats.errors import FileError, LimitExceeded, UsageError
from sortcert.formats.layouts import BOUNDS_MAGIC
from sortcert.formats.steps import Claim, Rule, Steps
from sortcert.formats.subject import Subject

STEPS = lifts(6)
GOAL = published_claim(STEPS)
RECORDS = [STEPS[:2], STEPS[2:], GOAL]


def write(path, records):
    """Gives the file's size before the first record and after each."""
    with Journal(path) as journal:
        sizes = [path.stat().st_size]
        for record in records:
            if isinstance(record, Claim):
                journal.append_goal(record)
            else:
                journal.append(to_columns(record))
            sizes.append(path.stat().st_size)
    return sizes


def read(reader):
    return [record if isinstance(record, Claim) else from_columns(record) for record in reader]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s6.bounds"


def test_records_come_back_in_order_after_reopening(path):
    other = Claim(Subject(2, ((0, 1),)), 0, None)
    write(path, RECORDS[:1])
    write(path, [*RECORDS[1:], other._replace(network=())])
    reader = BoundsReader(path)
    assert read(reader) == [*RECORDS, other] and reader.torn is None
    with Journal(path) as journal:
        assert (journal.step_count, journal.goals, journal.dropped_bytes) == (6, [GOAL, other], 0)
    assert read_goals(path) == [GOAL, other]


def test_hints_may_be_skipped_or_absent(path):
    bare = [step._replace(rule=Rule.NO_HINT, witnesses=()) for step in STEPS]
    write(path, [STEPS, bare])
    assert read(BoundsReader(path, hints=False)) == [bare, bare]
    assert read(BoundsReader(path)) == [STEPS, bare]


def test_a_cut_at_any_byte_keeps_the_whole_records_and_the_run_goes_on(path):
    sizes = write(path, RECORDS)
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        kept = sum(end <= size for end in sizes[1:])
        reader = BoundsReader(path)
        assert read(reader) == RECORDS[:kept]
        assert (reader.torn is None) == (size in sizes)
        write(path, RECORDS[kept:])
        assert path.read_bytes() == whole
    assert list(path.parent.iterdir()) == [path]


def test_damage_at_any_byte_is_reported(path):
    sizes = write(path, RECORDS)
    whole = path.read_bytes()
    for at in range(sizes[0], len(whole)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :])
        kept = sum(end <= at for end in sizes[1:])
        reader = BoundsReader(path)
        assert read(reader) == RECORDS[:kept]
        assert f"record {kept + 1}" in reader.torn


@pytest.mark.parametrize("at", [1, 20], ids=["in its size", "in its body"])
def test_what_follows_a_damaged_record_is_kept_aside(path, at):
    sizes = write(path, RECORDS)
    damaged = bytearray(path.read_bytes())
    damaged[sizes[1] + at] ^= 64
    path.write_bytes(damaged)
    with Journal(path) as journal:
        assert (journal.step_count, journal.goals, journal.dropped_bytes) == (2, [], sizes[3] - sizes[1])
        assert path.read_bytes() + journal.dropped_to.read_bytes() == damaged


def test_a_tail_of_zeros_is_no_record(path):
    write(path, RECORDS)
    path.write_bytes(path.read_bytes() + bytes(64))
    reader = BoundsReader(path)
    assert read(reader) == RECORDS and "record 4 fails its checksum" in reader.torn


def test_a_full_disk_leaves_the_journal_whole_and_usable(path):
    sizes = write(path, RECORDS[:1])
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with Journal(path) as journal:
        resource.setrlimit(resource.RLIMIT_FSIZE, (sizes[1] + 30, limits[1]))
        try:
            with pytest.raises(FileError, match=r"cannot write .*s6\.bounds: .* Its 2 steps are whole"):
                journal.append(to_columns(RECORDS[1]))
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert (path.stat().st_size, journal.step_count) == (sizes[1], 2)
        journal.append(to_columns(RECORDS[1]))
    assert read(BoundsReader(path)) == RECORDS[:2]


@pytest.mark.parametrize(
    ("content", "error", "message"),
    [
        (b"x", UsageError, "is not a bounds file"),
        (b"my only copy of the thesis", UsageError, "is not a bounds file"),
        (BOUNDS_MAGIC + b"\3\0\0\0 something new", LimitExceeded, "has format version 3"),
    ],
)
def test_another_file_is_refused_by_name_and_left_alone(path, content, error, message):
    path.write_bytes(content)
    for use in Journal, read_goals, content_hash:
        with pytest.raises(error, match=rf"s6\.bounds {message}"):
            use(path)
    assert path.read_bytes() == content


def test_a_journal_in_use_is_refused_until_it_is_closed(path):
    with Journal(path), pytest.raises(FileError, match=r"s6\.bounds is in use by another run"):
        Journal(path)
    write(path, RECORDS)
    assert read_goals(path) == [GOAL]


def test_a_large_batch_is_cut_into_blocks(path):
    steps = Steps.join([to_columns(STEPS)] * 3000)
    with Journal(path) as journal:
        journal.append(steps)
    blocks = list(BoundsReader(path))
    assert [block.size for block in blocks] == [16_384, 1_616]
    assert [column.tobytes() for column in Steps.join(blocks)] == [column.tobytes() for column in steps]


def test_the_content_hash_sees_content_but_not_block_edges(tmp_path):
    def hash_of(name, records):
        write(tmp_path / name, records)
        return content_hash(tmp_path / name)

    usual = hash_of("usual", RECORDS)
    assert hash_of("cut elsewhere", [STEPS[:1], [], STEPS[1:5], STEPS[5:], GOAL]) == usual
    assert hash_of("no goal", [STEPS]) != usual
    assert hash_of("earlier goal", [STEPS[:2], GOAL, STEPS[2:]]) != usual
    assert hash_of("other hint", [STEPS[:5], [STEPS[5]._replace(rule=1 - STEPS[5].rule)], GOAL]) != usual
