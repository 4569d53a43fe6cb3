"""The tables, and the constant-time look-up of what one failure adds to a distance.

Every node has a random priority. A *center* c *covers* v when nothing on the path from c to v outranks c,
and then keeps the excess without v for each target below v. For a failed v between x and y, let a be the
first node of top priority from x to v, and b the last from v to y. The best detour leaves after a, which a
has stored; or rejoins before b, which b has stored on the reversed graph; or passes both. For the last
case one value serves all v with the same a and b, a *slot* (the triple path lemma, 4.1).

Unlike the paper's, the covered tables are indexed by center and not by priority, and a node is tested for
being on the path by preorder numbers, as ties defeat the test by distances.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Ints, Records
from neo4j_frp.kernels.jit import inline

Words: TypeAlias = NDArray[np.signedinteger[Any]]  # 32 bits where every path fits, else 64

MOST_NODES: Final = 2**16 - 1
UNREACHED: Final = MOST_NODES  # as a preorder position

COVER: Final = np.dtype(
    [
        ("start", np.uint32),  # in the root's row, of the excesses without each covered node on this path
        ("top", np.uint16),  # the first node of top priority on the path from the root
        ("steps", np.uint16),  # from there to here
    ]
)


def pair_type(word: type) -> np.dtype[np.void]:
    """What is known of the path from x to y, in one cache line."""
    fields = [
        ("distance", word),
        ("without_first", word),  # the excess without its first edge
        ("via", np.uint32),  # its last edge
        ("slots", np.uint32),  # where its slots start in the row of x
        ("pre", np.uint16),  # of y in the tree from x
        ("end", np.uint16),
        ("rising", np.uint16),  # a bit for each priority that beats all before it, walking from x
        ("falling", np.uint16),  # and walking back from y
    ]
    return np.dtype(fields)


class Side(NamedTuple):
    """The covered-node tables of the graph, or of its reverse."""

    cover: Records  # root, node -> COVER
    row: Ints  # root -> its first excess; n + 1 entries
    excess: Words


class Index(NamedTuple):
    pairs: Records  # x, y -> `pair_type`
    priority: NDArray[np.uint8]
    ahead: Side
    behind: Side
    slot_row: Ints  # x -> its first slot; n + 1 entries
    bottleneck: Words  # slot -> the greatest excess without one of its nodes
    infinity: int  # any word from here up means cut off


@inline
def on_path(index: Index, x: int, y: int, v: int) -> bool:
    return index.pairs[x, v].pre <= index.pairs[x, y].pre < index.pairs[x, v].end  # type: ignore[no-any-return]


@inline
def without_node(index: Index, x: int, y: int, v: int) -> Any:
    """The excess when v, which is on the path, fails."""
    if x == v or y == v:
        return index.infinity
    a, b = index.ahead.cover[x, v], index.behind.cover[y, v]
    excess, slot = through_centers(index, x, y, a.top, a.steps, b.top, b.steps)
    return excess if slot < 0 else min(excess, index.bottleneck[index.slot_row[x] + slot])


@inline
def without_edge(index: Index, x: int, y: int, u: int) -> Any:
    """The excess when the path's edge out of u fails: the detour avoids u, or leaves from it."""
    return min(without_node(index, x, y, u), index.pairs[u, y].without_first)


@inline
def through_centers(index: Index, x: int, y: int, a: int, a_steps: int, b: int, b_steps: int) -> Any:
    """The least excess of a detour through a or b round the node so far from each; and its slot, or -1."""
    excess = min(_covered(index, index.ahead, a, y, a_steps), _covered(index, index.behind, b, x, b_steps))
    if a == x or b == y:
        return excess, -1
    pair, i, j = index.pairs[x, y], index.priority[a], index.priority[b]
    if i <= j:
        return excess, pair.slots + _count_bits(pair.rising & ((1 << i) - 1)) - 1
    return excess, pair.slots + _count_bits(pair.rising) + _count_bits(pair.falling & ((1 << j) - 1)) - 2


@inline
def slot_count(rising: int, falling: int) -> int:
    """One slot between each two neighbours among the record holders, but none beside the path's ends."""
    ups, downs = _count_bits(rising), _count_bits(falling)
    return ups + downs - 3 if min(ups, downs) > 1 else 0


@inline
def _covered(index: Index, side: Side, center: int, target: int, steps: int) -> Any:
    if steps == 0:  # the center itself fails
        return index.infinity
    return side.excess[side.row[center] + side.cover[center, target].start + np.int64(steps) - 1]


@inline
def _count_bits(mask: int) -> int:
    bits = np.int64(mask)
    bits -= (bits >> 1) & 0x5555
    bits = (bits & 0x3333) + ((bits >> 2) & 0x3333)
    bits = (bits + (bits >> 4)) & 0x0F0F
    return int((bits + (bits >> 8)) & 0x1F)
