"""The order of contraction: trees and chains first, then nested dissection, separators last.

Every query sweeps the top separators, so those are found by maximum flow. METIS orders the small cells
below them, and any cell that has no small separator. The result depends on the topology alone.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pymetis
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.environment import core_count
from neo4j_frp.kernels.csr import Ids, Ints
from neo4j_frp.kernels.separators import best_cut, hops_from

SMALL_CELL = 1000  # nodes
LANDMARKS = 4  # each two of them give a direction to cut across
END_SHARES = (0.05, 0.15, 0.25, 0.35)  # of a cell's nodes, held on either side of the cut


class _Cell(NamedTuple):
    nodes: Ints
    links: Any  # sparse and symmetric, over positions in `nodes`

    def part(self, chosen: Any) -> "_Cell":
        return _Cell(self.nodes[chosen], self.links[chosen][:, chosen])


def contraction_order(node_count: int, tail: Ids, head: Ids) -> Ints:
    """The nodes, the first to be contracted first."""
    peeled, core = _peel(_Cell(np.arange(node_count), links_between(node_count, tail, head)))
    levels = []  # of the dissection, from the top
    cells = _components(core)
    with ThreadPoolExecutor(core_count()) as pool:
        while cells:
            stop_if_abandoned()
            # One cell's directions share the cores until there are cells enough.
            spread, within = (pool.map, map) if len(cells) > 4 else (map, pool.map)
            results = list(spread(partial(_dissect, map_directions=within), cells))
            levels.append(np.concatenate([last for last, _ in results]))
            cells = [cell for _, rest in results for cell in rest]
    return np.concatenate([*peeled, *reversed(levels), np.empty(0, np.int64)])


def links_between(n: int, tail: Any, head: Any) -> Any:
    """The graph without directions, loops or parallel edges, as a sparse matrix."""
    proper = tail != head
    tail, head = tail[proper].astype(np.int32), head[proper].astype(np.int32)
    return csr_array((np.ones(2 * len(tail), np.bool_), (np.r_[tail, head], np.r_[head, tail])), shape=(n, n))


def _peel(cell: _Cell) -> tuple[list[Ints], _Cell]:
    """Contract nodes with at most two neighbours, in rounds.

    No two neighbours go in one round, so a chain halves each time and adds only its logarithm to the height.
    """
    rounds: list[Ints] = []
    rng = np.random.default_rng(0)
    while n := len(cell.nodes):
        first, head = cell.links.indptr, cell.links.indices
        degree = np.diff(first)
        tail = np.repeat(np.arange(n, dtype=np.int32), degree)
        going, turn = degree <= 2, degree + rng.random(n)
        going[tail[going[tail] & (turn[head] <= turn[tail])]] = False
        if going.sum() < n / 200:
            break
        rounds.append(cell.nodes[going])
        bridged = first[:-1][going & (degree == 2)]
        kept = ~going[tail] & ~going[head] & (tail < head)
        number = np.cumsum(~going) - 1
        ends = number[np.r_[tail[kept], head[bridged]]], number[np.r_[head[kept], head[bridged + 1]]]
        cell = _Cell(cell.nodes[~going], links_between(n - len(rounds[-1]), *ends))
    return rounds, cell


def _components(cell: _Cell) -> list[_Cell]:
    """The connected parts. Small ones stay together, as METIS takes them at once."""
    if not len(cell.nodes):
        return []
    _, label = connected_components(cell.links, connection="strong")  # the same, and needs no transpose
    large = np.bincount(label) > SMALL_CELL
    parts = [label == each for each in np.flatnonzero(large)] + [~large[label]]
    return [cell.part(part) for part in parts if part.any()]


def _dissect(cell: _Cell, map_directions: Any) -> tuple[Ints, list[_Cell]]:
    """Return the nodes to contract last, in order, and the cells that the others form."""
    n = len(cell.nodes)
    first, neighbour = cell.links.indptr.astype(np.uint32), cell.links.indices.astype(np.uint32)
    hops = [hops_from(first, neighbour, 0)]
    if n > SMALL_CELL and hops[0].min() >= 0:
        for _ in range(LANDMARKS):  # each as far as can be from those before
            hops.append(hops_from(first, neighbour, int(np.min(hops[1:] or hops, axis=0).argmax())))
        ends, most = (n * np.array(END_SHARES)).astype(np.int64), 3 * math.isqrt(n)

        def cut(pair: tuple[Any, Any]) -> tuple[float, Ids]:
            line = np.argsort((pair[0] - pair[1]).clip(-32768, 32767).astype(np.int16), kind="stable")
            return best_cut(first, neighbour, line.astype(np.uint32), ends, most)

        _, separator = min(map_directions(cut, combinations(hops[1:], 2)), key=lambda found: found[0])
        if len(separator):
            rest = np.ones(n, np.bool_)
            rest[separator] = False
            return cell.nodes[separator], _components(cell.part(rest))
    if not len(neighbour):
        return cell.nodes, []
    adjacency = pymetis.CSRAdjacency(first.astype(np.int64), neighbour.astype(np.int64))
    order, _ = pymetis.nested_dissection(adjacency)
    return cell.nodes[np.asarray(order)], []
