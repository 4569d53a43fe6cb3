"""Read stored routes as a user's Cypher would, and hold them to Bellman-Ford on what the database has."""

import math
from collections import defaultdict
from itertools import pairwise

from tests.reference import Case

ROADS = """MATCH (a:Junction)-[r:ROAD]->(b:Junction) RETURN elementId(r), a.id, b.id, r.length,
    any(x IN [a, r, b] WHERE x.failed = true)"""
ENTRIES = """MATCH (a)-[r]->(b) WHERE r[$prefix + 'Routes'] IS NOT NULL OR r[$prefix + 'Deltas'] IS NOT NULL
    RETURN elementId(r), a.id, b.id, r[$prefix + 'Routes'], r[$prefix + 'Deltas']"""
NODES = """MATCH (r:FrpRoute {prefix: $prefix})
    OPTIONAL MATCH (d:FrpRouteDetail {prefix: $prefix, name: r.name})
    RETURN r.name, properties(r), properties(d)"""


def stored(cypher, prefix="frp"):
    """By name: the properties of both nodes, and as `entries` the ends and the delta by element id."""
    routes = {}
    for name, properties, detail in cypher(NODES, prefix=prefix):
        assert name not in routes
        routes[name] = properties | detail | {"entries": {}}
    for name, entries in entries_by_route(cypher, prefix).items():
        routes[name]["entries"] = entries
    return routes


def entries_by_route(cypher, prefix="frp"):
    entries = defaultdict(dict)
    for element_id, a, b, names, deltas in cypher(ENTRIES, prefix=prefix):
        assert 0 < len(names) == len(set(names))
        for name, delta in zip(names, deltas, strict=True):
            entries[name][element_id] = (a, b, delta)
    return entries


def detour(route, number):
    own = route["detourNodes"][route["detourStarts"][number] : route["detourStarts"][number + 1]]
    return (
        route["nodes"][: route["detourLeaves"][number] + 1]
        + own
        + route["nodes"][route["detourRejoins"][number] :]
    )


def check_whole(route):
    """Its entries are those that its nodes describe, whatever the graph has become."""
    nodes = route["nodes"]
    steps = [(frozenset(nodes[i : i + 2]), delta) for i, delta in enumerate(route["deltas"])]
    entries = [(frozenset((a, b)), delta) for a, b, delta in route["entries"].values()]
    assert (len(entries), set(entries)) == (len(steps), set(steps)), route["name"]


def check_current(cypher, prefix="frp", *, directed=True):
    """Every route is true of the graph as it is now. Return them."""
    roads = cypher(ROADS)
    junctions = cypher("MATCH (n:Junction) RETURN n.id, n.failed = true, coalesce(n.frpZone, false)")
    edges = [(a, b, math.inf if closed else length) for _, a, b, length, closed in roads]
    zones = tuple(key for key, _, is_zone in junctions if is_zone)
    case = Case([key for key, _, _ in junctions], edges, directed, zones)
    closed = [key for key, is_closed, _ in junctions if is_closed]
    edge_of = {road[0]: edge for edge, road in enumerate(roads)}

    routes = stored(cypher, prefix)
    for route in routes.values():
        check_whole(route)
        s, t = route["source"], route["target"]
        exists = s in case.nodes and t in case.nodes
        distance = case.distance(s, t, failed_nodes=closed) if exists else math.inf
        assert route["reachable"] == (distance < math.inf)
        if route["reachable"]:
            _check_reachable(case, route, distance, edge_of)
        else:
            assert (route["nodes"], route["cutCount"], "distance" in route) == ([], 0, False)
    return routes


def _check_reachable(case, route, distance, edge_of):
    s, t, nodes = route["source"], route["target"], route["nodes"]
    assert (nodes[0], nodes[-1], route["distance"]) == (s, t, case.expect(distance))
    assert sum(case.edges[edge_of[id]][2] for id in route["entries"]) == case.expect(distance)
    assert route["cutCount"] == route["deltas"].count(math.inf)
    assert route["worstDelta"] == max((delta for delta in route["deltas"] if delta < math.inf), default=0)

    for element_id, (a, b, delta) in route["entries"].items():
        failed = [edge_of[element_id]]
        assert distance + delta == case.expect(case.distance(s, t, failed))
        position = min(nodes.index(a), nodes.index(b))
        _check_detour(case, route, route["detourOf"][position], distance + delta, failed)
    for node, delta, number in zip(nodes, route["nodeDeltas"], route["nodeDetourOf"], strict=True):
        assert distance + delta == case.expect(case.distance(s, t, failed_nodes=[node]))
        at_node = [edge for edge, (u, v, _) in enumerate(case.edges) if node in (u, v)]
        _check_detour(case, route, number, distance + delta, at_node)


def _check_detour(case, route, number, length, failed):
    if length == math.inf:
        assert number == -1
        return
    stops = detour(route, number)
    assert len(set(stops)) == len(stops)
    total = 0
    for step in pairwise(stops):
        ways = [step] if case.directed else [step, step[::-1]]
        total += min(w for edge, (u, v, w) in enumerate(case.edges) if (u, v) in ways and edge not in failed)
    assert total == case.expect(length)
