"""Scalar instructions that numba has no name for: bit counts, casts, prefetching and atomics."""

from typing import Any

from llvmlite import ir
from numba.core import types

from sortcert.jit.checks import ADDRESS, BYTE, INT, WORD, address_of, call, reach
from sortcert.jit.lowering import PointerType, instruction, stored_pointer, typed
from sortcert.jit.memory import numba_type

_FLAG = ir.IntType(1)


@instruction(types.int64)
def popcount(builder: Any, word: Any) -> Any:
    return builder.ctpop(word)


@instruction(types.int64)
def lowest_bit(builder: Any, word: Any) -> Any:
    """The position of the lowest one in a word that is not zero."""
    return builder.cttz(word, _FLAG(1))


@instruction(types.int64)
def shift_right(builder: Any, word: Any, by: Any) -> Any:
    """Shift in zeros, where `>>` would copy the sign."""
    return builder.lshr(word, by)


@instruction(types.int64)
def rotate_left(builder: Any, word: Any, by: Any) -> Any:
    """A negative distance rotates right."""
    return call(builder, "llvm.fshl.i64", WORD, word, word, by)


@instruction(types.int64)
def folded_product(builder: Any, a: Any, b: Any) -> Any:
    """The two halves of the signed 128-bit product, xored: a cheap and thorough mix."""
    double = ir.IntType(128)
    product = builder.mul(builder.sext(a, double), builder.sext(b, double))
    return builder.xor(builder.trunc(product, WORD), builder.trunc(builder.lshr(product, double(64)), WORD))


@instruction(types.void)
def prefetch(builder: Any, address: Any) -> None:
    call(builder, "llvm.prefetch.p0", ir.VoidType(), address_of(builder, address), INT(0), INT(3), INT(1))


@instruction(types.void)
def copy_bytes(builder: Any, target: Any, source: Any, count: Any) -> None:
    call(builder, "memcpy", ADDRESS, reach(builder, target, count), reach(builder, source, count), count)


@instruction(types.void)
def clear_bytes(builder: Any, target: Any, count: Any) -> None:
    call(builder, "llvm.memset.p0.i64", ir.VoidType(), reach(builder, target, count), BYTE(0), count, _FLAG(0))


@instruction(types.boolean)
def same_address(builder: Any, a: Any, b: Any) -> Any:
    return builder.icmp_unsigned("==", address_of(builder, a), address_of(builder, b))


def caster(element: Any) -> Any:
    """An instruction that reads any pointer or struct as a pointer to `element`."""
    return instruction(PointerType(numba_type(element)))(lambda _, address: address)


def _word(builder: Any, address: Any) -> Any:
    return typed(builder, address, WORD, 8)


@instruction(types.void)
def store_release(builder: Any, address: Any, word: Any) -> None:
    """Store a pointer, given as a word, for a `follower`."""
    builder.store_atomic(word, _word(builder, address), "release", 8)


def follower(element: Any) -> Any:
    """An instruction that reads a stored pointer to `element`, and with it all that its writer had written before."""
    kind = PointerType(numba_type(element))
    return instruction(kind)(
        lambda builder, cell: stored_pointer(builder, kind, builder.load_atomic(_word(builder, cell), "acquire", 8))
    )


@instruction(types.int64)
def exchange(builder: Any, address: Any, word: Any) -> Any:
    return builder.atomic_rmw("xchg", _word(builder, address), word, "acq_rel")


@instruction(types.void)
def yield_processor(builder: Any) -> None:
    call(builder, "sched_yield", INT)
