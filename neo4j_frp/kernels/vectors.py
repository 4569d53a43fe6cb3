"""A few numbers side by side, on which a kernel computes with one instruction. Each place is a *lane*.

These are LLVM's generic vectors, which it translates for whatever processor it runs on. The functions here
work only inside kernels, on one-dimensional contiguous arrays. A vector is made by `spread` or `load`.
"""

# Numba's and LLVM's interfaces for extensions have no types.
# mypy: disable-error-code="import-untyped, no-untyped-call"

import sys
from collections.abc import Callable
from typing import Any, Final, TypeAlias, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

LANES: Final = 8
MANY_LANES: Final = 32  # these take several registers, on which a processor works at the same time

Vector: TypeAlias = Any

_CACHE_LINE = 64  # bytes
_INT32 = ir.IntType(32)


def aligned_full(shape: tuple[int, ...], value: float, dtype: Any) -> NDArray[Any]:
    """Act as `np.full`, but start at a cache line, so that no vector lies across two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    array: NDArray[Any] = memory[start : start + size].view(dtype).reshape(shape)
    array.fill(value)
    return array


def whole_vectors(count: int) -> int:
    """The least multiple of `LANES` that is no less than `count`."""
    return count + -count % LANES


class _VectorType(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        super().__init__(name=f"vector_of_{lanes}_{dtype}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _instruction(define: Callable[..., Any]) -> Callable[..., Any]:
    """`define` gets the arguments' types. It returns a signature, and a function that emits the code."""
    return cast(Callable[..., Any], intrinsic(define))


@_instruction
def spread(_: Any, value: Any) -> Any:
    """`LANES` copies of a number."""
    return _VectorType(value, LANES)(value), _emit_copies


@_instruction
def spread_many(_: Any, value: Any) -> Any:
    """`MANY_LANES` copies of a number."""
    return _VectorType(value, MANY_LANES)(value), _emit_copies


@_instruction
def single(_: Any, value: Any) -> Any:
    """A vector of one lane, so that code for vectors serves single numbers too."""
    return _VectorType(value, 1)(value), _emit_copies


@_instruction
def load(_: Any, array: Any, start: Any, like: Any) -> Any:
    """The items from `array[start]` on, as many as the vector `like` has lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, signature, arguments, signature.return_type)
        return builder.load(pointer, align=array.dtype.bitwidth // 8)

    return _VectorType(array.dtype, like.lanes)(array, types.int64, like), emit


@_instruction
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write the lanes to the items from `array[start]` on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _pointer(context, builder, signature, arguments, vector)
        _emit_barrier(builder)
        builder.store(arguments[2], pointer, align=array.dtype.bitwidth // 8)

    return types.void(array, types.int64, _VectorType(array.dtype, vector.lanes)), emit


@_instruction
def add(_: Any, a: Any, b: Any) -> Any:
    """The sums of two vectors of floats."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments)

    return a(a, a), emit


@_instruction
def less(_: Any, a: Any, b: Any) -> Any:
    """For each lane of two vectors of floats, whether a < b."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fcmp_ordered("<", *arguments)

    return _VectorType(types.boolean, a.lanes)(a, a), emit


@_instruction
def equal(_: Any, a: Any, b: Any) -> Any:
    """For each lane of two vectors of integers, whether they are equal."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.icmp_unsigned("==", *arguments)

    return _VectorType(types.boolean, a.lanes)(a, a), emit


@_instruction
def as_bits(_: Any, flags: Any) -> Any:
    """A number whose bit i is the flag in lane i. See `lowest_bit`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(flags.lanes))
        if sys.byteorder == "big":
            bits = builder.bitreverse(bits)
        return builder.zext(bits, ir.IntType(64))

    return types.int64(flags), emit


@_instruction
def lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, in a number that is not 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.int64), emit


@_instruction
def where(_: Any, flags: Any, a: Any, b: Any) -> Any:
    """The lanes of a where the flag is set, and those of b elsewhere."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return a(flags, a, a), emit


@_instruction
def prefetch(_: Any, array: Any, position: Any) -> Any:
    """Start to bring an item into the processor's cache, without waiting. Any position is harmless."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        function_type = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        to_read, in_every_cache, is_data = _INT32(0), _INT32(3), _INT32(1)
        builder.call(function, [address, to_read, in_every_cache, is_data])

    return types.void(array, types.int64), emit


def _emit_barrier(builder: Any) -> None:
    """An empty instruction that LLVM cannot see through. It prevents two changes that slow short loops down.

    LLVM would turn a store of `where(flags, new, old)` into a masked one, which takes some processors ten
    times as long. And it would unroll the loop, at the price of more branches that cannot be predicted.
    """
    builder.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", args=[], side_effect=True)


def _emit_copies(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = context.get_value_type(signature.return_type)
    in_first_lane = builder.insert_element(vector(ir.Undefined), arguments[0], _INT32(0))
    all_from_first_lane = ir.VectorType(_INT32, vector.count)([0] * vector.count)
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first_lane)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, vector: _VectorType) -> Any:
    """The address of a vector in an array. The first two arguments are the array and the start."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = arguments[1]
    if context.enable_boundscheck:
        for position in (start, builder.add(start, start.type(vector.lanes - 1))):
            cgutils.do_boundscheck(context, builder, position, array.nitems)
    return builder.bitcast(builder.gep(array.data, [start]), context.get_value_type(vector).as_pointer())
