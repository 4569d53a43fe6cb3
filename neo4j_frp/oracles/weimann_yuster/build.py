"""Draw the subgraphs and the hitting set, and compute their matrices on all cores."""

from typing import Any

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import frozen, longest_path
from neo4j_frp.kernels.min_plus import Matrix
from neo4j_frp.oracles.budget import Rejected, too_large
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.oracles.weimann_yuster.kernels.hubs import Index
from neo4j_frp.oracles.weimann_yuster.matrices import all_distances, bounded, yuster_zwick
from neo4j_frp.oracles.weimann_yuster.product import distance_product
from neo4j_frp.oracles.weimann_yuster.sizing import size_for
from neo4j_frp.workers import on_all_cores

ERROR_PROBABILITY = 1e-6
_HUB_CHANCES = (0.5, 0.75, 1.0)  # without `alpha`, the first whose matrices are small enough
_SMALL_ENOUGH = 2**28


class Builder:
    """With `ends`, those are hubs, only distances between hubs are kept, and no other pair may be asked."""

    def __init__(self, graph: Graph, options: OracleOptions, ends: tuple[int, ...] = ()) -> None:
        self._graph, self._ends, self._seed = graph, ends, options.seed or 0
        self._faults, self._nodes_fail = options.faults or 1, options.fail == "nodes"
        self._sampled = bool(ends) or options.variant == "yuster-zwick"
        forward, _, price = graph.arcs
        self._price = np.zeros(graph.node_count) if price is None else price
        # Whole weights keep their narrow range until the end. Others are priced first, or a cycle that
        # rounds to below zero would gain with every product.
        self._whole = bool((graph.weight == graph.weight.round()).all())
        self._weight = graph.weight[forward.edge] if self._whole else forward.weight
        longest = longest_path(forward, forward.weight) + 2 * float(abs(self._price).max(initial=0))
        self._word: Any = np.float32 if self._whole and longest < 2**23 else np.float64

        n, error = graph.node_count, options.error_probability or ERROR_PROBABILITY
        chances = (
            _HUB_CHANCES if options.alpha is None else [max(n, 1) ** ((options.alpha - 1) / self._faults)]
        )
        for chance in chances:
            self.sizing = size_for(
                n, self._faults, error, chance, nodes_fail=self._nodes_fail, sampled=self._sampled
            )
            problem = too_large(self.bytes_needed(), options.memory_limit)
            if not problem and self.bytes_needed() <= _SMALL_ENOUGH:
                break
        if problem:
            raise Rejected(
                f"The weimann-yuster engine's {self.sizing.subgraphs:,} subgraphs need about {problem}.",
                "Allow more memory, fewer faults or a greater error_probability",
            )

    def bytes_needed(self) -> int:
        graph, n = self._graph, self._graph.node_count
        matrices = (not self._ends) + self._sampled * self.sizing.hub_chance**2
        each = matrices * n * n * np.dtype(self._word).itemsize + (
            n if self._nodes_fail else graph.edge_count
        )
        return (
            int(self.sizing.subgraphs * (each + self._faults)) + 96 * n * n + SearchOracle.bytes_needed(graph)
        )

    def build(self) -> Index:
        graph, n, count = self._graph, self._graph.node_count, self.sizing.subgraphs
        is_hub = np.random.default_rng(self._seed).random(n) < self.sizing.hub_chance
        is_hub[list(self._ends)] = True
        order, k = np.argsort(~is_hub, kind="stable"), int(is_hub.sum())
        rank = np.argsort(order).astype(np.uint32)
        dropped = np.empty((count, (n if self._nodes_fail else graph.edge_count) + self._faults), np.bool_)
        known, halved = (k, 0 if self._ends else n) if self._sampled else (n, 0)
        between, halves = (np.empty((count, side, side), self._word) for side in (known, halved))

        csr = graph.arcs.forward
        cells = rank[csr.tail].astype(np.int64) * n + rank[csr.head]
        weight, price = self._weight.astype(self._word), self._price[order] * self._whole
        heaviest = float(abs(weight).max(initial=0, where=weight < np.inf))

        def priced(lengths: Matrix) -> Any:
            return lengths + (price[: len(lengths), None] - price[: len(lengths)]) if price.any() else lengths

        def fill(j: int) -> None:
            rng = np.random.default_rng([self._seed, j + 1])
            gone = dropped[j] = rng.random(dropped.shape[1]) < self.sizing.drop_chance
            kept = ~(gone[csr.tail] | gone[csr.head] if self._nodes_fail else gone[csr.edge])
            lengths = np.full((n, n), np.inf, self._word)
            np.minimum.at(lengths.reshape(-1), cells[kept], weight[kept])
            np.fill_diagonal(lengths, 0)
            if not self._sampled:
                between[j] = priced(all_distances(lengths, whole=self._whole))
                return
            lengths = yuster_zwick(lengths, heaviest, rng, whole=self._whole)
            near = bounded(lengths, self.sizing.longest_piece * heaviest * 1.001)  # Lemma 3.7
            between[j] = priced(distance_product(near[:k], near[:, :k], whole=self._whole))
            halves[j] = priced(lengths[:halved, :halved])

        on_all_cores(f"Computing the distances of {count:,} subgraphs", count, fill)
        arrays = frozen(rank), frozen(self._price), frozen(dropped), frozen(between), frozen(halves)
        return Index._make((*arrays, k, self._faults, self._nodes_fail))
