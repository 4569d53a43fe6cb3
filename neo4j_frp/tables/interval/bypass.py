"""One interval's share of the structure: ways to it from s and from it to t that take none of its arcs."""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.subtrees import FAR, grow_rooted, links_of, new_rooted, replace_tree_edges
from neo4j_frp.oracles.bernstein_karger.scale import Scale


class Bypass:
    """Single-source replacement paths to a few targets, or from them if `reversed`.

    Subtree searches stand in for the paper's Lemma 9, whose gain needs fast matrix multiplication.
    """

    def __init__(
        self, graph: Graph, scale: Scale, closed: Ids, root: int, targets: Ids, *, reversed: bool
    ) -> None:
        weight = scale.weight.copy()
        weight[closed] = -1
        out, into = (links_of(csr, weight, np.ones_like(weight)) for csr in graph.arcs[:2])
        out, into = (into, out) if reversed else (out, into)
        tree = new_rooted(graph.node_count, len(out.head))
        count, _ = grow_rooted(out, tree, root)
        edges, lengths = replace_tree_edges(out, into, tree, count, targets)
        shift = (scale.price[targets] - scale.price[root]) * (-1 if reversed else 1)
        self._lengths = np.where(lengths < FAR, np.ldexp(lengths + shift, -scale.exponent), np.inf)
        self._row = dict(zip(edges.tolist(), range(len(edges)), strict=True))

    def without(self, edge: int = NONE) -> Floats:
        """The distance of each target. Only edges of the tree have a row of their own."""
        row: Floats = self._lengths[self._row.get(edge, self._row[NONE])]
        return row
