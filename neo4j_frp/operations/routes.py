"""Many named routes: solve them, store them, or list the stored ones. Only the command asks this."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from neo4j_frp.analysis.routes.named import read_routes, summary_of
from neo4j_frp.analysis.routes.overview import LinkFacts, RouteFacts, edge_totals
from neo4j_frp.analysis.routes.tables import RouteTable, no_route, solve_routes
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.failures import Pair
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import FailuresRequest, NodeKey
from neo4j_frp.operations.printable import counted
from neo4j_frp.operations.routes_output import WORST_SHOWN, RoutesResult

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork


class RoutesRequest(FailuresRequest):
    routes: dict[str, tuple[NodeKey, NodeKey]]


class _Solved(NamedTuple):
    name: str
    ends: Pair
    table: RouteTable
    frozen: FrozenNetwork  # whose numbers the table has. A write solves some routes again after a commit.


def run(network: Network, request: RoutesRequest, *, client: Any = None) -> RoutesResult:
    """Solve the routes, and store nothing. An end that the graph lacks is cut off."""
    routes = read_routes(request.routes)
    failed_network = network.without(request.failed_edges, request.failed_nodes)
    frozen = failed_network.freeze()
    pairs = _open_pairs(frozen, routes)
    table_of = dict(zip(pairs, solve_routes(frozen.oracle, pairs, client), strict=True))
    solved = [_Solved(name, ends, table_of.get(ends) or no_route(), frozen) for name, ends in routes.items()]
    result = _result_of(frozen, solved)
    if request.failed_edges or request.failed_nodes:
        result.deltas = _added_by_the_failures(network.freeze(), routes, solved)
    return result


def store(
    network: "LiveNetwork", request: RoutesRequest, *, prefix: str, keep_current: bool, client: Any = None
) -> RoutesResult:
    network = network.without(request.failed_edges, request.failed_nodes)  # a write then refuses
    written = network.write_routes(request.routes, prefix=prefix, keep_current=keep_current, client=client)
    solved = [
        _Solved(route.name, (route.wanted.source, route.wanted.target), route.table, route.moment.frozen)
        for route in written.routes
    ]
    result = _result_of(written.frozen, solved)
    unchanged = len(solved) - len(written.written)
    result.last_line = f"Stored {counted(len(written.written), 'route')} under the prefix {prefix}."
    if unchanged:
        result.last_line += f" Confirmed {unchanged:,} that had not changed."
    return result


def list_stored(network: "LiveNetwork", *, prefix: str) -> RoutesResult:
    """The figures are those in the database, however old."""
    from neo4j_frp.database.routes.listing import read_route_facts, read_worst_links
    from neo4j_frp.database.routes.route_set import RouteSet

    route_set = RouteSet(network.sync.server, network.sync.name, prefix)
    frozen = network.freeze_as_it_is()
    routes = read_route_facts(route_set)
    names = [route.summary.name for route in routes]
    links = read_worst_links(route_set, names, key=frozen.replica.spec.projection.key, count=WORST_SHOWN)
    for place, route in enumerate(routes):
        if route.worst_link is not None and frozen.has_nodes(route.worst_link):
            edges = set(frozen.edge_names(frozen.overlay.edges_between(*route.worst_link)))
            if len(edges) == 1:  # the route's own lists do not tell parallel links apart
                routes[place] = route._replace(worst_edge=edges.pop())

    def way_of(place: int) -> Route[Any] | None:
        """As it runs now."""
        summary = routes[place].summary
        if not frozen.has_nodes([summary.source, summary.target]):
            return None
        return network.route(summary.source, summary.target, None, None)[0]

    return RoutesResult(frozen, routes, links, way_of, are_from_the_database=True)


def _open_pairs(frozen: FrozenNetwork, routes: Mapping[str, Pair]) -> list[Pair]:
    """Each distinct pair of which both ends exist, and neither is closed."""

    def is_open(key: Key) -> bool:
        return key in frozen.graph.keys and not frozen.is_closed(key)

    return [pair for pair in dict.fromkeys(routes.values()) if all(map(is_open, pair))]


def _added_by_the_failures(
    unfailed: FrozenNetwork, routes: Mapping[str, Pair], solved: Sequence[_Solved]
) -> dict[str, float]:
    """By name. It is 0 for a route that is cut off even without them."""
    pairs = _open_pairs(unfailed, routes)
    distances = unfailed.oracle.distances([pair[0] for pair in pairs], [pair[1] for pair in pairs])
    distance_of = dict(zip(pairs, distances.tolist(), strict=True))
    deltas = {}
    for route in solved:
        before = distance_of.get(route.ends, math.inf)
        is_the_same = math.isclose(route.table.distance, before, rel_tol=1e-13)  # but for the order of a sum
        deltas[route.name] = 0.0 if is_the_same else route.table.distance - before
    return deltas


def _result_of(frozen: FrozenNetwork, solved: Sequence[_Solved]) -> RoutesResult:
    facts = list(map(_facts_of, solved))
    return RoutesResult(frozen, facts, _worst_links(solved), way_of=lambda place: _way_of(solved[place]))


def _way_of(route: _Solved) -> Route[Any] | None:
    table = route.table
    if not table.reachable:
        return None
    nodes = route.frozen.oracle.graph.keys.of(table.nodes)
    return Route(table.distance, nodes, route.frozen.edge_names(table.edges.tolist()))


def _facts_of(route: _Solved) -> RouteFacts:
    table = route.table
    summary = summary_of(route.name, *route.ends, table)
    if len(table.edges) == 0:
        return RouteFacts(summary, node_cut_count=0, worst_link=None)
    worst = int(table.deltas.argmax())
    start, end = route.frozen.oracle.graph.keys.of(table.nodes[worst : worst + 2])
    (edge,) = route.frozen.edge_names([int(table.edges[worst])])
    return RouteFacts(summary, node_cut_count=table.node_cut_count, worst_link=(start, end), worst_edge=edge)


def _worst_links(solved: Sequence[_Solved]) -> list[LinkFacts]:
    """They are added up by name, since a query may return a relationship in both directions."""
    tables_of: defaultdict[FrozenNetwork, list[RouteTable]] = defaultdict(list)
    for route in solved:
        tables_of[route.frozen].append(route.table)

    links: dict[Any, LinkFacts] = {}
    for frozen, tables in tables_of.items():
        totals = edge_totals(tables)
        graph = frozen.oracle.graph
        for edge, start, end, route_count, cut_count, extra_cost in zip(
            frozen.edge_names(totals.edges.tolist()),
            graph.keys.of(graph.tail[totals.edges]),
            graph.keys.of(graph.head[totals.edges]),
            totals.route_counts.tolist(),
            totals.cut_counts.tolist(),
            totals.extra_costs.tolist(),
            strict=True,
        ):
            if edge in links:
                route_count += links[edge].route_count
                cut_count += links[edge].cut_count
                extra_cost += links[edge].extra_cost
            links[edge] = LinkFacts(edge, (start, end), route_count, cut_count, extra_cost)
    harmful = [link for link in links.values() if link.cut_count or link.extra_cost > 0]
    return heapq.nlargest(WORST_SHOWN, harmful, key=lambda link: (link.cut_count, link.extra_cost))
