"""Keep through traffic off the roads that are only for getting to places along them.

The *main network* is the largest set of junctions that all reach each other on public roads. Each other
junction has a nearest entrance from it, and a nearest exit to it. A local edge is a short cut if it leads
from the reach of one such junction into that of another, and no junction needs it to get in or out.
"""

import numpy as np

from neo4j_frp.kernels.csr import Flags, Floats, Ints


def short_cuts(tail: Ints, head: Ints, metres: Floats, is_local: Flags, *, directed: bool = True) -> Flags:
    """For each edge, whether it is local and would only serve through traffic."""
    if is_local.all() or not is_local.any():
        return np.zeros(len(tail), np.bool_)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    node_count = int(max(tail.max(), head.max())) + 1

    def matrix_of(edges: Ints) -> csr_array:
        """It would add up parallel edges, so it gets the shortest of them only."""
        edges = edges[np.argsort(metres[edges], kind="stable")]
        _, firsts = np.unique(tail[edges].astype(np.int64) * node_count + head[edges], return_index=True)
        edges = edges[firsts]
        return csr_array((metres[edges], (tail[edges], head[edges])), shape=(node_count, node_count))

    public = np.flatnonzero(~is_local)
    _, part = connected_components(matrix_of(public), directed=directed, connection="strong")
    main = np.flatnonzero(part == np.bincount(part[tail[public]]).argmax())
    roads = matrix_of(np.arange(len(tail)))
    _, previous, entrance = dijkstra(roads, directed, main, return_predecessors=True, min_only=True)
    _, following, way_out = dijkstra(roads.T, directed, main, return_predecessors=True, min_only=True)

    leads_through = (entrance[tail] >= 0) & (way_out[head] >= 0) & (entrance[tail] != way_out[head])
    is_needed = (previous[head] == tail) | (following[tail] == head)
    is_short_cut: Flags = is_local & leads_through & ~is_needed
    return is_short_cut
