"""Teaches numba the pointers and structs of `memory`, and the vectors of `simd`."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import NativeValue, lower_builtin, models, register_model, unbox

BYTE, WORD = ir.IntType(8), ir.IntType(64)
ADDRESS = BYTE.as_pointer()


class Field(NamedTuple):
    offset: int
    kind: Any
    in_place: bool  # an array inside the struct, which reads as a pointer to its start


class PointerType(types.Type):
    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(f"Pointer[{element}]")


class StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, Field], size: int, align: int) -> None:
        self.fields, self.size, self.align = fields, size, align
        super().__init__(name)


class VectorType(types.Type):
    def __init__(self, lanes: int, bits: int) -> None:
        self.lanes, self.bits = lanes, bits
        super().__init__(f"Vector{lanes}x{bits}")


def vector(lanes: int, bits: int) -> ir.VectorType:
    return ir.VectorType(ir.IntType(bits), lanes)


def size_of(kind: types.Type) -> int:
    if isinstance(kind, StructType):
        return kind.size
    if isinstance(kind, VectorType):
        return kind.lanes * kind.bits // 8
    return 8 if isinstance(kind, PointerType) else int(kind.bitwidth) // 8


def _loaded(kind: types.Type) -> types.Type:
    return types.int64 if isinstance(kind, types.Integer) else kind


@register_model(PointerType)
@register_model(StructType)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: types.Type) -> None:
        super().__init__(manager, kind, ADDRESS)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, vector(kind.lanes, kind.bits))


@unbox(PointerType)
@unbox(StructType)
def _unbox(_: types.Type, value: Any, c: Any) -> NativeValue:
    number = c.pyapi.object_getattr_string(value, "address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(address, is_error=c.pyapi.c_api_error())


def _load(context: Any, builder: Any, kind: types.Type, address: Any) -> Any:
    if isinstance(kind, StructType):
        return address
    value = builder.load(builder.bitcast(address, context.get_value_type(kind).as_pointer()), align=1)
    return context.cast(builder, value, kind, _loaded(kind))


def _store(context: Any, builder: Any, kind: types.Type, address: Any, value: Any, given: types.Type) -> None:
    value = context.cast(builder, value, given, kind)
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=1)


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    at = context.cast(builder, arguments[1], signature.args[1], types.int64)
    return builder.gep(arguments[0], [builder.mul(at, WORD(size_of(signature.args[0].element)))], inbounds=True)


def _type_operator(function: Any, result: Callable[[PointerType], types.Type]) -> None:
    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            if isinstance(arguments[0], PointerType) and isinstance(arguments[1], types.Integer):
                return result(arguments[0])(*map(types.unliteral, arguments))
            return None

    infer_global(function)(Template)


_type_operator(operator.add, lambda pointer: pointer)
_type_operator(operator.getitem, lambda pointer: _loaded(pointer.element))
_type_operator(operator.setitem, lambda _: types.void)
lower_builtin(operator.add, PointerType, types.Integer)(_element)


@lower_builtin(operator.getitem, PointerType, types.Integer)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _load(context, builder, signature.args[0].element, _element(context, builder, signature, arguments))


@lower_builtin(operator.setitem, PointerType, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _element(context, builder, signature, arguments)
    _store(context, builder, signature.args[0].element, address, arguments[2], signature.args[2])
    return context.get_dummy_value()


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return _loaded(struct.fields[name].kind) if name in struct.fields else None


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    field = struct.fields[name]
    address = builder.gep(value, [WORD(field.offset)], inbounds=True)
    return address if field.in_place else _load(context, builder, field.kind, address)


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = signature.args[0].fields[name]
    address = builder.gep(arguments[0], [WORD(field.offset)], inbounds=True)
    _store(context, builder, field.kind, address, arguments[1], signature.args[1])


def instruction(result: Callable[..., types.Type] | types.Type) -> Callable[[Callable[..., Any]], Any]:
    """Make `emit(builder, *values)` callable in routines. Integer arguments reach it as int64.

    `result` is the type of what it returns, or a function from the arguments' types to that.
    """

    def define(emit: Callable[..., Any]) -> Any:
        def name(*_: object) -> None:
            raise TypeError(f"{emit.__name__} exists in compiled code only")

        class Template(AbstractTemplate):
            key = name

            def generic(self, arguments: Any, _: Any) -> Any:
                kinds = [_loaded(kind) for kind in arguments]
                return (result if isinstance(result, types.Type) else result(*kinds))(*kinds)

        @lower_builtin(name, types.VarArg(types.Any))
        def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            value = emit(builder, *arguments)
            return context.get_dummy_value() if value is None else value

        infer_global(name, types.Function(Template))
        return name

    return define


def call(builder: Any, name: str, result: ir.Type, *arguments: Any) -> Any:
    """Call an LLVM intrinsic or a function of the C library."""
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(result, [argument.type for argument in arguments]), name
    )
    return builder.call(function, arguments)
