"""Estimate the tables' size, and build them on all cores, one root at a time.

The build passes over the roots three times: to measure the rows, to search round the covered nodes, and to
find the bottlenecks. `kernels/index.py` defines these terms.
"""

from collections.abc import Callable

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.kernels.subtrees import (
    FAR,
    Links,
    PreorderTree,
    Tie,
    draw_priorities,
    draw_tie_breaks,
    grow_rooted,
    links_of,
    new_preorder_tree,
)
from neo4j_frp.oracles.bernstein_karger.kernels.bottleneck import fill_bottlenecks
from neo4j_frp.oracles.bernstein_karger.kernels.cover import (
    fill_cover,
    fill_first_edges,
    lay_out_cover,
    lay_out_pairs,
)
from neo4j_frp.oracles.bernstein_karger.kernels.index import COVER, CoverTables, Index, pair_type
from neo4j_frp.oracles.bernstein_karger.scale import Scale
from neo4j_frp.workers import on_all_cores

_SAMPLED_TREES = 24

# The build visits a node for each entry that it stores, and a few times more for each pair.
_VISITS_A_PAIR = 4
# About how many nanoseconds it takes to visit a node, to look at one of its arcs, and to scan a path's edge.
_VISIT_WORK = 40
_ARC_WORK = 5
_SCAN_WORK = 5


def infinity_of(word: type) -> int:
    """The length that stands for "cut off" in tables of this integer type."""
    return min(int(np.iinfo(word).max), FAR)


def fixed_bytes(graph: Graph, word: type) -> int:
    """The size of the records that every pair has, however long its path is."""
    return graph.node_count**2 * (pair_type(word).itemsize + _direction_count(graph) * COVER.itemsize)


def _direction_count(graph: Graph) -> int:
    """How many `CoverTables` it needs. An undirected graph is its own reverse, so one serves as both."""
    return 2 if graph.directed else 1


