"""Shortest paths from one source by the user's own weights, negative ones too, without any potentials.

This is Bellman-Ford, and far slower than a search. It is for the lengths that potentials make rough, which
`rounding.py` explains: here a length is rounded only by the weights along its own path.
"""

import math

import numpy as np

from neo4j_frp.graph.failures import edges_at
from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.rounding import EPSILON
from neo4j_frp.kernels.csr import Floats, Ids, reweighted
from neo4j_frp.kernels.dijkstra import arcs_from_root
from neo4j_frp.kernels.potentials import distances_from

_NO_EDGES = np.empty(0, np.uint32)
_TOLERANCE_STEP = 16


class OwnWeightTree:
    """The shortest paths from a source that take no closed edge, and pass through no zone.

    Attributes:
        dist: node -> its distance; infinite if it is not reached.
        rounding: node -> a bound on the rounding error of that distance.
    """

    def __init__(self, graph: Graph, source: int, closed: Ids = _NO_EDGES) -> None:
        weight = graph.weight.copy()
        weight[closed] = np.inf
        weight[graph.barred_edges(source)] = np.inf
        self._graph = graph
        self._weight = weight
        self._csr = reweighted(graph.arcs.forward, weight)

        # A cycle that `graph.arcs` took for zero may look negative from here. It must count as zero again.
        epsilon = EPSILON
        found_cycle = True
        while found_cycle:
            self.dist, self.rounding, self._via, found_cycle = distances_from(self._csr, epsilon, source)
            epsilon *= _TOLERANCE_STEP

    def path_to(self, target: int) -> tuple[float, Ids]:
        """The distance of a node, and the edges that lead there."""
        distance = float(self.dist[target])
        if distance == math.inf:
            return distance, _NO_EDGES
        return distance, self._csr.edge[arcs_from_root(self._csr, self._via, target)]

    def slacks(self) -> Floats:
        """For each edge, what it adds to the distance of its head: 0 if that is no more than noise.

        These are reduced weights, with this tree's distances as the potentials.
        """
        graph = self._graph
        usable = np.flatnonzero((self.dist[graph.tail] < np.inf) & (self._weight < np.inf))
        tail = graph.tail[usable]
        head = graph.head[usable]
        weight = self._weight[usable]
        slack = self.dist[tail] + weight - self.dist[head]
        noise = 2 * (self.rounding[tail] + self.rounding[head] + EPSILON * abs(weight))

        slacks = np.full(graph.edge_count, np.inf)
        slacks[usable] = np.where(slack > noise, slack, 0.0)
        return slacks


def path_by_own_weights(graph: Graph, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
    """The distance and the path between two different nodes, without those edges and nodes."""
    if len(nodes) > 0:
        edges = np.concatenate((edges, edges_at(graph, nodes)))
    if graph.has_turns:
        distance, path = OwnWeightTree(graph.expanded, s, closed=edges).path_to(t)
        return distance, graph.junctions.own_edges(path)
    return OwnWeightTree(graph, s, closed=edges).path_to(t)
