"""The `trees` engine on a graph with forbidden turns. `graph/junctions.py` defines the words."""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.route import loopless, nodes_between
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.trees.engine import Trees


class TurnTrees(Trees):
    """Solves on the expanded graph, and answers in the user's own edges and nodes.

    A split junction fails with all its ports, which the two trees cannot tell. So it takes a search.
    """

    def __init__(self, graph: Graph, s: int, t: int, *, nodes_fail: bool) -> None:
        super().__init__(graph.expanded_between(s, t), s, t, nodes_fail=nodes_fail)
        self._own_graph = graph
        self._search = SearchOracle(self.graph, OracleOptions())

    def solve(self, failed: Ids = NOTHING, skip: Ids = NOTHING) -> Answers | None:
        junctions = self._own_graph.junctions
        expanded = super().solve(junctions.with_ports(failed) if self.nodes_fail else failed, skip)
        if expanded is None:
            return None
        edges = loopless(self._own_graph, self.s, junctions.own_edges(expanded.edges))
        failing = nodes_between(self._own_graph, self.s, edges) if self.nodes_fail else edges

        lengths = np.full(len(failing), np.nan)
        searched: dict[int, Ids] = {}  # place -> the detour round a split junction
        for place in np.flatnonzero(~np.isin(failing, skip)).tolist():
            part = int(failing[place])
            if part in expanded.place_of:
                lengths[place] = expanded.lengths[expanded.place_of[part]]
            else:
                nodes = junctions.with_ports(np.append(failed, failing[place]))
                lengths[place], searched[place] = self._search._precise_path(self.s, self.t, NOTHING, nodes)

        def path(place: int) -> Ids:
            if place in searched:
                return junctions.own_edges(searched[place])
            return junctions.own_edges(expanded.path(expanded.place_of[int(failing[place])]))

        return Answers(edges, failing, lengths, path, expanded.scanned)
