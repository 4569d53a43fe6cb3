"""A private copy of a graph's weights, in which a few edges are closed at a time.

A closed edge weighs infinity. Kernels that are handed the copy so avoid it without knowing of failures.
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Csr, Floats, Ids
from neo4j_frp.kernels.jit import bare_kernel, inline


class Closures(NamedTuple):
    forward: Csr  # the graph's own arcs, with no edge closed; never written to
    backward: Csr
    tail: Ids  # edge -> node it leaves
    head: Ids  # edge -> node it enters
    forward_weight: Floats  # the copy of `forward.weight`
    backward_weight: Floats  # the copy of `backward.weight`


@bare_kernel
def reclose(closures: Closures, before: Ids, now: Ids) -> None:
    """Open the edges that were closed `before`, and close those in `now`."""
    for edge in before:
        _set_edge(closures, edge, closed=False)
    for edge in now:
        _set_edge(closures, edge, closed=True)


@inline
def _set_edge(closures: Closures, edge: int, closed: bool) -> None:
    # An undirected edge has an arc at each of its ends.
    for node in (closures.tail[edge], closures.head[edge]):
        _set_arcs(closures.forward, closures.forward_weight, node, edge, closed)
        _set_arcs(closures.backward, closures.backward_weight, node, edge, closed)


@inline
def _set_arcs(csr: Csr, weight: Floats, node: int, edge: int, closed: bool) -> None:
    """Close or open, in `weight`, those arcs out of the node that belong to the edge."""
    for arc in range(csr.first_out[node], csr.first_out[node + 1]):
        if csr.edge[arc] == edge:
            weight[arc] = np.inf if closed else csr.weight[arc]
