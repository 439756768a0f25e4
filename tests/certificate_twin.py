"""A plain twin of the verified checker, over Python sets of tuples, and plain writers to go with it."""

import struct
from collections.abc import Sequence
from functools import cache
from itertools import permutations, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sortcert.formats.certificate import encode_certificate, open_certificate
from sortcert.formats.steps import NO_STEP, Claim, Steps, Witness
from sortcert.formats.subject import Comparators, Subject

FIXTURES = Path(__file__).parent / "fixtures"
ONE_HOT, ONE_COLD, SUCCESSORS, TWO_VALUES, PROFILE, DROP, TOUCH = 0, 1, 2, 3, 4, 64, 96
PROFILE_FLAG = 128

Vector = tuple[int, ...]
Profile = dict[tuple[int, int], int]  # by the channels of the two values, the most comparators that they have met


class Step(NamedTuple):
    width: int  # the width byte
    bound: int
    bitmap: int  # the bytes of the set or the profile, as one number
    rule: int
    witnesses: tuple[Witness | None, ...]

    @property
    def channels(self) -> int:
        return self.width % PROFILE_FLAG

    @property
    def witness_width(self) -> int:
        """That of the first witness."""
        return self.channels if self.rule in (SUCCESSORS, TWO_VALUES, PROFILE) else max(0, self.channels - 1)

    def target_width(self, index: int) -> int:
        return max(0, self.channels - 2) if self.rule == TWO_VALUES and index else self.witness_width

    @property
    def set_bytes(self) -> bytes:
        size = self.channels**2 if self.width >= PROFILE_FLAG else max(1, 2**self.width // 8)
        return self.bitmap.to_bytes(size, "little")


def first_failure(claim: Claim, steps: Sequence[Step]) -> int | str | None:
    """The number of the first step that fails, or "claim", or "network", or None if all is well."""
    for number, step in enumerate(steps):
        named = tuple(steps[w.step] if w and w.step < number else None for w in step.witnesses)
        if not _holds(step, named):
            return number
    channels, prefix, select = claim.subject
    ranks = [rank for first, last in select for rank in range(first, last + 1)]
    if any(first > last or last >= channels for first, last in select) or ranks != sorted(set(ranks)):
        return "claim"
    if any(channel >= channels for pair in prefix for channel in pair):
        return "claim"
    weights = {channels - first for first, _ in select} | {channels - last - 1 for _, last in select}
    inputs = frozenset(x for x in _everything(channels) if not select or sum(x) in weights)
    root = steps[claim.root.step] if claim.root and claim.root.step < len(steps) else None
    given = _bound(claim.root, root, channels, _through(prefix, inputs))
    if given is None or given < claim.lower:
        return "claim"
    if claim.network is not None:
        if any(channel >= channels for pair in claim.network for channel in pair):
            return "network"
        parts = [slice(first, last + 1) for first, last in select] or [slice(k, k + 1) for k in range(channels)]
        outputs = _through(prefix + claim.network, _everything(channels))
        if any(sorted(x[part]) != sorted(x)[part] for x in outputs for part in parts):
            return "network"
    return None


@cache
def _holds(step: Step, named: tuple[Step | None, ...]) -> bool:
    if (step.width >= PROFILE_FLAG) != (step.rule == PROFILE):
        return False
    if step.rule in (PROFILE, TWO_VALUES):
        return (_profile_holds if step.rule == PROFILE else _two_values_hold)(step, named)
    vectors, targets = _vectors(step), set_targets(step)
    if not targets or len(targets) != len(step.witnesses):
        return False
    bounds = [_bound(w, used, step.witness_width, t) for w, used, t in zip(step.witnesses, named, targets, strict=True)]
    if None in bounds:
        return False
    if step.rule == SUCCESSORS:
        return not _collapsed(vectors) and step.bound > 0 and min(bounds) + 1 >= step.bound
    if step.rule >= TOUCH:
        weights = [{sum(x) for x in vectors if x[step.rule % 16] == value} for value in (0, 1)]
        return bool(weights[0] & weights[1]) and bounds[0] + 1 >= step.bound
    return bounds[0] >= step.bound if step.rule >= DROP else _logarithm(sum(2**b for b in bounds)) >= step.bound


def set_targets(step: Step) -> list[frozenset[Vector]]:
    """The targets of a step with a Huffman, successors, drop or touch rule."""
    width, vectors = step.width, _vectors(step)
    if step.rule == SUCCESSORS:
        pairs = [(j, i) for i in range(width) for j in range(i) if {(0, 1), (1, 0)} <= {(x[i], x[j]) for x in vectors}]
        return [_through((pair,), vectors) for pair in pairs]
    if step.rule in (ONE_HOT, ONE_COLD):
        kept = int(step.rule == ONE_HOT)
        pruned = [i for i in range(width) if tuple(kept if k == i else 1 - kept for k in range(width)) in vectors]
    else:
        kept = step.rule // 16 % 2
        pruned = [i for i in range(width) if i == step.rule % 16 and DROP <= step.rule < TOUCH + 32]
    return [frozenset(x[:i] + x[i + 1 :] for x in vectors if x[i] == kept) for i in pruned]


def _bound(witness: Witness | None, used: Step | None, width: int, target: frozenset[Vector]) -> int | None:
    if witness is None:
        return int(not _collapsed(target))
    if used is None or used.width != width or sorted(witness.permutation) != list(range(width)):
        return None
    moved = {tuple(x[old] ^ witness.negate for old in witness.permutation) for x in _vectors(used)}
    return used.bound if moved <= target else None


def _two_values_hold(step: Step, named: tuple[Step | None, ...]) -> bool:
    width = step.width
    if width < 2 or _vectors(step) != _everything(width) or len(step.witnesses) != 2:
        return False
    met = _profile_bound(step.witnesses[0], named[0], width, first_profile(width))
    rest = _bound(step.witnesses[1], named[1], width - 2, _everything(width - 2))
    return met is not None and rest is not None and met + rest >= step.bound


def _profile_holds(step: Step, named: tuple[Step | None, ...]) -> bool:
    profile = profile_of(step)
    targets = profile_targets(step.channels, profile)
    if len(profile) < 2 or any(p == q for p, q in profile) or len(targets) != len(step.witnesses):
        return False
    uses = zip(step.witnesses, named, targets, strict=True)
    bounds = [_profile_bound(witness, used, step.channels, target) for witness, used, target in uses]
    return None not in bounds and min(bounds) >= step.bound


def _profile_bound(witness: Witness | None, used: Step | None, width: int, target: Profile) -> int | None:
    if witness is None:
        return kraft_bound(target)
    order = witness.permutation
    if used is None or used.width != PROFILE_FLAG + width or witness.negate or sorted(order) != list(range(width)):
        return None
    below = all(met <= target.get((order.index(p), order.index(q)), -1) for (p, q), met in profile_of(used).items())
    return used.bound if below else None


def first_profile(width: int) -> Profile:
    return dict.fromkeys(permutations(range(width), 2), 0)


def profile_of(step: Step) -> Profile:
    return {divmod(at, step.channels): byte - 1 for at, byte in enumerate(step.set_bytes) if byte}


def profile_step(width: int, bound: int, profile: Profile, witnesses: Sequence[Witness | None]) -> Step:
    entries = sum(met + 1 << 8 * (p * width + q) for (p, q), met in profile.items())
    return Step(PROFILE_FLAG + width, bound, entries, PROFILE, tuple(witnesses))


def profile_targets(width: int, profile: Profile) -> list[Profile]:
    """Found by sending the values 2 and 1, among zeros, through each comparator."""
    targets = []
    for pair in [(j, i) for i in range(width) for j in range(i)]:
        after: Profile = {}
        for (p, q), met in profile.items():
            (x,) = _through((pair,), frozenset({tuple(2 * (k == p) + (k == q != p) for k in range(width))}))
            place = x.index(2), x.index(1 if p != q else 2)
            after[place] = max(after.get(place, 0), met + (p in pair or q in pair))
        targets.append(after)
    return [after for after in targets if after != profile]


def kraft_bound(profile: Profile) -> int:
    rows = [sum(2**met for (p, _), met in profile.items() if p == row) for row in {p for p, _ in profile}]
    return _logarithm(sum(2 ** _logarithm(row) for row in rows))


def _logarithm(total: int) -> int:
    return (total - 1).bit_length()


def _collapsed(vectors: frozenset[Vector]) -> bool:
    return len({sum(x) for x in vectors}) == len(vectors)


def _everything(width: int) -> frozenset[Vector]:
    return frozenset(product((0, 1), repeat=width))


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
    """Unpacked, in the oldest version that holds them."""
    columns = to_columns(steps)
    claim = claim._replace(steps_version=max(claim.steps_version, columns.version))
    return b"".join(encode_certificate(claim, len(steps), [columns]))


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
            None if used == NO_STEP else Witness(used, bool(negate), _nibbles(word, step.target_width(index)))
            for index, (used, negate, word) in enumerate(fields)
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
