"""Yen's method as he gave it, with a query at every place of every path. `search.py` defines the words.

That is slow, but it needs no slacks. So it can rank the paths whose lengths are rough, which
`graph/rounding.py` explains.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph
from neo4j_frp.graph.rounding import length_of
from neo4j_frp.graph.route import nodes_along
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle

NO_EDGES = np.empty(0, np.uint32)


class Path(NamedTuple):
    """The best path among those that share its edges before `first_place`, and take no banned edge there.

    Once it is reported, the others among them are found as its deviations.
    """

    edges: Ids
    first_place: int
    banned_edges: Ids

    def banned_at(self, place: int) -> Ids:
        """The edges that a deviation at this place may not start with."""
        own_edge = self.edges[place : place + 1]
        if place == self.first_place:
            return np.concatenate((self.banned_edges, own_edge))
        return own_edge


def paths_by_yen(graph: Graph, source: int, target: int) -> Iterator[Ids]:
    """Yield the edges of every loopless path, cheapest first. The graph must have no zones."""
    search = SearchOracle(graph, OracleOptions())
    queue: list[tuple[float, int, Path]] = []
    serial_numbers = itertools.count()

    def enqueue_best(prefix: Ids, banned_edges: Ids) -> None:
        """Find the best path that starts with these edges, and goes on by no banned one."""
        stop_if_abandoned()
        nodes = nodes_along(graph, source, prefix)
        length, ending = search._precise_path(int(nodes[-1]), target, edges=banned_edges, nodes=nodes[:-1])
        if length < math.inf:
            path = Path(np.concatenate((prefix, ending)), len(prefix), banned_edges)
            heapq.heappush(queue, (length_of(graph.weight, path.edges), next(serial_numbers), path))

    enqueue_best(NO_EDGES, NO_EDGES)
    while queue:
        _, _, path = heapq.heappop(queue)
        yield path.edges
        for place in range(path.first_place, len(path.edges)):
            enqueue_best(path.edges[:place], path.banned_at(place))
