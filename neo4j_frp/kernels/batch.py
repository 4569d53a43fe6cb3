"""Many queries as flat arrays, so that a kernel can answer them all in one call."""

from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Ids, Ints
from neo4j_frp.kernels.jit import inline


class Batch(NamedTuple):
    """Many queries. Query q fails `edges[first_edge[q]:first_edge[q + 1]]`, and nodes likewise."""

    sources: Ids  # query -> its source
    targets: Ids  # query -> its target
    first_edge: Ints  # query -> where its failed edges start; one more entry ends the last query's
    edges: Ids  # the failed edges of all queries
    first_node: Ints  # query -> where its failed nodes start; likewise
    nodes: Ids  # the failed nodes of all queries

    def part(self, start: int, stop: int) -> "Batch":
        """The queries from `start` up to `stop`. Nothing is copied."""
        return self._replace(
            sources=self.sources[start:stop],
            targets=self.targets[start:stop],
            first_edge=self.first_edge[start : stop + 1],
            first_node=self.first_node[start : stop + 1],
        )


@inline
def query(batch: Batch, q: int) -> tuple[Any, Any, Ids, Ids]:
    """The source, target, failed edges and failed nodes of query q.

    They have the types that a single query from Python has, so that both share one compiled kernel.
    """
    edges = batch.edges[batch.first_edge[q] : batch.first_edge[q + 1]]
    nodes = batch.nodes[batch.first_node[q] : batch.first_node[q + 1]]
    return np.int64(batch.sources[q]), np.int64(batch.targets[q]), edges, nodes


def single_failure_batch(s: int, t: int, failing: Ids, *, nodes_fail: bool) -> Batch:
    """Queries from s to t, with each of these edges (or nodes) failed in turn."""
    count = len(failing)
    sources = np.full(count, s, np.uint32)
    targets = np.full(count, t, np.uint32)
    one_each = np.arange(count + 1)
    none_each = np.zeros(count + 1, np.int64)
    nothing = failing[:0]
    if nodes_fail:
        return Batch(
            sources, targets, first_edge=none_each, edges=nothing, first_node=one_each, nodes=failing
        )
    return Batch(sources, targets, first_edge=one_each, edges=failing, first_node=none_each, nodes=nothing)
