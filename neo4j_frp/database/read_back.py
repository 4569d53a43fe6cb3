"""Routes from a view that may be out of date, made safe by reading them back.

Whatever has got worse and matters lies on the route found. So once a route is open and no dearer than the
view thinks, only an improvement elsewhere could beat it.
"""

import math
from itertools import islice
from typing import TypeAlias

import numpy as np

from neo4j_frp.database import cypher, export
from neo4j_frp.database.server import Server
from neo4j_frp.database.snapshot import effective_weight
from neo4j_frp.database.tracker import State
from neo4j_frp.graph import Key, Route
from neo4j_frp.kernels.csr import Floats, Ints

Query: TypeAlias = tuple[Key, Key, list[int], list[Key]]  # as the view's oracle takes it

MOST_ROUNDS = 25


class TooStale(Exception):
    """Reading the whole projection again is the better way to an answer."""


def checked_routes(server: Server, state: State, queries: list[Query]) -> list[Route[int] | None]:
    """One round trip a round, for the edges not yet read; two rounds when a route meets one closure."""
    oracle, believed = state.view.oracle, state.view.oracle.graph.weight
    if any(source == target for source, target, _, _ in queries):
        raise TooStale  # no relationship would show that the node is closed
    routes: dict[int, Route[int] | None] = {}
    actual: dict[int, float] = {}
    closed: list[int] = []
    pending = list(range(len(queries)))
    for _ in range(MOST_ROUNDS):
        for q in pending:
            source, target, edges, nodes = queries[q]
            routes[q] = oracle.route(source, target, edges + closed, nodes)
        unread = set().union(*(route.edges for q in pending if (route := routes[q]))) - actual.keys()
        dearer: set[int] = set()
        for start in range(0, len(unread), export.CHUNK):
            part = np.fromiter(islice(unread, start, start + export.CHUNK), np.int64)
            weights = _read_weights(server, state, part)
            actual.update(zip(part.tolist(), weights.tolist(), strict=True))
            dearer.update(part[weights > believed[part]].tolist())
        pending = [q for q in pending if (route := routes[q]) and not dearer.isdisjoint(route.edges)]
        if not pending:
            return [_priced(route, actual) for route in routes.values()]
        closed += [edge for edge in dearer if actual[edge] == math.inf]
        if raised := [edge for edge in dearer if actual[edge] < math.inf]:
            weight = oracle.graph.weight.copy()
            weight[raised] = [actual[edge] for edge in raised]
            oracle = oracle._raised(weight)
    raise TooStale


def _read_weights(server: Server, state: State, edges: Ints) -> Floats:
    """Infinity for a relationship that is closed, gone, or no longer the one that the view knows."""
    projection, graph = state.recipe.projection, state.view.oracle.graph
    weighted = projection.query is not None and "weight" in export.query_columns(server, projection)
    query = cypher.open_relationships(projection, weighted=weighted)
    wanted = {
        "frp_ids": state.view.element_ids(edges),
        "frp_sources": graph.keys.of(graph.tail[edges]),
        "frp_targets": graph.keys.of(graph.head[edges]),
    }
    positions, weights = server.read(query, **projection.parameters | wanted)[0]
    if not set(map(type, weights)) <= {int}:
        weights = [effective_weight(weight, projection) for weight in weights]
        if not all(type(weight) in (int, float) and weight > -math.inf for weight in weights):
            raise TooStale  # a full reading will name the bad weight
    found = np.full(len(edges), np.inf)
    found[positions] = weights
    return found


def _priced(route: Route[int] | None, actual: dict[int, float]) -> Route[int] | None:
    return route and route._replace(distance=float(sum(map(actual.__getitem__, route.edges))))
