"""`sortcert verify` as a referee uses it: any packing, any damage, and a cause for every rejection."""

import gzip
import hashlib
import io
import json
import lzma
import struct
import subprocess
import sys

import pytest
import zstandard
from certificate_twin import (
    FIXTURES,
    ONE_HOT,
    SUCCESSORS,
    Step,
    lifts,
    load,
    native_bytes,
    published_bytes,
    published_claim,
    published_file,
    published_step,
)

from sortcert.certificates import verification
from sortcert.formats import layouts, limits
from sortcert.formats.sections import preamble, section
from sortcert.formats.steps import Claim, Witness
from sortcert.formats.subject import Subject

LIFTS = lifts(4)
PUBLISHED = published_bytes(LIFTS)
NATIVE = native_bytes(published_claim(LIFTS), LIFTS)
SKIPPABLE = struct.pack("<II", 0x184D2A5E, 5) + b"notes"


def pack(data, **parameters):
    """One frame that does not state its size."""
    chosen = zstandard.ZstdCompressionParameters.from_level(1, write_checksum=True, **parameters)
    packer = zstandard.ZstdCompressor(compression_params=chosen).compressobj()
    return packer.compress(data) + packer.flush()


def with_window(data, exponent):
    frame = pack(data)
    return frame[:5] + bytes([exponent - 10 << 3]) + frame[6:]


def flipped(data, at):
    changed = bytearray(data)
    changed[at] ^= 1
    return bytes(changed)


