"""The queries of Theorem 3 of Vassilevska Williams, Woldeghebriel and Xu. All values are excesses.

An interval is a stretch of the route with `step` arcs, or fewer at the route's end.
"""

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.kernels.jit import bare_kernel, kernel
from neo4j_frp.kernels.min_plus import least


@kernel
def cross_interval(enter: Floats, leave: Floats, jump: Floats, i: int, j: int) -> tuple[float, Ints]:
    """Dijkstra on one interval's auxiliary graph, without its arcs i and j (sections C and D).

    `enter` has one more entry, from s straight to t. Return the best way's excess, and for each node and
    then t its predecessor: -1 for s, or -2 for the route's own arc.
    """
    g = len(leave)
    dist, before, done = enter.copy(), np.full(g + 1, -1), np.zeros(g, np.bool_)
    while True:
        u = g
        for v in range(g):
            if dist[v] < dist[u] and not done[v]:
                u = v
        if u == g:
            return dist[g], before
        done[u] = True
        if u + 1 < g and u != i and u != j and dist[u] < dist[u + 1]:
            dist[u + 1], before[u + 1] = dist[u], -2
        for v in range(g + 1):
            through = dist[u] + (jump[u, v] if v < g else leave[u])
            if through < dist[v]:
                dist[v], before[v] = through, u


@bare_kernel
def fill_far_exits(backward: Floats, leave: Floats, step: int, j: int, exits: Floats) -> None:
    """`exits[I, j, k % step]`: from p_k in arc j's interval, back no further than I's end, and past j."""
    start = j - j % step
    for k in range(start, j + 1):
        best = np.inf
        for q in range(k, 0, -1):
            best = least(best, backward[q, k] + leave[q, j])
            if q % step == 0 and q <= start:
                exits[q // step - 1, j, k - start] = best


@bare_kernel
def across_intervals(
    enter: Floats,
    backward: Floats,
    leave: Floats,
    exits: Floats,
    over: Floats,
    step: int,
    i: int,
    out: Floats,
) -> None:
    """Lower `over[j]`, the best way that takes no arc of j's interval before j, for each j in a later one.

    Any other way lands on some p_k of that interval. It works back to the end of i's interval at most, which
    is in `exits`, or to some p_q inside it: O(step^2) a pair.
    """
    end = i - i % step + step
    for j in range(end, len(over)):
        start, best = j - j % step, over[j]
        for k in range(start, j + 1):
            best = least(best, enter[i, k] + exits[i // step, j, k - start])
        for q in range(i + 1, end):
            back = np.inf
            for k in range(start, j + 1):
                back = least(back, enter[i, k] + backward[q, k])
            best = least(best, back + leave[q, j])
        out[j] = best
