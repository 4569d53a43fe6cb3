"""Find those triangles of one shortcut that are light enough to matter.

Their middles are the lower neighbours that the shortcut's two ends share. Both lists ascend, so they are
merged. That goes from the back, a *window* of `LANES` arcs at a time, and compares two windows as vectors.
"""

from typing import Final

import numpy as np

from neo4j_frp.kernels.csr import Records
from neo4j_frp.kernels.jit import bare_kernel
from neo4j_frp.kernels.vectors import (
    LANES,
    add,
    as_bits,
    equal,
    less,
    load,
    lowest_bit,
    spread,
    where,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import Layout, Metric, Topology, signed, unsigned

TRIANGLE: Final = np.dtype(
    [
        ("first_half", np.uint32),
        ("second_half", np.uint32),  # it leads UP, so this is also the number of its arc
        ("weight", np.float64),  # by the metric
    ],
    align=True,
)


@bare_kernel
def list_triangles(
    topology: Topology,
    layout: Layout,
    metric: Metric,
    shortcut: int,
    tail: int,
    head: int,
    limit: float,
    out: Records,
) -> int:
    """Fill `out` with the triangles that weigh less than `limit`. Return their number.

    The shortcut leads from rank `tail` to rank `head`. `out` needs a `TRIANGLE` for each lower neighbour of
    the lower one.
    """
    below = layout.padded_below
    weight = metric.weight
    arc_count = len(topology.below)
    tail_first = signed(topology.first_down[tail])
    head_first = signed(topology.first_down[head])
    # The list of the upper end matters only before the shortcut's own arc.
    if tail < head:
        tail_end = signed(topology.first_down[tail + 1])
        head_end = signed(shortcut)
    else:
        tail_end = shortcut - arc_count
        head_end = signed(topology.first_down[head + 1])

    limits = spread(weight.dtype.type(limit))
    count = 0
    while tail_end > tail_first and head_end > head_first:
        # A list's last window may reach past the arcs that are left.
        tail_window = max(tail_first, tail_end - LANES)
        head_window = max(head_first, head_end - LANES)
        middles = load(below, tail_window, limits)
        second_weights = limits  # so that a lane without a partner is too heavy
        for lane in range(LANES - 1, -1, -1):  # backwards, so that the arcs past the end override no other
            up_arc = unsigned(head_window + lane)
            is_partner = equal(middles, spread(below[up_arc]))
            second_weights = where(is_partner, spread(weight[up_arc]), second_weights)
        weights = add(load(weight, tail_window + arc_count, limits), second_weights)

        light_lanes = as_bits(less(weights, limits))
        while light_lanes != 0:
            down_arc = tail_window + lowest_bit(light_lanes)
            light_lanes &= light_lanes - 1
            partners = equal(load(below, head_window, limits), spread(below[unsigned(down_arc)]))
            partner = head_window + lowest_bit(as_bits(partners))
            if down_arc < tail_end and partner < head_end:
                triangle = out[unsigned(count)]
                count += 1
                triangle.first_half = down_arc + arc_count
                triangle.second_half = partner
                triangle.weight = np.float64(weight[triangle.first_half]) + weight[triangle.second_half]

        # The window with the higher start is done. Which that is cannot be predicted, so both ends are set.
        tail_lowest = below[unsigned(tail_window)]
        head_lowest = below[unsigned(head_window)]
        tail_end -= (tail_end - tail_window) * (tail_lowest >= head_lowest)
        head_end -= (head_end - head_window) * (head_lowest >= tail_lowest)
    return count
