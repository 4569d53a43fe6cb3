"""Build each source's tables on its own core, then pool their steps."""

from collections.abc import Callable

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Ids, Records, frozen
from neo4j_frp.kernels.subtrees import (
    Rooted,
    Tie,
    draw_priorities,
    draw_tie_breaks,
    grow_rooted,
    links_of,
    new_rooted,
)
from neo4j_frp.oracles.gupta_singh.kernels.index import LABEL, PAIR, Index
from neo4j_frp.oracles.gupta_singh.kernels.steps import (
    BEFORE,
    EXCESS,
    LEAVES,
    B,
    T,
    fail_tree_edges,
    lay_out,
    link_labels,
)
from neo4j_frp.workers import on_all_cores, raise_if_cancelled

_BYTES_A_STEP = 150  # while they are sorted and pooled


class Builder:
    def __init__(self, graph: Graph, sources: list[int], unit: float, seed: int | None) -> None:
        self._graph, self._sources, self._unit = graph, sources, unit
        self._rng = np.random.default_rng(seed or 0)
        self._priority = draw_priorities(self._rng, graph.node_count)
        self._draw_links()

    def estimate(self) -> tuple[int, float]:
        """About how many bytes the tables take and nanoseconds their building, from a few trees' depths."""
        n, tree, samples = self._graph.node_count, self._new_tree(), self._sources[:4]
        depths = np.concatenate(
            [tree.depth[tree.order[: grow_rooted(self._links, tree, s)[0]]] for s in samples]
        )
        share = len(self._sources) / len(samples)
        size = len(self._sources) * n * PAIR.itemsize + 7 * share * np.log2(depths + 1).sum()
        return int(size), share * float((depths + 3).sum()) * (10 + 4 * len(self._links.head) / n)

    def build(self, check_size: Callable[[int], None]) -> Index:
        """`check_size` is told the bytes in use as they grow, and may raise."""
        while True:
            try:
                pairs, rows, steps = self._search(check_size)
                break
            except Tie:
                self._draw_links()
        keys = [steps[:, column] for column in (LEAVES, EXCESS)] + [
            ~steps[:, BEFORE],
            steps[:, B],
            steps[:, T],
        ]
        labels, heads = np.empty(len(steps), LABEL), np.empty((len(steps), 3), np.uint32)
        scratch = np.full((5, max(len(steps), len(pairs))), -1)
        label_count, head_count = link_labels(steps[np.lexsort(keys)], pairs, labels, heads, scratch)
        heads = heads[np.argsort(heads[:head_count, 0], kind="stable")]

        for source, own in enumerate(np.split(heads, heads[:, 0].searchsorted(np.arange(1, len(pairs))))):
            row, targets = pairs[source]["row"], own[:, 1]
            rows[source] = np.insert(rows[source], row[targets + 1].astype(np.intp), own[:, 2])
            row += targets.searchsorted(np.arange(len(row))).astype(np.uint32)
        starts = np.cumsum([0, *map(len, rows)])
        tree_of = np.full(self._graph.node_count, NONE, np.uint32)
        tree_of[self._sources] = np.arange(len(pairs))
        arrays = tree_of, pairs, starts, np.concatenate(rows), labels[:label_count].copy()
        return Index._make((*map(frozen, arrays), self._graph.tail, self._graph.head, self._unit))

    def _search(self, check_size: Callable[[int], None]) -> tuple[Records, list[Ids], Ids]:
        n, links = self._graph.node_count, self._links
        pairs = np.zeros((len(self._sources), n + 1), PAIR)
        rows: list[Ids] = [np.empty(0, np.uint32)] * len(pairs)
        found, size = [np.empty((0, 6), np.uint32)], [pairs.nbytes]

        def search(source: int) -> None:
            tree = self._new_tree()
            count, tied = grow_rooted(links, tree, self._sources[source])
            if tied:
                raise Tie
            excess = rows[source] = np.empty(
                lay_out(links, tree, count, self._priority, pairs[source]), np.uint32
            )
            memory, steps = np.full((4, n), NONE, np.uint32), np.full((3 * n, 6), source, np.uint32)
            memory[0, 0], position = tree.order[0], 1
            size[0] += 2 * excess.nbytes
            while position < count:
                position, used = fail_tree_edges(
                    links, tree, position, self._priority, pairs[source], excess, memory, steps
                )
                found.append(steps[:used].copy())
                size[0] += used * _BYTES_A_STEP
                check_size(size[0])
                raise_if_cancelled()

        on_all_cores(f"Failing each edge of {len(pairs):,} sources' trees", len(pairs), search)
        return pairs, rows, np.concatenate(found)

    def _draw_links(self) -> None:
        graph = self._graph
        weight = np.where((graph.weight < np.inf) & (graph.tail != graph.head), 1, -1)
        self._links = links_of(
            graph.arcs.forward, weight, draw_tie_breaks(self._rng, graph.edge_count, graph.node_count)
        )

    def _new_tree(self) -> Rooted:
        return new_rooted(self._graph.node_count, len(self._links.head))
