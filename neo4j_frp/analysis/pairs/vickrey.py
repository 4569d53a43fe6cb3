"""Vickrey prices: what each edge of a route is worth to whoever travels it."""

import math
from functools import partial
from typing import Any

from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.frames import column
from neo4j_frp.graph.results import ResultDict
from neo4j_frp.graph.route import Edge
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables import Row, replacement_paths


def vickrey_prices(graph: Graph | Oracle, source: Key, target: Key) -> ResultDict[int]:
    """Find for each edge of the shortest route the most that it could charge and stay on that route.

    That is the edge's weight, plus the distance that its failure would add.

    Args:
        graph: A graph, an oracle or a scenario. For many pairs, a `hierarchy` oracle can be faster.
        source: The key of the node where the route starts.
        target: The key of the node where it ends.

    Returns:
        Each edge's position and its price, in the order of the route. The price is `math.inf` for an edge
        with no way round it. The dictionary is empty if there is no route. It has `to_pandas()`.

    Raises:
        NotFoundError: If the graph has no such node.
        NegativeCycleError: If the graph has a cycle of negative weight.
        InputError: If `graph` is neither a `Graph` nor an `Oracle`.

    Cost:
        That of `replacement_paths` for single failures: on road networks, less than one full
        shortest-path tree.

    Examples:
        >>> vickrey_prices(Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1]), "A", "C")
        {0: 4.0, 2: inf}
    """
    table = replacement_paths(graph, source, target)
    return prices_along(table.route, table.rows())


def prices_along(route: Route[Edge] | None, rows: list[Row]) -> ResultDict[Edge]:
    """The prices of a route's edges, from the rows of its table for one failed edge."""
    if route is None:
        route = Route(math.inf, [], [])
    weights = route._legend.weights(route.edges)
    prices = {edge: weight + row.delta for edge, weight, row in zip(route.edges, weights, rows, strict=True)}
    return ResultDict.of(prices, partial(_prices_frame, route=route))


def _prices_frame(prices: dict[Edge, float], route: Route[Edge]) -> Any:
    frame = route.to_pandas().drop(columns="distance")
    frame["price"] = column(map(prices.get, route.edges), float)
    return frame
