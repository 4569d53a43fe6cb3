"""Adjacency arrays in compressed sparse row (CSR) form, and the array types that all kernels use.

An *edge* is the user's; an *arc* is one direction of it, in one `Csr`. The arcs out of node u are those from
`first_out[u]` up to `first_out[u + 1]`.
"""

from typing import Any, Final, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.jit import bare_kernel, inline

# Ids are unsigned because Numba tests every signed index for wrap-around.
Ids: TypeAlias = NDArray[np.uint32]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[
    np.void
]  # a structured array; in a kernel, `records[i].field` can be assigned to

NONE: Final = 0xFFFFFFFF  # no node, arc or edge

A = TypeVar("A", bound=NDArray[Any])


class Csr(NamedTuple):
    first_out: Ids  # node -> first arc; n + 1 entries
    tail: Ids  # arc -> node it leaves
    head: Ids  # arc -> node it enters
    edge: Ids  # arc -> edge it belongs to
    weight: Floats  # arc -> cost, infinite when closed; >= 0 for every kernel but those in `potentials.py`


def frozen(array: A) -> A:
    """Make an array read-only, as memory-mapped ones are, so that each kernel compiles only once."""
    array.flags.writeable = False
    return array


def build_csr(node_count: int, tail: Ids, head: Ids, weight: Floats, *, both_ways: bool) -> Csr:
    """Group the edges by the node they leave, in input order. O(n + m)."""
    arc_count = 2 * len(tail) if both_ways else len(tail)
    first_out = np.zeros(node_count + 1, np.uint32)
    arc_tail = np.empty(arc_count, np.uint32)
    arc_head = np.empty(arc_count, np.uint32)
    arc_edge = np.empty(arc_count, np.uint32)
    _sort_arcs(tail, head, both_ways, first_out, arc_tail, arc_head, arc_edge)
    return Csr(
        first_out=frozen(first_out),
        tail=frozen(arc_tail),
        head=frozen(arc_head),
        edge=frozen(arc_edge),
        weight=_arc_weights(weight, arc_edge),
    )


def reweighted(csr: Csr, weight: Floats) -> Csr:
    """The same arcs, shared, under other edge weights."""
    return csr._replace(weight=_arc_weights(weight, csr.edge))


def _arc_weights(edge_weight: Floats, edge_of_arc: Ids) -> Floats:
    arc_weight = np.empty(len(edge_of_arc))
    _gather(frozen(edge_weight), edge_of_arc, arc_weight)
    return frozen(arc_weight)


def longest_path(csr: Csr, weight: Floats) -> float:
    """An upper bound on the weight of any loopless path, under these weights of the arcs.

    Such a path leaves each node at most once, at worst by its heaviest arc.
    """
    usable = (weight < np.inf) & (csr.tail != csr.head)
    heaviest_out = np.zeros(len(csr.first_out))
    np.maximum.at(heaviest_out, csr.tail, np.where(usable, weight, 0))
    return float(heaviest_out.sum())


@inline
def first_at_least(ids: Ids, start: int, end: int, wanted: int) -> Any:
    """The first position in the ascending `ids[start:end]` that holds `wanted` or more; else `end`."""
    position = np.int64(start)
    remaining = np.int64(end) - start
    while remaining > 1:
        half = remaining >> 1
        # Which half holds it cannot be predicted, so the step is multiplied by 0 or 1 and not branched on.
        in_upper_half = ids[position + half - 1] < wanted
        position += half * in_upper_half
        remaining -= half
    if remaining > 0 and ids[position] < wanted:
        position += 1
    return np.uint32(position)


@inline
def reverse(ids: Ids, count: int) -> None:
    """Reverse the first `count` entries in place."""
    for front in range(count // 2):
        back = count - 1 - front
        ids[front], ids[back] = ids[back], ids[front]


@bare_kernel
def _gather(values: Floats, positions: Ids, gathered: Floats) -> None:
    """Fill in `values[positions]`, for which numpy would first widen every position to 64 bits."""
    for i in range(len(positions)):
        gathered[i] = values[positions[i]]


@bare_kernel
def _sort_arcs(
    tail: Ids, head: Ids, both_ways: bool, first_out: Ids, arc_tail: Ids, arc_head: Ids, arc_edge: Ids
) -> None:
    """A counting sort of the edges. Fill in the four arrays of a `Csr`, of which `first_out` is all zero."""
    for edge in range(len(tail)):
        first_out[tail[edge]] += 1
        if both_ways:
            first_out[head[edge]] += 1
    for node in range(len(first_out) - 1):
        first_out[node + 1] += first_out[node]

    # Each entry is now the end of its node's range. Filling backwards moves it to the start.
    arcs_per_edge = 2 if both_ways else 1
    for edge in range(len(tail) - 1, -1, -1):
        u = tail[edge]
        v = head[edge]
        for _ in range(arcs_per_edge):
            first_out[u] -= 1
            arc = first_out[u]
            arc_tail[arc] = u
            arc_head[arc] = v
            arc_edge[arc] = edge
            u, v = v, u  # the second arc leads back
