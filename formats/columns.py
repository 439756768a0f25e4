"""Between steps and claims in memory and the fields of their layouts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.errors import DamagedFile, LimitExceeded
from sortcert.formats.layouts import BLOCK, BOUNDS, HINTS, MAX_COMPARATORS, NO_STEP_TAG, parse_whole
from sortcert.formats.limits import check_width
from sortcert.formats.steps import (
    BITMAP_BYTES,
    NO_STEP,
    PROFILE_FLAG,
    Claim,
    Steps,
    Witness,
    pack_permutation,
    unpack_permutation,
)
from sortcert.formats.subject import Comparators, Subject


def encode_block(steps: Steps, first: int) -> tuple[bytes, bytes]:
    """The two parts of a BLOCK, bounds and hints, for steps numbered from `first`."""
    check_shape(steps)
    has_step = steps.witness_step != NO_STEP
    distance = np.where(has_step, _owners(steps.witness_count, first) - steps.witness_step, 0).astype("<u4")
    permutation = np.where(has_step, steps.witness_permutation, 0).astype("<u8")
    permutation_planes = (int(permutation.max(initial=0)).bit_length() + 7) // 8
    fields = {
        "steps": steps.size,
        "set_bytes": len(steps.sets),
        "witnesses": len(has_step),
        "permutation_planes": permutation_planes,
        "tag": np.where(has_step, steps.witness_negate, NO_STEP_TAG).astype(np.uint8).tobytes(),
        "distance": _to_planes(distance),
        "permutation": _to_planes(permutation)[:permutation_planes],
    }
    for column in "width", "bound", "sets", "rule", "witness_count":
        fields[column] = getattr(steps, column).astype(np.uint8, copy=False).tobytes()
    return BOUNDS.build(fields), HINTS.build(fields)


def decode_bounds(data: bytes, name: str) -> Steps:
    """The steps of a BLOCK's first part, without hints."""
    return Steps.without_hints(*_bounds(parse_whole(BOUNDS, data, name), name))


def decode_block(data: bytes, first: int, name: str) -> Steps:
    fields = parse_whole(BLOCK, data, name)
    width, bound, sets = _bounds(fields, name)
    count, tag = _column(fields.witness_count), _column(fields.tag)
    if count.sum() != len(tag):
        raise DamagedFile(f"{name} does not hold as many witnesses as its steps count")
    has_step = tag != NO_STEP_TAG
    step = _owners(count, first) - _from_planes(fields.distance, len(tag), "<u4")
    if (tag > NO_STEP_TAG).any() or (step[has_step] == NO_STEP).any():
        raise DamagedFile(f"{name} has a witness with an unknown tag or an impossible step")
    step[~has_step] = NO_STEP
    permutation = _from_planes(fields.permutation, len(tag), "<u8")
    return Steps(width, bound, _column(fields.rule), count, sets, step, (tag == 1).astype(np.uint8), permutation)


def claim_fields(claim: Claim) -> dict[str, Any]:
    check_width("the claim", claim.subject.channels)
    if max(len(claim.subject.prefix), len(claim.network or ())) > MAX_COMPARATORS:
        raise LimitExceeded(f"a prefix or a network may have at most {MAX_COMPARATORS:,} comparators")
    root = claim.root
    return {
        "channels": int(claim.subject.channels),
        "lower": int(claim.lower),
        "root_tag": int(root.negate) if root else NO_STEP_TAG,
        "root_step": int(root.step) if root else 0,
        "root_permutation": pack_permutation(root.permutation) if root else 0,
        "prefix": _pairs(claim.subject.prefix),
        "select": claim.subject.select,
        "has_network": claim.network is not None,
        "network": _pairs(claim.network or ()),
    }


def decode_claim(fields: Any, name: str) -> Claim:
    check_width(f"the claim of {name}", fields.channels)
    permutation = unpack_permutation(fields.root_permutation, fields.channels)
    root = None if fields.root_tag == NO_STEP_TAG else Witness(fields.root_step, fields.root_tag == 1, permutation)
    network = _pairs(fields.network) if fields.has_network else None
    subject = Subject(fields.channels, _pairs(fields.prefix), _pairs(fields.get("select", ())))
    return Claim(subject, fields.lower, root, network, 2 if "select" in fields and not subject.select else 1)


def _pairs(pairs: Any) -> Comparators:
    return tuple((int(i), int(j)) for i, j in pairs)


def check_shape(steps: Steps) -> None:
    check_width("a step", _widest(steps.width))
    step_sizes = {len(steps.width), len(steps.bound), len(steps.rule), len(steps.witness_count)}
    witness_sizes = {len(steps.witness_step), len(steps.witness_negate), len(steps.witness_permutation)}
    if len(step_sizes) > 1 or witness_sizes != {steps.witness_count.sum()}:
        raise ValueError("the columns of a batch of steps differ in length")
    if len(steps.sets) != BITMAP_BYTES[steps.width].sum():
        raise ValueError("the sets of a batch of steps do not match its widths")


def _bounds(fields: Any, name: str) -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.uint8]]:
    width = _column(fields.width)
    check_width(f"a step in {name}", _widest(width))
    if BITMAP_BYTES[width].sum() != fields.set_bytes:
        raise DamagedFile(f"the sets in {name} do not match its widths")
    return width, _column(fields.bound), _column(fields.sets)


def _widest(width: NDArray[np.uint8]) -> int:
    return int((width % PROFILE_FLAG).max(initial=0))


def _owners(witness_count: NDArray[np.uint8], first: int) -> NDArray[np.uint32]:
    """For each witness, the number of the step that it belongs to."""
    return np.repeat(np.arange(first, first + len(witness_count), dtype=np.uint32), witness_count)


def _column(data: bytes) -> NDArray[np.uint8]:
    # A copy: numba compiles a kernel a second time for arrays that are read-only.
    return np.frombuffer(data, np.uint8).copy()


def _to_planes(numbers: NDArray[Any]) -> list[bytes]:
    return [plane.tobytes() for plane in numbers.view(np.uint8).reshape(-1, numbers.itemsize).T]


def _from_planes(planes: list[bytes], count: int, dtype: str) -> NDArray[Any]:
    numbers = np.zeros(count, dtype)
    for k, plane in enumerate(planes):
        numbers.view(np.uint8)[k :: numbers.itemsize] = np.frombuffer(plane, np.uint8)
    return numbers
