"""The user's demand as columns.

Row by row, a full matrix takes about as long to read as its link loads take to find. So whole columns are
read at once, unless there is something unusual or wrong in them.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import Column, as_column
from neo4j_frp.graph.properties import plain_values
from neo4j_frp.kernels.csr import Flags, Floats, Ids

_VOLUME_LIMIT = 1e300  # keeps out infinity, and integers that no float can hold
_PLAIN_NUMBERS = {int, float, np.int64, np.float64}


class DemandColumns(NamedTuple):
    """A demand's rows, with nodes in place of keys."""

    sources: Ids
    targets: Ids
    volumes: Floats

    def where(self, is_kept: Flags) -> "DemandColumns":
        if is_kept.all():
            return self
        return DemandColumns(self.sources[is_kept], self.targets[is_kept], self.volumes[is_kept])

    def in_words(self) -> str:
        count = len(self.volumes)
        counted = "1 demand" if count == 1 else f"{count:,} demands"
        return f"{counted} with a volume of {self.volumes.sum():,.10g} in all"


def read_demand_rows(graph: Graph, triples: Iterable[Any]) -> DemandColumns:
    """Check the user's (source, target, volume) rows, and leave out those whose volume is 0."""
    triples = in_column_order(triples)
    columns = _columns_of_table(triples)
    if columns is None:
        triples = as_column(triples, "demand")
        columns = _columns_of_rows(triples)
    else:
        triples = _rows_of(columns)
    demand = None if columns is None else _read_columns(graph, *columns)
    if demand is None:
        demand = _read_row_by_row(graph, triples)
    return demand.where(demand.volumes > 0)


def in_column_order(demand: Any) -> Any:
    """A data frame whose columns are called source and target is read by those names, wherever they stand."""
    names = list(demand.columns) if hasattr(demand, "iloc") and demand.ndim == 2 else []
    others = [name for name in names if name not in ("source", "target")]
    if len(names) == 3 and len(others) == 1 and len(set(names)) == 3:
        return demand[["source", "target", *others]]
    return demand


def _columns_of_table(table: Any) -> list[Column] | None:
    """The three columns of a data frame or an array. As rows, float volumes would make the keys floats."""
    if getattr(table, "shape", ())[1:] != (3,):
        return None
    if hasattr(table, "iloc"):
        return [as_column(table.iloc[:, place], "demand") for place in range(3)]
    return [as_column(values, "demand") for values in np.asarray(table).T]


def _rows_of(columns: list[Column]) -> Iterator[tuple[Any, ...]]:
    """With Python's own numbers, which a message can quote. Nothing is copied unless it is read."""
    yield from zip(*map(plain_values, columns), strict=True)


def _columns_of_rows(rows: Column) -> list[Column] | None:
    if not set(map(type, rows)) <= {tuple, list} or set(map(len, rows)) != {3}:
        return None
    cells = list(chain.from_iterable(rows))
    return [cells[place::3] for place in range(3)]


def _read_columns(graph: Graph, sources: Column, targets: Column, volumes: Column) -> DemandColumns | None:
    """`None` if any row is unusual or wrong."""
    types = {volumes.dtype.type} if isinstance(volumes, np.ndarray) else set(map(type, volumes))
    if not types <= _PLAIN_NUMBERS:
        return None
    try:
        demand = DemandColumns(graph.keys.nodes(sources), graph.keys.nodes(targets), np.array(volumes, float))
    except (NotFoundError, OverflowError):
        return None
    is_usable = (demand.volumes >= 0) & (demand.volumes < _VOLUME_LIMIT)
    return demand if is_usable.all() else None


def _read_row_by_row(graph: Graph, triples: Iterable[Any]) -> DemandColumns:
    rows = as_column(triples, "demand")
    sources = np.empty(len(rows), np.uint32)
    targets = np.empty(len(rows), np.uint32)
    volumes = np.empty(len(rows))
    node_of = graph.keys.node
    for number, row in enumerate(rows):
        if not isinstance(row, tuple | list) or len(row) != 3:
            raise InputError(
                f"Row {number} of the demand is {short_repr(row)}. Give a source, a target and a volume."
            )
        source, target, volume = row
        if not _is_volume(volume):
            raise InputError(
                f"Row {number} of the demand has the volume {short_repr(volume)}. Give a number, 0 or more."
            )
        try:
            sources[number] = node_of(source)
            targets[number] = node_of(target)
        except NotFoundError as error:
            raise NotFoundError(f"Row {number} of the demand: {error}") from None
        volumes[number] = volume
    return DemandColumns(sources, targets, volumes)


def _is_volume(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    if value < 0:
        return False
    return value < _VOLUME_LIMIT  # false for NaN
