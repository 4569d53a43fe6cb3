"""The way round a closed link: from one of its ends to the other, or else as a trip takes it."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from neo4j_frp.oracles import Oracle
from neo4j_frp.report.closures.victims import HitTrip
from neo4j_frp.report.figures import in_a_row
from neo4j_frp.report.network_map import NetworkMap

_MOST_STOPS = 5


class WayRound(NamedTuple):
    words: str
    links: list[int]


def way_round(
    network: NetworkMap, oracle: Oracle, edges: Sequence[int], trips: list[HitTrip]
) -> WayRound | None:
    """`edges` are those of the link, and `trips` are some that it delays."""
    ways = []
    for source, target, weight in map(network.graph.edge, edges):
        route = oracle.route(source, target, edges) if weight < math.inf else None
        if route is not None and route.edges:
            ways.append((route, weight))
    if not ways:
        return _as_a_trip_goes(network, oracle, edges, trips[0]) if trips else None

    (route, weight), *others = ways
    by = _by(network, route.edges) or (", by a parallel link" if len(route.edges) == 1 else "")
    cost = network.cost(route.distance)
    words = f"Way round{by}: {cost} in place of {network.cost(weight)}"
    if others and network.cost(others[0][0].distance) != cost:
        words += f", and {network.cost(others[0][0].distance)} the other way"
    return WayRound(f"{words}.", _links_along(network, [edge for route, _ in ways for edge in route.edges]))


def trip_in_words(network: NetworkMap, trip: HitTrip) -> str:
    ends = f"{network.names.spot(trip.source)} to {network.names.spot(trip.target)}"
    return ends if trip.delay == math.inf else f"{ends} (+{network.cost(trip.delay)})"


def _as_a_trip_goes(network: NetworkMap, oracle: Oracle, edges: Sequence[int], trip: HitTrip) -> WayRound:
    """Nothing else may join the ends of a one-way link. Its trips then turn off earlier."""
    source, target = network.graph.keys.of([trip.source, trip.target])
    usual = oracle.route(source, target)
    detour = oracle.route(source, target, edges)
    assert usual is not None
    assert detour is not None
    usual_edges = set(usual.edges)
    new_edges = [edge for edge in detour.edges if edge not in usual_edges]
    words = f"Way round{_by(network, new_edges)}, as for the trip from {trip_in_words(network, trip)}."
    return WayRound(words, _links_along(network, new_edges))


def _by(network: NetworkMap, edges: list[int]) -> str:
    """The streets on which most of a way is spent, in their order; or else some nodes along it."""
    graph = network.graph
    names = network.names
    if names.has_streets:
        costs: Counter[str] = Counter()
        for edge in edges:
            costs[names.of_link[network.links.of_edge[edge]]] += graph.weight[edge]
        del costs[""]
        longest = dict(costs.most_common(_MOST_STOPS))
        stops = [street for street in costs if street in longest]
    else:
        ends = [{int(graph.tail[edge]), int(graph.head[edge])} for edge in edges]
        nodes = [min(one & other) for one, other in pairwise(ends) if one & other]
        stops = [names.of_node[node] for node in nodes[:: 1 + len(nodes) // (_MOST_STOPS + 1)]]
    return f", by {in_a_row(stops, most=len(stops))}" if stops else ""


def _links_along(network: NetworkMap, edges: list[int]) -> list[int]:
    return list(dict.fromkeys(network.links.of_edge[edges].tolist()))
