"""A graph and its route, in the form that the `cubic` and `interval` engines work on.

Their paper has a directed graph in which only arcs fail. Other graphs are brought into that form:

- A node that may fail is split in two, joined by an arc that belongs to no edge. That arc fails in its place.
- An undirected edge is two arcs, of which only the one that the route takes fails. `whole_route` removes any
  use of the other.

Arcs are also reweighted so that the route costs nothing. A path from s to t then weighs its *excess*: how
much longer it is than the route.
"""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, frozen
from neo4j_frp.kernels.dijkstra import arcs_from_root, tightened, tree_to
from neo4j_frp.tables.trees.engine import Trees


class RoutedGraph:
    """The graph without some failed edges (or nodes), and a shortest route p_0 .. p_h from s to t in it.

    *Arc i* of the route leads from p_i to p_(i+1).

    Attributes:
        graph: The user's graph.
        nodes_fail: Whether its nodes fail, and so are split.
        node_count: The nodes after any splitting.
        nodes: i -> the node p_i.
        arcs: i -> the number in `off_route` of the route's arc i.
        position: node -> i if it is p_i, or -1.
        along: i -> the distance from s to p_i, in the user's weights.
        length: The route's length, in the user's weights.
        off_route: All arcs, reweighted, with those of the route closed. The route's nodes stay open.
        fallible: Which arcs of any path from s to t stand for an edge or node that may fail.
    """

    def __init__(self, trees: Trees, failed: Ids) -> None:
        self.graph = trees.graph
        self.nodes_fail = trees.nodes_fail
        csr = trees.arcs_without(failed)
        s = trees.s
        self.fallible = slice(None)
        if self.nodes_fail:
            csr = _split_nodes(csr)
            s += self.graph.node_count  # the half that arcs leave
            self.fallible = slice(1, None, 2)  # an edge's arc and a node's arc take turns
        self.node_count = len(csr.first_out) - 1

        tree = tree_to(csr, s, trees.t)
        self.arcs = arcs_from_root(csr, tree.via, trees.t)
        self.nodes = np.append(np.uint32(s), csr.head[self.arcs])
        self.position = np.full(self.node_count, -1)
        self.position[self.nodes] = np.arange(len(self.nodes))

        weight = tightened(csr, tree.dist).weight.copy()
        weight[self.arcs] = np.inf
        self.off_route = csr._replace(weight=frozen(weight))
        self.along = np.append(0.0, self.user_weights(self.arcs).cumsum())
        self.length = float(self.along[-1])
        self._largest_on_route = float(abs(self.along).max())

    def size_of(self, distance: float) -> float:
        """What the rounding of a distance from s to t is measured against.

        With negative weights, a distance near zero is a sum of larger numbers, and as rounded as those are.
        """
        return max(abs(distance), self._largest_on_route)

    def user_weights(self, arcs: Ids) -> Floats:
        """The weights of these arcs' edges in the user's graph; zero for the arc inside a split node."""
        edges = self.off_route.edge[arcs]
        return np.where(edges == NONE, 0.0, self.graph.weight.take(edges, mode="clip"))

    def as_graph(self, *, with_route: bool) -> Graph:
        """A directed graph whose edge k is arc k, at the user's weight. The route's are open or closed."""
        csr = self.off_route
        is_open = csr.weight < np.inf
        is_open[self.arcs] = with_route
        all_arcs = np.arange(len(csr.head), dtype=np.uint32)
        weight = np.where(is_open, self.user_weights(all_arcs), np.inf)
        keys = Keys(np.arange(self.node_count), [])
        return Graph(keys, csr.tail, csr.head, weight, directed=True, integral=self.graph.integral)

    def edges(self, arcs: Ids) -> Ids:
        """The user's edges along these arcs."""
        edges = self.off_route.edge[arcs]
        return edges.compress(edges != NONE)

    def failing(self, arcs: Ids) -> Ids:
        """The user's edges (or nodes) that may fail on a path from s to t: one for each `fallible` arc."""
        if self.nodes_fail:
            return self.off_route.tail[arcs[self.fallible]]
        return self.off_route.edge[arcs]

    def whole_route(self, walk: Ids, i: int, j: int) -> Ids:
        """Make a path from s to t of a walk that gets round the route's arcs i <= j.

        The path follows the route to the last node before arc i that the walk visits. It then follows the
        walk to the first node after arc j, and from there the route again.
        """
        csr = self.off_route
        visited = self.position[np.append(csr.tail[walk], csr.head[walk[-1]])]
        start = np.flatnonzero((visited >= 0) & (visited <= i))[-1]
        stop = start + np.argmax(visited[start:] > j)
        return np.concatenate((self.arcs[: visited[start]], walk[start:stop], self.arcs[visited[stop] :]))


def _split_nodes(csr: Csr) -> Csr:
    """Split each node v into v, which its arcs enter, and n + v, which they leave. Arc v joins the two."""
    n = len(csr.first_out) - 1
    nodes = np.arange(n, dtype=np.uint32)
    return Csr(
        first_out=frozen(np.concatenate((nodes, csr.first_out + n))),
        tail=frozen(np.concatenate((nodes, csr.tail + n))),
        head=frozen(np.concatenate((nodes + n, csr.head))),
        edge=frozen(np.concatenate((np.full(n, NONE, np.uint32), csr.edge))),
        weight=frozen(np.concatenate((np.zeros(n), csr.weight))),
    )
