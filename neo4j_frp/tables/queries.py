"""The `hierarchy` table engine: one query a row, on an oracle that is already built."""

import numpy as np

from neo4j_frp.graph import Route
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables.answers import Answers


def ask_oracle(oracle: Oracle, route: Route[int], *, nodes_fail: bool) -> Answers:
    """Rows are one batch, whatever the size of the graph. Each detour is found when it is asked for."""
    nodes, edges = oracle.graph.keys.nodes(route.nodes), np.array(route.edges, np.uint32)
    s, t, skipped = int(nodes[0]), int(nodes[-1]), int(nodes_fail)
    failing = nodes[1:-1] if nodes_fail else edges
    count = len(failing)
    one_each, none = (np.arange(count + 1), failing), (np.zeros(count + 1, np.int64), failing[:0])
    failed_edges, failed_nodes = (none, one_each) if nodes_fail else (one_each, none)
    batch = Batch(np.full(count, s, np.uint32), np.full(count, t, np.uint32), *failed_edges, *failed_nodes)

    def path(place: int) -> Ids:
        failed = failing[place - skipped :][:1], failing[:0]
        return oracle._path(s, t, *(failed[::-1] if nodes_fail else failed))[1]

    return Answers(nodes, edges, dict(enumerate(oracle._answer(batch).tolist(), skipped)), path)
