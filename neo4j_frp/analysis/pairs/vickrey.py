"""Vickrey prices: what each edge of a route is worth to whoever travels it."""

from neo4j_frp.graph import Graph, Key
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables import replacement_paths


def vickrey_prices(graph: Graph | Oracle, source: Key, target: Key) -> dict[int, float]:
    """Find for each edge of the shortest route the most that it could charge and stay on that route.

    That is the edge's weight, plus the distance that its failure would add.

    Args:
        graph: The network, or an oracle of it. For many pairs, a `hierarchy` oracle can be faster.
        source: The key of the node where the route starts.
        target: The key of the node where it ends.

    Returns:
        Each edge's position and its price, in the order of the route. The price is `math.inf` for an edge
        with no way round it. The result is empty if there is no route.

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
    weights = graph.graph.weight if isinstance(graph, Oracle) else graph.weight
    prices = {}
    for row in table.rows():
        edge = int(row.failed[0])
        prices[edge] = float(weights[edge]) + row.delta
    return prices
