"""The user's demand as columns.

Row by row, a full matrix takes about as long to read as all of its failures take to try. So whole columns
are read at once, and only a demand with something unusual or wrong in it goes through `criticality`'s reader.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.demand import _VOLUME_LIMIT, _read_rows
from neo4j_frp.errors import NotFoundError
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import Column, as_column
from neo4j_frp.graph.properties import plain_values
from neo4j_frp.kernels.csr import Flags, Floats, Ids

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
    columns = _columns_of_table(triples)
    if columns is None:
        triples = as_column(triples, "demand")
        columns = _columns_of_rows(triples)
    else:
        triples = _rows_of(columns)
    demand = None if columns is None else _read_columns(graph, *columns)
    if demand is None:
        demand = DemandColumns(*_read_rows(graph, triples))
    return demand.where(demand.volumes > 0)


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
