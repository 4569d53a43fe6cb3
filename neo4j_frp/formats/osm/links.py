"""Cut ways into links, each of which leads from one junction to the next along one way.

A junction is a node at which ways meet or end, or at which a way meets itself. A way also ends at its last
node before a barrier, or before a node that the file lacks.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from neo4j_frp.formats.osm.lengths import metres_between
from neo4j_frp.formats.osm.tags import Way
from neo4j_frp.kernels.csr import Flags, Floats, Ints

# In metres, and about as fine as OpenStreetMap's coordinates. Two nodes may lie on one spot, but loads cannot
# be shared out over a link that costs nothing.
_SHORTEST_LINK = 0.01


class Steps(NamedTuple):
    """The nodes of all ways, one way after the other. A *step* is a position in that list."""

    node_ids: Ints  # node -> its id; ascending
    node: Ints  # step -> node
    way: Ints  # step -> the position of its way

    @classmethod
    def along(cls, ways: list[Way]) -> "Steps":
        ids = np.fromiter(chain.from_iterable(way.node_ids for way in ways), np.int64)
        way = np.repeat(np.arange(len(ways)), [len(way.node_ids) for way in ways])
        is_new = np.ones(len(ids), np.bool_)  # a way may name one node twice in a row
        is_new[1:] = (ids[1:] != ids[:-1]) | (way[1:] != way[:-1])
        node_ids, node = np.unique(ids[is_new], return_inverse=True)
        return cls(node_ids, node, way[is_new])


class Links(NamedTuple):
    """Item i of each of the first five fields describes link i."""

    way: Ints  # the position of its way
    first_step: Ints
    last_step: Ints
    metres: Floats
    wait: Floats  # seconds
    barrier_count: int  # of those that cut a way


def cut_into_links(steps: Steps, *, points: Floats, is_blocking: Flags, wait: Floats) -> Links:
    """The keywords describe the nodes. Half of a node's wait falls on each link that ends there."""
    # Segment i leads from step i to step i + 1.
    starts = steps.node[:-1]
    ends = steps.node[1:]
    has_point = ~np.isnan(points[:, 0])
    is_segment = (steps.way[:-1] == steps.way[1:]) & has_point[starts] & has_point[ends]

    def count_segments_at_nodes() -> Ints:
        return np.bincount(np.concatenate([starts[is_segment], ends[is_segment]]), minlength=len(points))

    is_barrier = is_blocking & (count_segments_at_nodes() > 1)  # at a dead end it stops nobody
    is_segment &= ~is_barrier[starts] & ~is_barrier[ends]

    is_junction = count_segments_at_nodes() > 2
    is_entered = np.concatenate([[False], is_segment])  # by step
    is_left = np.concatenate([is_segment, [False]])
    is_junction[steps.node[is_entered != is_left]] = True
    first_step = np.flatnonzero(is_left & is_junction[steps.node])
    last_step = np.flatnonzero(is_entered & is_junction[steps.node])

    def sum_by_link(by_segment: Floats) -> Floats:
        return np.add.reduceat(np.where(is_segment, by_segment, 0), first_step)

    return Links(
        way=steps.way[first_step],
        first_step=first_step,
        last_step=last_step,
        metres=sum_by_link(metres_between(points[starts], points[ends])).clip(min=_SHORTEST_LINK),
        wait=sum_by_link((wait[starts] + wait[ends]) / 2),
        barrier_count=int(is_barrier.sum()),
    )
