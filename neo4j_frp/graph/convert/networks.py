"""NetworkX's graphs."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, NotFoundError, choices, short_repr, suggest
from neo4j_frp.graph.columns import GraphColumns, NodeColumns
from neo4j_frp.graph.convert.attributes import edge_attributes
from neo4j_frp.graph.properties import NAME, ZONE, Property, plain_value, properties_at
from neo4j_frp.graph.tabular.cells import Cells, ValueCells
from neo4j_frp.graph.tabular.directions import DirectionOptions
from neo4j_frp.graph.tabular.edge_table import EDGE_SOURCE, EDGE_TARGET, edges_in_table
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.weight_column import possible_weights, say_edges_are_counted
from neo4j_frp.graph.whole import as_integer_if_whole

_ENDS = (0, 1)  # their columns in the sheet


def columns_of_networkx(network: Any, weight: str | None) -> GraphColumns:
    """Take a NetworkX graph apart. `weight` is the attribute of its edges that holds their weights."""
    if not hasattr(network, "is_multigraph"):
        raise InputError(
            f"Expected a NetworkX graph, not {short_repr(network)}. Pass a Graph or MultiDiGraph."
        )
    rows = list(network.edges(data=True))
    sources = [as_integer_if_whole(source) for source, _, _ in rows]
    targets = [as_integer_if_whole(target) for _, target, _ in rows]
    properties = properties_of(attributes for _, _, attributes in rows)

    def describe(row: int) -> str:
        return f"The edge from {short_repr(sources[row])} to {short_repr(targets[row])}"

    ends = {EDGE_SOURCE: Property.of(sources), EDGE_TARGET: Property.of(targets)}
    columns: list[Cells] = [ValueCells(each) for each in [*ends.values(), *properties.values()]]
    sheet = Sheet("the NetworkX graph", [*ends, *properties], columns, range(len(rows)), describe)
    edges = edges_in_table(
        sheet,
        DirectionOptions(directed=None if network.is_directed() else False),
        ends=_ENDS,
        keys=(sources, targets),
        weight=_weight_column(sheet, weight),
    )
    return GraphColumns(edges, [_nodes_of(network)], zones=[], directed=network.is_directed())


def properties_of(items: Iterable[Mapping[Any, Any]]) -> dict[str, Property]:
    """A property for each attribute that any of some nodes or edges has. They are copied as they are now."""
    copies = [dict(attributes) for attributes in items]
    names: dict[Any, Any] = {}
    for attributes in copies:
        names.update(attributes)

    def values_of(name: Any) -> list[Any]:
        return [plain_value(attributes.get(name)) for attributes in copies]

    return {str(name): Property(partial(values_of, name)) for name in names}


def make_networkx(columns: GraphColumns) -> Any:
    """Make a NetworkX multigraph in which each edge's key is its position in the columns."""
    with needs_extra("formats"):
        import networkx
    network = networkx.MultiDiGraph() if columns.directed else networkx.MultiGraph()

    (nodes,) = columns.node_lists
    of_nodes = _node_attributes(nodes)
    for node, key in enumerate(nodes.keys):
        network.add_nodes_from([(key, properties_at(of_nodes, node))])
    for key in columns.zones:
        network.nodes[key][ZONE] = True

    edges = columns.edges
    of_edges = {"weight": edges.weights, **edge_attributes(edges, reserved=("weight",))}
    for edge, (source, target) in enumerate(zip(edges.sources, edges.targets, strict=True)):
        network.add_edges_from([(source, target, edge, properties_at(of_edges, edge))])
    return network


def _weight_column(sheet: Sheet, name: str | None) -> int | None:
    """`None` if edges are to be counted."""
    if name is None or sheet.row_count == 0:
        return None
    if str(name) in sheet.header:
        column = sheet.header.index(str(name))
        if any(sheet.columns[column].first(1)) or any(sheet.columns[column].distinct()):
            return column
    if name != "weight":  # the default name need not be there
        hint = suggest(str(name), sheet.header[len(_ENDS) :]) or " Pass weight=None to count edges."
        raise NotFoundError(f"No edge has the attribute {short_repr(name)}.{hint}")

    others = possible_weights(sheet, ends=_ENDS)
    if others:
        choices.warning(
            "No edge has the attribute 'weight', so each counts as 1. Pass weight=None to mean that, or name "
            "one such as %s.",
            ", ".join(map(short_repr, others)),
        )
    else:
        say_edges_are_counted(sheet.name)
    return None


def _nodes_of(network: Any) -> NodeColumns:
    attributes_of = dict(network.nodes(data=True))
    properties = properties_of(attributes_of.values())
    zone_marks = properties.pop(ZONE, None)
    names = None
    if NAME in properties:
        names = ValueCells(properties[NAME]).written()
    return NodeColumns(
        keys=list(map(as_integer_if_whole, attributes_of)),
        points=np.array([_point_in(attributes) for attributes in attributes_of.values()]).reshape(-1, 2),
        names=names,
        properties=properties,
        is_zone=None if zone_marks is None else np.array([mark is True for mark in zone_marks.values]),
    )


def _point_in(attributes: dict[str, Any]) -> tuple[float, float]:
    """A node's `x` and `y` as OSMnx sets them, or else its `pos` as NetworkX does, or else NaN twice."""
    x_and_y = [attributes.get("x"), attributes.get("y")]
    for point in (x_and_y, attributes.get("pos")):
        if isinstance(point, list | tuple | np.ndarray) and len(point) == 2:
            x, y = point
            if isinstance(x, Real) and isinstance(y, Real):
                return float(x), float(y)
    return math.nan, math.nan


def _node_attributes(nodes: NodeColumns) -> dict[str, list[Any]]:
    """Coordinates and names come from properties, so one called `x` or `name` may replace them."""
    attributes: dict[str, list[Any]] = {}
    if nodes.points is not None:
        for axis, values in zip(("x", "y"), nodes.points.T.tolist(), strict=True):
            attributes[axis] = list(map(plain_value, values))
    if nodes.names is not None:
        attributes[NAME] = [name or None for name in nodes.names]
    return attributes | {name: each.values for name, each in nodes.properties.items()}
