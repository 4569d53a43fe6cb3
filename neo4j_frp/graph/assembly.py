"""Check the columns that a graph is made from, and turn them into the arrays that it holds."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.errors import InputError, choices, short_repr
from neo4j_frp.graph.columns import GraphColumns, as_column
from neo4j_frp.graph.details import Details
from neo4j_frp.graph.keys import Keys
from neo4j_frp.graph.limits import check_graph_size
from neo4j_frp.graph.properties import NAME, NO_TURNS, TURN_ID, Property, plain_values
from neo4j_frp.graph.spellings import warn_of_lookalike_keys, warn_of_missing_value_marks
from neo4j_frp.graph.turns import in_order, read_turns, stated_turns
from neo4j_frp.graph.ways_back import WaysBack, are_listed_already, say_what_is_added, with_added_edges
from neo4j_frp.graph.weights import check_sums, read_weights
from neo4j_frp.kernels.csr import Floats, Ids

_WEIGHT_FIX = "Give it a number, or infinity to close it."


class Parts(NamedTuple):
    """See `Graph`, which has each of these as an attribute."""

    keys: Keys
    tail: Ids
    head: Ids
    weight: Floats
    directed: bool
    integral: bool
    zone_nodes: Ids
    turns: Ids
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

    describe = partial(_describe_edge, keys, tail, head)
    weight, integral = read_weights(given_weights, describe, _WEIGHT_FIX)
    warn_of_lookalike_keys(keys)
    warn_of_missing_value_marks(keys)

    details = Details(edge_properties=edges.properties).with_edge_names(edges.names)
    zone_nodes = keys.nodes(columns.zones)
    if len(zone_nodes) > 0:  # the first call of `np.unique` imports much
        zone_nodes = np.unique(zone_nodes)
    for nodes, node_list in zip(listed_nodes, columns.node_lists, strict=True):
        details = details.with_points(len(keys), nodes, node_list.points)
        details = details.with_names(len(keys), nodes, node_list.names)
        details = details.with_node_properties(len(keys), nodes, node_list.properties)
        if node_list.is_zone is not None:
            zone_nodes = np.union1d(zone_nodes, nodes[node_list.is_zone])
    parts = Parts(
        keys,
        tail,
        head,
        weight,
        directed=bool(columns.directed),
        integral=integral,
        zone_nodes=zone_nodes,
        turns=read_turns(columns.forbidden_turns, tail, head, describe),
        details=details,
    )
    parts = _with_stated_turns(parts)
    if edges.ways_back is not None:
        parts = _with_ways_back(parts, edges.ways_back, describe)
    check_sums(parts.weight, len(keys), integral=parts.integral)
    return parts


def _describe_edge(keys: Keys, tail: Ids, head: Ids, edge: int) -> str:
    source, target = keys.of([tail[edge], head[edge]])
    return f"Edge {edge} from {short_repr(source)} to {short_repr(target)}"


def _with_stated_turns(parts: Parts) -> Parts:
    """Take the two properties that forbid turns away from the others, and add the turns that they state."""
    properties = dict(parts.details.edge_properties)
    if NO_TURNS not in properties:
        return parts

    def take_values(name: str) -> dict[int, Any]:
        values = properties.pop(name).values if name in properties else []
        return {edge: value for edge, value in enumerate(values) if value is not None}

    stated = stated_turns(
        take_values(TURN_ID),
        take_values(NO_TURNS),
        tail=parts.tail,
        head=parts.head,
        directed=parts.directed,
        describe=partial(_describe_edge, parts.keys, parts.tail, parts.head),
    )
    return parts._replace(
        turns=in_order(np.concatenate((parts.turns, stated))),
        details=parts.details._replace(edge_properties=properties),
    )


def _with_ways_back(parts: Parts, ways_back: WaysBack, describe: Callable[[int], str]) -> Parts:
    rows = ways_back.rows
    back_weight, integral = read_weights(ways_back.weights, lambda each: describe(rows[each]), _WEIGHT_FIX)
    is_new = ~are_listed_already(
        ways_back, parts.tail, parts.head, weight=parts.weight, back_weight=back_weight
    )
    needs_directions = len(parts.zone_nodes) > 0 or len(parts.turns) > 0
    if ways_back.may_be_undirected and is_new.all() and not needs_directions:
        choices.warning("By %s, the graph is undirected.", ways_back.said_by)
        return parts._replace(directed=False)

    added = rows[is_new]
    say_what_is_added(ways_back, added_count=len(added), closed_count=int(np.isinf(parts.weight).sum()))
    if len(added) == 0:
        return parts
    return parts._replace(
        tail=np.concatenate([parts.tail, parts.head[added]]),
        head=np.concatenate([parts.head, parts.tail[added]]),
        weight=np.concatenate([parts.weight, back_weight[is_new]]),
        integral=parts.integral and integral,
        details=with_added_edges(parts.details, ways_back, row_count=len(parts.tail), added=added),
    )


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
    return _with_stated_turns(parts._replace(details=details))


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
