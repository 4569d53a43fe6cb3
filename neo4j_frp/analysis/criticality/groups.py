"""Groups: named sets of edges that fail together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.failures import EdgeName, edge_numbers
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.kernels.csr import Ids


def two_way_groups(graph: Graph) -> dict[str, list[int]]:
    """Group all edges between each two neighbours, either way: both directions of a road.

    Pass the result to `criticality` as `groups`, to close whole roads and not single directions.

    Args:
        graph: The network.

    Returns:
        For each two neighbours, a name made of their keys, and the positions of the edges between them.

    Raises:
        InputError: If `graph` is not a `Graph`.

    Cost:
        Time and memory in proportion to the number of edges.

    Examples:
        >>> two_way_groups(Graph.from_edges(["A", "B", "B"], ["B", "A", "C"]))
        {"'A' - 'B'": [0, 1], "'B' - 'C'": [2]}
    """
    check_graph(graph)
    lower_keys = graph.keys.of(np.minimum(graph.tail, graph.head))
    higher_keys = graph.keys.of(np.maximum(graph.tail, graph.head))
    groups: defaultdict[str, list[int]] = defaultdict(list)
    for edge, (lower, higher) in enumerate(zip(lower_keys, higher_keys, strict=True)):
        groups[f"{lower!r} - {higher!r}"].append(edge)
    return dict(groups)


def edges_of_groups(graph: Graph, groups: Mapping[str, Iterable[EdgeName]]) -> list[Ids]:
    """Each group's edges as positions, ascending and without repeats."""
    members = []
    for name, edge_names in groups.items():
        try:
            edges = edge_numbers(graph, edge_names)
        except InputError as error:
            raise type(error)(f"The group {short_repr(name)}: {error}") from None
        members.append(np.unique(np.array(edges, np.uint32)))
    return members
