"""The queries of the structure in `interval/structure.py`, which defines the words.

All values are excesses. `enter`, `backward` and `leave` are the matrices of `OnRoute`. Each interval has
`width` arcs, but the last may have fewer.
"""

from typing import Final

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.kernels.jit import bare_kernel, kernel
from neo4j_frp.kernels.min_plus import least

# How `cross_interval` reached a node, if not from another node by a jump.
FROM_SOURCE: Final = -1
ALONG_ROUTE: Final = -2


@kernel
def cross_interval(
    from_source: Floats, jump: Floats, to_target: Floats, i: int, j: int
) -> tuple[float, Ints]:
    """Dijkstra's algorithm on an `IntervalGraph`, without the interval's arcs i and j (cases C and D).

    The interval's g nodes and its arcs are numbered from 0, and t has the number g. Return the excess of the
    best way to t, and for each node how it was reached: FROM_SOURCE, ALONG_ROUTE, or the node before.
    """
    g = len(to_target)
    t = g
    dist = from_source.copy()
    reached_by = np.full(g + 1, FROM_SOURCE)
    done = np.zeros(g, np.bool_)
    while True:
        u = t
        for v in range(g):
            if dist[v] < dist[u] and not done[v]:
                u = v
        if u == t:
            return dist[t], reached_by
        done[u] = True

        route_goes_on = u + 1 < g and u != i and u != j
        if route_goes_on and dist[u] < dist[u + 1]:  # the route's arcs cost nothing
            dist[u + 1] = dist[u]
            reached_by[u + 1] = ALONG_ROUTE
        for v in range(g + 1):
            through = dist[u] + (to_target[u] if v == t else jump[u, v])
            if through < dist[v]:
                dist[v] = through
                reached_by[v] = u


@bare_kernel
def fill_exits(backward: Floats, leave: Floats, width: int, j: int, exits: Floats) -> None:
    """Fill `exits[earlier, j, k % width]` for each p_k of arc j's interval up to p_j, and each earlier one.

    It is the best way from p_k to after arc j that works back no further than the earlier interval's end.
    """
    start = j - j % width
    for k in range(start, j + 1):
        best = np.inf
        for q in range(k, 0, -1):
            best = least(best, backward[q, k] + leave[q, j])
            if q % width == 0 and q <= start:  # p_q ends an earlier interval
                exits[q // width - 1, j, k - start] = best


@bare_kernel
def across_intervals(
    enter: Floats,
    backward: Floats,
    leave: Floats,
    exits: Floats,
    passing: Floats,
    width: int,
    i: int,
    out: Floats,
) -> None:
    """Set `out[j]` to the best way round arcs i and j, for each j in a later interval than i (case E).

    `passing[j]` is the best way that takes no arc of j's interval before arc j. Any other way comes to some
    p_k of that interval. From there it works back either to the end of i's interval at most, which is in
    `exits`, or to some p_q inside it. That is O(width^2) for each j.
    """
    own_interval = i // width
    own_end = (own_interval + 1) * width
    for j in range(own_end, len(passing)):
        start = j - j % width
        best = passing[j]
        for k in range(start, j + 1):
            best = least(best, enter[i, k] + exits[own_interval, j, k - start])
        for q in range(i + 1, own_end):
            back_to_q = np.inf
            for k in range(start, j + 1):
                back_to_q = least(back_to_q, enter[i, k] + backward[q, k])
            best = least(best, back_to_q + leave[q, j])
        out[j] = best
