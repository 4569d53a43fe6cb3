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
from neo4j_frp.graph.tabular.numerals import parse_local_number, parse_number
from neo4j_frp.kernels.csr import Floats

Capacity: TypeAlias = str | float | Iterable[float | None]


def read_capacities(graph: Graph, capacity: Capacity) -> Floats:
    """Each edge's capacity, checked. A closed edge needs none."""
    values = _values(graph, capacity)
    capacities = np.array([_as_float(value) for value in values], np.float64)
    is_unusable = ~(capacities > 0)  # NaN too
    (refused,) = np.nonzero(is_unusable & (graph.weight < np.inf))
    if len(refused) > 0:
        raise _refusal(graph, values, refused.tolist())
    capacities[is_unusable] = np.inf
    return capacities


def _refusal(graph: Graph, values: list[Any], refused: list[int]) -> UnusableEdge:
    """One cell such as 10G makes a file's whole column text. Its row is named, and not a sound one."""
    likeness = [_likeness_to_a_number(values[edge]) for edge in refused]
    least = min(likeness)
    edge = refused[likeness.index(least)]
    count = likeness.count(least)
    value = values[edge]
    problem = "no capacity" if value is None else f"the capacity {stored_repr(value)}"
    wanted = "a number above 0"
    if isinstance(value, str):
        problem += ", which is text"
        wanted += ", with no unit and no mark between thousands"
    others = f" It is the first of {count:,} such edges." if count > 1 else ""
    fix = f"Give {wanted}, or leave out the capacities to get loads alone."
    return UnusableEdge(graph, edge, f"{problem}. {fix}{others}")


def _likeness_to_a_number(value: Any) -> int:
    """2 for text such as 2.5, 1 for text such as 2,5 or 10 000, and 0 for all else."""
    if not isinstance(value, str):
        return 0
    if parse_number(value) is not None:
        return 2
    return int(any(parse_local_number(value, mark) is not None for mark in ".,"))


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
