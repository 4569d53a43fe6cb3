"""Put a graph from a file into the database."""

import logging
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np

from neo4j_frp.database import cypher
from neo4j_frp.database.names import check_label
from neo4j_frp.database.server import Server
from neo4j_frp.graph import Graph

log = logging.getLogger(__name__)

BATCH = 10_000  # rows a transaction


def import_graph(server: Server, graph: Graph, *, label: str, key: str, type: str, weight: str) -> None:
    """Merge nodes by key and relationships by their ends. A second run adds only what is missing."""
    merge_nodes = cypher.merge_nodes(check_label(label), key)
    merge_relationships = cypher.merge_relationships(label, key, type, weight)
    if not server.read(cypher.KEY_INDEXES, label=label, key=key):
        server.write(cypher.unique_key(label, key))

    def send(what: str, query: str, rows: Iterator[Any]) -> None:
        done = 0
        while batch := list(islice(rows, BATCH)):
            server.write(query, rows=batch)
            done += len(batch)
            log.info("Importing: %s %s", f"{done:,}", what)

    send("nodes", merge_nodes, iter(graph.keys.of(np.arange(graph.node_count))))
    send("linked pairs", merge_relationships, _parallel_groups(graph))


def _parallel_groups(graph: Graph) -> Iterator[list[Any]]:
    order = np.lexsort((graph.weight, graph.head, graph.tail))
    weights = graph.weight[order].tolist()
    if graph.integral:
        weights = [weight if weight == np.inf else int(weight) for weight in weights]
    edges = zip(graph.keys.of(graph.tail[order]), graph.keys.of(graph.head[order]), weights, strict=True)
    for ends, group in groupby(edges, key=lambda edge: edge[:2]):
        yield [*ends, [weight for _, _, weight in group]]
