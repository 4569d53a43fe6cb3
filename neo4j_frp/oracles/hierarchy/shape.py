"""From an order to the hierarchy's arcs. They are counted first, so that one too large is never allocated."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import tril

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Ids, frozen
from neo4j_frp.oracles.hierarchy.kernels.elimination import (
    elimination_tree,
    group_by_upper_end,
    postorder,
    sums_to_root,
    walk_arcs,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import Topology
from neo4j_frp.oracles.hierarchy.order import adjacency_of, contraction_order, neighbour_lists


@dataclass
class Shape:
    """A hierarchy in outline, in O(n + m) memory: enough to tell its size and speed, and to list its arcs."""

    rank: Ids  # node of the graph -> rank
    parent: Ids  # rank -> its parent in the elimination tree, or NONE
    first: Ids  # rank -> where its list in `lower` starts
    lower: Ids  # the lower neighbours in the graph itself, as ranks
    up_degree: Ids  # rank -> how many arcs lead up from it
    arc_count: int  # if above `most_arcs`, only as many as were counted

    @classmethod
    def of(cls, graph: Graph, most_arcs: int) -> "Shape":
        """Order the graph's nodes, and count the arcs until there are more than `most_arcs`."""
        n = graph.node_count
        rank = np.empty(n, np.uint32)
        rank[contraction_order(n, graph.tail, graph.head)] = np.arange(n)
        # Renumber, so that each subtree lies together in memory. That changes no arc.
        new_rank = postorder(elimination_tree(*_lower_neighbours(graph, rank)))
        rank = new_rank[rank]

        first, lower = _lower_neighbours(graph, rank)
        parent = frozen(elimination_tree(first, lower))
        up_degree = np.zeros(n, np.uint32)
        arc_count = walk_arcs(
            first, lower, parent, next_arc=up_degree, upper=np.empty(0, np.uint32), most_arcs=most_arcs
        )
        return cls(
            rank=rank, parent=parent, first=first, lower=lower, up_degree=up_degree, arc_count=arc_count
        )

    @property
    def arcs_per_sweep(self) -> float:
        """How many arcs a sweep relaxes, in the mean over all nodes."""
        arcs_above = sums_to_root(self.parent, self.up_degree.astype(np.float64))
        return float(arcs_above.sum() / max(1, len(self.rank)))

    def topology(self) -> Topology:
        """List the arcs, which must all have been counted."""
        n = len(self.rank)
        first_up = np.append(0, np.cumsum(self.up_degree, dtype=np.int64)).astype(np.uint32)
        lower = np.repeat(np.arange(n, dtype=np.uint32), self.up_degree)
        upper = np.empty(self.arc_count, np.uint32)
        walk_arcs(
            self.first,
            self.lower,
            self.parent,
            next_arc=first_up.copy(),
            upper=upper,
            most_arcs=self.arc_count,
        )
        has_parent = self.parent != NONE
        depth = sums_to_root(self.parent, has_parent.astype(np.float64)).astype(np.uint32)
        first_down, below_arc = group_by_upper_end(upper, n)
        topology = Topology(
            rank=self.rank,
            node=np.argsort(self.rank).astype(np.uint32),
            parent=self.parent,
            depth=depth,
            first_down=first_down,
            below=lower[below_arc],
        )
        return Topology._make(map(frozen, topology))


def _lower_neighbours(graph: Graph, rank: Ids) -> tuple[Ids, Ids]:
    """The `first` and `lower` of a `Shape` with these ranks."""
    adjacency = adjacency_of(graph.node_count, rank[graph.tail], rank[graph.head])
    return neighbour_lists(tril(adjacency, format="csr"))
