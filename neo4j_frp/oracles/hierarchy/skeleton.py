"""All of a hierarchy that no weight affects: its topology, and what is derived from that for speed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from neo4j_frp.environment import core_count
from neo4j_frp.kernels.csr import NONE, Floats, Ids, frozen
from neo4j_frp.kernels.pinned import pin
from neo4j_frp.kernels.vectors import LANES, whole_vectors
from neo4j_frp.oracles.hierarchy.kernels.blocks import count_arcs_up, fill_blocks
from neo4j_frp.oracles.hierarchy.kernels.elimination import sums_to_root
from neo4j_frp.oracles.hierarchy.kernels.structure import NODE, Layout, Topology

# Wide blocks take more memory, so a node gets them only if many queries pass through it.
LEAST_SUBTREE_FOR_WIDE = 128
MOST_SLOTS_PER_ARC = 4

_TASKS_PER_CORE = 8
_LEAST_TASK = 2_000  # nodes; a smaller task is not worth handing to a thread
_MOST_TASK = 50_000  # nodes; Ctrl-C gets through between two tasks
_STAGE_GROWTH = 8


@dataclass
class Skeleton:
    """It is read-only, and shared by all oracles that have the same order."""

    topology: Topology
    layout: Layout
    stages: list[list[Ids]]  # the ranks, in *tasks*; a task depends only on those of earlier stages
    height: int  # the most nodes on a path to the root
    most_slots: int  # of the nodes on such a path
    most_lower_neighbours: int  # likewise
    arcs_per_sweep: float  # how many arcs a sweep relaxes, in the mean over all nodes

    @classmethod
    def of(cls, topology: Topology) -> "Skeleton":
        """It takes time linear in the number of arcs."""
        n = len(topology.parent)
        degree, wide_blocks, subtree_size = np.zeros((3, n), np.uint32)
        count_arcs_up(pin(topology), degree, wide_blocks, subtree_size, np.full(n, NONE, np.uint32))
        is_wide = subtree_size >= LEAST_SUBTREE_FOR_WIDE
        is_wide &= LANES * wide_blocks <= MOST_SLOTS_PER_ARC * degree
        wide_blocks[~is_wide] = 0
        narrow_blocks = np.where(is_wide, 0, degree)

        def sums_above(counts: Ids) -> Floats:
            return sums_to_root(topology.parent, counts.astype(np.float64))

        layout = _lay_out(topology, wide_blocks, narrow_blocks)
        return cls(
            topology=topology._replace(below=layout.padded_below[:-LANES]),  # so that only one copy is kept
            layout=layout,
            stages=_stages(topology.parent, subtree_size),
            height=int(topology.depth.max(initial=0)) + 1,
            most_slots=int(sums_above(LANES * wide_blocks + narrow_blocks).max(initial=0)),
            most_lower_neighbours=int(sums_above(np.diff(topology.first_down)).max(initial=0)),
            arcs_per_sweep=float(sums_above(degree).sum() / max(1, n)),
        )


def _lay_out(topology: Topology, wide_blocks: Ids, narrow_blocks: Ids) -> Layout:
    """The layout in which each node has so many blocks. One of its two counts is 0."""
    wide_count = int(wide_blocks.sum())
    narrow_count = int(narrow_blocks.sum())
    first_wide = np.cumsum(wide_blocks, dtype=np.uint32) - wide_blocks
    first_narrow = np.cumsum(narrow_blocks, dtype=np.uint32) - narrow_blocks + np.uint32(wide_count)

    nodes = np.empty(len(topology.parent), NODE)
    nodes["parent"] = topology.parent
    nodes["depth"] = topology.depth
    nodes["first_block"] = np.where(wide_blocks > 0, first_wide, first_narrow)
    nodes["end_block"] = nodes["first_block"]
    layout = Layout(
        nodes=nodes,
        wide_count=wide_count,
        block_depth=np.empty(wide_count + narrow_count, np.uint32),
        slot_arc=np.full(whole_vectors(LANES * wide_count + narrow_count), NONE, np.uint32),
        padded_below=np.append(topology.below, np.full(LANES, NONE, np.uint32)),
    )
    fill_blocks(pin(topology), pin(layout))
    for array in (layout.nodes, layout.block_depth, layout.slot_arc, layout.padded_below):
        frozen(array)
    return layout


def _stages(parent: Ids, subtree_size: Ids) -> list[list[Ids]]:
    """Share out the nodes. Each stage takes what is left of the subtrees up to some size, which grows."""
    n = len(parent)
    largest = min(_MOST_TASK, max(_LEAST_TASK, n // (_TASKS_PER_CORE * core_count())))
    left = np.arange(n, dtype=np.uint32)
    stages = []
    while len(left) > 0:
        fits = subtree_size[left] <= largest
        ranks = left[fits]
        left = left[~fits]

        # A task may end after the root of such a subtree. Neighbouring small ones share a task.
        parents = parent[ranks]
        is_root = (parents == NONE) | (subtree_size.take(parents, mode="clip") > largest)
        ends = np.flatnonzero(is_root) + 1
        _, first_in_each_range = np.unique(ranks[ends - 1] // largest, return_index=True)
        cuts = np.unique([0, *ends[first_in_each_range], len(ranks)])
        stages.append([ranks[start:stop] for start, stop in pairwise(cuts)])
        largest *= _STAGE_GROWTH
    return stages