PACKINGS = {
    "plain": lambda data: data,
    "one frame": zstandard.compress,
    "no content size": pack,
    "several frames": lambda data: pack(data[:3]) + pack(b"") + zstandard.compress(data[3:40]) + pack(data[40:]),
    "skippable frames": lambda data: SKIPPABLE + pack(data[:9]) + SKIPPABLE + pack(data[9:]) + SKIPPABLE,
    "long=31": lambda data: with_window(data, 31),
    "gzip": gzip.compress,
    "gzip members": lambda data: gzip.compress(data[:9]) + gzip.compress(b"") + gzip.compress(data[9:]) + bytes(9000),
    "xz": lzma.compress,
    "xz streams": lambda data: lzma.compress(data[:9]) + bytes(8) + lzma.compress(data[9:]),
    "gzip over zstd": lambda data: gzip.compress(pack(data)),
    "xz over gzip over zstd": lambda data: lzma.compress(gzip.compress(with_window(data, 31))),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("data", [PUBLISHED, NATIVE], ids=["published", "native"])
def test_every_packing_is_read_from_a_path_and_from_standard_input(cli, tmp_path, data, packing):
    path = tmp_path / "misleading.txt"
    path.write_bytes(PACKINGS[packing](data))
    expected = f"4 steps, SHA-256 {hashlib.sha256(data).hexdigest()} unpacked\nVERIFIED s(4) >= 5\n"
    for result in cli("verify", path), cli("verify", "-", input=path.read_bytes()):
        assert (result.exit_code, result.stdout) == (0, expected)


@pytest.mark.parametrize(("name", "proved"), [("s3.bin", 3), ("s5.bin", 9), ("s7.bin", 16), ("s9.bin.zst", 25)])
def test_harders_own_certificates_are_verified(shared_data, name, proved):
    assert verification.verify(shared_data / "certificates" / name).line == f"VERIFIED s({name[1]}) >= {proved}"


@pytest.mark.parametrize(
    ("claim", "steps", "line"),
    [
        (Claim(Subject(1), 0, None, ()), [], "s(1) = 0"),
        (Claim(Subject(2), 1, None, ((0, 1),)), [], "s(2) = 1"),
        (Claim(Subject(3), 1, None, ((0, 1), (1, 2), (0, 1))), [], "1 <= s(3) <= 3"),
        (Claim(Subject(3, ((1, 0), (1, 2))), 1, None), [], "s(3 after 1:0,1:2) >= 1"),
        (published_claim(lifts(16)), lifts(16), "s(16) >= 49"),
    ],
)
def test_the_verdict_line_states_what_was_proved(claim, steps, line):
    verdict = verification.verify(io.BytesIO(native_bytes(claim, steps)), expect=line)
    assert (verdict.verified, verdict.line) == (True, f"VERIFIED {line}")


def test_steps_may_lie_in_any_order_and_past_4_gib():
    bodies, zeros = [published_step(step) for step in LIFTS], 257 * 2**24
    start = 4 + 12 * len(bodies) + zeros
    table = [struct.pack("<QI", start + sum(map(len, bodies[k + 1 :])), len(body)) for k, body in enumerate(bodies)]
    frames = pack(struct.pack("<I", 4) + b"".join(table)), pack(bytes(2**24)) * 257, pack(b"".join(reversed(bodies)))
    assert verification.verify(io.BytesIO(b"".join(frames))).line == "VERIFIED s(4) >= 5"


DAMAGE = {
    "empty": (b"", "is empty"),
    "empty frame": (pack(b""), "is empty"),
    "no steps": (bytes(4), "has no steps"),
    "cut count": (PUBLISHED[:2], "cut short"),
    "cut table": (PUBLISHED[:30], "ends inside its table of steps"),
    "cut step": (PUBLISHED[:-1], "ends inside step 3"),
    "steps that are not there": (struct.pack("<IQI", 2**28, 4 + 12 * 2**28, 9), "ends inside its table of steps"),
    "cut magic": (NATIVE[:5], "ends inside its header"),
    "cut block": (NATIVE[:-5], "ends inside block 1 of 1"),
    "cut frame": (pack(PUBLISHED)[:-1], "ends inside a zstd frame"),
    "cut second frame": (pack(NATIVE) + pack(b"")[:6], "ends inside a zstd frame"),
    "text after the frame": (pack(PUBLISHED) + b"and so on", "is damaged (zstd: unknown frame descriptor)"),
    "bytes after the last block": (NATIVE + b"\0", "goes on after its last block"),
    "zstd checksum": (flipped(pack(PUBLISHED), -1), "doesn't match checksum"),
    "header checksum": (flipped(NATIVE, 21), "its header fails its checksum"),
    "block checksum": (flipped(NATIVE, -1), "block 1 of 1 fails its checksum"),
    "web page": (b"\n<!DOCTYPE html><html><title>429 Too Many Requests</title></html>", "is a web page"),
    "text": (b"version https://git-lfs.github.com/spec/v1\n", "is a text file"),
    "cut gzip": (gzip.compress(PUBLISHED)[:-1], "ends inside a gzip member"),
    "cut xz": (lzma.compress(PUBLISHED)[:-1], "ends inside an xz stream"),
    "cut zstd in gzip": (gzip.compress(pack(PUBLISHED)[:-1]), "ends inside a zstd frame"),
    "gzip checksum": (flipped(gzip.compress(PUBLISHED), -8), "is damaged (gzip: incorrect data check)"),
    "xz checksum": (flipped(lzma.compress(PUBLISHED), -12), "is damaged (xz: corrupt input data)"),
    "text after xz": (lzma.compress(PUBLISHED) + b"and so on and so on", "is damaged (xz: "),
    "noise": (hashlib.shake_128().digest(999), "is not a certificate in either format"),
    "bounds file": (preamble(layouts.BOUNDS_MAGIC, 1), "is a bounds file"),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_a_damaged_file_exits_1_with_its_cause(cli, name):
    data, cause = DAMAGE[name]
    result = cli("verify", "-", input=data)
    assert result.exit_code == 1
    assert result.stdout.splitlines()[-1].startswith("REJECTED ") and cause in result.stdout


def native_header(steps, channels):
    claim = {"channels": channels, "lower": 0, "root_tag": 2, "root_step": 0, "root_permutation": 0}
    header = {"step_count": steps, "claim": claim | {"prefix": [], "has_network": False, "network": None}}
    return preamble(layouts.CERTIFICATE_MAGIC, 1) + section(layouts.HEADERS[1].build(header))


PAST_LIMITS = {
    "published steps": (struct.pack("<IQI", 2**32 - 1, 4 + 12 * (2**32 - 1), 9), "4,294,967,295 steps: the limit is"),
    "native steps": (native_header(2**28 + 1, 3), "268,435,457 steps: the limit is"),
    "width": (published_bytes([Step(17, 0, 2, ONE_HOT, (None,))]), "step 0 has width 17: the limit is 16"),
    "channels": (native_header(0, 200), "the claim has width 200: the limit is 16"),
    "window": (with_window(PUBLISHED, 32), "The limit on zstd's window is 2 GiB"),
    "version": (NATIVE[:8] + b"\3" + NATIVE[9:], "has format version 3"),
}


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_a_file_past_a_limit_exits_2(cli, name):
    data, cause = PAST_LIMITS[name]
    result = cli("verify", "-", input=data)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr and result.stderr.count("\n") == 1


def test_too_much_content_exits_2(cli, tmp_path, monkeypatch):
    with open(tmp_path / "sparse", "wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    result = cli("verify", tmp_path / "sparse")
    assert result.exit_code == 2 and "more than the limit of 64 GiB" in result.stderr
    monkeypatch.setattr(limits, "MAX_BYTES", 2**21)
    result = cli("verify", "-", input=pack(PUBLISHED + bytes(2**22)))
    assert result.exit_code == 2 and "more than the limit" in result.stderr


def test_a_missing_file_exits_2(cli, tmp_path):
    result = cli("verify", tmp_path / "absent")
    assert (result.exit_code, result.stdout) == (2, "") and "absent: no such file" in result.stderr


THIRD = LIFTS[2]
SORTED_PAIR = Witness(1, False, (0, 1))
HUFFMAN = "(Huffman rule over one-cold vectors)"
REASONS = [
    (THIRD._replace(bound=4), f"its witnesses' bounds [1,1,1] give 3, less than its bound 4 {HUFFMAN}"),
    (THIRD._replace(witnesses=(None,)), f"it has 1 witnesses and needs 3 {HUFFMAN}"),
    (THIRD._replace(bitmap=1, witnesses=()), f"its set has no prunable channel {HUFFMAN}"),
    (
        THIRD._replace(bitmap=0b1111_1011, witnesses=(SORTED_PAIR,) * 3),
        "witness 0 is not a subset of its target: vector 10 of step 1 becomes 10, "
        f"which is not in the set pruned at channel 0 {HUFFMAN}",
    ),
    (
        THIRD._replace(witnesses=(None, SORTED_PAIR._replace(step=2), None)),
        f"witness 1 names step 2, which is not an earlier step {HUFFMAN}",
    ),
    (
        THIRD._replace(witnesses=(None, None, SORTED_PAIR._replace(permutation=(0, 200)))),
        f"witness 2 has [0,200], which is no permutation {HUFFMAN}",
    ),
    (Step(3, 3, 255, SUCCESSORS, (None,) * 3), "witness 0 gives 1, and the bound 3 needs 2 (successors rule)"),
    (
        Step(3, 1, 0b1000_1011, SUCCESSORS, ()),
        "no two vectors of its set have the same weight (successors rule)",
    ),
    (published_step(THIRD)[:-1], "it ends inside a witness"),
    (published_step(THIRD) + b"\7", "a witness has the unknown tag 7"),
    (published_step(THIRD) + b"\2" * 20_000, "it has more witnesses than any rule takes"),
]


@pytest.mark.parametrize(("third", "reason"), REASONS, ids=range(len(REASONS)))
def test_a_rejection_names_the_first_failing_step_and_why(cli, third, reason):
    steps = [*LIFTS[:2], third, LIFTS[3]._replace(bound=99)]
    data = published_file([step if isinstance(step, bytes) else published_step(step) for step in steps])
    result = cli("verify", "-", input=data)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (1, f"REJECTED step 2: {reason}")
    answer = json.loads(cli("verify", "-", "--json", input=data).stdout)
    assert (answer["verdict"], answer["step"], answer["reason"], answer["lower"]) == ("rejected", 2, reason, None)


def test_a_network_that_does_not_sort_is_shown_an_input():
    verdict = verification.verify(io.BytesIO(native_bytes(Claim(Subject(3), 1, None, ((0, 1), (1, 2))), [])))
    assert verdict.line == "REJECTED the network: it does not sort: 110 comes out as 101"


@pytest.mark.parametrize("threads", [1, 3])
def test_a_long_check_reports_progress_and_finds_the_first_failure(threads):
    bodies, reports = [published_step(LIFTS[0])] * 150_000, []
    bodies[70_001] = bodies[70_900] = bodies[140_000] = published_step(LIFTS[0]._replace(bound=1))
    file = io.BytesIO(published_file(bodies))
    assert verification.verify(file, threads=threads, progress=lambda *now: reports.append(now)).step == 70_001
    assert any(stage == "checking" and 0 < done <= 70_001 and total == 150_000 for stage, done, total in reports)


@pytest.mark.parametrize(
    ("expect", "code"),
    [
        *[(met, 0) for met in ("s(7)>=16", "s(7) >= 3", "s(7)=16", "s(7)<=20", "10<=s(7)<=16", "VERIFIED s(7) = 16")],
        *[(unmet, 1) for unmet in ("s(7)>=17", "s(7)=15", "s(7)<=0", "s(6)>=3", "s(7 after 0:1)>=3")],
        *[(unreadable, 2) for unreadable in ("", "s(7)", "16", "s(7)>16", "3<=s(7)>=4", "s(x)>=1")],
    ],
)
def test_expect_passes_only_what_was_proved(cli, expect, code):
    result = cli("verify", FIXTURES / "version1.cert", "--expect", expect)
    assert result.exit_code == code
    assert ("VERIFIED" in result.stdout) == (code == 0)


def test_a_lower_bound_alone_does_not_meet_an_expected_equality(cli):
    result = cli("verify", "-", "--expect", "s(4)=5", input=PUBLISHED)
    assert result.exit_code == 1
    assert result.stdout.endswith("REJECTED the certificate proves s(4) >= 5, and s(4) = 5 was expected\n")


def test_json_is_one_object(cli):
    claim, steps = load("version1-prefix.cert")
    assert json.loads(cli("verify", FIXTURES / "version1-prefix.cert", "--json").stdout) == {
        "verdict": "verified",
        "channels": claim.subject.channels,
        "lower": claim.lower,
        "upper": len(claim.network),
        "prefix": [list(pair) for pair in claim.subject.prefix],
        "select": None,
        "steps": len(steps),
        "sha256": hashlib.sha256(native_bytes(claim, steps)).hexdigest(),
    }


def test_verify_imports_neither_numba_nor_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "sortcert", "verify", "-"]
    result = subprocess.run(command, input=NATIVE, capture_output=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.decode().splitlines()}
    assert "zstandard" in imported and not imported & {"numba", "numpy"}
