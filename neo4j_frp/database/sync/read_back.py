"""Routes from a replica that may be out of date, made safe by reading them back from the database.

Whatever has got worse and matters lies on the route found. So once a route is open and no dearer than the
replica thinks, only an improvement elsewhere could beat it.
"""

import math
from typing import NamedTuple

import numpy as np

from neo4j_frp.database.bolt import export_queries
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read import chunks, export
from neo4j_frp.database.read.closures import closes
from neo4j_frp.database.read.weights import effective_weight
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.graph import Key, Route
from neo4j_frp.kernels.csr import Floats, Ints

MOST_ROUNDS = 25
_MOST_RAISES_TO_CHECK = 8  # on one route; each costs a query


class NumberedQuery(NamedTuple):
    """The arguments of `Oracle.route`: failed relationships are the oracle's edge numbers."""

    source: Key
    target: Key
    failed_edges: list[int]
    failed_nodes: list[Key]


class TooStale(Exception):
    """Reading the whole projection again is the better way to an answer."""


def checked_routes(server: Server, replica: Replica, queries: list[NumberedQuery]) -> list[Route[int] | None]:
    """A route for each query that is open now, with its true cost.

    It takes one round trip, and one more in each round for the edges not yet read. A closure on a route adds
    a round.
    """
    if any(query.source == query.target for query in queries):
        raise TooStale  # no relationship would show that the node is closed
    server.bookmark()  # or a member of a cluster might read back from before a closure
    known = _KnownWeights(server, replica)
    routes: list[Route[int] | None] = [None] * len(queries)
    unsettled = list(range(len(queries)))

    for _ in range(MOST_ROUNDS):
        for index in unsettled:
            routes[index] = known.best_route(queries[index])
        found = {index: route for index in unsettled if (route := routes[index]) is not None}
        known.read(set().union(*(route.edges for route in found.values())))

        blocked = []
        maybe_beaten = []
        for index, route in found.items():
            if not known.closed.isdisjoint(route.edges):
                blocked.append(index)
            elif not known.is_still_best(queries[index], route):
                maybe_beaten.append(index)
        if maybe_beaten:  # this costs as much as the graph is large, so it is the last resort
            known.give_raises_to_oracle()
        unsettled = blocked + maybe_beaten
        if not unsettled:
            return [known.with_true_cost(route) for route in routes]
    raise TooStale


class _KnownWeights:
    """What has been read back so far, and routes that take it into account."""

    def __init__(self, server: Server, replica: Replica) -> None:
        self.closed: set[int] = set()
        self._server = server
        self._replica = replica
        self._oracle = replica.overlay.oracle
        self._true_weight: dict[int, float] = {}
        self._raises: dict[int, float] = {}  # edge -> how much dearer it is than the oracle thinks

    def best_route(self, query: NumberedQuery, also_avoiding: int | None = None) -> Route[int] | None:
        failed_edges = [*query.failed_edges, *self.closed]
        if also_avoiding is not None:
            failed_edges.append(also_avoiding)
        return self._oracle.route(query.source, query.target, failed_edges, query.failed_nodes)

    def read(self, edges: set[int]) -> None:
        unread = np.fromiter(edges - self._true_weight.keys(), np.int64)
        for start in range(0, len(unread), chunks.CHUNK):
            part = unread[start : start + chunks.CHUNK]
            weights = _read_weights(self._server, self._replica, part)
            believed = self._oracle.graph.weight[part]
            self._true_weight.update(zip(part.tolist(), weights.tolist(), strict=True))
            self.closed.update(part[weights == np.inf].tolist())
            dearer = (weights > believed) & (weights < np.inf)
            raises = weights[dearer] - believed[dearer]
            self._raises.update(zip(part[dearer].tolist(), raises.tolist(), strict=True))

    def is_still_best(self, query: NumberedQuery, route: Route[int]) -> bool:
        """A rival either pays all the raises on this route too, or goes round one of them."""
        raised_edges = self._raises.keys() & route.edges
        if len(raised_edges) > _MOST_RAISES_TO_CHECK:
            return False
        cost = route.distance + sum(self._raises[edge] for edge in raised_edges)
        for edge in raised_edges:
            rival = self.best_route(query, also_avoiding=edge)
            if rival is not None and rival.distance < cost:
                return False
        return True

    def give_raises_to_oracle(self) -> None:
        weights = self._oracle.graph.weight.copy()
        for edge in self._raises:
            weights[edge] = self._true_weight[edge]
        self._oracle = self._oracle._raised(weights)
        self._raises = {}

    def with_true_cost(self, route: Route[int] | None) -> Route[int] | None:
        if route is None:
            return None
        return route._replace(distance=float(sum(map(self._true_weight.__getitem__, route.edges))))


def _read_weights(server: Server, replica: Replica, edges: Ints) -> Floats:
    """Infinity for a relationship that is closed, gone, or no longer the one that the replica knows."""
    projection = replica.spec.projection
    graph = replica.overlay.oracle.graph
    weighted = projection.query is not None and export.query_is_weighted(server, projection)
    element_ids = replica.overlay.element_ids(edges)
    parameters = projection.parameters | {
        "frp_ids": element_ids,
        "frp_sources": graph.keys.of(graph.tail[edges]),
        "frp_targets": graph.keys.of(graph.head[edges]),
    }
    (record,) = server.read(export_queries.open_relationships(projection, weighted=weighted), **parameters)

    from_zones = record["fromZones"]
    if from_zones and not np.isin(graph.tail[edges[from_zones]], graph.zone_nodes).all():
        raise TooStale  # a node has become a zone
    known_statements = replica.overlay.snapshot.turn_statements
    for position, turn_id, no_turns in record["turns"]:
        if known_statements.get(element_ids[position].encode()) != (turn_id, no_turns):
            raise TooStale  # a turn may have been forbidden
    open_weights = record["weights"]
    if not set(map(type, open_weights)) <= {int}:
        open_weights = [effective_weight(weight, projection) for weight in open_weights]
        if not all(type(weight) in (int, float) and weight > -math.inf for weight in open_weights):
            raise TooStale  # a full reading will name the bad weight
    weights = np.full(len(edges), np.inf)
    weights[record["positions"]] = open_weights
    weights[[position for position, value in record["closures"] if closes(value)]] = np.inf
    return weights
