"""The arrays of a customizable contraction hierarchy, and the words for its parts.

- A node's *rank* is its place in the order of contraction. The hierarchy's kernels know nodes by their ranks,
  and *lower* and *upper* compare those.
- An *arc* of the hierarchy joins two nodes that have an edge or a path through lower nodes between them. It
  has no direction, unlike an arc of a `Csr`.
- In the *elimination tree*, a node's parent is its lowest upper neighbour. Every arc joins a node to one of
  its ancestors in that tree, so the *depths* of a node's upper neighbours tell them apart. The ranks of each
  subtree form a range.
- A *shortcut* is one direction of an arc, UP or DOWN. The shortcut from a to b stands for the best path whose
  inner nodes are lower than both. Its *options* are its cheapest edge, and its *triangles*: the shortcut down
  from a to some *middle* node, and the one up from there to b. Those two are the triangle's *halves*.

Arcs are numbered by their upper ends, which suits the search for triangles. Going up from a node needs them
by their lower ends, so each arc also has a *slot* in one of its lower end's *blocks*. A *narrow* block is one
slot. A *wide* block has a slot for each of `LANES` depths in a row, from a multiple of `LANES`, and is
relaxed as one vector. Its slots without an arc weigh infinity. A node's blocks are of one kind.
"""

from collections.abc import Callable
from typing import Any, Final, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Flags, Ids, Records
from neo4j_frp.kernels.jit import inline
from neo4j_frp.kernels.vectors import LANES

# Numba compiles a function again for each type of integer, and tests each signed index for wrap-around. So
# kernels convert their integers, with these.
as_id = cast(Callable[[int], int], np.uint32)
signed = cast(Callable[[int], int], np.int64)
unsigned = cast(Callable[[int], int], np.uint64)

UP: Final = 0
DOWN: Final = 1

# A metric's weights are doubles, or *short* floats of 32 bits, of which a vector instruction takes twice as
# many. Those hold whole numbers exactly below `SHORT_EXACT_BELOW`, and a greater sum never rounds to less.
Weights: TypeAlias = NDArray[Any]
SHORT_EXACT_BELOW: Final = 2.0**24
ROUND_DOWN: Final = 1 - 2.0**-22  # by more than a short float can round up

NODE: Final = np.dtype(
    [
        ("parent", np.uint32),  # these two are as in `Topology`; one record is one miss of the cache
        ("depth", np.uint32),
        ("first_block", np.uint32),  # its blocks are those up to `end_block`, the deepest first
        ("end_block", np.uint32),
    ],
    align=True,
)
CHOICE: Final = np.dtype(
    [
        ("first_half", np.uint32),  # of the best triangle; or the edge, if that is best
        ("second_half", np.uint32),  # NONE if the edge is best
        ("middle", np.uint32),  # the shortcut's own lower end if the edge is best
        ("runner_up", np.float32),  # no other option weighs less
    ],
    align=True,
)


class Topology(NamedTuple):
    """The part of a hierarchy that is saved. Its names and layouts must stay as they are."""

    rank: Ids  # node of the graph -> rank
    node: Ids  # rank -> node of the graph
    parent: Ids  # rank -> lowest upper neighbour; NONE at a root
    depth: Ids  # rank -> number of ancestors
    # The arcs are grouped by upper end, and ascend by lower end within a group.
    first_down: Ids  # rank -> the first arc whose upper end it is
    below: Ids  # arc -> lower end


class Layout(NamedTuple):
    """The arcs by their lower ends. It follows from the topology."""

    nodes: Records  # rank -> a `NODE` record
    wide_count: int  # the wide blocks come first
    block_depth: Ids  # block -> the depth that its first slot leads to
    slot_arc: Ids  # slot -> arc, or NONE
    padded_below: Ids  # `Topology.below`, and room for a vector to reach past its end


class Metric(NamedTuple):
    """What each shortcut weighs and stands for, when nothing has failed."""

    weight: Weights  # shortcut -> its weight; infinite if it stands for no path. It is padded likewise.
    slot_weight: Weights  # [direction, slot] -> the same again
    choice: Records  # shortcut -> a `CHOICE` record; meaningless if its weight is infinite
    has_edge: Flags  # shortcut -> whether an open edge runs along it, best or not


@inline
def shortcut_along(topology: Topology, arc: int, direction: int) -> int:
    return as_id(arc + direction * len(topology.below))


@inline
def first_slot(layout: Layout, block: int) -> int:
    return block + (LANES - 1) * min(signed(block), layout.wide_count)


@inline
def slot_to_depth(layout: Layout, first_block: int, depth: int) -> int:
    """Among the blocks of one node, the slot of the arc to this depth. There must be such an arc."""
    block = first_block
    while layout.block_depth[block] > depth:
        block = as_id(block + 1)
    return first_slot(layout, block) + depth - layout.block_depth[block]  # type: ignore[no-any-return]


@inline
def set_runner_up(choice: Any, weight: float) -> None:
    """Store it in a `CHOICE` record: less by at most the factor `ROUND_DOWN**2`, or else as 0."""
    choice.runner_up = weight
    if choice.runner_up != weight:
        choice.runner_up = weight * ROUND_DOWN
        if not weight * ROUND_DOWN**2 <= choice.runner_up <= weight:  # too large or too tiny for 32 bits
            choice.runner_up = 0


@inline
def block_width(layout: Layout, block: int) -> int:
    return LANES if block < layout.wide_count else 1
