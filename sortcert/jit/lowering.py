"""Teaches numba the pointers and structs of `memory`, and the vectors of `simd`."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import NativeValue, lower_builtin, models, register_model, unbox

from sortcert.jit.checks import ADDRESS, CHECKED, POINTER, WORD, address_of, moved, reach, spanning

POINTER_FIELD_BYTES = 24 if CHECKED else 8  # a field keeps its pointer's span


class Field(NamedTuple):
    offset: int
    kind: Any
    in_place: bool  # an array inside the struct, which reads as a pointer to its start
    size: int


class SharedType(types.Type):
    """A word that one thread hands to another: every load acquires, and every store releases."""

    bitwidth = 64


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
    return types.int64 if isinstance(kind, types.Integer | SharedType) else kind


@register_model(PointerType)
@register_model(StructType)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: types.Type) -> None:
        super().__init__(manager, kind, POINTER)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, vector(kind.lanes, kind.bits))


@unbox(PointerType)
@unbox(StructType)
def _unbox(_: types.Type, value: Any, c: Any) -> NativeValue:
    def attribute(name: str, read: Callable[[Any], Any]) -> Any:
        number = c.pyapi.object_getattr_string(value, name)
        native = read(number)
        c.pyapi.decref(number)
        return native

    address = attribute("address", c.pyapi.long_as_voidptr)
    size = attribute("nbytes", c.pyapi.long_as_longlong) if CHECKED else None
    return NativeValue(spanning(c.builder, address, size), is_error=c.pyapi.c_api_error())


def typed(builder: Any, pointer: Any, kind: ir.Type, size: int) -> Any:
    """The address of a value of `size` bytes, ready for a load or a store."""
    return builder.bitcast(reach(builder, pointer, WORD(size)), kind.as_pointer())


def stored_pointer(builder: Any, kind: PointerType, word: Any) -> Any:
    """A pointer from an array of pointers, which stands for one element."""
    return spanning(builder, builder.inttoptr(word, ADDRESS), WORD(size_of(kind.element)))


def _load(context: Any, builder: Any, kind: types.Type, pointer: Any, size: int) -> Any:
    if isinstance(kind, StructType):
        reach(builder, pointer, WORD(size))
        return pointer
    if isinstance(kind, SharedType):
        return builder.load_atomic(typed(builder, pointer, WORD, size), "acquire", 8)
    if isinstance(kind, PointerType) and size < POINTER_FIELD_BYTES:
        return stored_pointer(builder, kind, builder.load(typed(builder, pointer, WORD, size), align=1))
    value = builder.load(typed(builder, pointer, context.get_value_type(kind), size), align=1)
    return context.cast(builder, value, kind, _loaded(kind))


def _store(context: Any, builder: Any, kind: types.Type, pointer: Any, size: int, value: Any, given: Any) -> None:
    if isinstance(kind, SharedType):
        word = context.cast(builder, value, given, types.int64)
        builder.store_atomic(word, typed(builder, pointer, WORD, size), "release", 8)
        return
    value = context.cast(builder, value, given, kind)
    if isinstance(kind, PointerType) and size < POINTER_FIELD_BYTES:
        value = address_of(builder, value)
    builder.store(value, typed(builder, pointer, value.type, size), align=1)


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    at = context.cast(builder, arguments[1], signature.args[1], types.int64)
    return moved(builder, arguments[0], builder.mul(at, WORD(size_of(signature.args[0].element))))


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
    kind = signature.args[0].element
    return _load(context, builder, kind, _element(context, builder, signature, arguments), size_of(kind))


@lower_builtin(operator.setitem, PointerType, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, pointer = signature.args[0].element, _element(context, builder, signature, arguments)
    _store(context, builder, kind, pointer, size_of(kind), arguments[2], signature.args[2])
    return context.get_dummy_value()


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return _loaded(struct.fields[name].kind) if name in struct.fields else None


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    field = struct.fields[name]
    pointer = moved(builder, value, WORD(field.offset))
    if not field.in_place:
        return _load(context, builder, field.kind, pointer, field.size)
    # An array of no length is the struct's open end, and goes on as far as the memory that the struct lies in.
    return spanning(builder, address_of(builder, pointer), WORD(field.size)) if field.size else pointer


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = signature.args[0].fields[name]
    pointer = moved(builder, arguments[0], WORD(field.offset))
    _store(context, builder, field.kind, pointer, field.size, arguments[1], signature.args[1])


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
