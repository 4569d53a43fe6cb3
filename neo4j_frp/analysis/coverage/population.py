"""How many people, or whatever else is to be covered, each node stands for."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, choices, stored_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.properties import plain_values, values_named
from neo4j_frp.kernels.csr import Floats

Population: TypeAlias = str | Mapping[Key, float] | Iterable[float]

_LIMIT = 1e300  # keeps out infinity, and integers that no float can hold


def read_population(graph: Graph, population: Population | None) -> Floats:
    """Each node's population, checked. By default it is 1."""
    if population is None:
        return np.ones(graph.node_count)
    if isinstance(population, str):
        return from_values(graph, values_named(graph.details.node_properties, population, of="node"))
    if isinstance(population, Mapping) or _is_series_by_key(population):
        return _from_mapping(graph, population)

    values = plain_values(as_column(population, "population"))
    if len(values) != graph.node_count:
        raise InputError(
            f"population has {len(values):,} values, and the graph {graph.node_count:,} nodes. "
            "Give one for each, in the order of graph.nodes, or a dict by key."
        )
    return from_values(graph, values)


def from_values(graph: Graph, values: list[Any]) -> Floats:
    """From a value or `None` for each node."""
    missing = [node for node, value in enumerate(values) if value is None]
    population = _checked(graph, [0 if value is None else value for value in values])
    if missing:
        choices.warning(f"Nodes without a population count as 0: {len(missing):,} of {len(values):,}.")
    return population


def _is_series_by_key(population: Any) -> bool:
    """A pandas series goes by its index, unless that only counts its rows."""
    if not (hasattr(population, "index") and hasattr(population, "items")):
        return False
    return list(population.index) != list(range(len(population)))


def _from_mapping(graph: Graph, population: Any) -> Floats:
    """A node that is left out has none."""
    items = list(population.items())
    try:
        nodes = graph.keys.nodes([key for key, _ in items]).tolist()
    except NotFoundError as error:
        raise NotFoundError(f"In the population: {error}") from None
    if len(set(nodes)) < len(nodes):
        raise InputError("The population names a node twice. Add up its rows first.")
    values = [0] * graph.node_count
    for node, value in zip(nodes, plain_values(value for _, value in items), strict=True):
        values[node] = value
    return from_values(graph, values)


def _checked(graph: Graph, values: list[Any]) -> Floats:
    wrong_types = {kind for kind in set(map(type, values)) if kind is bool or not issubclass(kind, Real)}
    for node, value in enumerate(values):
        if type(value) in wrong_types or not 0 <= value < _LIMIT:
            (key,) = graph.keys.of([node])
            raise InputError(
                f"The node {stored_repr(key)} has the population {stored_repr(value)}. "
                "Give a number, 0 or more."
            )
    return np.array(values, np.float64)
