"""One query a row: the `hierarchy` and `weimann-yuster` table engines."""

import numpy as np

from neo4j_frp.graph import Route
from neo4j_frp.kernels.batch import single_failure_batch
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables.answers import NOTHING, Answers


def ask_oracle(oracle: Oracle, route: Route[int], *, nodes_fail: bool) -> Answers:
    """Rows are one batch, whatever the size of the graph. Each detour is found when it is asked for."""
    nodes, edges = oracle.graph.keys.nodes(route.nodes), np.array(route.edges, np.uint32)
    s, t, failing = int(nodes[0]), int(nodes[-1]), nodes[1:-1] if nodes_fail else edges

    def path(place: int) -> Ids:
        failed = failing[place : place + 1], NOTHING
        return oracle._path(s, t, *(failed[::-1] if nodes_fail else failed))[1]

    return Answers(
        edges, failing, oracle._answer(single_failure_batch(s, t, failing, nodes_fail=nodes_fail)), path
    )
