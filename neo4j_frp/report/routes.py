"""The route that a reader asked for, and an oracle's stored routes, as the page's scripts read them."""

import math
from collections.abc import Sequence
from datetime import UTC
from typing import Any

from neo4j_frp.analysis.routes.overview import ListedRoute
from neo4j_frp.graph import Graph, Key
from neo4j_frp.report.document import integers
from neo4j_frp.report.network_map import NetworkMap
from neo4j_frp.tables import replacement_paths


def route_data(network: NetworkMap, source: Key, target: Key) -> dict[str, Any]:
    """The route, and for each of its links the part of the detour that is off the route."""
    link_of = network.links.of_edge
    table = replacement_paths(network.graph, source, target)
    route_edges = table.route.edges if table.route else []
    on_route = set(route_edges)
    detours: list[dict[str, Any] | None] = []
    for row in table.rows():
        detour = table.detour(row.failed)
        if detour is None:
            detours.append(None)
        else:
            off_route = sorted(set(detour.edges) - on_route)
            detours.append({"delta": row.delta, "links": link_of[off_route].tolist()})
    distance = table.distance()
    ends = network.graph.keys.nodes([source, target]).tolist()
    return {
        "ends": ends,
        "endNames": [network.names.spot(node) for node in ends],
        "distance": distance if distance < math.inf else None,  # JSON has no infinity
        "links": link_of[route_edges].tolist(),
        "detours": detours,
    }


def stored_route_data(graph: Graph, route: ListedRoute) -> dict[str, Any]:
    """A route that is not current may have nodes that the graph has lost. It is then not drawn."""

    def numbers(keys: Sequence[Key] | None) -> list[int]:
        if not keys or not all(key in graph.keys for key in keys):
            return []
        found: list[int] = graph.keys.nodes(list(keys)).tolist()
        return found

    def end(key: Key) -> int | str:
        """Its number, or else its key as text."""
        return graph.keys.node(key) if key in graph.keys else str(key)

    facts = route.facts
    summary = facts.summary
    confirmed_at = facts.confirmed_at
    return {
        "prefix": route.prefix,
        "name": summary.name,
        "source": end(summary.source),
        "target": end(summary.target),
        "distance": summary.distance if summary.reachable else None,
        "worstDelta": summary.worst_delta,
        "cutCount": summary.cut_count,
        "confirmedAt": f"{confirmed_at.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC" if confirmed_at else "",
        "worstLink": numbers(facts.worst_link),
        "nodes": integers(numbers(route.nodes)),
    }
