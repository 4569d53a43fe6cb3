"""The paper's setting: a directed graph in which only arcs fail, priced so that the route costs nothing."""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, frozen
from neo4j_frp.kernels.dijkstra import arcs_from_root, tightened, tree_to


class Spine:
    """A shortest route p_0 .. p_h, whose arc i leads from p_i to p_(i+1).

    A node that may fail is split in two, joined by an arc that belongs to no edge. An undirected edge is
    two arcs, of which only the route's own fails: `completed` removes any use of the other.
    """

    def __init__(self, graph: Graph, csr: Csr, s: int, t: int, *, nodes_fail: bool) -> None:
        self.graph, self.nodes_fail = graph, nodes_fail
        if nodes_fail:
            csr, s = _split(csr), s + graph.node_count
        tree = tree_to(csr, s, t)
        self.arcs = arcs_from_root(csr, tree.via, t)
        self.nodes = np.append(np.uint32(s), csr.head[self.arcs])
        self.position = np.full(len(csr.first_out) - 1, -1)  # node -> i if it is p_i
        self.position[self.nodes] = np.arange(len(self.nodes))

        weight = tightened(csr, tree.dist).weight.copy()
        weight[self.arcs] = np.inf
        self.off_route = csr._replace(weight=frozen(weight))  # the route's nodes stay
        self.along = np.append(0.0, self.weights(self.arcs).cumsum())  # i -> the users' distance to p_i

    def weights(self, arcs: Ids) -> Floats:
        edges = self.off_route.edge[arcs]
        return np.where(edges == NONE, 0.0, self.graph.weight.take(edges, mode="clip"))

    def as_graph(self, *, with_route: bool) -> Graph:
        """Each arc as an edge, at the users' weight."""
        csr, is_open = self.off_route, self.off_route.weight < np.inf
        is_open[self.arcs] = with_route
        weight = np.where(is_open, self.weights(np.arange(len(is_open), dtype=np.uint32)), np.inf)
        keys = Keys(np.arange(len(self.position)), [])
        return Graph(keys, csr.tail, csr.head, weight, directed=True, integral=self.graph.integral)

    def edges(self, arcs: Ids) -> Ids:
        edges = self.off_route.edge[arcs]
        return edges.compress(edges != NONE)

    def failing(self, arcs: Ids) -> tuple[Ids, slice]:
        """The edges or nodes that may fail on a route, and which of its arcs they are."""
        if self.nodes_fail:
            return self.off_route.tail[arcs[1::2]], slice(1, None, 2)
        return self.off_route.edge[arcs], slice(None)

    def completed(self, walk: Ids, i: int, j: int) -> Ids:
        """The route up to the walk's last visit before arc i, the walk, and the route after arc j."""
        csr = self.off_route
        visits = self.position[np.append(csr.tail[walk], csr.head[walk[-1]])]
        start = np.flatnonzero((visits >= 0) & (visits <= i))[-1]
        stop = start + np.argmax(visits[start:] > j)
        return np.concatenate((self.arcs[: visits[start]], walk[start:stop], self.arcs[visits[stop] :]))


def _split(csr: Csr) -> Csr:
    """Arcs enter v and leave n + v. Arc v joins the two."""
    n = len(csr.first_out) - 1
    nodes = np.arange(n, dtype=np.uint32)
    joints = nodes, nodes, nodes + n, np.full(n, NONE, np.uint32), np.zeros(n)
    rest = csr.first_out + n, csr.tail + n, csr.head, csr.edge, csr.weight
    return Csr(*(frozen(np.r_[parts]) for parts in zip(joints, rest, strict=True)))
