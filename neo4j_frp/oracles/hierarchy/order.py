"""The order in which the nodes are contracted. It depends only on which nodes are joined.

1. Nodes with at most two neighbours go first, which takes away trees and chains. The *core* is left.
2. The core is split by *nested dissection*: a few nodes, a *separator*, cut it into *cells*, and each large
   cell is split in the same way. No shortcut crosses a separator that is contracted after its cells, so the
   separators go last, and the topmost last of all. Every query sweeps the top ones, so it pays to find small
   ones by maximum flow.
3. The small cells, and any cell that has no small separator, are ordered by minimum degree.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.environment import core_count
from neo4j_frp.kernels.csr import Flags, Ids, Ints
from neo4j_frp.oracles.hierarchy.kernels.minimum_degree import minimum_degree_order
from neo4j_frp.oracles.hierarchy.kernels.separators import Int32s, best_cut, hops_from

SMALL_CELL = 400  # nodes; such a cell is not split
LANDMARKS = 4  # far-apart nodes of a cell; each two of them give a direction to cut across
END_SHARES = (0.05, 0.15, 0.25, 0.35)  # of a cell's nodes, held on either side of a cut

_FEW_CELLS = 4  # up to so many, the cores share one cell's directions; beyond, they share the cells
_LEAST_ROUND_DIVISOR = 200  # step 1 stops when a round would take less than this part of the nodes
_CAREFUL_ARCS = 5_000_000  # a hierarchy far beyond the size of its graph is not worth a better order

Adjacency: TypeAlias = Any  # a sparse, symmetric matrix of flags, with an empty diagonal
_Map: TypeAlias = Callable[..., Iterator[Any]]  # the built-in `map`, or that of a thread pool


class _Cell(NamedTuple):
    """A part of the graph."""

    nodes: Ints
    adjacency: Adjacency  # over positions in `nodes`

    def part(self, chosen: Flags) -> "_Cell":
        return _Cell(self.nodes[chosen], self.adjacency[chosen][:, chosen])


class _Cut(NamedTuple):
    sparsity: float  # less is better
    positions: Ids  # of its nodes in the cell


def contraction_order(node_count: int, tail: Ids, head: Ids) -> Ints:
    """The nodes, the first to be contracted first."""
    rounds, core = _contract_trees_and_chains(node_count, tail, head)
    separators = _nested_separators(core.adjacency)
    in_a_cell = np.ones(len(core.nodes), np.bool_)
    in_a_cell[separators] = False
    core_order = np.concatenate([_by_minimum_degree(core.adjacency, in_a_cell), separators])
    return np.concatenate([*rounds, core.nodes[core_order]])


def adjacency_of(node_count: int, tail: NDArray[Any], head: NDArray[Any]) -> Adjacency:
    """The graph without directions, loops or parallel edges."""
    is_no_loop = tail != head
    tail = tail[is_no_loop].astype(np.int32)
    head = head[is_no_loop].astype(np.int32)
    rows = np.concatenate([tail, head])
    columns = np.concatenate([head, tail])
    return csr_array((np.ones(len(rows), np.bool_), (rows, columns)), shape=(node_count, node_count))


def neighbour_lists(adjacency: Adjacency) -> tuple[Ids, Ids]:
    """The arrays that kernels take: the neighbours of v are `neighbour[first[v]:first[v + 1]]`."""
    first = adjacency.indptr.astype(np.uint32)
    neighbour = adjacency.indices.astype(np.uint32)
    return first, neighbour


def _contract_trees_and_chains(node_count: int, edge_tail: Ids, edge_head: Ids) -> tuple[list[Ints], _Cell]:
    """Contract nodes with at most two neighbours, in rounds. Return each round's nodes, and the core.

    No two neighbours go in one round, so a chain shrinks by a constant factor each time, and adds only its
    logarithm to the height of the elimination tree.
    """
    cell = _Cell(np.arange(node_count), adjacency_of(node_count, edge_tail, edge_head))
    rounds: list[Ints] = []
    rng = np.random.default_rng(0)
    while len(cell.nodes) > 0:
        n = len(cell.nodes)
        first = cell.adjacency.indptr
        degree = np.diff(first)
        tail = np.repeat(np.arange(n, dtype=np.int32), degree)
        head = cell.adjacency.indices

        # A node waits if a neighbour comes before it: by a lower degree, or else by chance.
        goes = degree <= 2
        turn = degree + rng.random(n)
        must_wait = goes[tail] & (turn[head] <= turn[tail])
        goes[tail[must_wait]] = False
        if goes.sum() < n / _LEAST_ROUND_DIVISOR:
            break
        rounds.append(cell.nodes[goes])

        # Edges between nodes that stay are kept, and a node that goes joins its two neighbours.
        stays = ~goes
        is_kept = stays[tail] & stays[head] & (tail < head)
        first_of_two = first[:-1][goes & (degree == 2)]
        new_position = np.cumsum(stays) - 1
        new_tail = new_position[np.concatenate([tail[is_kept], head[first_of_two]])]
        new_head = new_position[np.concatenate([head[is_kept], head[first_of_two + 1]])]
        nodes = cell.nodes[stays]
        cell = _Cell(nodes, adjacency_of(len(nodes), new_tail, new_head))
    return rounds, cell


def _nested_separators(adjacency: Adjacency) -> Ints:
    """Split the graph into small cells. Return the nodes between them, the topmost separator last."""
    separators = [np.empty(0, np.int64)]  # from the top
    cells = _large_components(_Cell(np.arange(adjacency.shape[0]), adjacency))
    with ThreadPoolExecutor(core_count()) as pool:
        while cells:
            if len(cells) > _FEW_CELLS:
                results = pool.map(partial(_split, map_directions=map), cells)
            else:
                results = map(partial(_split, map_directions=pool.map), cells)
            cells = []
            for separator, parts in results:
                stop_if_abandoned()
                separators.append(separator)
                cells += parts
    return np.concatenate(separators[::-1])


def _large_components(cell: _Cell) -> list[_Cell]:
    """The connected parts that are still worth splitting."""
    if len(cell.nodes) <= SMALL_CELL:
        return []
    # In a symmetric matrix the strong components are the weak ones, and scipy needs no transpose for them.
    _, component_of = connected_components(cell.adjacency, connection="strong")
    large_components = np.flatnonzero(np.bincount(component_of) > SMALL_CELL)
    return [cell.part(component_of == component) for component in large_components]


def _split(cell: _Cell, map_directions: _Map) -> tuple[Ints, list[_Cell]]:
    """Return a separator of a connected cell, and the large cells left; both empty if it has no small one."""
    n = len(cell.nodes)
    first, neighbour = neighbour_lists(cell.adjacency)
    end_sizes = (n * np.array(END_SHARES)).astype(np.int64)
    most_nodes = 3 * math.isqrt(n)  # a planar graph always has a balanced separator of this size

    def cut_between(landmarks: tuple[Int32s, Int32s]) -> _Cut:
        return _Cut(*best_cut(first, neighbour, _line_between(*landmarks), end_sizes, most_nodes))

    directions = combinations(_hops_from_landmarks(first, neighbour), 2)
    best: _Cut = min(map_directions(cut_between, directions), key=lambda cut: cut.sparsity)
    if len(best.positions) == 0:
        return cell.nodes[:0], []
    is_left = np.ones(n, np.bool_)
    is_left[best.positions] = False
    return cell.nodes[best.positions], _large_components(cell.part(is_left))


def _hops_from_landmarks(first: Ids, neighbour: Ids) -> list[Int32s]:
    """For each landmark, the hop distances from it. Each is as far as can be from those before."""
    first_landmark = int(hops_from(first, neighbour, 0).argmax())
    all_hops = [hops_from(first, neighbour, first_landmark)]
    while len(all_hops) < LANDMARKS:
        hops_to_nearest = np.min(all_hops, axis=0)
        all_hops.append(hops_from(first, neighbour, int(hops_to_nearest.argmax())))
    return all_hops


def _line_between(hops_from_one: Int32s, hops_from_other: Int32s) -> Ids:
    """The nodes, from those nearest one landmark to those nearest the other. No coordinates are needed."""
    limits = np.iinfo(np.int16)  # numpy sorts 16-bit numbers in linear time
    difference = (hops_from_one - hops_from_other).clip(limits.min, limits.max).astype(np.int16)
    return np.argsort(difference, kind="stable").astype(np.uint32)


def _by_minimum_degree(adjacency: Adjacency, chosen: Flags) -> Ints:
    """The chosen nodes, in order.

    Hubs go last and are not looked at, as each of their many neighbours would have to scan them.
    """
    degree = np.diff(adjacency.indptr)
    is_hub = degree > 10 * math.sqrt(len(degree))
    others = np.flatnonzero(~is_hub)
    if is_hub.any():
        adjacency = adjacency[others][:, others]
    first, neighbour = neighbour_lists(adjacency)
    most_arcs = _CAREFUL_ARCS + 5 * len(neighbour)
    others_in_order = others[minimum_degree_order(first, neighbour, chosen[others], most_arcs)]

    hubs = np.flatnonzero(is_hub & chosen)
    hubs_in_order = hubs[np.argsort(degree[hubs], kind="stable")]
    return np.concatenate([others_in_order, hubs_in_order])
