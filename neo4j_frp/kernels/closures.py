"""A private copy of a graph's weights, in which a few edges are closed at a time."""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Csr, Floats, Ids
from neo4j_frp.kernels.jit import bare_kernel, inline


class Closures(NamedTuple):
    forward: Csr  # with all open
    backward: Csr
    tail: Ids  # of the graph's edges
    head: Ids
    forward_weight: Floats  # the copies
    backward_weight: Floats


@bare_kernel
def reclose(closures: Closures, before: Ids, now: Ids) -> None:
    """Open the edges that were closed before, and close others."""
    for edges, closed in ((before, False), (now, True)):
        for edge in edges:
            for node in (closures.tail[edge], closures.head[edge]):
                _set(closures.forward, closures.forward_weight, node, edge, closed)
                _set(closures.backward, closures.backward_weight, node, edge, closed)


@inline
def _set(csr: Csr, weight: Floats, node: int, edge: int, closed: bool) -> None:
    for arc in range(csr.first_out[node], csr.first_out[node + 1]):
        if csr.edge[arc] == edge:
            weight[arc] = np.inf if closed else csr.weight[arc]
