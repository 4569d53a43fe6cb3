"""What a report knows of a network besides its figures: names, shapes, coordinates, the unit and the credit.

A graph from a file has them as its details. For an oracle they are read from the database, as they are now.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from neo4j_frp.errors import DatabaseError, choices
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.captions import GraphCaptions
from neo4j_frp.graph.details import LENGTH, PLACE, TRAVEL_TIME, WAY_ID, Place, credit_for, unit_of
from neo4j_frp.graph.geography import GraphGeography, Positions
from neo4j_frp.graph.node_names import node_labels
from neo4j_frp.graph.selection import GraphProperties
from neo4j_frp.graph.shapes import GEOMETRY, points_of
from neo4j_frp.kernels.csr import Floats

_ROAD_CLASS = "highway"


@dataclass
class Source:
    """Edges go by position. The weights of `graph` may lack a scenario's changes.

    The junctions of OpenStreetMap's roads have no labels here, since their names only repeat their streets.
    """

    graph: Graph
    positions: Positions
    edge_ids: Sequence[Any]  # what an analysis of this network calls each edge
    edge_names: list[str]  # empty where there is none
    node_labels: dict[Key, str] = field(default_factory=dict)  # of the nodes that have a name
    shapes: dict[int, Floats] = field(default_factory=dict)
    road_classes: Mapping[int, Any] = field(default_factory=dict)
    ways: Mapping[int, Any] = field(default_factory=dict)  # edge -> its ids in OpenStreetMap
    areas: Mapping[Key, Any] = field(default_factory=dict)  # node -> the nearest village or quarter
    places: Sequence[Place] = ()  # where those are, if that is known
    unit: str | None = None
    credit: str | None = None


def source_of_graph(graph: Graph, positions: Positions | None = None) -> Source:
    """By default the nodes are where the graph says."""
    details = graph.details
    captions = GraphCaptions(graph.keys, details)
    properties = GraphProperties(graph)
    edges = range(graph.edge_count)
    return Source(
        graph,
        positions or GraphGeography(graph).positions(),
        edge_ids=edges,
        edge_names=captions.of_edges(edges),
        node_labels={} if details.credit else node_labels(graph, captions, graph.nodes),
        shapes=_parsed(properties.of_edges(GEOMETRY)),
        road_classes=properties.of_edges(_ROAD_CLASS),
        ways=properties.of_edges(WAY_ID),
        areas=properties.of_nodes(PLACE) if details.credit else {},
        places=details.places,
        unit=details.unit,
        credit=details.credit,
    )


def source_of_oracle(frozen: Any, positions: Positions | None = None) -> Source:
    """For a `FrozenOracle`, which this package may not import. The edges are the rows of its snapshot."""
    snapshot = frozen.overlay.snapshot
    graph = snapshot.graph
    element_ids = [each.decode() for each in snapshot.element_ids.tolist()]
    try:
        positions = positions or Positions.of(graph.keys, frozen.coordinates(None))
        return _read_database(frozen, graph, _for_keys_of(graph, positions), element_ids)
    except DatabaseError as error:
        choices.warning(f"The report shows keys, because the names cannot be read. {error}")
        positions = positions or Positions.of(graph.keys, {})
        return Source(graph, positions, edge_ids=element_ids, edge_names=[""] * len(element_ids))


def _read_database(frozen: Any, graph: Graph, positions: Positions, element_ids: list[str]) -> Source:
    known = frozen.properties.names()

    def of_edges(name: str) -> dict[int, Any]:
        values = frozen.properties.of_edges(name) if name in known else {}
        return {edge: values[each] for edge, each in enumerate(element_ids) if each in values}

    credit = credit_for(known)
    unit = None
    if credit:  # the weights may be a copy of either, under a name that says nothing
        for name in (TRAVEL_TIME, LENGTH):
            if unit is None and _are_the_weights(of_edges(name), graph):
                unit = unit_of(name, known)
    return Source(
        graph,
        positions,
        edge_ids=element_ids,
        edge_names=frozen.captions.of_edges(element_ids),
        node_labels={} if credit else node_labels(graph, frozen.captions, graph.nodes),
        shapes=_parsed(of_edges(GEOMETRY)),
        road_classes=of_edges(_ROAD_CLASS),
        ways=of_edges(WAY_ID),
        areas=frozen.properties.of_nodes(PLACE) if credit else {},
        unit=unit,
        credit=credit,
    )


def _for_keys_of(graph: Graph, positions: Positions) -> Positions:
    """They may have been read before a commit that added or deleted nodes."""
    if positions.keys is graph.keys:
        return positions
    points = np.array([positions.point(key) for key in graph.nodes]).reshape(graph.node_count, 2)
    return positions._replace(keys=graph.keys, points=points)


def _parsed(texts: Mapping[int, Any]) -> dict[int, Floats]:
    shapes = {edge: points_of(text) for edge, text in texts.items()}
    return {edge: points for edge, points in shapes.items() if points is not None}


def _are_the_weights(values: Mapping[int, Any], graph: Graph) -> bool:
    """Most will do, since someone may have changed a few."""
    weights = graph.weight.tolist()
    return 2 * sum(value == weights[edge] for edge, value in values.items()) > graph.edge_count
