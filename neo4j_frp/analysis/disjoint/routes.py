"""The public function for disjoint routes, and its result."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import Field, StrictInt

from neo4j_frp.analysis.criticality.groups import edges_of_groups
from neo4j_frp.analysis.disjoint.flow import disjoint_edge_lists
from neo4j_frp.analysis.disjoint.turns import legal_disjoint_edge_lists
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.failures import EdgeName
from neo4j_frp.graph.frames import column
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.graph.rounding import length_of
from neo4j_frp.graph.route import route_list
from neo4j_frp.graph.settings import Settings, refuses_unknown_options
from neo4j_frp.oracles import Oracle, failed_nodes_of, graph_of

Edge = TypeVar("Edge", int, str)

_NO_EDGES = np.empty(0, np.uint32)


class DisjointOptions(Settings):
    k: StrictInt = Field(ge=0)
    disjoint: Literal["edges", "nodes"]


class DisjointRoutes(ResultList[Route[Edge]]):
    """A list of routes, which also knows the risks that they share.

    Attributes:
        shared_risks: For each group that two or more of the routes use, their positions in the list. It is
            `None` if no groups were given.
    """

    shared_risks: dict[str, list[int]] | None = None
    _edges_at_risk: dict[str, list[Any]] | None = None  # for each of those groups, its edges on the routes


@refuses_unknown_options
def disjoint_paths(
    graph: Graph | Oracle,
    source: Key,
    target: Key,
    k: int = 2,
    disjoint: Literal["edges", "nodes"] = "edges",
    *,
    groups: Mapping[str, Iterable[EdgeName]] | str | None = None,
) -> DisjointRoutes[int]:
    """Find up to k routes that share no edge, or no node, at the least total cost.

    The shortest route need not be among them, since it may block all others. No route goes from u to v if
    another goes from v to u, so they share no link that the graph lists in both directions either.

    The method is that of Suurballe (1974): successive shortest paths, for a flow of least cost. Where
    forbidden turns make two routes contend for a junction or a link, it is used once only, so no route goes
    round the block just there.

    Args:
        graph: The network, or an oracle or a scenario of it.
        source: The key of the node where the routes start.
        target: The key of the node where they end.
        k: The most routes to return.
        disjoint: With `"nodes"`, the routes share no node but their two ends, and no edge.
        groups: Edges that fail together, by each group's name; or the name of the property that gives them.
            The routes do not avoid sharing groups, but the result says which they share.

    Returns:
        The routes, cheapest first, whose edges are positions. Where k do not exist, there are as many as do.
            The list's `shared_risks` has, for each group that several routes use, their positions in the
            list. Its `to_pandas()` has a row for each edge of each route.

    Raises:
        NotFoundError: If the graph has no such node, property, or edge of a group.
        NegativeCycleError: If the graph has a cycle of negative weight.
        InputError: If `graph` is no graph or oracle, or `k`, `disjoint` or `groups` cannot be used.

    Cost:
        One Dijkstra search for each route, and one more if there are fewer than k. O(n + m) memory.

    Examples:
        >>> graph = Graph.from_edges(list("ABCAB"), list("BCDCD"), [1, 1, 1, 3, 4])
        >>> [route.nodes for route in disjoint_paths(graph, "A", "D")]
        [['A', 'C', 'D'], ['A', 'B', 'D']]
        >>> disjoint_paths(graph, "A", "D", groups={"bridge": [2, 4], "tunnel": [0, 1]}).shared_risks
        {'bridge': [0, 1]}
    """
    failed_nodes = failed_nodes_of(graph)
    graph = graph_of(graph)
    options = checked_options(k, disjoint)
    s = graph.keys.node(source)
    t = graph.keys.node(target)
    members = _edges_by_group(graph, groups)

    if options.k == 0 or s in failed_nodes:
        paths = []
    elif s == t:
        paths = [_NO_EDGES]
    elif graph.has_turns:
        paths = legal_disjoint_edge_lists(graph, s, t, options.k, by_nodes=disjoint == "nodes")
    else:
        paths = disjoint_edge_lists(graph, s, t, options.k, by_nodes=disjoint == "nodes")
    routes = [graph.route_along(s, edges, length_of(graph.weight, edges)) for edges in paths]
    routes.sort(key=lambda route: route.distance)  # rounding may have swapped a tie
    return with_shared_risks(route_list(routes, GraphLegend(graph).captions), members)


def checked_options(k: Any, disjoint: Any) -> DisjointOptions:
    return DisjointOptions(k=int(k) if isinstance(k, np.integer) else k, disjoint=disjoint)


def check_groups(groups: object) -> None:
    if not (groups is None or isinstance(groups, Mapping | str)):
        raise InputError(
            f"groups must be a property's name, or map names to lists of edges, not {short_repr(groups)}."
        )


def with_shared_risks(
    routes: ResultList[Route[Edge]], groups: Mapping[str, Iterable[Edge]] | None
) -> DisjointRoutes[Edge]:
    """The same routes as a result. The groups name their edges as the routes do."""
    make_frame = routes._make_frame
    assert make_frame is not None
    if groups is None:
        return DisjointRoutes.of(routes, make_frame)

    route_of_edge = {edge: position for position, route in enumerate(routes) for edge in route.edges}
    shared_risks = {}
    edges_at_risk = {}
    for name, edges in groups.items():
        used = [edge for edge in dict.fromkeys(edges) if edge in route_of_edge]
        positions = sorted({route_of_edge[edge] for edge in used})
        if len(positions) > 1:
            shared_risks[name] = positions
            edges_at_risk[name] = used
    result = DisjointRoutes.of(routes, partial(_frame_with_risks, make_frame, edges_at_risk))
    result.shared_risks = shared_risks
    result._edges_at_risk = edges_at_risk
    return result


def _edges_by_group(
    graph: Graph, groups: Mapping[str, Iterable[EdgeName]] | str | None
) -> dict[str, list[int]] | None:
    check_groups(groups)
    if groups is None:
        return None
    if isinstance(groups, str):
        return graph.groups(groups)
    return {name: edges.tolist() for name, edges in zip(groups, edges_of_groups(graph, groups), strict=True)}


def _frame_with_risks(make_frame: Any, edges_at_risk: Mapping[str, list[Any]], routes: list[Any]) -> Any:
    risks_of_edge = defaultdict(list)
    for name, edges in edges_at_risk.items():
        for edge in edges:
            risks_of_edge[edge].append(name)
    frame = make_frame(routes)
    frame["shared_risks"] = column((risks_of_edge[edge] for route in routes for edge in route.edges), object)
    return frame
