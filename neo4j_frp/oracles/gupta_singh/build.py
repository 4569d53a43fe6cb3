"""Estimate the tables' size, and build them: each source on a core of its own, and then the shared labels.

`kernels/index.py` defines the terms.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Ids, Records, frozen
from neo4j_frp.kernels.subtrees import (
    PreorderTree,
    Tie,
    draw_priorities,
    draw_tie_breaks,
    grow_rooted,
    links_of,
    new_preorder_tree,
)
from neo4j_frp.oracles.gupta_singh.kernels.detours import DETOUR, SourceSearch, fail_tree_edges, lay_out
from neo4j_frp.oracles.gupta_singh.kernels.index import PAIR, Index
from neo4j_frp.oracles.gupta_singh.kernels.labels import link_labels, new_lists, sorted_for_linking
from neo4j_frp.workers import on_all_cores

_SAMPLED_SOURCES = 4
_BYTES_A_LEVEL = 7  # a target at depth d takes about this many bytes of rows and labels, times log2(d + 1)
_BYTES_A_DETOUR = 150  # while they are sorted and merged
_DETOURS_A_NODE = 3  # the room for one call of `fail_tree_edges`

# The build visits a node once for each edge above it, and a few times more to grow and lay out the tree.
_OTHER_VISITS = 3
# About how many nanoseconds it takes to visit a node, and to look at one of its arcs.
_VISIT_WORK = 10
_ARC_WORK = 4


class _Searched(NamedTuple):
    """What the searches from all sources found."""

    pairs: Records  # source, node -> PAIR
    rows: list[Ids]  # by source; as yet without their first labels
    detours: Records  # of DETOUR, in no order


class Builder:
    """One build of the tables, for a graph whose open edges all weigh `unit`."""

    def __init__(self, graph: Graph, sources: list[int], unit: float, seed: int | None) -> None:
        self._graph = graph
        self._sources = sources
        self._unit = unit
        self._rng = np.random.default_rng(seed or 0)
        self._priority = draw_priorities(self._rng, graph.node_count)
        self._draw_tie_breaks()

    def estimate(self) -> tuple[int, float]:
        """About how many bytes the tables will take, and how many nanoseconds of one core their build."""
        tree = self._new_tree()
        sampled = []
        for root in self._sources[:_SAMPLED_SOURCES]:
            reached, _ = grow_rooted(self._links, tree, root)
            sampled.append(tree.depth[tree.order[:reached]])
        depths = np.concatenate(sampled)
        sources_a_sample = len(self._sources) / len(sampled)

        node_count = self._graph.node_count
        pair_bytes = len(self._sources) * node_count * PAIR.itemsize
        other_bytes = _BYTES_A_LEVEL * sources_a_sample * np.log2(depths + 1).sum()
        visits = sources_a_sample * float((depths + _OTHER_VISITS).sum())
        work = visits * (_VISIT_WORK + _ARC_WORK * len(self._links.head) / node_count)
        return int(pair_bytes + other_bytes), work

    def build(self, check_size: Callable[[int], None]) -> Index:
        """Build the tables. `check_size` is told the bytes in use as they grow, and may raise."""
        while True:
            try:
                pairs, rows, detours = self._search_from_each_source(check_size)
                break
            except Tie:
                self._draw_tie_breaks()

        lists = new_lists(len(detours), len(self._sources))
        label_count, list_count = link_labels(sorted_for_linking(detours), pairs, lists)
        _add_first_labels(pairs, rows, lists.first_labels[:list_count])

        tree_of = np.full(self._graph.node_count, NONE, np.uint32)
        tree_of[self._sources] = np.arange(len(self._sources))
        return Index(
            tree_of=frozen(tree_of),
            pairs=frozen(pairs),
            starts=frozen(np.cumsum([0, *map(len, rows)])),
            words=frozen(np.concatenate(rows)),
            labels=frozen(lists.labels[:label_count].copy()),
            tail=self._graph.tail,
            head=self._graph.head,
            unit=self._unit,
        )

    def _search_from_each_source(self, check_size: Callable[[int], None]) -> _Searched:
        """Fail each edge of each source's tree. Raises `Tie` if two shortest paths drew the same sum."""
        node_count = self._graph.node_count
        source_count = len(self._sources)
        pairs = np.zeros((source_count, node_count + 1), PAIR)
        rows: list[Ids] = [np.empty(0, np.uint32)] * source_count
        detours = [np.empty(0, DETOUR)]
        bytes_in_use = pairs.nbytes

        def search_from(source: int) -> None:
            nonlocal bytes_in_use
            tree = self._new_tree()
            reached, tied = grow_rooted(self._links, tree, self._sources[source])
            if tied:
                raise Tie
            excess_count = lay_out(self._links, tree, reached, self._priority, pairs[source])
            search = self._new_search(source, pairs[source], excess_count)
            rows[source] = search.rows
            bytes_in_use += 2 * search.rows.nbytes  # they are copied once, into `words`

            found = np.empty(_DETOURS_A_NODE * node_count, DETOUR)
            position = 1  # no edge leads into the root
            while position < reached:
                position, found_count = fail_tree_edges(self._links, tree, search, position, found)
                detours.append(found[:found_count].copy())
                bytes_in_use += found_count * _BYTES_A_DETOUR
                check_size(bytes_in_use)
                stop_if_abandoned()

        on_all_cores(f"Failing each edge of {source_count:,} sources' trees", source_count, search_from)
        return _Searched(pairs, rows, np.concatenate(detours, dtype=DETOUR))

    def _draw_tie_breaks(self) -> None:
        """Give the edges new random numbers, whose sums decide between paths of equal length."""
        graph = self._graph
        usable = (graph.weight < np.inf) & (graph.tail != graph.head)
        weight = np.where(usable, 1, -1)  # `links_of` drops the edges of negative weight
        tie_breaks = draw_tie_breaks(self._rng, graph.edge_count, graph.node_count)
        self._links = links_of(graph.arcs.forward, weight, tie_breaks)

    def _new_tree(self) -> PreorderTree:
        return new_preorder_tree(self._graph.node_count, len(self._links.head))

    def _new_search(self, source: int, pairs: Records, excess_count: int) -> SourceSearch:
        node_count = self._graph.node_count
        return SourceSearch(
            source=source,
            priority=self._priority,
            pairs=pairs,
            rows=np.empty(excess_count, np.uint32),
            path=np.empty(node_count, np.uint32),
            terminal=np.empty(node_count, np.uint32),
            last_terminal=np.full(node_count, NONE, np.uint32),
            last_excess=np.full(node_count, NONE, np.uint32),
        )


def _add_first_labels(pairs: Records, rows: list[Ids], first_labels: Records) -> None:
    """Put each list's first label at the end of its target's row, and move the rows' starts to match.

    `first_labels` must be sorted by target.
    """
    by_source = first_labels.take(np.argsort(first_labels["source"], kind="stable"))
    boundaries = by_source["source"].searchsorted(np.arange(1, len(pairs)))
    for source, own in enumerate(np.split(by_source, boundaries)):
        row_start = pairs[source]["row"]
        targets = own["target"]
        row_ends = row_start[targets + 1].astype(np.intp)
        rows[source] = np.insert(rows[source], row_ends, own["label"])
        inserted_before = targets.searchsorted(np.arange(len(row_start)))
        row_start += inserted_before.astype(np.uint32)
