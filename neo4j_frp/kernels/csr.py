"""Adjacency arrays. An *edge* is the user's; an *arc* is one direction of it, in one `Csr`."""

from typing import Any, Final, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.jit import inline, kernel

# Ids are unsigned because Numba tests every signed index for wrap-around.
Ids: TypeAlias = NDArray[np.uint32]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[np.void]

NONE: Final = 0xFFFFFFFF  # no node, arc or edge

A = TypeVar("A", bound=NDArray[Any])


class Csr(NamedTuple):
    first_out: Ids  # node -> first arc; n + 1 entries
    tail: Ids  # arc -> node it leaves
    head: Ids  # arc -> node it enters
    edge: Ids  # arc -> edge it belongs to
    weight: Floats  # arc -> cost, infinite when closed; >= 0 for every kernel but `prices`


def frozen(array: A) -> A:
    """Make an array read-only, as memory-mapped ones are, so that each kernel compiles only once."""
    array.flags.writeable = False
    return array


def build_csr(node_count: int, tail: Ids, head: Ids, weight: Floats, *, both_ways: bool) -> Csr:
    """Group the edges by the node they leave, in input order. O(n + m)."""
    first_out, arc_tail, arc_head, edge = map(frozen, _sort_arcs(node_count, tail, head, both_ways))
    return Csr(first_out, arc_tail, arc_head, edge, frozen(_gather(frozen(weight), edge)))


def reweighted(csr: Csr, weight: Floats) -> Csr:
    """The same arcs, shared, under other edge weights."""
    return csr._replace(weight=frozen(_gather(frozen(weight), csr.edge)))


def longest_path(csr: Csr, weight: Floats) -> float:
    """A bound, under these weights of the arcs: a loopless path leaves each node at most once."""
    dearest = np.zeros(len(csr.first_out))
    np.maximum.at(dearest, csr.tail, np.where((weight < np.inf) & (csr.tail != csr.head), weight, 0))
    return float(dearest.sum())


@inline
def first_at_least(ids: Ids, start: int, end: int, wanted: int) -> Any:
    """Binary search in an ascending range; `end` if all of it is less."""
    at, count = np.int64(start), np.int64(end) - start
    while count > 1:
        half = count >> 1
        at, count = at + half * (ids[at + half - 1] < wanted), count - half
    return np.uint32(at + (count > 0 and ids[at] < wanted))


@inline
def reverse(ids: Ids, count: int) -> None:
    """Reverse the first entries in place."""
    for i in range(count // 2):
        ids[i], ids[count - 1 - i] = ids[count - 1 - i], ids[i]


@kernel
def _gather(values: Floats, at: Ids) -> Floats:
    """`values[at]`, for which numpy would first widen every index."""
    out = np.empty(len(at))
    for i in range(len(at)):
        out[i] = values[at[i]]
    return out


@kernel
def _sort_arcs(node_count: int, tail: Ids, head: Ids, both_ways: bool) -> tuple[Ids, Ids, Ids, Ids]:
    first_out = np.zeros(node_count + 1, np.uint32)
    for e in range(len(tail)):
        first_out[tail[e]] += 1
        if both_ways:
            first_out[head[e]] += 1
    for node in range(node_count):
        first_out[node + 1] += first_out[node]

    # Each entry is now the end of its node's range. Filling backwards moves it to the start.
    arc_tail = np.empty(first_out[node_count], np.uint32)
    arc_head = np.empty(len(arc_tail), np.uint32)
    edge = np.empty(len(arc_tail), np.uint32)
    for e in range(len(tail) - 1, -1, -1):
        u, v = tail[e], head[e]
        for _ in range(2 if both_ways else 1):
            first_out[u] -= 1
            arc = first_out[u]
            arc_tail[arc], arc_head[arc], edge[arc] = u, v, e
            u, v = v, u
    return first_out, arc_tail, arc_head, edge
