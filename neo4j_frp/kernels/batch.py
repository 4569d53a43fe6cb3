"""Many queries as flat arrays."""

from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Ids, Ints
from neo4j_frp.kernels.jit import inline


class Batch(NamedTuple):
    """Many queries. Query q fails `edges[first_edge[q]:first_edge[q + 1]]`, and nodes likewise."""

    sources: Ids
    targets: Ids
    first_edge: Ints
    edges: Ids
    first_node: Ints
    nodes: Ids

    def part(self, start: int, stop: int) -> "Batch":
        return self._replace(
            sources=self.sources[start:stop],
            targets=self.targets[start:stop],
            first_edge=self.first_edge[start : stop + 1],
            first_node=self.first_node[start : stop + 1],
        )


@inline
def query(batch: Batch, q: int) -> tuple[Any, Any, Ids, Ids]:
    """The source, target, failed edges and failed nodes of query q, typed as Python passes them."""
    edges = batch.edges[batch.first_edge[q] : batch.first_edge[q + 1]]
    nodes = batch.nodes[batch.first_node[q] : batch.first_node[q + 1]]
    return np.int64(batch.sources[q]), np.int64(batch.targets[q]), edges, nodes


def single_failure_batch(s: int, t: int, failing: Ids, *, nodes_fail: bool) -> Batch:
    """One pair, with each of these edges (or nodes) failed in turn."""
    count = len(failing)
    one_each, none = (np.arange(count + 1), failing), (np.zeros(count + 1, np.int64), failing[:0])
    edges, nodes = (none, one_each) if nodes_fail else (one_each, none)
    return Batch(np.full(count, s, np.uint32), np.full(count, t, np.uint32), *edges, *nodes)
