"""Size the tables, then fill them a root at a time on all cores."""

from collections.abc import Callable

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Ints, frozen
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.kernels.subtrees import (
    FAR,
    Rooted,
    Tie,
    draw_priorities,
    draw_tie_breaks,
    grow_rooted,
    links_of,
    new_rooted,
)
from neo4j_frp.oracles.bernstein_karger.kernels.bottleneck import fill_bottlenecks
from neo4j_frp.oracles.bernstein_karger.kernels.cover import (
    fill_cover,
    fill_first_edges,
    lay_out_cover,
    lay_out_pairs,
)
from neo4j_frp.oracles.bernstein_karger.kernels.index import COVER, Index, Side, pair_type
from neo4j_frp.oracles.bernstein_karger.scale import Scale
from neo4j_frp.workers import on_all_cores

_SAMPLES = 24


def infinity_of(word: type) -> int:
    return min(int(np.iinfo(word).max), FAR)


def fixed_bytes(graph: Graph, word: type) -> int:
    """An undirected graph is its own reverse, so one side serves as both."""
    return graph.node_count**2 * (pair_type(word).itemsize + (1 + graph.directed) * COVER.itemsize)


class Builder:
    def __init__(self, graph: Graph, seed: int | None) -> None:
        self.scale = Scale.of(graph)
        self._graph, self._word = graph, self.scale.word(graph)
        self._rng, self._pool = np.random.default_rng(seed or 0), ScratchPool()
        self._priority = draw_priorities(self._rng, graph.node_count)
        self._draw_tie_breaks()

    def estimate(self) -> tuple[int, float]:
        """About how many bytes the tables take and nanoseconds their building, from a few trees' depths."""
        n, arcs = self._graph.node_count, len(self._out.head)
        tree, roots = new_rooted(n, arcs), np.random.default_rng(0).permutation(n)[:_SAMPLES].tolist()
        depths = [tree.depth[tree.order[: grow_rooted(self._out, tree, root)[0]]] for root in roots]
        paths = np.bincount(np.concatenate([np.zeros(1, np.int64), *depths])) * n / max(len(roots), 1)
        # The chances that k nodes after a given one do not outrank it, and that it outranks them all.
        share, k = np.bincount(self._priority, minlength=1) / max(n, 1), np.arange(1, len(paths))[:, None]
        covers, leads = (share.cumsum() ** k @ share), ((share.cumsum() - share) ** k @ share)
        covered, slots = covers.cumsum() - covers, np.maximum(2 * leads.cumsum() - 1, 0)
        entries = paths[1:] @ ((1 + self._graph.directed) * covered + slots)
        steps = paths @ np.arange(len(paths))
        work = (entries + 4 * paths.sum()) * (40 + 5 * arcs / max(n, 1)) + 5 * steps
        return fixed_bytes(self._graph, self._word) + int(entries) * np.dtype(self._word).itemsize, work

    def build(self, check_size: Callable[[int], None]) -> Index:
        """`check_size` gets the exact bytes before the excesses are allocated, and may raise."""
        n, word, infinity = self._graph.node_count, self._word, infinity_of(self._word)
        while True:
            try:
                pairs, covers, rows = self._lay_out()
                break
            except Tie:
                self._draw_tie_breaks()
        check_size(fixed_bytes(self._graph, word) + int(rows[:, -1].sum()) * np.dtype(word).itemsize)
        ahead, behind = (Side(covers[i], rows[i], np.empty(rows[i, -1], word)) for i in range(2))
        index = Index(pairs, self._priority, ahead, behind, rows[2], np.empty(rows[2, -1], word), infinity)
        out, into = self._out, self._into

        def search(root: int, tree: Rooted) -> None:
            count, _ = grow_rooted(out, tree, root)
            fill_cover(out, into, tree, count, ahead, infinity)
            fill_first_edges(out, into, tree, count, pairs[root], infinity)
            if self._graph.directed:
                fill_cover(into, out, tree, grow_rooted(into, tree, root)[0], behind, infinity)

        self._each_root("Searching round covered nodes", search)
        if not self._graph.directed:
            index = index._replace(behind=ahead)
        on_all_cores("Finding bottlenecks", n, lambda source: fill_bottlenecks(index, into, source))
        for array in (pairs, *index.ahead, *index.behind, index.slot_row, index.bottleneck):
            frozen(array)
        return index

    def _draw_tie_breaks(self) -> None:
        graph = self._graph
        numbers = draw_tie_breaks(self._rng, graph.edge_count, graph.node_count)
        self._out, self._into = (links_of(csr, self.scale.weight, numbers) for csr in graph.arcs[:2])

    def _lay_out(self) -> tuple[np.ndarray, np.ndarray, Ints]:
        """The pairs, both sides' covers, and where each root's excesses and slots start."""
        n, infinity = self._graph.node_count, infinity_of(self._word)
        pairs, covers = np.zeros((n, n), pair_type(self._word)), np.zeros((2, n, n), COVER)
        sizes = np.zeros((3, n + 1), np.int64)

        def measure(root: int, tree: Rooted) -> None:
            for side, links in enumerate([self._out, self._into][: 1 + self._graph.directed]):
                count, tied = grow_rooted(links, tree, root)
                if tied:
                    raise Tie
                sizes[side, root + 1] = lay_out_cover(links, tree, count, self._priority, covers[side, root])
                if side == 0:
                    sizes[2, root + 1] = lay_out_pairs(
                        links, tree, count, self._priority, pairs[root], infinity
                    )

        self._each_root("Growing all shortest-path trees", measure)
        return pairs, covers, sizes.cumsum(axis=1)

    def _each_root(self, step: str, work: Callable[[int, Rooted], None]) -> None:
        def with_scratch(root: int) -> None:
            tree = self._pool.borrow(new_rooted, self._graph.node_count, len(self._out.head))
            work(root, tree)
            self._pool.give_back(new_rooted, tree)

        on_all_cores(step, self._graph.node_count, with_scratch)
