"""Columns: the plain form in which edges, nodes and queries arrive, from users, files and other libraries."""

import struct
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import length_hint
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph.limits import check_list_size
from neo4j_frp.graph.properties import Properties, take
from neo4j_frp.graph.ways_back import WaysBack
from neo4j_frp.kernels.csr import Flags, Floats, Ints

Column: TypeAlias = NDArray[Any] | list[Any]  # a flat array of numbers, or a list of anything

_ITEMS_BETWEEN_CHECKS = 2**20
_INTEGER_KINDS = "iu"  # as numpy's `dtype.kind` has them: signed and unsigned
_NUMBER_KINDS = "iuf"  # those, and floats


@dataclass(frozen=True)
class Coded:
    """A column of text with many repeats. Row i holds `distinct[codes[i]]`."""

    distinct: list[str]
    codes: Ints

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[str]:
        return iter(self.spread(self.distinct))

    def spread(self, values: list[Any]) -> list[Any]:
        """For each row, the one of `values` that stands where its text does in `distinct`."""
        return take(values, self.codes)


KeyColumn: TypeAlias = Column | Coded


class EdgeColumns(NamedTuple):
    """Item i of each column describes edge i."""

    sources: KeyColumn
    targets: KeyColumn
    weights: Column | None  # None: each edge counts as 1
    names: Sequence[str] | None = None
    properties: Properties = MappingProxyType({})
    ways_back: WaysBack | None = None  # if some rows can be travelled in reverse


class NodeColumns(NamedTuple):
    """Item i of each column describes the node `keys[i]`."""

    keys: KeyColumn
    points: Floats | None = None  # x, y; NaN where unknown
    names: Sequence[str] | None = None  # empty where unknown
    properties: Properties = MappingProxyType({})
    is_zone: Flags | None = None


class GraphColumns(NamedTuple):
    """All that a graph is made from."""

    edges: EdgeColumns
    node_lists: Sequence[NodeColumns]  # they may leave out nodes that have an edge; a later one wins
    zones: Column  # their keys
    directed: bool
    forbidden_turns: Iterable[Any] = ()  # pairs of positions among the edges


def as_column(values: Iterable[Any], name: str) -> Column:
    """Return an array of numbers, or a list whose items keep their types.

    Left to itself, numpy would turn [1, "a"] into text and [1, True] into numbers.

    Raises:
        InputError: `values` is a single value, or too long for memory. The message calls it `name`.
    """
    if isinstance(values, list):
        return values
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim == 1 and array.dtype.kind in _NUMBER_KINDS:
            return array
        if array.ndim > 0:
            return list(array.tolist())
    if isinstance(values, str | bytes | Mapping):
        raise _not_a_list(values, name)
    try:
        items = iter(values)
    except TypeError:
        raise _not_a_list(values, name) from None
    return _collect(items, name)


def integer_array(column: Column) -> NDArray[np.int64] | None:
    """The column as 64-bit integers, or `None` if it holds anything else."""
    if isinstance(column, np.ndarray):
        if len(column) > 0 and (column.dtype.kind not in _INTEGER_KINDS or int(column.max()) >= 2**63):
            return None
        return column.astype(np.int64, copy=False)

    # `struct` checks and converts a whole list at C speed. Unlike numpy, it refuses floats and text.
    try:
        packed = struct.pack(f"{len(column)}q", *column)
    except (struct.error, TypeError):
        return None
    numbers = np.frombuffer(packed, np.int64).copy()

    # It does take False and True for 0 and 1, so those items get a second look.
    is_zero_or_one = numbers.view(np.uint64) < 2  # negative numbers are large when read as unsigned
    for position in np.flatnonzero(is_zero_or_one).tolist():
        if not is_integer(column[position]):
            return None
    return numbers


def is_integer(value: object) -> bool:
    """Whether this is an integer of Python's or numpy's. `True` and `False` are not."""
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def _not_a_list(value: object, name: str) -> InputError:
    return InputError(f"{name} must be a list, not {short_repr(value)}. Put a single value in brackets.")


def _collect(items: Iterator[Any], name: str) -> list[Any]:
    """Make a list a part at a time, because a range or a generator may yield more than memory holds."""
    collected = list(islice(items, _ITEMS_BETWEEN_CHECKS))
    last_part_size = len(collected)
    while last_part_size == _ITEMS_BETWEEN_CHECKS:
        check_list_size(len(collected) + _items_left(items), name)
        part = list(islice(items, _ITEMS_BETWEEN_CHECKS))
        collected += part
        last_part_size = len(part)
    return collected


def _items_left(items: Iterator[Any]) -> int:
    """How many more items the iterator says it has; 0 if it does not say."""
    try:
        return length_hint(items)
    except OverflowError:
        return sys.maxsize
