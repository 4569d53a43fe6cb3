"""The public functions for the k shortest loopless paths. `search.py` explains the method."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from pydantic import Field, StrictInt

from neo4j_frp.analysis.paths.search import PathSearch
from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.graph.route import route_list
from neo4j_frp.graph.settings import Settings
from neo4j_frp.oracles import Oracle, failed_nodes_of, graph_of

MOST_PATHS = 100_000


class _Limits(Settings):
    k: StrictInt = Field(default=0, ge=0, le=MOST_PATHS)
    max_cost: float | None = Field(default=None, ge=-math.inf)  # refuses only NaN
    time_limit: float | None = Field(default=None, ge=0)


def k_shortest_paths(
    graph: Graph | Oracle,
    source: Key,
    target: Key,
    k: int,
    *,
    max_cost: float | None = None,
    time_limit: float | None = None,
) -> ResultList[Route[int]]:
    """Find up to k loopless routes, cheapest first. Parallel edges make distinct routes.

    The method is that of Yen (1971), with the postponed searches of Al Zoobi, Coudert and Nisse (2021). A
    route meets a node twice only where a forbidden turn bars the way without that loop.

    Args:
        graph: The network: a graph, an oracle or a scenario.
        source: The key of the node where the routes start.
        target: The key of the node where they end.
        k: The most routes to return, up to 100,000.
        max_cost: Leave out the routes that cost more than this.
        time_limit: After so many seconds, log a warning and return the routes found so far. The shortest
            route is found in any case.

    Returns:
        The routes, whose edges are positions. The list is empty if there is no route. Its `to_pandas()` has a
        row for each edge of each route.

    Raises:
        NotFoundError: If the graph has no such node.
        NegativeCycleError: If the graph has a cycle of negative weight.
        InputError: If `graph` is neither a `Graph` nor an `Oracle`, or `k`, `max_cost` or `time_limit` cannot
            be used.

    Cost:
        On road networks, one shortest-path tree, and a few short searches for each route. At worst
        O(k n m log n) time, for n nodes and m edges. Memory grows with the graph, and with the total length
        of the routes that were looked at.

    Examples:
        >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
        >>> [route.distance for route in k_shortest_paths(graph, "A", "C", 5)]
        [2.0, 5.0]
    """
    if isinstance(k, np.integer):
        k = int(k)
    k = _Limits(k=k).k
    routes = iter_shortest_paths(graph, source, target, max_cost=max_cost, time_limit=time_limit)
    return route_list(islice(routes, k), GraphLegend(graph_of(graph)).captions)


def iter_shortest_paths(
    graph: Graph | Oracle,
    source: Key,
    target: Key,
    *,
    max_cost: float | None = None,
    time_limit: float | None = None,
) -> Iterator[Route[int]]:
    """Iterate over all loopless routes, cheapest first, finding each only when it is asked for.

    Use it in place of `k_shortest_paths` when you do not know in advance how many routes you need.

    Args:
        graph: The network: a graph, an oracle or a scenario.
        source: The key of the node where the routes start.
        target: The key of the node where they end.
        max_cost: Stop before the first route that costs more than this.
        time_limit: So many seconds after the shortest route was found, log a warning and stop. The time
            that you spend between routes counts too.

    Yields:
        The routes, whose edges are positions. Parallel edges make distinct routes.

    Raises:
        NotFoundError: If the graph has no such node. Like the others, it is raised by this call, and not
            by the iteration.
        NegativeCycleError: If the graph has a cycle of negative weight.
        InputError: If `graph` is neither a `Graph` nor an `Oracle`, or `max_cost` or `time_limit` cannot be
            used.

    Cost:
        As `k_shortest_paths`, where k is the number of routes that you take.

    Examples:
        >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
        >>> next(route.edges for route in iter_shortest_paths(graph, "A", "C") if 0 not in route.edges)
        [1, 2]
    """
    failed_nodes = failed_nodes_of(graph)
    graph = graph_of(graph)
    limits = _Limits(max_cost=max_cost, time_limit=time_limit)
    source_node = graph.keys.node(source)
    target_node = graph.keys.node(target)
    if source_node in failed_nodes:
        return iter(())
    search = PathSearch(graph, source_node, target_node)
    return search.routes(
        max_cost=math.inf if limits.max_cost is None else limits.max_cost,
        time_limit=math.inf if limits.time_limit is None else limits.time_limit,
    )
