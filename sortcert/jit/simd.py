"""Vector instructions, as small named operations. LLVM picks the processor's own for each, with the same results.

A `Row` is 64 unsigned bytes, also read as 16 lanes of four. `Counts` are 16 numbers of 16 bits, one for each channel.
"""

from collections.abc import Iterable
from typing import Annotated, Any

from llvmlite import ir
from numba.core import types

from sortcert.jit.checks import WORD, call
from sortcert.jit.lowering import VectorType, instruction, typed, vector
from sortcert.jit.scalar import caster

ROW, COUNTS = VectorType(64, 8), VectorType(16, 16)
Row = Annotated[Any, ROW]
Counts = Annotated[Any, COUNTS]
LANES = 16

as_rows = caster(Row)

_BYTES, _LANES, _COUNTS, _WORDS = vector(64, 8), vector(16, 32), vector(16, 16), vector(8, 64)


def _first(kind: types.Type, *_: types.Type) -> types.Type:
    return kind


def _shuffle(builder: Any, a: Any, picks: Iterable[int], b: Any = None) -> Any:
    order = list(picks)
    return builder.shuffle_vector(a, a if b is None else b, ir.Constant(vector(len(order), 32), order))


def _splat(builder: Any, word: Any, kind: ir.VectorType) -> Any:
    one = builder.insert_element(ir.Constant(kind, None), builder.trunc(word, kind.element), WORD(0))
    return _shuffle(builder, one, [0] * kind.count)


def _lanewise(builder: Any, name: str, a: Any, b: Any) -> Any:
    return call(builder, f"llvm.{name}.v{a.type.count}i{a.type.element.width}", a.type, a, b)


def _mask(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), WORD)


@instruction(ROW)
def row_of(builder: Any, lane: Any) -> Any:
    """The same four bytes in every lane."""
    return builder.bitcast(_splat(builder, lane, _LANES), _BYTES)


@instruction(COUNTS)
def counts_of(builder: Any, count: Any) -> Any:
    return _splat(builder, count, _COUNTS)


@instruction(COUNTS)
def spread(builder: Any, bits: Any) -> Any:
    """Count i is bit i."""
    return builder.zext(builder.bitcast(builder.trunc(bits, ir.IntType(LANES)), vector(LANES, 1)), _COUNTS)


@instruction(COUNTS)
def widened(builder: Any, address: Any) -> Any:
    """Count i is byte i from the pointer on."""
    return builder.zext(builder.load(typed(builder, address, vector(LANES, 8), LANES), align=1), _COUNTS)


@instruction(_first)
def plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.add(a, b)


@instruction(_first)
def minus(builder: Any, a: Any, b: Any) -> Any:
    return builder.sub(a, b)


@instruction(_first)
def both(builder: Any, a: Any, b: Any) -> Any:
    return builder.and_(a, b)


@instruction(_first)
def either(builder: Any, a: Any, b: Any) -> Any:
    return builder.or_(a, b)


@instruction(_first)
def least(builder: Any, a: Any, b: Any) -> Any:
    return _lanewise(builder, "umin", a, b)


@instruction(_first)
def most(builder: Any, a: Any, b: Any) -> Any:
    return _lanewise(builder, "umax", a, b)


@instruction(_first)
def capped_sum(builder: Any, a: Any, b: Any) -> Any:
    return _lanewise(builder, "uadd.sat", a, b)


@instruction(_first)
def excess(builder: Any, a: Any, b: Any) -> Any:
    """By how much each byte of a is above that of b, or 0."""
    return _lanewise(builder, "usub.sat", a, b)


@instruction(types.boolean)
def is_zero(builder: Any, row: Any) -> Any:
    merged = call(builder, "llvm.vector.reduce.or.v8i64", WORD, builder.bitcast(row, _WORDS))
    return builder.icmp_unsigned("==", merged, WORD(0))


@instruction(types.int64)
def zero_lanes(builder: Any, row: Any) -> Any:
    """Bit i says that all four bytes of lane i are 0."""
    return _mask(builder, builder.icmp_unsigned("==", builder.bitcast(row, _LANES), ir.Constant(_LANES, None)))


@instruction(types.int64)
def bytes_below(builder: Any, a: Any, b: Any) -> Any:
    """Bit i says that byte i of a is less than that of b."""
    return _mask(builder, builder.icmp_unsigned("<", a, b))


@instruction(ROW)
def pack(builder: Any, *counts: Any) -> Any:
    """Lane i holds count i of each of four arguments, capped at 255."""
    a, b, c, d = (_lanewise(builder, "umin", each, ir.Constant(_COUNTS, 255)) for each in counts)
    low, high = (builder.or_(x, builder.shl(y, ir.Constant(_COUNTS, 8))) for x, y in ((a, b), (c, d)))
    return builder.bitcast(_shuffle(builder, low, (at // 2 + at % 2 * LANES for at in range(32)), high), _BYTES)


@instruction(ROW)
def reverse_lanes(builder: Any, row: Any) -> Any:
    """Reverse the four bytes within each lane."""
    return _shuffle(builder, row, (at ^ 3 for at in range(64)))


@instruction(ROW)
def stir(builder: Any, state: Any, row: Any) -> Any:
    """One round of a 32-bit hash in each lane."""
    product = builder.mul(builder.bitcast(builder.xor(state, row), _LANES), ir.Constant(_LANES, 0x2C1B3C6D))
    return builder.bitcast(builder.xor(product, builder.lshr(product, ir.Constant(_LANES, 15))), _BYTES)


@instruction(types.int64)
def weighted_sum(builder: Any, counts: Any, weights: Any) -> Any:
    """The sum of 64 unsigned bytes times 64 signed ones, both given by pointer."""
    a, b = (builder.load(typed(builder, each, _BYTES, 64), align=1) for each in (counts, weights))
    products = builder.mul(builder.zext(a, vector(64, 32)), builder.sext(b, vector(64, 32)))
    return builder.sext(call(builder, "llvm.vector.reduce.add.v64i32", ir.IntType(32), products), WORD)


def summer(first: list[int], second: list[int]) -> Any:
    """An instruction on a row: byte i of its result is byte first[i] plus byte second[i], capped at 255."""
    return instruction(ROW)(
        lambda builder, row: _lanewise(
            builder, "uadd.sat", _shuffle(builder, row, first), _shuffle(builder, row, second)
        )
    )
