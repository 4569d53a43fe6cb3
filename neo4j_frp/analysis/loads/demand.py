"""The user's demand as columns."""

from collections.abc import Iterable
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.demand import _read_rows
from neo4j_frp.errors import NotFoundError
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import as_column
from neo4j_frp.kernels.csr import Floats, Ids

_PLAIN_VOLUME_LIMIT = 1e300


class DemandColumns(NamedTuple):
    """The rows whose volume is above 0, with nodes in place of keys."""

    sources: Ids
    targets: Ids
    volumes: Floats

    def where(self, is_kept: Any) -> "DemandColumns":
        return DemandColumns(self.sources[is_kept], self.targets[is_kept], self.volumes[is_kept])

    def in_words(self) -> str:
        return f"{len(self.volumes):,} demands with a volume of {self.volumes.sum():,.10g} in all"


def read_demand_rows(graph: Graph, triples: Iterable[Any]) -> DemandColumns:
    """Check the user's (source, target, volume) rows, as `criticality` does."""
    rows = as_column(triples, "demand")
    demand = _read_plain_rows(graph, rows)
    if demand is None:
        demand = DemandColumns(*_read_rows(graph, rows))
    return demand.where(demand.volumes > 0)


def _read_plain_rows(graph: Graph, rows: Any) -> DemandColumns | None:
    """Read whole columns at once, or return `None` if any row is unusual or wrong.

    Row by row, a full matrix takes about as long to read as all of its failures take to try.
    """
    if not set(map(type, rows)) <= {tuple, list} or set(map(len, rows)) != {3}:
        return None
    sources, targets, volumes = (list(map(itemgetter(place), rows)) for place in range(3))
    if not set(map(type, volumes)) <= {int, float, np.float64, np.int64}:
        return None
    try:
        demand = DemandColumns(graph.keys.nodes(sources), graph.keys.nodes(targets), np.array(volumes, float))
    except (NotFoundError, OverflowError):
        return None
    is_usable = (demand.volumes >= 0) & (demand.volumes < _PLAIN_VOLUME_LIMIT)
    return demand if is_usable.all() else None
