"""A graph as the kernels of this folder see it: links with positive weights, and no zones.

A *link* is one direction of an edge. In a directed graph, link i is edge i. In an undirected one, edge i has
the links 2i, as it was given, and 2i + 1, which leads back.
"""

from collections.abc import Iterable

import numpy as np

from neo4j_frp.analysis.loads.kernels.routing import Links, Search
from neo4j_frp.errors import InputError, stored_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.rounding import sums_are_exact
from neo4j_frp.kernels.csr import Csr, Floats, Ids, build_csr, frozen, longest_path
from neo4j_frp.kernels.heap import new_heap

_TIE = 1e-12  # sums of floats that differ by less than this share are equal


class Network:
    """The links of a graph. A zone's links leave from a *twin* node, which no link enters.

    Attributes:
        edge: link -> its edge.
        tail: link -> the graph's node that it leaves.
        head: link -> the graph's node that it enters.
        starts: The graph's node -> the node where its traffic starts, which is itself or its twin.
        node_count: Twins included.
        links: For the kernels.
    """

    def __init__(self, graph: Graph) -> None:
        _refuse_weights_up_to(graph, 0, "Traffic is split over shortest paths, so weights must be above 0.")
        self.graph = graph
        self._links_per_edge = 1 if graph.directed else 2
        self.edge = np.repeat(np.arange(graph.edge_count, dtype=np.uint32), self._links_per_edge)
        self.tail = graph.tail
        self.head = graph.head
        if not graph.directed:
            self.tail = np.column_stack([graph.tail, graph.head]).ravel()
            self.head = np.column_stack([graph.head, graph.tail]).ravel()

        self.node_count = graph.node_count + len(graph.zone_nodes)
        starts = np.arange(graph.node_count, dtype=np.uint32)
        starts[graph.zone_nodes] = np.arange(graph.node_count, self.node_count)
        self.starts = frozen(starts)

        weight = np.where(self.tail == self.head, np.inf, graph.weight[self.edge])
        is_exact = sums_are_exact(graph.weight, integral=graph.integral)
        slack = 1.0 if is_exact else 1 + _TIE
        self.links = _links(self.node_count, starts[self.tail], self.head, weight, slack)
        if not is_exact:
            _refuse_weights_up_to(
                graph,
                4 * _TIE * longest_path(self.links.out, self.links.out.weight),
                "Beside the other weights that is lost in rounding, so ties cannot be told. Use integers.",
            )

    @property
    def link_count(self) -> int:
        return len(self.edge)

    def links_of(self, edges: Ids) -> Ids:
        """The links of these edges, edge by edge."""
        directions = np.arange(self._links_per_edge, dtype=np.uint32)
        return (self._links_per_edge * edges[:, np.newaxis] + directions).ravel()

    def links_at(self, nodes: Iterable[int]) -> Ids:
        """The links into and out of these nodes of the graph, ascending."""
        listed = list(nodes)
        return np.flatnonzero(np.isin(self.tail, listed) | np.isin(self.head, listed)).astype(np.uint32)

    def nodes_of(self, starts: Ids) -> Ids:
        """The graph's nodes whose traffic starts at these."""
        node_of_start = np.empty(self.node_count, np.uint32)
        node_of_start[self.starts] = np.arange(len(self.starts))
        return node_of_start[starts]

    def describe(self, links: Ids) -> tuple[list[int], list[Key], list[Key]]:
        """The edges, the sources and the targets of these links, as the user names them."""
        keys = self.graph.keys
        return self.edge[links].tolist(), keys.of(self.tail[links]), keys.of(self.head[links])

    def new_search(self) -> Search:
        return Search(
            distance=np.empty(self.node_count),
            arriving=np.empty(self.node_count),
            order=np.empty(self.node_count, np.uint32),
            heap=new_heap(len(self.links.tail) + 1),
        )


def edge_in_words(graph: Graph, edge: int) -> str:
    """An edge's position and ends, to start a message."""
    source, target, _ = graph.edge(edge)
    return f"Edge {edge}, from {stored_repr(source)} to {stored_repr(target)},"


def _refuse_weights_up_to(graph: Graph, limit: float, why: str) -> None:
    (too_light,) = np.nonzero(graph.weight <= limit)
    if len(too_light) > 0:
        edge = int(too_light[0])
        weight = stored_repr(float(graph.weight[edge]), "g")
        others = f" It is the first of {len(too_light):,} such edges." if len(too_light) > 1 else ""
        raise InputError(f"{edge_in_words(graph, edge)} has the weight {weight}. {why}{others}")


def _links(node_count: int, tail: Ids, head: Ids, weight: Floats, slack: float) -> Links:
    usable = np.flatnonzero(weight < np.inf).astype(np.uint32)

    def grouped(by: Ids, other_end: Ids) -> Csr:
        csr = build_csr(
            node_count, frozen(by[usable]), frozen(other_end[usable]), weight[usable], both_ways=False
        )
        return csr._replace(edge=frozen(usable[csr.edge]))

    return Links(
        out=grouped(tail, head),
        into=grouped(head, tail),
        tail=frozen(tail),
        head=frozen(head),
        weight=frozen(weight),
        slack=slack,
    )
