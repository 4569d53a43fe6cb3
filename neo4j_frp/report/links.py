"""A *link* is what a reader sees as one line on the map: an edge, with any way back along it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from neo4j_frp.environment import collector_paused
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.report.source import Source


class Links:
    """Links are numbered as the lists of edges that they are made from, and lead as their first edge does.

    Attributes:
        edges: link -> its edges.
        first_edge: link -> the first of them.
        of_edge: edge -> its link.
        tail: link -> the node at which it starts.
        head: link -> the node at which it ends.
        is_one_way: link -> whether none of its edges leads back.
    """

    def __init__(self, graph: Graph, edges: Sequence[Sequence[int]]) -> None:
        self.edges = edges
        self.first_edge: Ints = np.array([each[0] for each in edges], np.int64)
        self.of_edge: Ints = np.empty(graph.edge_count, np.int64)
        sizes = np.array([len(each) for each in edges], np.int64)
        self.of_edge[[edge for each in edges for edge in each]] = np.repeat(np.arange(len(edges)), sizes)
        self.tail = graph.tail[self.first_edge]
        self.head = graph.head[self.first_edge]
        leads_back = graph.head == self.tail[self.of_edge]
        self.is_one_way = (self.count(leads_back) == 0) & graph.directed

    def __len__(self) -> int:
        return len(self.edges)

    def count(self, is_counted: Any) -> Ints:
        """For each link, how many of its edges have the flag."""
        return np.bincount(self.of_edge[is_counted], minlength=len(self))

    def as_groups(self, edge_ids: Sequence[Any]) -> dict[str, list[Any]] | None:
        """The `groups` with which an analysis closes each link whole. It needs none if each is one edge."""
        if len(self) == len(self.of_edge):
            return None
        return {str(link): [edge_ids[edge] for edge in edges] for link, edges in enumerate(self.edges)}


@collector_paused()
def find_links(source: Source) -> Links:
    """Pair opposite edges of the same shape. Two carriageways, or two lines of a railway, stay apart.

    Among parallel edges, those of the same name go together first, and then those of the nearest weight.
    """
    graph = source.graph
    if not graph.directed:
        return Links(graph, [[edge] for edge in range(graph.edge_count)])
    courses = [_course(source.shapes.get(edge)) for edge in range(graph.edge_count)]
    by_weight = np.argsort(graph.weight, kind="stable").tolist()
    namesakes, left = _pair_up(graph, by_weight, list(zip(courses, source.edge_names, strict=True)))
    others, left = _pair_up(graph, left, courses)
    return Links(graph, sorted(namesakes + others + [[edge] for edge in left]))


def _course(shape: Floats | None) -> bytes:
    """The bends of a shape, whichever way round it is written."""
    if shape is None:
        return b""
    bends = shape[1:-1]
    return min(bends.tobytes(), bends[::-1].tobytes())


def _pair_up(graph: Graph, edges: list[int], marks: Sequence[Hashable]) -> tuple[list[list[int]], list[int]]:
    """The pairs of opposite edges that have the same mark, and the edges that are left."""
    tail = graph.tail.tolist()
    head = graph.head.tolist()
    waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
    pairs = []
    for edge in edges:
        opposites = waiting.get((head[edge], tail[edge], marks[edge]))
        if opposites:
            pairs.append(sorted((opposites.pop(0), edge)))
        else:
            waiting[tail[edge], head[edge], marks[edge]].append(edge)
    return pairs, [edge for each in waiting.values() for edge in each]
