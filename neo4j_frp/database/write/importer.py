"""Put a graph from a file into the database."""

import logging
import math
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.names import check_label
from neo4j_frp.graph import Graph
from neo4j_frp.graph.details import ZONE

log = logging.getLogger(__name__)

BATCH = 10_000  # rows a transaction


def import_graph(server: Server, graph: Graph, *, label: str, key: str, type: str, weight: str) -> None:
    """Merge nodes by key and relationships by their ends. A second run adds only what is missing."""
    merge_nodes = cypher.merge_nodes(check_label(label), key)
    merge_relationships = cypher.merge_relationships(label, key, type, weight, directed=graph.directed)
    if not server.read_latest(cypher.KEY_INDEXES, label=label, key=key):
        server.write(cypher.unique_key(label, key))

    def send(what: str, query: str, rows: Iterator[Any]) -> None:
        done = 0
        while batch := list(islice(rows, BATCH)):
            server.write(query, rows=batch)
            done += len(batch)
            log.info("Importing: %s %s", f"{done:,}", what)

    send("nodes", merge_nodes, _nodes(graph, key))
    send("linked pairs", merge_relationships, _parallel_groups(graph, weight))


def _nodes(graph: Graph, key_name: str) -> Iterator[list[Any]]:
    """A name or a place never displaces the key."""
    points, zones = graph.details.points if key_name != "location" else None, set(graph.zones)
    in_degrees = points is not None and not (abs(points) > (180, 90)).any()
    axes = ("longitude", "latitude") if in_degrees else ("x", "y")
    for node, key in enumerate(graph.nodes):
        name = graph.names.get(key) if key_name != "name" else None
        placed = points is not None and not math.isnan(points[node, 0])
        yield [
            key,
            ({"name": name} if name else {}) | ({ZONE: True} if key in zones else {}),
            dict(zip(axes, points[node].tolist(), strict=True)) if placed and points is not None else None,
        ]


def _parallel_groups(graph: Graph, weight: str) -> Iterator[list[Any]]:
    low, high = graph.tail, graph.head
    if not graph.directed:
        low, high = np.minimum(low, high), np.maximum(low, high)
    keys, weights, names = graph.nodes, graph.plain_weights(), graph.details.edge_names
    order, pairs = np.lexsort((high, low)).tolist(), (low.astype(np.int64) << 32 | high).tolist()
    for _, group in groupby(order, key=pairs.__getitem__):
        edges = list(group)
        values = sorted((weights[edge], names[edge] if names else "") for edge in edges)
        properties = [({"name": name} if name else {}) | {weight: cost} for cost, name in values]
        yield [keys[graph.tail[edges[0]]], keys[graph.head[edges[0]]], properties]
