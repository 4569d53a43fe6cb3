"""Routes from a view that may be out of date, made safe by reading them back.

Whatever has got worse and matters lies on the route found. So once a route is open and no dearer than the
view thinks, only an improvement elsewhere could beat it.
"""

import math
from itertools import islice
from typing import TypeAlias

import numpy as np

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read import export
from neo4j_frp.database.read.snapshot import effective_weight
from neo4j_frp.database.sync.oracle_sync import State
from neo4j_frp.graph import Key, Route
from neo4j_frp.kernels.csr import Floats, Ints

Query: TypeAlias = tuple[Key, Key, list[int], list[Key]]  # as the view's oracle takes it

MOST_ROUNDS = 25
_FEW_RAISES = 8  # on one route; each costs a query


class TooStale(Exception):
    """Reading the whole projection again is the better way to an answer."""


def checked_routes(server: Server, state: State, queries: list[Query]) -> list[Route[int] | None]:
    """One round trip, and one a round for the edges not yet read; two rounds when a route meets a closure."""
    if any(source == target for source, target, _, _ in queries):
        raise TooStale  # no relationship would show that the node is closed
    server.bookmark()  # or a member of a cluster might read back from before a closure
    oracle = state.view.oracle
    routes: dict[int, Route[int] | None] = {}
    actual: dict[int, float] = {}
    closed: list[int] = []
    raised: dict[int, float] = {}  # edge -> how much dearer it is than the oracle thinks
    pending = list(range(len(queries)))

    def find(q: int, *avoiding: int) -> Route[int] | None:
        source, target, edges, nodes = queries[q]
        return oracle.route(source, target, [*edges, *closed, *avoiding], nodes)

    def holds(q: int, route: Route[int]) -> bool:
        """A rival either pays all the raises on this route too, or goes round one of them."""
        dearer = raised.keys() & route.edges
        price = route.distance + sum(raised[edge] for edge in dearer)
        rivals = filter(None, (find(q, edge) for edge in dearer))
        return len(dearer) <= _FEW_RAISES and all(rival.distance >= price for rival in rivals)

    for _ in range(MOST_ROUNDS):
        routes |= {q: find(q) for q in pending}
        found = {q: route for q in pending if (route := routes[q])}
        unread = set().union(*(route.edges for route in found.values())) - actual.keys()
        for start in range(0, len(unread), export.CHUNK):
            part = np.fromiter(islice(unread, start, start + export.CHUNK), np.int64)
            weights, believed = _read_weights(server, state, part), oracle.graph.weight[part]
            actual.update(zip(part.tolist(), weights.tolist(), strict=True))
            closed += part[weights == np.inf].tolist()
            dearer = (weights > believed) & (weights < np.inf)
            raised.update(zip(part[dearer].tolist(), (weights - believed)[dearer].tolist(), strict=True))
        shut = set(closed)
        pending = [q for q, route in found.items() if not shut.isdisjoint(route.edges)]
        beaten = [q for q, route in found.items() if shut.isdisjoint(route.edges) and not holds(q, route)]
        if beaten:  # laying weights over the oracle costs O(m), so it comes last
            weight = oracle.graph.weight.copy()
            weight[list(raised)] = [actual[edge] for edge in raised]
            oracle, raised = oracle._raised(weight), {}
        if not (pending := pending + beaten):
            return [_priced(route, actual) for route in routes.values()]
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
    positions, weights, exits = server.read(query, **projection.parameters | wanted)[0]
    if exits and not np.isin(graph.tail[edges[exits]], graph.zone_nodes).all():
        raise TooStale  # a node has become a zone
    if not set(map(type, weights)) <= {int}:
        weights = [effective_weight(weight, projection) for weight in weights]
        if not all(type(weight) in (int, float) and weight > -math.inf for weight in weights):
            raise TooStale  # a full reading will name the bad weight
    found = np.full(len(edges), np.inf)
    found[positions] = weights
    return found


def _priced(route: Route[int] | None, actual: dict[int, float]) -> Route[int] | None:
    return route and route._replace(distance=float(sum(map(actual.__getitem__, route.edges))))
