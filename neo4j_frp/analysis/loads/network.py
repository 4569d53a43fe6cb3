"""A graph as the kernels of this folder see it: links with positive weights, no zones and no forbidden turns.

A *link* is one direction of an edge. In a directed graph, link i is edge i. In an undirected one, edge i has
the links 2i, as it was given, and 2i + 1, which leads back. The connectors of junctions with a forbidden turn
are further links, which come after those and which only the kernels see.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from neo4j_frp.analysis.loads.kernels.routing import Links, Search
from neo4j_frp.errors import InputError, stored_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.rounding import sums_are_exact
from neo4j_frp.kernels.csr import Csr, Floats, Ids, build_csr, frozen, longest_path
from neo4j_frp.kernels.heap import new_heap

_TIE = 1e-12  # sums of floats that differ by less than this share are equal
_SHORT_FLOAT_DIGITS = 6  # that a 32-bit float is sure to keep


class UnusableEdge(InputError):
    """It keeps the parts of its message, so that a live oracle can name the relationship instead."""

    def __init__(self, graph: Graph, edge: int, problem: str) -> None:
        source, target, _ = graph.edge(edge)
        self.edge = edge
        self.problem = f"from {stored_repr(source)} to {stored_repr(target)}, has {problem}"
        super().__init__(f"Edge {edge}, {self.problem} Edges count from 0, in the order of their rows.")

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class Network:
    """The links of a graph. A zone's links leave from a *twin* node, which no link enters.

    Attributes:
        edge: link -> its edge.
        tail: link -> the graph's node that it leaves.
        head: link -> the graph's node that it enters.
        starts: The graph's node -> the node where its traffic starts, which is itself or its twin.
        node_count: Of all the nodes that the kernels see.
        links: For the kernels.
    """

    def __init__(self, graph: Graph) -> None:
        _refuse_weights_up_to(graph, 0, "Traffic is split over shortest paths, so weights must be above 0.")
        self.graph = graph
        self._links_per_edge = 1 if graph.directed else 2
        self.edge = np.repeat(np.arange(graph.edge_count, dtype=np.uint32), self._links_per_edge)
        self.tail, self.head = _link_ends(graph)

        expanded = graph.expanded
        self.node_count = expanded.node_count + len(expanded.zone_nodes)
        starts = np.arange(expanded.node_count, dtype=np.uint32)
        starts[expanded.zone_nodes] = np.arange(expanded.node_count, self.node_count)
        self.starts = frozen(starts[: graph.node_count])

        weight = _as_written(graph.weight)
        if graph.has_turns:
            weight = graph.junctions.positive_weights(weight)
        is_exact = sums_are_exact(weight, integral=graph.integral and not graph.has_turns)
        tail, head = _link_ends(expanded)
        weight = np.where(tail == head, np.inf, np.repeat(weight, self._links_per_edge))
        self.links = _links(self.node_count, starts[tail], head, weight, slack=1.0 if is_exact else 1 + _TIE)
        if not is_exact:
            _refuse_weights_up_to(
                graph,
                4 * _TIE * longest_path(self.links.out, self.links.out.weight),
                "Beside the others it is lost in rounding, so ties cannot be told. Use integer weights.",
            )

    @property
    def link_count(self) -> int:
        """Without the connectors."""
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


def _link_ends(graph: Graph) -> tuple[Ids, Ids]:
    if graph.directed:
        return graph.tail, graph.head
    ends = np.column_stack([graph.tail, graph.head])
    return ends.ravel(), ends[:, ::-1].ravel()


def _as_written(weight: Floats) -> Floats:
    """Undo the rounding of decimals that came as 32-bit floats, which is too coarse for them to tie."""
    with np.errstate(over="ignore"):
        short = weight.astype(np.float32)
    if (short != weight).any() or (weight == np.rint(weight)).all():
        return weight
    values, positions = np.unique(short, return_inverse=True)
    decimals = np.array([float(f"{value:.{_SHORT_FLOAT_DIGITS}g}") for value in values.tolist()])
    return decimals[positions] if (decimals.astype(np.float32) == values).all() else weight


def _refuse_weights_up_to(graph: Graph, limit: float, why: str) -> None:
    (too_light,) = np.nonzero(graph.weight <= limit)
    if len(too_light) > 0:
        edge = int(too_light[0])
        weight = stored_repr(float(graph.weight[edge]), "g")
        others = f" It is the first of {len(too_light):,} such edges." if len(too_light) > 1 else ""
        raise UnusableEdge(graph, edge, f"the weight {weight}. {why}{others}")


def _links(node_count: int, tail: Ids, head: Ids, weight: Floats, *, slack: float) -> Links:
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
