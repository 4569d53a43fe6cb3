"""The order of contraction: trees and chains first, then nested dissection, separators last.

Every query sweeps the top separators, so those are found by maximum flow. The small cells below them,
and any cell that has no small separator, are ordered by minimum degree. The result depends on the
topology alone.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.environment import core_count
from neo4j_frp.kernels.csr import Flags, Ids, Ints
from neo4j_frp.oracles.hierarchy.kernels.minimum_degree import minimum_degree_order
from neo4j_frp.oracles.hierarchy.kernels.separators import best_cut, hops_from

SMALL_CELL = 400  # nodes
LANDMARKS = 4  # each two of them give a direction to cut across
END_SHARES = (0.05, 0.15, 0.25, 0.35)  # of a cell's nodes, held on either side of the cut
_CAREFUL_ARCS = 5_000_000  # a hierarchy far beyond the size of its graph is not worth a better order


class _Cell(NamedTuple):
    nodes: Ints
    links: Any  # sparse and symmetric, over positions in `nodes`

    def part(self, chosen: Any) -> "_Cell":
        return _Cell(self.nodes[chosen], self.links[chosen][:, chosen])


def contraction_order(node_count: int, tail: Ids, head: Ids) -> Ints:
    """The nodes, the first to be contracted first."""
    peeled, core = _peel(_Cell(np.arange(node_count), links_between(node_count, tail, head)))
    separators = _separators(core.links)
    in_a_cell = np.ones(len(core.nodes), np.bool_)
    in_a_cell[separators] = False
    order = np.concatenate([_by_minimum_degree(core.links, in_a_cell), separators])
    return np.concatenate([*peeled, core.nodes[order]])


def _separators(links: Any) -> Ints:
    """Dissect the graph into small cells. Return the nodes between them, the topmost separator last."""
    levels = [np.empty(0, np.int64)]  # from the top
    cells = _large_components(_Cell(np.arange(links.shape[0]), links))
    with ThreadPoolExecutor(core_count()) as pool:
        while cells:
            # One cell's directions share the cores until there are cells enough.
            spread, within = (pool.map, map) if len(cells) > 4 else (map, pool.map)
            results = spread(partial(_dissect, map_directions=within), cells)
            cells = []
            for separator, parts in results:
                stop_if_abandoned()
                levels.append(separator)
                cells += parts
    return np.concatenate(levels[::-1])


def _by_minimum_degree(links: Any, chosen: Flags) -> Ints:
    """Hubs go last and are not looked at, as each of their many neighbours would have to scan them."""
    degree = np.diff(links.indptr)
    is_hub = degree > 10 * math.sqrt(len(degree))
    hubs, others = np.flatnonzero(is_hub & chosen), np.flatnonzero(~is_hub)
    if is_hub.any():
        links = links[others][:, others]
    first, neighbour = links.indptr.astype(np.uint32), links.indices.astype(np.uint32)
    order = minimum_degree_order(first, neighbour, chosen[others], _CAREFUL_ARCS + 5 * len(neighbour))
    return np.concatenate([others[order], hubs[np.argsort(degree[hubs], kind="stable")]])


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


def _large_components(cell: _Cell) -> list[_Cell]:
    """The connected parts that are still worth dissecting."""
    if len(cell.nodes) <= SMALL_CELL:
        return []
    _, label = connected_components(cell.links, connection="strong")  # the same, and needs no transpose
    return [cell.part(label == each) for each in np.flatnonzero(np.bincount(label) > SMALL_CELL)]


def _dissect(cell: _Cell, map_directions: Any) -> tuple[Ints, list[_Cell]]:
    """Return a separator of a connected cell, which is empty if it has no small one, and the cells left."""
    n = len(cell.nodes)
    first, neighbour = cell.links.indptr.astype(np.uint32), cell.links.indices.astype(np.uint32)
    hops = [hops_from(first, neighbour, 0)]
    for _ in range(LANDMARKS):  # each as far as can be from those before
        hops.append(hops_from(first, neighbour, int(np.min(hops[1:] or hops, axis=0).argmax())))
    ends, most = (n * np.array(END_SHARES)).astype(np.int64), 3 * math.isqrt(n)

    def cut(pair: tuple[Any, Any]) -> tuple[float, Ids]:
        line = np.argsort((pair[0] - pair[1]).clip(-32768, 32767).astype(np.int16), kind="stable")
        return best_cut(first, neighbour, line.astype(np.uint32), ends, most)

    _, separator = min(map_directions(cut, combinations(hops[1:], 2)), key=lambda found: found[0])
    if not len(separator):
        return cell.nodes[:0], []
    rest = np.ones(n, np.bool_)
    rest[separator] = False
    return cell.nodes[separator], _large_components(cell.part(rest))
