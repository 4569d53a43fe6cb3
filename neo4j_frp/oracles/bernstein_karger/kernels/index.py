"""Bernstein and Karger's tables, and the constant-time look-up of what one failure adds to a distance.

Throughout this folder, x is a source, y is a target, and v is a failed node on *the path*, which is the one
shortest path from x to y. An *excess* is what a failure adds to the length of that path.

Every node has a random priority, and each priority is half as common as the one below it. A node c *covers*
v if no node on the path from c to v has a higher priority than c. In that role c is called a *center*. It
stores the excess without v for each target that it reaches through v.

A query has two centers. Center a is the first node of top priority from x to v, and center b is the last
one from v to y. The best detour round v does one of three things (the paper's Lemma 4.1):

1. It goes through a. Then a has its excess, since a covers v.
2. It goes through b. Then b has its excess, since b covers v in the reversed graph.
3. It avoids both. Then it avoids everything between them too, so one value serves all the nodes of the path
   that have the same a and b. Such a stretch of the path is a *slot*. Its value, the *bottleneck*, is the
   greatest excess without any one of its nodes.

The answer is the least of the three. A path has O(log n) slots, so the tables take O(n² log n) space.

Two things differ from the paper. The tables of covered nodes are indexed by center and not by priority. And
preorder positions tell whether a node is on the path, because the test by distances is wrong among ties.

The layouts of `COVER` and `pair_type`, with their field names, are part of the saved format.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Ints, Records
from neo4j_frp.kernels.jit import inline

Words: TypeAlias = NDArray[np.signedinteger[Any]]  # lengths: 32 bits where every path fits, else 64

MOST_NODES: Final = 2**16 - 1  # preorder positions have 16 bits
UNREACHED: Final = MOST_NODES  # the preorder position of a node that the root cannot reach
NO_SLOT: Final = -1

# What is known of the path from a root to a node.
COVER: Final = np.dtype(
    [
        ("start", np.uint32),  # in the root's row, the first of the excesses without each covered node on it
        ("top", np.uint16),  # its first node of top priority
        ("steps", np.uint16),  # how many edges lead from `top` to the node
    ]
)


def pair_type(word: type) -> np.dtype[np.void]:
    """The record of what is known of the path from x to y. It fits in one cache line."""
    fields = [
        ("distance", word),
        ("without_first", word),  # the excess without its first edge
        ("via", np.uint32),  # its last edge
        ("slots", np.uint32),  # its first slot, counted from the first slot of x
        ("pre", np.uint16),  # the preorder position of y in the tree from x
        ("end", np.uint16),  # the position after the subtree of y
        ("rising", np.uint16),  # a bit for each priority that is higher than all before it, walking from x
        ("falling", np.uint16),  # the same, walking back from y
    ]
    return np.dtype(fields)


class CoverTables(NamedTuple):
    """What the centers store, for the graph or for the reversed graph."""

    cover: Records  # root, node -> COVER
    row: Ints  # root -> its first excess; n + 1 entries
    excess: Words  # by root, then by target, then by the depth of the failed node


class Index(NamedTuple):
    """All the tables of one oracle."""

    pairs: Records  # x, y -> `pair_type`
    priority: NDArray[np.uint8]  # by node
    ahead: CoverTables  # of the graph
    behind: CoverTables  # of the reversed graph; `ahead` itself if the graph is undirected
    slot_row: Ints  # x -> its first slot; n + 1 entries
    bottleneck: Words  # slot -> the greatest excess without one of its nodes
    infinity: int  # a length or an excess from here up means that the target is cut off


@inline
def on_path(index: Index, x: int, y: int, v: int) -> bool:
    """Whether v is on the path from x to y: that is, whether y is in its subtree in the tree from x."""
    subtree = index.pairs[x, v]
    return subtree.pre <= index.pairs[x, y].pre < subtree.end  # type: ignore[no-any-return]


@inline
def without_node(index: Index, x: int, y: int, v: int) -> Any:
    """The excess when v, which is on the path, fails."""
    if x == v or y == v:
        return index.infinity
    excess, slot = through_centers_of(index, x, y, v)
    if slot == NO_SLOT:
        return excess
    return min(excess, index.bottleneck[index.slot_row[x] + slot])


@inline
def without_edge(index: Index, x: int, y: int, start: int) -> Any:
    """The excess when the path's edge out of `start` fails. The detour avoids that node, or leaves at it."""
    return min(without_node(index, x, y, start), index.pairs[start, y].without_first)


@inline
def through_centers_of(index: Index, x: int, y: int, v: int) -> tuple[Any, Any]:
    """`through_centers` for a node inside the path, whose two centers are looked up first."""
    from_x = index.ahead.cover[x, v]
    from_y = index.behind.cover[y, v]
    return through_centers(
        index, x, y, a=from_x.top, a_steps=from_x.steps, b=from_y.top, b_steps=from_y.steps
    )


@inline
def through_centers(
    index: Index, x: int, y: int, a: int, a_steps: int, b: int, b_steps: int
) -> tuple[Any, Any]:
    """The least excess of a detour through center a or center b, and the failed node's slot.

    The failed node lies `a_steps` edges after a and `b_steps` edges before b. The slot is counted from the
    first slot of x. It is NO_SLOT if a center is an end of the path, since no detour can avoid that.
    """
    through_a = stored_excess(index, index.ahead, center=a, target=y, steps=a_steps)
    through_b = stored_excess(index, index.behind, center=b, target=x, steps=b_steps)
    excess = min(through_a, through_b)
    if a == x or b == y:
        return excess, NO_SLOT
    return excess, _slot_between(index.pairs[x, y], index.priority[a], index.priority[b])


@inline
def stored_excess(index: Index, tables: CoverTables, center: int, target: int, steps: int) -> Any:
    """The excess from a center to a target without the covered node that is `steps` edges along the way."""
    if steps == 0:  # the center itself fails
        return index.infinity
    first = tables.row[center] + tables.cover[center, target].start
    return tables.excess[first + np.int64(steps) - 1]


@inline
def slot_count(pair: Any) -> int:
    """How many slots a path has.

    Each bit of `rising` and of `falling` stands for a center on the path, and a slot lies between each two
    neighbouring centers. The two stretches that touch the path's ends need none.
    """
    rising = _count_bits(pair.rising)
    falling = _count_bits(pair.falling)
    if min(rising, falling) <= 1:  # an end has the top priority, so it is a center of every node
        return 0
    return rising + falling - 3


@inline
def _slot_between(pair: Any, a_priority: int, b_priority: int) -> Any:
    """The slot between two centers. Those found from x come first, and then those found from y."""
    if a_priority <= b_priority:
        centers_before_a = _count_bits_below(pair.rising, a_priority)
        return pair.slots + centers_before_a - 1
    slots_from_x = _count_bits(pair.rising) - 1
    centers_after_b = _count_bits_below(pair.falling, b_priority)
    return pair.slots + slots_from_x + centers_after_b - 1


@inline
def _count_bits_below(mask: int, position: int) -> int:
    return _count_bits(mask & ((1 << position) - 1))


@inline
def _count_bits(mask: int) -> int:
    """How many of 16 bits are set. They are added up in groups of 2, 4, 8 and 16, without a loop."""
    bits = np.int64(mask)
    bits -= (bits >> 1) & 0x5555
    bits = (bits & 0x3333) + ((bits >> 2) & 0x3333)
    bits = (bits + (bits >> 4)) & 0x0F0F
    return int((bits + (bits >> 8)) & 0x1F)
