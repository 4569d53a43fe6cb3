"""Put each arc of a topology into a slot of a block. `structure.py` has the words."""

from neo4j_frp.kernels.csr import NONE, Ids
from neo4j_frp.kernels.jit import bare_kernel
from neo4j_frp.kernels.vectors import LANES
from neo4j_frp.oracles.hierarchy.kernels.structure import Layout, Topology, as_id, block_width, first_slot


@bare_kernel
def count_arcs_up(topology: Topology, degree: Ids, wide_blocks: Ids, subtree_size: Ids, last: Ids) -> None:
    """Count each node's arcs up, the wide blocks that they would take, and the nodes of its subtree.

    The counts must start at 0. `last` is scratch that starts at NONE.
    """
    for v in range(len(topology.parent)):
        subtree_size[v] += 1
        if topology.parent[v] != NONE:
            subtree_size[topology.parent[v]] += subtree_size[v]
        row = topology.depth[v] // LANES
        for arc in range(topology.first_down[v], topology.first_down[v + 1]):
            u = topology.below[arc]
            degree[u] += 1
            wide_blocks[u] += last[u] != row
            last[u] = row


@bare_kernel
def fill_blocks(topology: Topology, layout: Layout) -> None:
    """Give the arcs their slots. Each node's `end_block` must start at its `first_block`."""
    for v in range(len(topology.parent)):
        depth = topology.depth[v]
        for arc in range(topology.first_down[v], topology.first_down[v + 1]):
            lower = layout.nodes[topology.below[arc]]
            lane = depth & (block_width(layout, lower.first_block) - 1)
            if (
                lower.end_block == lower.first_block
                or layout.block_depth[lower.end_block - 1] != depth - lane
            ):
                layout.block_depth[lower.end_block] = depth - lane
                lower.end_block += 1
            layout.slot_arc[first_slot(layout, as_id(lower.end_block - 1)) + lane] = arc
