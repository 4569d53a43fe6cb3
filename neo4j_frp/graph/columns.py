"""Take the sequences that callers pass: lists, arrays, series, generators."""

import struct
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from operator import length_hint
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.environment import memory_size
from neo4j_frp.errors import InputError, in_bytes, short_repr

Column: TypeAlias = NDArray[Any] | list[Any]

_PART = 2**20
_BYTES_AN_ITEM = 100  # with the arrays that are made of it


def as_column(values: Iterable[Any], name: str) -> Column:
    """Return an array of numbers, or a list whose items keep their types.

    Left to itself numpy would turn [1, "a"] into text and [1, True] into numbers.
    """
    if isinstance(values, list):
        return values
    if hasattr(values, "__array__") and (array := np.asarray(values)).ndim:
        return array if array.ndim == 1 and array.dtype.kind in "iuf" else list(array.tolist())
    if not isinstance(values, str | bytes | Mapping):
        try:
            items = iter(values)
        except TypeError:
            pass
        else:
            return _listed(items, name)
    raise InputError(f"{name} must be a list, not {short_repr(values)}. Put a single value in brackets.")


def _listed(items: Iterator[Any], name: str) -> list[Any]:
    """A range or a generator may promise more than memory holds."""
    found: list[Any] = []
    while True:
        size = len(found)
        found += islice(items, _PART)
        if len(found) < size + _PART:
            return found
        try:
            check_room(len(found) + length_hint(items), name)
        except OverflowError:
            check_room(sys.maxsize, name)


def check_room(count: int, name: str) -> None:
    if count > _PART and count * _BYTES_AN_ITEM > (memory := memory_size()):
        raise InputError(f"{name} has too many items for {in_bytes(memory)} of memory. Pass fewer at a time.")


def integer_array(column: Column) -> NDArray[np.int64] | None:
    """The column as 64-bit integers, if that is all it holds."""
    if isinstance(column, np.ndarray):
        fits = not len(column) or (column.dtype.kind in "iu" and int(column.max()) < 2**63)
        return column.astype(np.int64, copy=False) if fits else None
    try:
        numbers = np.frombuffer(struct.pack(f"{len(column)}q", *column), np.int64).copy()
    except (struct.error, TypeError):
        return None
    disguised = (
        column[i] for i in np.flatnonzero(numbers.view(np.uint64) < 2).tolist()
    )  # True would pass for 1
    return numbers if all(map(is_integer, disguised)) else None


def is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)
