"""How much each edge can carry in each of its directions."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from neo4j_frp.analysis.loads.network import UnusableEdge
from neo4j_frp.errors import InputError, short_repr, stored_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.properties import plain_values, values_named
from neo4j_frp.kernels.csr import Floats

Capacity: TypeAlias = str | float | Iterable[float | None]


def read_capacities(graph: Graph, capacity: Capacity) -> Floats:
    """Each edge's capacity, checked. A closed edge needs none."""
    values = _values(graph, capacity)
    capacities = np.array([_as_float(value) for value in values], np.float64)
    is_unusable = ~(capacities > 0)  # NaN too
    (refused,) = np.nonzero(is_unusable & (graph.weight < np.inf))
    if len(refused) > 0:
        edge = int(refused[0])
        problem = "no capacity" if values[edge] is None else f"the capacity {stored_repr(values[edge])}"
        others = f" It is the first of {len(refused):,} such edges." if len(refused) > 1 else ""
        fix = "Give a number above 0, or leave out the capacities to get loads alone."
        raise UnusableEdge(graph, edge, f"{problem}. {fix}{others}")
    capacities[is_unusable] = np.inf
    return capacities


def _values(graph: Graph, capacity: Any) -> list[Any]:
    if isinstance(capacity, str):
        return values_named(graph.details.edge_properties, capacity, of="edge")
    if isinstance(capacity, Mapping) or not isinstance(capacity, Iterable):
        if not _as_float(capacity) > 0:
            raise InputError(
                f"Cannot use capacity={short_repr(capacity)}. Give the name of a property, a number above 0, "
                "or a list with one for each edge."
            )
        return [capacity] * graph.edge_count
    values = plain_values(as_column(capacity, "capacity"))
    if len(values) != graph.edge_count:
        raise InputError(
            f"capacity has {len(values):,} values, and the graph {graph.edge_count:,} edges. "
            "Give one for each, or the name of a property."
        )
    return values


def _as_float(value: Any) -> float:
    """NaN for all that is no number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return math.nan
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan
