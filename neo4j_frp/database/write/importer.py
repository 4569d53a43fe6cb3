"""Put a graph from a file into the database."""

import logging
import math
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np

from neo4j_frp.database.bolt import import_queries
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.names import check_label
from neo4j_frp.database.read.snapshot import end_codes
from neo4j_frp.graph import Graph
from neo4j_frp.graph.properties import ZONE

log = logging.getLogger(__name__)

BATCH = 10_000  # rows a transaction


def import_graph(server: Server, graph: Graph, *, label: str, key: str, type: str, weight: str) -> None:
    """Merge nodes by key and relationships by their ends. A second run adds only what is missing."""
    merge_nodes = import_queries.merge_nodes(check_label(label), key)
    merge_relationships = import_queries.merge_relationships(
        label=label, key=key, type=type, weight=weight, directed=graph.directed
    )
    if not server.read_latest(import_queries.KEY_INDEXES, label=label, key=key):
        server.write(import_queries.unique_key(label, key))

    def send(what: str, query: str, rows: Iterator[Any]) -> None:
        done = 0
        while batch := list(islice(rows, BATCH)):
            server.write(query, rows=batch)
            done += len(batch)
            log.info("Importing: %s %s", f"{done:,}", what)

    send("nodes", merge_nodes, _node_rows(graph, key))
    send("linked pairs", merge_relationships, _relationship_rows(graph, weight))


def _node_rows(graph: Graph, key_property: str) -> Iterator[list[Any]]:
    """For each node: its key, its other properties, and its point. Nothing displaces the key."""
    points = None if key_property == "location" else graph.details.points
    axes = ("x", "y")
    if points is not None and not (abs(points) > (180, 90)).any():
        axes = ("longitude", "latitude")
    zones = set(graph.zones)

    for node, key in enumerate(graph.nodes):
        properties: dict[str, Any] = {}
        name = graph.names.get(key)
        if name and key_property != "name":
            properties["name"] = name
        if key in zones:
            properties[ZONE] = True
        point = None
        if points is not None:
            coordinates = points[node].tolist()
            if not math.isnan(coordinates[0]):
                point = dict(zip(axes, coordinates, strict=True))
        yield [key, properties, point]


def _relationship_rows(graph: Graph, weight_property: str) -> Iterator[list[Any]]:
    """For each linked pair: its two keys, and the properties of its edges, by ascending weight."""
    if graph.directed:
        pair_codes = end_codes(graph.tail, graph.head)
    else:
        pair_codes = end_codes(np.minimum(graph.tail, graph.head), np.maximum(graph.tail, graph.head))
    edges_by_pair = np.argsort(pair_codes, kind="stable").tolist()
    keys = graph.nodes
    weights = graph.plain_weights()
    names = graph.details.edge_names or [""] * graph.edge_count

    for _, group in groupby(edges_by_pair, key=pair_codes.tolist().__getitem__):
        edges = list(group)
        all_properties = []
        for weight, name in sorted((weights[edge], names[edge]) for edge in edges):
            properties = {"name": name} if name else {}
            all_properties.append(properties | {weight_property: weight})
        yield [keys[graph.tail[edges[0]]], keys[graph.head[edges[0]]], all_properties]
