"""What every engine's matrices share: their size, the search that fills them, and the user's own weights.

Throughout, `targets=None` stands for all nodes in order. A graph here has no zones.
"""

import numpy as np

from neo4j_frp.environment import free_memory
from neo4j_frp.errors import InputError, in_bytes
from neo4j_frp.graph import Graph
from neo4j_frp.graph.own_weights import OwnWeightTree
from neo4j_frp.graph.rounding import ROUGH_SHARE
from neo4j_frp.kernels.csr import Csr, Floats, Ids
from neo4j_frp.kernels.dijkstra import Tree, plant, replant, settle
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.workers import on_all_cores

SEARCH_WORK_AN_EDGE = 40  # about the nanoseconds that a whole tree takes for each edge of the graph

_BYTES_AN_ENTRY = 8
_SMALL_MATRIX = 2**22  # entries; finding the free memory takes longer than some smaller ones do


def check_matrix_size(source_count: int, target_count: int) -> None:
    """Raise `InputError` if such a matrix would not fit in the memory that is free."""
    entry_count = source_count * target_count
    if entry_count <= _SMALL_MATRIX:
        return
    free = free_memory()
    if _BYTES_AN_ENTRY * entry_count > free:
        raise InputError(
            f"A matrix of {source_count:,} sources and {target_count:,} targets takes "
            f"{in_bytes(_BYTES_AN_ENTRY * entry_count)}, and {in_bytes(free)} of memory are free. "
            "Ask for fewer sources at a time."
        )


def matrix_by_search(graph: Graph, sources: Ids, targets: Ids | None) -> Floats:
    """Grow a tree from each source, or into each target if those are fewer, until it has the other side."""
    if targets is None:
        targets = np.arange(graph.node_count, dtype=np.uint32)
    matrix = np.empty((len(sources), len(targets)))
    if len(sources) <= len(targets):
        fill_rows_by_search(graph.arcs.forward, sources, targets, matrix)
    else:
        fill_rows_by_search(graph.arcs.backward, targets, sources, matrix.T)
    to_own_weights(graph, sources, targets, matrix)
    return matrix


def fill_rows_by_search(csr: Csr, roots: Ids, nodes: Ids, rows: Floats) -> None:
    """Write the reduced distance from each root to each of the nodes, on all cores."""
    trees = ScratchPool()

    def fill_row(row: int) -> None:
        tree = trees.borrow(_new_tree, csr)
        replant(tree, int(roots[row]))
        settle(tree, nodes)
        rows[row] = tree.dist[nodes]
        trees.give_back(_new_tree, tree)

    on_all_cores("Searching", len(roots), fill_row)


def to_own_weights(graph: Graph, sources: Ids, targets: Ids | None, matrix: Floats) -> None:
    """Turn reduced distances into true ones, in place. A row with a rough one is found again."""
    potential = graph.arcs.potential
    if potential is None:
        return
    if targets is None:
        targets = np.arange(graph.node_count, dtype=np.uint32)
    target_potential = potential[targets]
    rough_below = ROUGH_SHARE * graph.arcs.rounding.potential_size

    def convert_row(row: int) -> None:
        source = int(sources[row])
        distances = matrix[row]
        distances += target_potential - potential[source]
        if rough_below > 0 and ((abs(distances) < rough_below) & (targets != source)).any():
            distances[:] = OwnWeightTree(graph, source).dist[targets]

    on_all_cores("Adding negative weights", len(sources), convert_row)


def _new_tree(csr: Csr) -> Tree:
    node_count = len(csr.first_out) - 1
    return plant(
        csr,
        0,
        dist=np.empty(node_count),
        via=np.empty(node_count, np.uint32),
        heap=new_heap(len(csr.head) + 1),
    )
