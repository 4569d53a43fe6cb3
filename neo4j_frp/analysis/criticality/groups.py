"""Edges that fail together."""

from collections import defaultdict

from neo4j_frp.graph import Graph
from neo4j_frp.graph.graph import check_graph


def two_way_groups(graph: Graph) -> dict[str, list[int]]:
    """For each two neighbours, all edges between them, either way: both directions of a road.

    >>> two_way_groups(Graph.from_edges(["A", "B", "B"], ["B", "A", "C"]))
    {"'A' - 'B'": [0, 1], "'B' - 'C'": [2]}
    """
    check_graph(graph)
    groups: defaultdict[str, list[int]] = defaultdict(list)
    ends = graph.tail.clip(max=graph.head), graph.tail.clip(min=graph.head)
    for edge, (a, b) in enumerate(zip(*map(graph.keys.of, ends), strict=True)):
        groups[f"{a!r} - {b!r}"].append(edge)
    return dict(groups)
