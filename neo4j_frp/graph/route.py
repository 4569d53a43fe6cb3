"""A way through the graph, as users get it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.frames import column, describe_edges
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.legend import GraphArrays, GraphLegend, RouteLegend, UnknownLegend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.kernels.csr import Ids

Edge = TypeVar("Edge", int, str)

_UNKNOWN: RouteLegend = UnknownLegend()


class _RouteFields(NamedTuple, Generic[Edge]):
    distance: float
    nodes: list[Key]
    edges: list[Edge]


class Route(_RouteFields[Edge]):
    """A path from a source to a target.

    It visits no node twice, unless a forbidden turn there makes it go round the block.

    Oracles, tables and `k_shortest_paths` return routes. A route is a named tuple, so it can be unpacked
    and compared. The route from a node to itself has that one node, no edges, and the distance 0.

    Attributes:
        distance: The sum of the edges' weights. It is a float, and exact if the weights are integers.
        nodes: The keys of the nodes in order, with the source first and the target last.
        edges: `edges[i]` leads from `nodes[i]` to `nodes[i + 1]`. An edge is its position in the graph's
            input, or in Neo4j the relationship's element id.

    Examples:
        >>> route = Route(distance=3.0, nodes=["A", "B", "C"], edges=[0, 1])
        >>> route.nodes[-1]
        'C'
    """

    _legend = _UNKNOWN  # without an annotation, which some libraries would take for a fourth field

    def to_pandas(self) -> Any:
        """Copy the route into a data frame, with a row for each edge, in the order of travel.

        Returns:
            A pandas `DataFrame` with the columns `edge`, `source`, `target`, `name`, `source_name`,
                `target_name`, `weight`, and the whole route's `distance`. A route that was unpickled or made
                by hand has no names and no weights.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            Time and memory in proportion to the edges. A route from Neo4j reads the names from there.
        """
        return _routes_frame([self], self._legend.captions).drop(columns="route")

    def __getstate__(self) -> None:
        """Pickle only the three fields, and not the graph behind the legend."""


def route_with_legend(
    distance: float, nodes: list[Key], edges: list[Edge], legend: RouteLegend
) -> Route[Edge]:
    """A route that can tell its weights and names."""
    route: Route[Edge] = tuple.__new__(Route, (distance, nodes, edges))  # quicker than calling `Route`
    route._legend = legend
    return route


def route_list(routes: Iterable[Route[Edge]], captions: Captions) -> ResultList[Route[Edge]]:
    """These routes as a result. `captions` has the names on all of them."""
    return ResultList.of(routes, partial(_routes_frame, captions=captions))


def route_along(graph: GraphArrays, source: int, edges: Ids, distance: float) -> Route[int]:
    """See `Graph.route_along`."""
    nodes = nodes_along(graph, source, edges).tolist()
    path = edges.tolist()
    if len(set(nodes)) < len(nodes):
        nodes, path = _without_loops(graph, nodes, path)
    return route_with_legend(distance, graph.keys.of(nodes), path, GraphLegend(graph))


def nodes_along(graph: GraphArrays, source: int, edges: Ids) -> Ids:
    """The nodes that a walk from the source along these edges visits, with both its ends."""
    # An undirected edge may be walked either way. From either of its ends, `end ^ tail ^ head` is the
    # other one, so a running xor finds all nodes without a Python loop.
    steps = np.empty(len(edges) + 1, np.uint32)
    steps[0] = source
    steps[1:] = graph.tail.take(edges) ^ graph.head.take(edges)
    return np.bitwise_xor.accumulate(steps, dtype=np.uint32)


def nodes_between(graph: GraphArrays, source: int, edges: Ids) -> Ids:
    """The nodes of a route without its ends, each once, in the order in which it first meets them."""
    nodes = nodes_along(graph, source, edges)
    if len(graph.turns) == 0:
        return nodes[1:-1]
    places = failure_places(nodes.tolist(), fail="nodes")
    return nodes[list(places)]


def failure_places(nodes: Sequence[Key], *, fail: str) -> Sequence[int]:
    """The place on a route of each row of its table: of each edge, or of the first visit to an inner node."""
    if fail == "edges":
        return range(len(nodes) - 1)
    first_places: dict[Key, int] = {}
    for place in range(1, len(nodes) - 1):
        first_places.setdefault(nodes[place], place)
    return list(first_places.values())


def loopless(graph: GraphArrays, source: int, edges: Ids) -> Ids:
    """The edges of a walk, less every loop that no forbidden turn makes it take."""
    nodes = nodes_along(graph, source, edges).tolist()
    if len(set(nodes)) == len(nodes):
        return edges
    _, kept_edges = _without_loops(graph, nodes, edges.tolist())
    return np.array(kept_edges, np.uint32)


def _routes_frame(routes: list[Route[Edge]], captions: Captions) -> Any:
    """A row for each edge of each route. The column `route` has the route's position in the list."""
    frame = describe_edges(
        [edge for route in routes for edge in route.edges],
        sources=[node for route in routes for node in route.nodes[:-1]],
        targets=[node for route in routes for node in route.nodes[1:]],
        captions=captions,
    )
    frame.insert(
        0, "route", column((number for number, route in enumerate(routes) for _ in route.edges), int)
    )
    weights = (weight for route in routes for weight in route._legend.weights(route.edges))
    frame["weight"] = column(weights, float)
    frame["distance"] = column((route.distance for route in routes for _ in route.edges), float)
    return frame


def _without_loops(graph: GraphArrays, nodes: list[int], edges: list[int]) -> tuple[list[int], list[int]]:
    """Cut the loops out of a walk, by leaving each node along the last of its edges that is a legal turn."""
    forbidden = set(map(tuple, graph.turns[np.isin(graph.turns[:, 0], edges)].tolist()))
    steps_at: defaultdict[int, list[int]] = defaultdict(list)  # node -> the steps of its visits
    for step, node in enumerate(nodes):
        steps_at[node].append(step)

    def last_legal_step(edge: int, node: int) -> int:
        """The walk's own next step is among them, so there is one."""
        legal = [
            each for each in steps_at[node] if each == len(edges) or (edge, edges[each]) not in forbidden
        ]
        return legal[-1]

    kept_nodes = [nodes[0]]
    kept_edges = []
    step = steps_at[nodes[0]][-1]
    while step < len(edges):
        edge = edges[step]
        next_node = nodes[step + 1]
        kept_edges.append(edge)
        kept_nodes.append(next_node)
        step = last_legal_step(edge, next_node)
    return kept_nodes, kept_edges
