"""A plain twin of the verified checker, over Python sets of tuples, and plain writers to go with it."""

import struct
from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sortcert.formats.certificate import encode_certificate, open_certificate
from sortcert.formats.steps import NO_STEP, Claim, Steps, Witness
from sortcert.formats.subject import Comparators, Subject

FIXTURES = Path(__file__).parent / "fixtures"
ONE_HOT, ONE_COLD, SUCCESSORS = 0, 1, 2

Vector = tuple[int, ...]


class Step(NamedTuple):
    width: int
    bound: int
    bitmap: int
    rule: int
    witnesses: tuple[Witness | None, ...]

    @property
    def witness_width(self) -> int:
        return self.width if self.rule == SUCCESSORS else max(0, self.width - 1)

    @property
    def set_bytes(self) -> bytes:
        return self.bitmap.to_bytes(max(1, 2**self.width // 8), "little")


def first_failure(claim: Claim, steps: Sequence[Step]) -> int | str | None:
    """The number of the first step that fails, or "claim", or "network", or None if all is well."""
    for number, step in enumerate(steps):
        named = tuple(steps[w.step] if w and w.step < number else None for w in step.witnesses)
        if not _holds(step, named):
            return number
    inputs = frozenset(product((0, 1), repeat=claim.subject.channels))
    if any(channel >= claim.subject.channels for pair in claim.subject.prefix for channel in pair):
        return "claim"
    outputs = _through(claim.subject.prefix, inputs)
    root = steps[claim.root.step] if claim.root and claim.root.step < len(steps) else None
    given = _bound(claim.root, root, claim.subject.channels, outputs)
    if given is None or given < claim.lower:
        return "claim"
    if claim.network is not None:
        if any(channel >= claim.subject.channels for pair in claim.network for channel in pair):
            return "network"
        if any(list(vector) != sorted(vector) for vector in _through(claim.network, outputs)):
            return "network"
    return None


@cache
def _holds(step: Step, named: tuple[Step | None, ...]) -> bool:
    width, vectors = step.width, _vectors(step)
    if step.rule == SUCCESSORS:
        pairs = [(j, i) for i in range(width) for j in range(i) if {(0, 1), (1, 0)} <= {(x[i], x[j]) for x in vectors}]
        targets = [_through((pair,), vectors) for pair in pairs]
    else:
        kept = int(step.rule == ONE_HOT)
        prunable = [i for i in range(width) if tuple(kept if k == i else 1 - kept for k in range(width)) in vectors]
        targets = [frozenset(x[:i] + x[i + 1 :] for x in vectors if x[i] == kept) for i in prunable]
    if len(targets) != len(step.witnesses) or step.rule > SUCCESSORS:
        return False
    bounds = [_bound(w, used, step.witness_width, t) for w, used, t in zip(step.witnesses, named, targets, strict=True)]
    if None in bounds:
        return False
    if step.rule == SUCCESSORS:
        return len(vectors) > width + 1 and step.bound > 0 and all(b + 1 >= step.bound for b in bounds)
    return bool(bounds) and (sum(2**b for b in bounds) - 1).bit_length() >= step.bound


def _bound(witness: Witness | None, used: Step | None, width: int, target: frozenset[Vector]) -> int | None:
    if witness is None:
        return int(len(target) > width + 1)
    if used is None or used.width != width or sorted(witness.permutation) != list(range(width)):
        return None
    moved = {tuple(x[old] ^ witness.negate for old in witness.permutation) for x in _vectors(used)}
    return used.bound if moved <= target else None


@cache
def _vectors(step: Step) -> frozenset[Vector]:
    return frozenset(tuple(v >> i & 1 for i in range(step.width)) for v in range(2**step.width) if step.bitmap >> v & 1)


def _through(network: Comparators, vectors: frozenset[Vector]) -> frozenset[Vector]:
    outputs = set()
    for vector in vectors:
        x = list(vector)
        for i, j in network:
            x[i], x[j] = min(x[i], x[j]), max(x[i], x[j])
        outputs.add(tuple(x))
    return frozenset(outputs)


def published_claim(steps: Sequence[Step]) -> Claim:
    last = steps[-1]
    return Claim(Subject(last.width), last.bound, Witness(len(steps) - 1, False, tuple(range(last.width))))


def published_step(step: Step) -> bytes:
    data = bytes([step.width, step.bound, *step.set_bytes, step.rule])
    for witness in step.witnesses:
        data += bytes([witness.negate, *witness.permutation]) + struct.pack("<I", witness.step) if witness else b"\2"
    return data


def published_file(bodies: Sequence[bytes]) -> bytes:
    table, offset = [], 4 + 12 * len(bodies)
    for body in bodies:
        table.append(struct.pack("<QI", offset, len(body)))
        offset += len(body)
    return b"".join([struct.pack("<I", len(bodies)), *table, *bodies])


def published_bytes(steps: Sequence[Step]) -> bytes:
    return published_file([published_step(step) for step in steps])


def native_bytes(claim: Claim, steps: Sequence[Step]) -> bytes:
    """Unpacked."""
    return b"".join(encode_certificate(claim, len(steps), [to_columns(steps)]))


def to_columns(steps: Sequence[Step]) -> Steps:
    witnesses = [witness or Witness(NO_STEP, False, ()) for step in steps for witness in step.witnesses]
    return Steps(
        np.array([step.width for step in steps], np.uint8),
        np.array([step.bound for step in steps], np.uint8),
        np.array([step.rule for step in steps], np.uint8),
        np.array([len(step.witnesses) for step in steps], np.uint8),
        np.frombuffer(b"".join(step.set_bytes for step in steps), np.uint8),
        np.array([witness.step for witness in witnesses], np.uint32),
        np.array([witness.negate for witness in witnesses], np.uint8),
        np.array([sum(old * 16**k for k, old in enumerate(w.permutation)) for w in witnesses], np.uint64),
    )


def from_columns(columns: Steps) -> list[Step]:
    steps = []
    for one in columns.cut(range(columns.size + 1)):
        step = Step(int(one.width[0]), int(one.bound[0]), int.from_bytes(one.sets, "little"), int(one.rule[0]), ())
        fields = zip(one.witness_step.tolist(), one.witness_negate, one.witness_permutation.tolist(), strict=True)
        witnesses = tuple(
            None if used == NO_STEP else Witness(used, bool(negate), _nibbles(word, step.witness_width))
            for used, negate, word in fields
        )
        steps.append(step._replace(witnesses=witnesses))
    return steps


def _nibbles(word: int, count: int) -> tuple[int, ...]:
    return tuple(word // 16**k % 16 for k in range(count))


@cache
def load(name: str) -> tuple[Claim, tuple[Step, ...]]:
    with open_certificate(FIXTURES / name) as certificate:
        return certificate.claim, tuple(from_columns(Steps.join(certificate.batches)))


def lifts(channels: int) -> list[Step]:
    """Steps on all vectors of 1, 2, ... channels, each by the Huffman rule from the one before."""
    steps = [Step(1, 0, 0b11, ONE_HOT, (None,))]
    for width in range(2, channels + 1):
        witness = Witness(width - 2, width % 3 == 0, tuple(reversed(range(width - 1))))
        bound = steps[-1].bound + (width - 1).bit_length()
        steps.append(Step(width, bound, 2 ** (2**width) - 1, width % 2, (witness,) * width))
    return steps