class Builder:
    """One build of the tables."""

    def __init__(self, graph: Graph, seed: int | None) -> None:
        self.scale = Scale.of(graph)
        self._graph = graph
        self._word = self.scale.word(graph)
        self._infinity = infinity_of(self._word)
        self._trees = ScratchPool()
        self._rng = np.random.default_rng(seed or 0)
        self._priority = draw_priorities(self._rng, graph.node_count)
        self._draw_tie_breaks()

    def estimate(self) -> tuple[int, float]:
        """About how many bytes the tables will take, and how many nanoseconds of one core their build."""
        path_counts = self._path_counts()
        edge_counts = np.arange(len(path_counts))
        entries = path_counts[1:] @ self._entries_a_path(longest=len(path_counts) - 1)

        visits = entries + _VISITS_A_PAIR * path_counts.sum()
        arcs_a_node = len(self._out.head) / max(self._graph.node_count, 1)
        work = visits * (_VISIT_WORK + _ARC_WORK * arcs_a_node) + _SCAN_WORK * (path_counts @ edge_counts)
        return self._bytes_with(int(entries)), work

    def build(self, check_size: Callable[[int], None]) -> Index:
        """Build the tables. `check_size` gets their exact bytes before the entries get room; it may raise."""
        while True:
            try:
                index = self._lay_out()
                break
            except Tie:
                self._draw_tie_breaks()

        entries = index.ahead.row[-1] + index.slot_row[-1]
        if self._graph.directed:
            entries += index.behind.row[-1]
        check_size(self._bytes_with(int(entries)))

        index = self._with_room_for_entries(index)
        self._search_round_covered_nodes(index)
        on_all_cores(
            "Finding bottlenecks",
            self._graph.node_count,
            lambda source: fill_bottlenecks(index, self._into, source),
        )
        for array in (index.pairs, *index.ahead, *index.behind, index.slot_row, index.bottleneck):
            frozen(array)
        return index

    def _bytes_with(self, entries: int) -> int:
        """The tables' size with so many entries, which are excesses and bottlenecks."""
        return fixed_bytes(self._graph, self._word) + entries * np.dtype(self._word).itemsize

    def _path_counts(self) -> Floats:
        """About how many shortest paths have 0 edges, 1 edge and so on, judging by a few trees."""
        node_count = self._graph.node_count
        tree = new_preorder_tree(node_count, len(self._out.head))
        roots = np.random.default_rng(0).permutation(node_count)[:_SAMPLED_TREES].tolist()
        depths: list[Ids] = [np.zeros(1, np.uint32)]  # so that a graph without nodes has something to count
        for root in roots:
            reached, _ = grow_rooted(self._out, tree, root)
            depths.append(tree.depth[tree.order[:reached]])
        return np.bincount(np.concatenate(depths)) * node_count / max(len(roots), 1)

    def _entries_a_path(self, longest: int) -> Floats:
        """How many entries a path is expected to store if it has 1 edge, 2 edges, and so on to `longest`."""
        # By priority: the share of nodes that have it, that have no higher one, and that have a lower one.
        share = np.bincount(self._priority, minlength=1) / max(self._graph.node_count, 1)
        not_higher = share.cumsum()
        lower = not_higher - share

        # By k: the chances that none of the next k nodes is above a given one, and that all are below it.
        k = np.arange(1, longest + 1)[:, None]
        covers = not_higher**k @ share
        is_highest = lower**k @ share

        covered_inner_nodes = covers.cumsum() - covers
        slots = np.maximum(2 * is_highest.cumsum() - 1, 0)
        entries: Floats = _direction_count(self._graph) * covered_inner_nodes + slots
        return entries

    def _draw_tie_breaks(self) -> None:
        """Give the edges new random numbers, whose sums decide between paths of equal length."""
        graph = self._graph
        tie_breaks = draw_tie_breaks(self._rng, graph.edge_count, graph.node_count)
        self._out = links_of(graph.arcs.forward, self.scale.weight, tie_breaks)
        self._into = links_of(graph.arcs.backward, self.scale.weight, tie_breaks)

    def _lay_out(self) -> Index:
        """Fill the pairs' records and measure each root's rows. There is no room for the entries yet.

        Raises `Tie` if two shortest paths drew the same sum.
        """
        graph = self._graph
        priority = self._priority
        pairs = np.zeros((graph.node_count, graph.node_count), pair_type(self._word))
        slot_row = np.zeros(graph.node_count + 1, np.int64)
        ahead = self._new_cover_tables()
        behind = self._new_cover_tables() if graph.directed else ahead

        def measure(root: int, tree: PreorderTree) -> None:
            count = _grow_unique_tree(self._out, tree, root)
            ahead.row[root + 1] = lay_out_cover(self._out, tree, count, priority, cover=ahead.cover[root])
            slot_row[root + 1] = lay_out_pairs(
                self._out, tree, count, priority, pairs=pairs[root], infinity=self._infinity
            )
            if graph.directed:
                count = _grow_unique_tree(self._into, tree, root)
                behind.row[root + 1] = lay_out_cover(
                    self._into, tree, count, priority, cover=behind.cover[root]
                )

        self._for_each_root("Growing all shortest-path trees", measure)
        # Running sums turn the rows' sizes into their starts.
        return Index(
            pairs=pairs,
            priority=priority,
            ahead=ahead._replace(row=ahead.row.cumsum()),
            behind=behind._replace(row=behind.row.cumsum()),
            slot_row=slot_row.cumsum(),
            bottleneck=np.empty(0, self._word),
            infinity=self._infinity,
        )

    def _new_cover_tables(self) -> CoverTables:
        node_count = self._graph.node_count
        return CoverTables(
            cover=np.zeros((node_count, node_count), COVER),
            row=np.zeros(node_count + 1, np.int64),
            excess=np.empty(0, self._word),
        )

    def _with_room_for_entries(self, index: Index) -> Index:
        def with_room(tables: CoverTables) -> CoverTables:
            return tables._replace(excess=np.empty(tables.row[-1], self._word))

        ahead = with_room(index.ahead)
        behind = with_room(index.behind) if self._graph.directed else ahead
        return index._replace(ahead=ahead, behind=behind, bottleneck=np.empty(index.slot_row[-1], self._word))

    def _search_round_covered_nodes(self, index: Index) -> None:
        """Fill in the excesses without each covered node, and without each path's first edge."""
        out = self._out
        into = self._into

        def search(root: int, tree: PreorderTree) -> None:
            count, _ = grow_rooted(out, tree, root)
            fill_cover(out, into, tree, count, tables=index.ahead, infinity=index.infinity)
            fill_first_edges(out, into, tree, count, pairs=index.pairs[root], infinity=index.infinity)
            if self._graph.directed:  # the same in the reversed graph, where `out` and `into` swap
                count, _ = grow_rooted(into, tree, root)
                fill_cover(into, out, tree, count, tables=index.behind, infinity=index.infinity)

        self._for_each_root("Searching round covered nodes", search)

    def _for_each_root(self, step: str, work: Callable[[int, PreorderTree], None]) -> None:
        """Call `work` on all cores, with each node as the root and with room for its tree."""

        def with_tree(root: int) -> None:
            tree = self._trees.borrow(new_preorder_tree, self._graph.node_count, len(self._out.head))
            work(root, tree)
            self._trees.give_back(new_preorder_tree, tree)

        on_all_cores(step, self._graph.node_count, with_tree)


def _grow_unique_tree(links: Links, tree: PreorderTree, root: int) -> int:
    """Grow the root's tree, and return how many nodes it reaches. Raise `Tie` if another is as good."""
    count, tied = grow_rooted(links, tree, root)
    if tied:
        raise Tie
    return count
