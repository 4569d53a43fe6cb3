"""The arrays of a customizable contraction hierarchy, and the words for its parts.

- A node's *rank* is its place in the order of contraction. The hierarchy's kernels know nodes by their ranks,
  and *lower* and *upper* compare those.
- An *arc* of the hierarchy joins two nodes that have an edge or a path through lower nodes between them. It
  has no direction, unlike an arc of a `Csr`.
- In the *elimination tree*, a node's parent is its lowest upper neighbour. Every arc joins a node to one of
  its ancestors in that tree.
- A *shortcut* is one direction of an arc, UP or DOWN. The shortcut from a to b stands for the best path whose
  inner nodes are lower than both. That is an edge, or else a *triangle*: the shortcut down from a to some
  *middle* node, and the one up from there to b. Those two are its *halves*.

The fields of `Topology` and `Metric` are saved under their names, so names and layouts must stay as they are.
"""

from typing import Final, NamedTuple

from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.jit import inline

UP: Final = 0
DOWN: Final = 1

# The columns of `Metric.halves`. They share a row because reading each row is a cache miss.
FIRST_HALF: Final = 0  # of the best triangle; or the edge itself, if that is best
SECOND_HALF: Final = 1  # NONE if an edge is best
MIDDLE: Final = 2  # NONE if an edge is best
CHEAPEST_EDGE: Final = 3  # best or not; NONE if no open edge runs along the shortcut
HALVES_COLUMNS: Final = 4


class Topology(NamedTuple):
    """The part of a hierarchy that no weight affects."""

    rank: Ids  # node of the graph -> rank
    node: Ids  # rank -> node of the graph
    parent: Ids  # rank -> lowest upper neighbour; NONE at a root
    depth: Ids  # rank -> number of ancestors
    # The arcs, grouped by lower end, and ascending by upper end within a group.
    first_up: Ids  # rank -> its first arc
    lower: Ids  # arc -> lower end
    upper: Ids  # arc -> upper end
    upper_depth: Ids  # arc -> depth of the upper end
    # The same arcs as *entries*, grouped by upper end, and ascending by lower end within a group.
    first_down: Ids  # rank -> its first entry
    below: Ids  # entry -> lower end
    below_arc: Ids  # entry -> arc


class Metric(NamedTuple):
    """What each shortcut weighs and stands for, when nothing has failed."""

    weight: Floats  # [direction, arc] -> the shortcut's weight; infinite if it stands for no path
    below_weight: Floats  # [direction, entry] -> the same again, in the order that triangles are listed in
    halves: Ids  # [shortcut, column], with the columns above


@inline
def shortcut_along(arc: int, direction: int) -> int:
    return 2 * arc + direction


@inline
def arc_of(shortcut: int) -> int:
    return shortcut >> 1


@inline
def direction_of(shortcut: int) -> int:
    return shortcut & 1


@inline
def ends_of(topology: Topology, shortcut: int) -> tuple[int, int]:
    """The rank that a shortcut leaves, and the one that it enters."""
    lower = topology.lower[arc_of(shortcut)]
    upper = topology.upper[arc_of(shortcut)]
    if direction_of(shortcut) == UP:
        return lower, upper
    return upper, lower


@inline
def stored_weight(metric: Metric, shortcut: int) -> float:
    """The shortcut's weight when nothing has failed."""
    return float(metric.weight[direction_of(shortcut), arc_of(shortcut)])
