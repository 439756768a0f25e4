"""The construct layouts, the bulk readers and writers, and the Haskell parser, held to one another."""

import hashlib
import io
import json
import random
import struct
import subprocess
from pathlib import Path

import pytest
import zstandard
from certificate_twin import (
    DROP,
    PROFILE,
    PROFILE_FLAG,
    TOUCH,
    TWO_VALUES,
    Step,
    from_columns,
    lifts,
    native_bytes,
    published_bytes,
    published_claim,
    to_columns,
)
from construct import GreedyRange
from hypothesis import given, settings
from hypothesis import strategies as st

from sortcert.checker_hs import build
from sortcert.formats import layouts
from sortcert.formats.certificate import is_certificate, open_certificate, write_certificate
from sortcert.formats.content import open_content
from sortcert.formats.errors import FileError, SortcertError
from sortcert.formats.files import atomic_write
from sortcert.formats.published import PublishedFile, write_published
from sortcert.formats.recognition import Kind, recognise_certificate
from sortcert.formats.steps import NO_STEP, Claim, Steps, Witness
from sortcert.formats.subject import Subject

examples = settings(max_examples=60, deadline=None)
any_byte = st.integers(0, 255)
any_comparators = st.lists(st.tuples(any_byte, any_byte), max_size=4).map(tuple)


def any_witness(width):
    entries = st.tuples(*[st.integers(0, 15)] * width)
    return st.none() | st.builds(Witness, st.integers(0, NO_STEP - 1), st.booleans(), entries)


@st.composite
def any_step(draw):
    width = draw(st.integers(0, 16))
    bitmap = random.Random(draw(any_byte)).getrandbits(2**width)
    step = Step(width, draw(any_byte), bitmap, draw(st.integers(0, 2)), ())
    return step._replace(witnesses=tuple(draw(st.lists(any_witness(step.witness_width), max_size=4))))


@st.composite
def any_newer_step(draw):
    rule, width = draw(st.sampled_from([TWO_VALUES, PROFILE]) | st.integers(DROP, TOUCH + 31)), draw(st.integers(0, 16))
    bitmap = random.Random(draw(any_byte)).getrandbits(8 * width**2 if rule == PROFILE else 2**width)
    step = Step(width + PROFILE_FLAG * (rule == PROFILE), draw(any_byte), bitmap, rule, ())
    count = {TWO_VALUES: 2, PROFILE: draw(st.integers(0, 4))}.get(rule, 1)
    return step._replace(witnesses=tuple(draw(any_witness(step.target_width(k))) for k in range(count)))


@st.composite
def any_claim(draw):
    channels = draw(st.integers(0, 16))
    root, network = draw(any_witness(channels)), draw(st.none() | any_comparators)
    return Claim(Subject(channels, draw(any_comparators)), draw(any_byte), root, network)


@pytest.fixture(scope="module")
def haskell_parser(tmp_path_factory):
    """Gives the claim and steps that the checker's parser finds in some bytes, or its reason for refusing them."""
    folder = tmp_path_factory.mktemp("dump")
    source = Path(__file__).parent / "haskell" / "Dump.hs"
    flags = [*build.SEARCH_FLAGS, "-O0", "-XStrict", "-outputdir", folder, "-o", folder / "dump"]
    subprocess.run([build.find_ghc(), *flags, source], cwd=build.SOURCES, check=True, capture_output=True)

    def witness(fields):
        return fields and Witness(fields[0], fields[1], tuple(fields[2]))

    def bitmap(width, words):
        return int.from_bytes(words if width >= PROFILE_FLAG else struct.pack(f"<{len(words)}Q", *words), "little")

    def pairs(fields):
        return None if fields is None else tuple(map(tuple, fields))

    def parse(data):
        found = json.loads(subprocess.run([folder / "dump"], input=data, check=True, capture_output=True).stdout)
        if isinstance(found, str):
            return found
        (channels, prefix, select, lower, root, network), steps = found
        return Claim(Subject(channels, pairs(prefix), pairs(select)), lower, witness(root), pairs(network)), [
            Step(width, bound, bitmap(width, words), rule, tuple(map(witness, given)))
            for width, bound, words, rule, given in steps
        ]

    return parse


def bulk_reader(data):
    with open_content(io.BytesIO(data)) as content:
        if recognise_certificate(content) is Kind.PUBLISHED:
            file = PublishedFile(content)
            return file.claim(), from_columns(Steps.join(file.batches()))
    with open_certificate(io.BytesIO(data)) as certificate:
        return certificate.claim, from_columns(Steps.join(certificate.batches))


