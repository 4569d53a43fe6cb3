"""Hand a kernel a named tuple of many arrays as one pointer.

Numba takes a named tuple apart at every call: from Python that costs microseconds, and between kernels it
makes code that is slow to compile. `pin` writes the arrays' addresses and shapes into a table, once. A kernel
gets the table's address, and reads `index.metric.weight` from it as it would from the tuple.

A pinned tuple may hold contiguous arrays, integers, flags and other named tuples. Kernels see all its arrays
as writable, so that built, mapped and editable ones share their machine code. A kernel must not write
to a mapped one.
"""

# Numba's and LLVM's interfaces for extensions have no types.
# mypy: disable-error-code="import-untyped, no-untyped-call, untyped-decorator, override"

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
import xxhash
from llvmlite import ir
from numba import types
from numba.core.imputils import impl_ret_untracked
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

T = TypeVar("T")

_WORD = ir.IntType(64)  # of the table


def pin(named_tuple: T) -> T:
    """An object that has the tuple's fields, and that kernels take in its place."""
    return cast(T, _Pinned(named_tuple))


def machine_code(compiled: Any, *arguments: object) -> Any:
    """A kernel's code for arguments of these types. It checks no type, so it is the quickest to call."""
    return compiled.compile(tuple(map(numba.typeof, arguments)))


class _Pinned(int):
    """The address of a table. It keeps the table and the tuple alive."""

    _contents: Any
    _table: Any
    _type: "_PinnedType"

    def __new__(cls, contents: Any) -> "_Pinned":
        table = np.array(list(_words_of(contents)), np.int64)
        pinned = super().__new__(cls, table.ctypes.data)
        pinned._contents = contents
        pinned._table = table
        pinned._type = _type_of(contents)
        return pinned

    def __getattr__(self, name: str) -> Any:
        return getattr(self._contents, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return pin, (self._contents,)  # a copy's arrays have other addresses


def _words_of(value: Any) -> Iterator[int]:
    """What stands for a value in the table."""
    if isinstance(value, tuple):
        for field in value:
            yield from _words_of(field)
    elif isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("Only contiguous arrays can be pinned.")
        yield value.ctypes.data
        yield from value.shape
    else:
        yield int(value)


def _type_of(value: Any) -> Any:
    if isinstance(value, tuple):
        return _tuple_type(value._fields, tuple(map(_type_of, value)))  # type: ignore[attr-defined]
    if isinstance(value, np.ndarray):
        return _array_type(value.dtype, value.ndim)
    if isinstance(value, bool):
        return types.boolean
    return types.int64


@cache  # Numba is slow to make a type
def _tuple_type(names: tuple[str, ...], field_types: tuple[Any, ...]) -> "_PinnedType":
    return _PinnedType(dict(zip(names, field_types, strict=True)))


@cache
def _array_type(dtype: Any, dimensions: int) -> Any:
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


class _PinnedType(types.Type):
    """Numba's type for a pointer to the words of one tuple."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.fields = fields  # name -> type
        self.first_word = {}  # name -> its place among the words
        self.word_count = 0
        for name, field in fields.items():
            self.first_word[name] = self.word_count
            if isinstance(field, _PinnedType):
                self.word_count += field.word_count
            elif isinstance(field, types.Array):
                self.word_count += 1 + field.ndim
            else:
                self.word_count += 1
        # Numba tells types apart by their names.
        description = ", ".join(f"{name}: {field}" for name, field in fields.items())
        super().__init__(name=f"pinned_{xxhash.xxh3_64_hexdigest(description.encode())}")


@register_model(_PinnedType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pinned_type: _PinnedType) -> None:
        super().__init__(manager, pinned_type, _WORD.as_pointer())


@typeof_impl.register(_Pinned)
def _numba_type_of(pinned: _Pinned, _: Any) -> _PinnedType:
    return pinned._type


@unbox(_PinnedType)
def _pointer_from_python(_: _PinnedType, pinned: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.long_as_voidptr(pinned)
    return NativeValue(unboxer.builder.bitcast(address, _WORD.as_pointer()))


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _PinnedType

    def generic_resolve(self, pinned_type: _PinnedType, name: str) -> Any:
        return pinned_type.fields.get(name)


@lower_getattr_generic(_PinnedType)
def _read_field(context: Any, builder: Any, pinned_type: _PinnedType, table: Any, name: str) -> Any:
    field = pinned_type.fields[name]
    words = builder.gep(table, [_WORD(pinned_type.first_word[name])])
    if isinstance(field, _PinnedType):
        value = words
    elif isinstance(field, types.Array):
        value = _read_array(context, builder, field, words)
    else:
        value = context.cast(builder, _read_word(builder, words, 0), types.int64, field)
    return impl_ret_untracked(context, builder, field, value)


def _read_array(context: Any, builder: Any, array_type: Any, words: Any) -> Any:
    array = context.make_array(array_type)(context, builder)
    shape = [_read_word(builder, words, 1 + axis) for axis in range(array_type.ndim)]
    item_size = _WORD(context.get_abi_sizeof(context.get_data_type(array_type.dtype)))
    strides = [item_size]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(_read_word(builder, words, 0), array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None)
    return array._getvalue()


def _read_word(builder: Any, words: Any, place: int) -> Any:
    word = builder.load(builder.gep(words, [_WORD(place)]))
    # The table never changes, so a loop need not read it again after each write to an array.
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word
