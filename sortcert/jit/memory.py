"""Typed pointers and structs, the only state that routines take.

A numba array is seven words, and each index into it is tested for being negative. A pointer is one word, can be
stored in a struct, and so can be swapped while other threads read. Every integer is widened to int64 when it is
loaded, so routines never meet numba's mixing of signed and unsigned types.

Nothing here owns memory: the Python object that made a pointer or struct must outlive its use. Bounds are tested only
in the mode that `checks` describes.
"""

import ctypes
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeVar, get_args, get_origin

import numba
import numpy as np
from numba.core import types
from numpy.typing import NDArray

from sortcert.jit.checks import CHECKED
from sortcert.jit.lowering import POINTER_FIELD_BYTES, Field, PointerType, SharedType, StructType, size_of
from sortcert.jit.pages import HUGE_PAGE, reserve

T = TypeVar("T")

U8 = Annotated[int, types.uint8]
U16 = Annotated[int, types.uint16]
U32 = Annotated[int, types.uint32]
I32 = Annotated[int, types.int32]
I64 = Annotated[int, types.int64]
Shared = Annotated[int, SharedType("Shared")]  # for any word that a thread reads while another may write it

CACHE_LINE = 64

_pointer_type = cache(PointerType)  # making a numba type is slow, and holds the interpreter's lock


class Pointer(Generic[T]):
    """The address of some T. As a struct's field, `Annotated[Pointer[T], n]` holds n of them in place."""

    def __init__(self, address: int, element: types.Type, nbytes: int, owner: object = None) -> None:
        self.address, self.nbytes = address, nbytes
        self.owner = owner
        self._numba_type_ = _pointer_type(element)

    def view(self, count: int) -> NDArray[Any]:
        """The first `count` elements as an array, for Python. Stored pointers read as addresses."""
        element = self._numba_type_.element
        kind = np.dtype(element.name if isinstance(element, types.Integer) else np.int64)
        return np.frombuffer(memoryview((ctypes.c_char * (count * kind.itemsize)).from_address(self.address)), kind)

    if TYPE_CHECKING:  # these exist in routines only

        def __getitem__(self, at: int) -> T: ...
        def __setitem__(self, at: int, value: T) -> None: ...
        def __add__(self, count: int) -> "Pointer[T]": ...


def pointer(array: NDArray[Any]) -> Pointer[int]:
    """A pointer into a contiguous array of integers, which it keeps alive."""
    assert array.flags.c_contiguous
    return Pointer(array.ctypes.data, _element_type(array.dtype), array.nbytes, array)


@cache
def _element_type(kind: np.dtype[Any]) -> types.Type:
    return types.int64 if kind.itemsize == 8 else numba.from_dtype(kind)


def allocate(size: int) -> NDArray[np.uint8]:
    """Zeroed bytes that start on a cache line. Large ones take memory only where they are touched."""
    if size < HUGE_PAGE // 8:
        padded = np.zeros(size + CACHE_LINE, np.uint8)
        skip = -padded.ctypes.data % CACHE_LINE
        return padded[skip : skip + size]
    return reserve(size, dense=size >= HUGE_PAGE)


def numba_type(annotation: Any) -> types.Type:
    """The numba type that an annotation of this module or of `simd` stands for."""
    if get_origin(annotation) is Annotated:
        return get_args(annotation)[1]
    if get_origin(annotation) is Pointer:
        return PointerType(numba_type(get_args(annotation)[0]))
    return annotation._numba_type_


class Struct:
    """A record laid out from its class's annotations, which routines take by reference.

    From Python, integer fields can be read and set, and a pointer field can be set to a pointer, a struct or an array.
    """

    _numba_type_: ClassVar[StructType]
    nbytes: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields: dict[str, Field] = {}
        end, widest = 0, 1
        for name, annotation in cls.__annotations__.items():
            origin: object = get_origin(annotation)
            in_place = origin is Annotated and isinstance(get_args(annotation)[1], int)
            inner, count = get_args(annotation) if in_place else (annotation, 1)
            kind = numba_type(inner)
            stored = kind.element if in_place else kind
            align = stored.align if isinstance(stored, StructType) else min(size_of(stored), CACHE_LINE)
            size = POINTER_FIELD_BYTES if isinstance(kind, PointerType) and not in_place else count * size_of(stored)
            fields[name] = Field(end + -end % align, kind, in_place, size)
            end, widest = fields[name].offset + size, max(widest, align)
            setattr(cls, name, _Accessor(name, fields[name], inner))
        cls.nbytes = end + -end % widest
        # Numba takes two types of one name for the same type.
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__qualname__}", fields, cls.nbytes, widest)

    def __init__(self, memory: NDArray[np.uint8] | None = None, **values: object) -> None:
        self.memory = allocate(self.nbytes) if memory is None else memory
        self.address: int = self.memory.ctypes.data
        self.targets: dict[str, Any] = {}  # what the pointer fields point to
        for name, value in values.items():
            setattr(self, name, value)

    @classmethod
    def at(cls, structs: Pointer[Self], index: int) -> Self:
        """One of an array of structs, for Python."""
        return cls(Pointer(structs.address + index * cls.nbytes, types.uint8, cls.nbytes).view(cls.nbytes))

    @classmethod
    def array(cls, count: int) -> Pointer[Self]:
        """Room for `count` zeroed structs."""
        memory = allocate(max(count, 1) * cls.nbytes)
        return Pointer(memory.ctypes.data, cls._numba_type_, memory.nbytes, memory)


class _Accessor:
    """One field of a struct, as Python sees it."""

    def __init__(self, name: str, field: Field, annotation: Any) -> None:
        self.name, self.field, self.annotation = name, field, annotation
        # Asking for a numba type's class is slow, so it is done once.
        self.is_struct, self.is_pointer = isinstance(field.kind, StructType), isinstance(field.kind, PointerType)
        integer = isinstance(field.kind, types.Integer)
        self.cell: Any = getattr(ctypes, f"c_{field.kind.name}") if integer else ctypes.c_int64

    def __get__(self, struct: Struct, _: type) -> Any:
        offset, kind, in_place, size = self.field
        if self.is_struct:
            return self.annotation(struct.memory[offset : offset + kind.size])
        if in_place:
            return Pointer(struct.address + offset, kind.element, size, struct.memory)
        value = self.cell.from_address(struct.address + offset).value
        if not self.is_pointer:
            return value
        return Pointer(value, kind.element, self._span(struct)[1] - value if CHECKED else 0, struct)

    def __set__(self, struct: Struct, value: Any) -> None:
        if self.is_pointer:
            target = struct.targets[self.name] = value
            value = target.ctypes.data if isinstance(target, np.ndarray) else target.address
            if CHECKED:
                self._span(struct)[:] = value, value + target.nbytes
        self.cell.from_address(struct.address + self.field.offset).value = value

    def _span(self, struct: Struct) -> Any:
        return (ctypes.c_int64 * 2).from_address(struct.address + self.field.offset + 8)
