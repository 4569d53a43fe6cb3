"""Check the columns that a graph is made from, and turn them into the arrays that it holds."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph.columns import GraphColumns, as_column
from neo4j_frp.graph.details import Details
from neo4j_frp.graph.keys import Keys
from neo4j_frp.graph.limits import check_graph_size
from neo4j_frp.graph.properties import NAME, Property, plain_values
from neo4j_frp.graph.weights import check_sums, read_weights
from neo4j_frp.kernels.csr import Floats, Ids


class Parts(NamedTuple):
    """See `Graph`, which has each of these as an attribute."""

    keys: Keys
    tail: Ids
    head: Ids
    weight: Floats
    integral: bool
    zone_nodes: Ids
    details: Details


def assemble(columns: GraphColumns) -> Parts:
    """Raises as `Graph.from_edges` does."""
    if not isinstance(columns.directed, bool | np.bool_):
        raise InputError(f"directed must be True or False, not {short_repr(columns.directed)}.")
    edges = columns.edges
    edge_count = len(edges.sources)
    listed_keys = [node_list.keys for node_list in columns.node_lists]
    check_graph_size(max(map(len, listed_keys), default=0), edge_count)
    given_weights = np.ones(edge_count, np.int64) if edges.weights is None else edges.weights
    if len(edges.targets) != edge_count or len(given_weights) != edge_count:
        raise InputError(
            f"There are {edge_count} sources, {len(edges.targets)} targets and {len(given_weights)} "
            "weights. Give one of each per edge."
        )
    keys, (tail, head, *listed_nodes) = Keys.number(edges.sources, edges.targets, *listed_keys)

    def describe(edge: int) -> str:
        source, target = keys.of([tail[edge], head[edge]])
        return f"Edge {edge} from {short_repr(source)} to {short_repr(target)}"

    weight, integral = read_weights(given_weights, describe, "Give it a number, or infinity to close it.")
    check_sums(weight, len(keys), integral=integral)

    details = Details(edge_properties=edges.properties).with_edge_names(edges.names)
    for nodes, node_list in zip(listed_nodes, columns.node_lists, strict=True):
        details = details.with_points(len(keys), nodes, node_list.points)
        details = details.with_names(len(keys), nodes, node_list.names)
        details = details.with_node_properties(len(keys), nodes, node_list.properties)
    zone_nodes = np.unique(keys.nodes(columns.zones))
    return Parts(keys, tail, head, weight, integral=integral, zone_nodes=zone_nodes, details=details)


def with_given_properties(
    parts: Parts, *, edge_properties: Any, node_properties: Any, listed_keys: Iterable[Any]
) -> Parts:
    """Add the properties that were passed to `Graph.from_edges`. `listed_keys` is its `nodes`."""
    keys = parts.keys
    by_name = {}
    for name, values in _named_items(edge_properties, "edge_properties"):
        by_name[name] = _one_value_each(values, name, count=len(parts.tail), of="edge")
    details = Details(edge_properties=by_name).with_edge_names(_names_among(by_name))

    for name, values in _named_items(node_properties, "node_properties"):
        if isinstance(values, Mapping):
            nodes = keys.nodes(list(values))
            values = list(values.values())
        else:
            nodes = keys.nodes(list(listed_keys) or keys.of(np.arange(len(keys))))
        by_name = {name: _one_value_each(values, name, count=len(nodes), of="node")}
        details = details.with_node_properties(len(keys), nodes, by_name)
        details = details.with_names(len(keys), nodes, _names_among(by_name))
    return parts._replace(details=details)


def _named_items(properties: Any, argument: str) -> list[tuple[str, Any]]:
    if properties is None:
        return []
    if not hasattr(properties, "items") or not all(isinstance(name, str) for name in properties):
        raise InputError(
            f"Cannot use {argument}={short_repr(properties)}. Give the values by each property's name, "
            "such as {'capacity': [10, 40]}."
        )
    return list(properties.items())


def _one_value_each(values: Any, name: str, *, count: int, of: str) -> Property:
    if not hasattr(values, "__array__"):
        values = as_column(values, f"The property {short_repr(name)}")
    plain = plain_values(values)
    if len(plain) != count:
        raise InputError(
            f"The property {short_repr(name)} has {len(plain)} values for {count} {of}s. "
            f"Give one for each {of}, and None where it has none."
        )
    return Property.of(plain)


def _names_among(properties: Mapping[str, Property]) -> list[str] | None:
    if NAME not in properties:
        return None
    return ["" if value is None else str(value) for value in properties[NAME].values]