def construct_reader(data):
    """The steps of a certificate of at most one block, by the layouts alone and a byte at a time."""
    preamble = layouts.PREAMBLE.parse(data)
    assert (preamble.magic, preamble.version) == (layouts.CERTIFICATE_MAGIC, 1)
    header, *blocks = GreedyRange(layouts.SECTION).parse(data[layouts.PREAMBLE.sizeof() :])
    steps = []
    for block in (layouts.BLOCK.parse(section.body) for section in blocks):
        sets, witness_at = io.BytesIO(block.sets), iter(range(block.witnesses))
        for number, width in enumerate(block.width):
            bitmap = int.from_bytes(sets.read(max(1, 2**width // 8)), "little")
            step, witnesses = Step(width, block.bound[number], bitmap, block.rule[number], ()), []
            for at in [next(witness_at) for _ in range(block.witness_count[number])]:
                distance = int.from_bytes(bytes(plane[at] for plane in block.distance), "little")
                entries = [half for plane in block.permutation for half in (plane[at] % 16, plane[at] // 16)] + [0] * 16
                witness = Witness((number - distance) % 2**32, block.tag[at] == 1, tuple(entries[: step.witness_width]))
                witnesses.append(None if block.tag[at] == 2 else witness)
            steps.append(step._replace(witnesses=tuple(witnesses)))
    assert layouts.HEADERS[1].parse(header.body).step_count == len(steps)
    return steps


@examples
@given(any_claim(), st.lists(any_step(), max_size=5))
def test_all_three_readers_find_what_the_native_writer_was_given(haskell_parser, claim, steps):
    data = native_bytes(claim, steps)
    assert bulk_reader(data) == haskell_parser(data) == (claim, steps)
    assert construct_reader(data) == steps


@examples
@given(any_claim(), any_comparators, st.lists(any_step() | any_newer_step(), max_size=5))
def test_both_languages_read_version_2_alike(haskell_parser, claim, select, steps):
    claim = claim._replace(subject=claim.subject._replace(select=select))
    data = native_bytes(claim, steps)
    read_claim, read_steps = bulk_reader(data)
    assert (read_claim._replace(steps_version=1), read_steps) == haskell_parser(data) == (claim, steps)


@examples
@given(st.lists(any_step(), min_size=1, max_size=5))
def test_the_published_format_is_written_and_read_alike_everywhere(haskell_parser, steps):
    data, file = published_bytes(steps), io.BytesIO()
    write_published(file, len(steps), [to_columns(steps[:2]), to_columns(steps[2:])])
    assert file.getvalue() == data
    assert bulk_reader(data) == haskell_parser(data) == (published_claim(steps), steps)


@pytest.mark.parametrize("native", [True, False])
def test_a_changed_byte_crashes_neither_parser_and_they_agree_on_what_they_take(haskell_parser, native):
    rng, steps, refused = random.Random(native), lifts(5), 0
    original = native_bytes(published_claim(steps), steps) if native else published_bytes(steps)
    for at in range(len(original)):
        data = bytearray(original)
        data[at] ^= rng.choice([1, 2, 16, 128, 255])
        in_haskell = haskell_parser(bytes(data))
        try:
            assert bulk_reader(bytes(data)) == in_haskell
        except SortcertError:
            refused += 1
    assert refused == len(original) if native else 0 < refused < len(original)


def test_steps_are_found_across_blocks_and_pages(haskell_parser):
    rng = random.Random(1)
    narrow = [Step(3, k % 256, k % 251, 2, (Witness(k // 2, False, (2, 0, 1)),) * (k % 3)) for k in range(17_000)]
    steps = [
        Step(16, 1, 2**65535 + 2 ** rng.randrange(65535), 0, (None,)) if k % 32 == 0 else step
        for k, step in enumerate(narrow)
    ]
    claim = published_claim(steps)
    assert len(published_bytes(steps)) > 2**22 + 2**14 and len(steps) > layouts.BLOCK_STEPS
    for data in native_bytes(claim, steps), published_bytes(steps):
        assert haskell_parser(data) == bulk_reader(data) == (claim, steps)


def test_the_bytes_do_not_depend_on_batching(tmp_path):
    steps = Steps.join([to_columns(lifts(6))] * 6000)
    claim, written = published_claim(lifts(6)), set()
    for edges in [0], [0, 0, 1, 16_384, 16_384, 16_385], range(0, steps.size, 1001):
        digest = write_certificate(tmp_path / "a.cert", claim, steps.size, steps.cut([*edges, steps.size]))
        written.add((digest, (tmp_path / "a.cert").read_bytes()))
    [(digest, packed)] = written
    assert digest == hashlib.sha256(zstandard.ZstdDecompressor().decompressobj().decompress(packed)).hexdigest()
    assert is_certificate(tmp_path / "a.cert")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "a.cert"
    path.write_bytes(b"old")
    with pytest.raises(ValueError, match="4 steps were announced and 3 were given"):
        write_certificate(path, published_claim(lifts(3)), 4, [to_columns(lifts(3))])
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"old")]
    assert not is_certificate(path)
    with pytest.raises(FileError, match=r"cannot write .*a\.cert: no such file"):
        write_certificate(tmp_path / "missing" / "a.cert", published_claim(lifts(3)), 3, [to_columns(lifts(3))])


def test_a_killed_writers_draft_is_removed_and_a_live_ones_is_not(tmp_path):
    path = tmp_path / "a.cert"
    (tmp_path / ".a.cert.0123abcd.part").write_bytes(b"abandoned")
    with atomic_write(path) as slow:
        slow.write(b"slow")
        slow.flush()
        with atomic_write(path) as fast:
            fast.write(b"fast")
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"slow")]
