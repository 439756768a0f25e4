"""Checked mode: with SORTCERT_CHECKED=1, every pointer carries the span of memory that it may reach.

A span is a whole array, or one array inside a struct, so an overrun into the next field is caught too. An access
outside it names the kernel and ends the process, as a kernel cannot unwind. Otherwise a pointer is a bare address.
"""

import os
import re
from typing import Any

from llvmlite import ir
from numba.core import cgutils

CHECKED = os.environ.get("SORTCERT_CHECKED") == "1"
EXIT_CODE = 70  # EX_SOFTWARE

BYTE, INT, WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
ADDRESS = BYTE.as_pointer()
POINTER = ir.LiteralStructType([ADDRESS] * 3) if CHECKED else ADDRESS  # the address, and the start and end of its span


def call(builder: Any, name: str, result: ir.Type, *arguments: Any) -> Any:
    """Call an LLVM intrinsic or a function of the C library."""
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(result, [argument.type for argument in arguments]), name
    )
    return builder.call(function, arguments)


def spanning(builder: Any, address: Any, size: Any) -> Any:
    """A pointer that may reach `size` bytes from an address."""
    return cgutils.pack_struct(builder, [address, address, builder.gep(address, [size])]) if CHECKED else address


def address_of(builder: Any, pointer: Any) -> Any:
    return builder.extract_value(pointer, 0) if CHECKED else pointer


def moved(builder: Any, pointer: Any, distance: Any) -> Any:
    """The pointer so many bytes further, with the same span."""
    address = builder.gep(address_of(builder, pointer), [distance], inbounds=not CHECKED)
    return builder.insert_value(pointer, address, 0) if CHECKED else address


def reach(builder: Any, pointer: Any, size: Any) -> Any:
    """The address at which to read or write `size` bytes."""
    if not CHECKED:
        return pointer
    address, start, end = (builder.ptrtoint(builder.extract_value(pointer, at), WORD) for at in range(3))
    outside = builder.or_(builder.icmp_unsigned("<", address, start), builder.icmp_unsigned(">", address, end))
    too_long = builder.icmp_unsigned(">", size, builder.sub(end, address))
    with builder.if_then(builder.or_(outside, too_long), likely=False):
        text = f"sortcert: {_kernel_name(builder.function.name)} reached outside its array\n".encode()
        message = cgutils.global_constant(
            builder.module, builder.module.get_unique_name("overrun"), cgutils.make_bytearray(text)
        )
        call(builder, "write", WORD, INT(2), builder.bitcast(message, ADDRESS), WORD(len(text)))
        call(builder, "_exit", ir.VoidType(), INT(EXIT_CODE))
    return address_of(builder, pointer)


def _kernel_name(mangled: str) -> str:
    """The dotted name in a symbol such as _ZN4sets7compareB2v1, where each part follows its length."""
    parts, rest = [], mangled.removeprefix("_ZN")
    while length := re.match(r"\d+", rest):
        end = length.end() + int(length[0])
        parts.append(rest[length.end() : end])
        rest = rest[end:]
    return ".".join(parts) or mangled
