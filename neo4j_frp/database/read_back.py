"""Routes from a view that may be out of date, made safe by reading them back.

Whatever has got worse and matters lies on the route found. So once a route is open and no dearer than the
view thinks, only an improvement elsewhere could beat it.
"""

import math
from typing import TypeAlias

from neo4j_frp.database import cypher, export
from neo4j_frp.database.server import Server
from neo4j_frp.database.snapshot import effective_weight
from neo4j_frp.database.tracker import State
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.keys import is_key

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
        unread = list({edge for q in pending if (route := routes[q]) for edge in route.edges} - actual.keys())
        for start in range(0, len(unread), export.CHUNK):
            actual |= _read_weights(server, state, unread[start : start + export.CHUNK])

        dearer = {
            e for e, weight in zip(unread, believed[unread].tolist(), strict=True) if actual[e] > weight
        }
        pending = [q for q in pending if (route := routes[q]) and not dearer.isdisjoint(route.edges)]
        if not pending:
            return [_priced(route, actual) for route in routes.values()]
        closed += [edge for edge in dearer if actual[edge] == math.inf]
        if raised := [edge for edge in dearer if actual[edge] < math.inf]:
            weight = oracle.graph.weight.copy()
            weight[raised] = [actual[edge] for edge in raised]
            oracle = oracle._raised(weight)
    raise TooStale


def _read_weights(server: Server, state: State, edges: list[int]) -> dict[int, float]:
    """Infinity for a relationship that is closed, gone, or no longer the one that the view knows."""
    projection, graph = state.recipe.projection, state.view.oracle.graph
    ids = state.view.element_ids(edges)
    weighted = projection.query is not None and "weight" in export.query_columns(server, projection)
    query = cypher.open_relationships(projection, weighted=weighted)
    rows = server.read(query, **projection.parameters | {"frp_ids": ids})[0][0]
    found = {(id, a, b): effective_weight(w, projection) for id, a, b, w in rows if is_key(a) and is_key(b)}
    if not set(map(type, found.values())) <= {int, float} or not all(w > -math.inf for w in found.values()):
        raise TooStale  # which will name the bad weight
    identities = zip(ids, graph.keys.of(graph.tail[edges]), graph.keys.of(graph.head[edges]), strict=True)
    return {edge: found.get(identity, math.inf) for edge, identity in zip(edges, identities, strict=True)}


def _priced(route: Route[int] | None, actual: dict[int, float]) -> Route[int] | None:
    return route and route._replace(distance=float(sum(map(actual.__getitem__, route.edges))))
