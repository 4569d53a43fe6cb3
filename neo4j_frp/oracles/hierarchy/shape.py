"""From an order to the hierarchy's arcs, counting them before any is allocated."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import tril

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Ids, frozen
from neo4j_frp.oracles.hierarchy.kernels.customize import Topology, list_downward
from neo4j_frp.oracles.hierarchy.kernels.elimination import (
    elimination_tree,
    postorder,
    sums_to_root,
    walk_arcs,
)
from neo4j_frp.oracles.hierarchy.order import contraction_order, links_between


@dataclass
class Shape:
    """A hierarchy in outline, in O(n + m) memory."""

    rank: Ids
    parent: Ids
    first: Ids  # the graph's own lower neighbours, by rank
    lower: Ids
    up_degree: Ids
    arc_count: int  # if above `most_arcs`, where counting stopped

    @classmethod
    def of(cls, graph: Graph, most_arcs: int) -> "Shape":
        n = graph.node_count

        def neighbours(rank: Ids) -> tuple[Ids, Ids]:
            links = tril(links_between(n, rank[graph.tail], rank[graph.head]), format="csr")
            return links.indptr.astype(np.uint32), links.indices.astype(np.uint32)

        rank = np.empty(n, np.uint32)
        rank[contraction_order(n, graph.tail, graph.head)] = np.arange(n)
        rank = postorder(elimination_tree(*neighbours(rank)))[rank]
        first, lower = neighbours(rank)
        parent, up_degree = elimination_tree(first, lower), np.zeros(n, np.uint32)
        arc_count = walk_arcs(first, lower, parent, up_degree, np.empty(0, np.uint32), most_arcs)
        return cls(rank, parent, first, lower, up_degree, arc_count)

    @property
    def arcs_per_sweep(self) -> float:
        """The mean work of one side of a query."""
        return float(
            sums_to_root(self.parent, self.up_degree.astype(np.float64)).sum() / max(1, len(self.rank))
        )

    def topology(self) -> Topology:
        n = len(self.rank)
        first_up = np.append(0, np.cumsum(self.up_degree, dtype=np.int64)).astype(np.uint32)
        upper = np.empty(self.arc_count, np.uint32)
        walk_arcs(self.first, self.lower, self.parent, first_up.copy(), upper, self.arc_count)
        lower = np.repeat(np.arange(n, dtype=np.uint32), self.up_degree)
        depth = sums_to_root(self.parent, (self.parent != NONE).astype(np.float64)).astype(np.uint32)
        first_down, below_arc = list_downward(upper, n)
        nodes = self.rank, np.argsort(self.rank).astype(np.uint32), self.parent, depth
        arcs = first_up, lower, upper, depth[upper], first_down, lower[below_arc], below_arc
        return Topology(*map(frozen, (*nodes, *arcs)))
