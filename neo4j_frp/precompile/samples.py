"""Small graphs that between them give the kernels every type of argument that they can get."""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Floats

SOURCE = 0  # the keys of two nodes of each graph, several edges apart
TARGET = 15


def grid(side: int = 4, *, directed: bool = True, unit: float = 1) -> Graph:
    """A square of two-way roads, whose weights are small multiples of `unit`."""
    tail, head = _roads(side, both_ways=directed)
    return Graph.from_edges(tail, head, unit * _whole_weights(len(tail)), directed=directed)


def unweighted_grid() -> Graph:
    tail, head = _roads(side=4, both_ways=False)
    return Graph.from_edges(tail, head, directed=False)


def hilly_grid(unit: float, height: float) -> Graph:
    """A grid whose last row lies lower than the rest, so that the roads into it have negative weights."""
    tail, head = _roads(side=4, both_ways=True)
    altitude = np.where(np.arange(16) < 12, height, 0)
    climb = altitude[head] - altitude[tail]
    return Graph.from_edges(tail, head, unit * _whole_weights(len(tail)) + climb)


def weighted_graphs() -> list[Graph]:
    """Some engines keep whole weights in 32 bits and others in 64, and negative ones need more kernels."""
    return [
        grid(),
        grid(directed=False),
        grid(unit=0.1),
        grid(unit=0.1, directed=False),
        hilly_grid(unit=1, height=100),
        hilly_grid(unit=0.1, height=100),
    ]


def rough_graph() -> Graph:
    """Its potentials swamp its small weights, so routes are found again without them."""
    return hilly_grid(unit=0.001, height=1e12)


def _roads(side: int, *, both_ways: bool) -> tuple[list[int], list[int]]:
    nodes = np.arange(side * side).reshape(side, side)
    tail = [*nodes[:, :-1].flat, *nodes[:-1].flat]
    head = [*nodes[:, 1:].flat, *nodes[1:].flat]
    if both_ways:
        return tail + head, head + tail
    return tail, head


def _whole_weights(count: int) -> Floats:
    return np.random.default_rng(0).integers(1, 10, count).astype(np.float64)
