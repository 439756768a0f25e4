"""The byte layouts of the certificate and the bounds file. docs/formats.md describes the same in prose.

Both files are a preamble followed by sections. A column is one `Bytes` field, so parsing costs the same
few Python objects however many steps a block holds.
"""

import zlib
from typing import Any

from construct import (
    Array,
    Bytes,
    Checksum,
    Construct,
    ConstructError,
    Flag,
    GreedyBytes,
    If,
    Int8ul,
    Int16ul,
    Int32ul,
    Int64ul,
    OneOf,
    Prefixed,
    PrefixedArray,
    Struct,
    Switch,
    Terminated,
    this,
)

from sortcert.formats.errors import DamagedFile

# Read as the step count of a published file, either magic number is far past the limit on steps.
CERTIFICATE_MAGIC = b"\x89SCcert\n"
BOUNDS_MAGIC = b"\x89SCbnds\n"
VERSION = 2  # the newest

BLOCK_STEPS = 1 << 14  # long enough for zstd to learn each column, and at most 180 MiB even at width 16
MAX_SECTION_BYTES = 1 << 28
MAX_COMPARATORS = 0xFFFF

NO_STEP_TAG = 2  # a witness's tag is otherwise 1 to negate and 0 not to
STEPS_RECORD = 1
GOAL_RECORDS = {1: 2, 2: 3}  # by the version of the claim


def checksum(body: bytes) -> int:
    """CRC-32 of a section's size and body. With the size in it, a run of zeros is no section."""
    return zlib.crc32(body, zlib.crc32(Int32ul.build(len(body))))


PREAMBLE = Struct("magic" / Bytes(8), "version" / Int32ul)
SECTION_SIZE = Int32ul
SECTION = Struct("body" / Prefixed(SECTION_SIZE, GreedyBytes), "checksum" / Checksum(Int32ul, checksum, this.body))

PAIRS = PrefixedArray(Int16ul, Array(2, Int8ul))

CLAIM = Struct(
    "channels" / Int8ul,
    "lower" / Int8ul,
    "root_tag" / OneOf(Int8ul, [0, 1, NO_STEP_TAG]),
    "root_step" / Int32ul,
    "root_permutation" / Int64ul,
    "prefix" / PAIRS,
    "has_network" / Flag,
    "network" / If(this.has_network, PAIRS),
)

CLAIMS = {1: CLAIM, 2: CLAIM + Struct("select" / PAIRS)}  # by version
HEADERS = {version: Struct("step_count" / Int32ul, "claim" / claim) for version, claim in CLAIMS.items()}

BOUNDS = Struct(
    "steps" / Int32ul,
    "set_bytes" / Int32ul,
    "width" / Bytes(this.steps),
    "bound" / Bytes(this.steps),
    "sets" / Bytes(this.set_bytes),
)

# Plane k of a column holds byte k of every number. That packs smaller and faster than whole numbers do.
HINTS = Struct(
    "witnesses" / Int32ul,
    "permutation_planes" / OneOf(Int8ul, range(9)),
    "rule" / Bytes(this.steps),
    "witness_count" / Bytes(this.steps),
    "tag" / Bytes(this.witnesses),
    "distance" / Array(4, Bytes(this.witnesses)),
    "permutation" / Array(this.permutation_planes, Bytes(this.witnesses)),
)

BLOCK = BOUNDS + HINTS

# Two zstd frames, which unpack to the two parts of one BLOCK.
FRAME = Prefixed(Int32ul, GreedyBytes)
PACKED_BLOCK = Struct("steps" / Int32ul, "bounds" / FRAME, "hints" / FRAME)

RECORD = Struct(
    "kind" / OneOf(Int8ul, [STEPS_RECORD, *GOAL_RECORDS.values()]),
    "value" / Switch(this.kind, {STEPS_RECORD: PACKED_BLOCK, **{GOAL_RECORDS[v]: CLAIMS[v] for v in CLAIMS}}),
)


def parse_whole(layout: Construct, data: bytes, name: str) -> Any:
    """The fields of `data`, which must be one `layout` with nothing after it."""
    try:
        return Struct("fields" / layout, Terminated).parse(data).fields
    except ConstructError as error:
        raise DamagedFile(f"{name} is not laid out as the format says") from error
