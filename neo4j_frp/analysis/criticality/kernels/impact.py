"""What each single failure does to one origin's demand."""

from typing import Final

import numpy as np

from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.jit import bare_kernel
from neo4j_frp.kernels.subtrees import Links, Rooted, search_below

LOST, EXTRA, DELAYED, CARRIED = range(
    4
)  # the columns of an impact: three volumes, and one volume times delta
COLUMNS: Final = 4


@bare_kernel
def add_impacts(
    out: Links,
    into: Links,
    tree: Rooted,
    count: int,
    targets: Ids,
    volumes: Floats,
    delay: Floats,
    nodes_fail: bool,
    scratch: Floats,
    impact: Floats,
) -> None:
    """Add to the impact of each edge (or node) of a grown tree that has demand below it.

    `delay` is what earlier failures have added to each target's distance; a target that is lost now no longer
    pays it. `scratch` has three rows, longer than the tree.
    """
    volume, paid, before = scratch[0], scratch[1], scratch[2]  # by position; `before` counts targets
    volume[:count], paid[:count], before[0] = 0, 0, 0
    for i, target in enumerate(targets):
        if tree.pre[target] != NONE:
            volume[tree.pre[target]] += volumes[i]
            paid[tree.pre[target]] += volumes[i] * delay[i]
    loaded = tree.settled  # the positions that have demand
    for at in range(count):
        loaded[int(before[at])] = at
        before[at + 1] = before[at] + (volume[at] > 0)

    for at in range(not nodes_fail, count):
        v = tree.order[at]
        first, last = int(before[at]), int(before[tree.end[v]])
        if first == last:
            continue
        failing = np.int64(v if nodes_fail else out.edge[tree.via[v]])
        search_below(out, into, tree, np.int64(v), np.int64(NONE) if nodes_fail else failing)  # type: ignore[arg-type]
        lost = extra = delayed = carried = 0.0
        for position in loaded[first:last]:
            amount, excess = volume[position], tree.excess[position]
            carried += amount
            if excess == np.inf:
                lost, extra = lost + amount, extra - paid[position]
            elif excess > 0:
                delayed, extra = delayed + amount, extra + amount * excess
        impact[failing, LOST] += lost
        impact[failing, EXTRA] += extra
        impact[failing, DELAYED] += delayed
        impact[failing, CARRIED] += carried
