"""Choose a size that fits, draw the hubs and the subgraphs, and compute their matrices on all cores."""

from typing import Any

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Flags, Floats, Ints, frozen, longest_path
from neo4j_frp.kernels.min_plus import Matrix
from neo4j_frp.oracles.budget import Rejected, too_large
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.oracles.weimann_yuster.kernels.hubs import Index
from neo4j_frp.oracles.weimann_yuster.matrices import all_distances, bounded, yuster_zwick
from neo4j_frp.oracles.weimann_yuster.product import distance_product
from neo4j_frp.oracles.weimann_yuster.sizing import Sizing, size_for
from neo4j_frp.workers import on_all_cores

_DEFAULT_ERROR_PROBABILITY = 1e-6

# Without `alpha`, take the first of these chances whose matrices are small enough, or else the last.
_HUB_CHANCES = (0.5, 0.75, 1.0)
_SMALL_ENOUGH = 256 * 2**20  # bytes

_WORKING_BYTES_A_PAIR = 96  # for the matrices that exist only while subgraphs are computed
_EXACT_IN_FLOAT32 = 2**23  # whole numbers below this add up exactly in a 32-bit float
_ROUNDING_MARGIN = 1.001  # so that rounding cannot lift a piece over a limit


class Builder:
    """One build of the matrices. Creating it chooses their size, and raises `Rejected` if none fits.

    With `ends`, it builds for a table (the paper's Corollary 1.2). Those nodes are then hubs, only distances
    between hubs are kept, and so no other pair may be asked.
    """

    def __init__(self, graph: Graph, options: OracleOptions, ends: tuple[int, ...] = ()) -> None:
        self._graph = graph
        self._ends = ends
        self._seed = options.seed or 0
        self._faults = options.faults or 1
        self._nodes_fail = options.fail == "nodes"
        self._may_fail = graph.node_count if self._nodes_fail else graph.edge_count
        self._by_yuster_zwick = len(ends) > 0 or options.variant == "yuster-zwick"

        potential = graph.arcs.potential
        self._potential = np.zeros(graph.node_count) if potential is None else potential
        self._whole = bool((graph.weight == graph.weight.round()).all())
        self._word = self._narrowest_word()

        self.error_probability = options.error_probability or _DEFAULT_ERROR_PROBABILITY
        self.sizing = self._choose_sizing(options.alpha, options.memory_limit)

    def bytes_needed(self, sizing: Sizing) -> int:
        """About how much memory is in use at the end of a build of that size."""
        pair_count = self._graph.node_count**2
        full_matrices = 0.0 if self._ends else 1.0
        if self._by_yuster_zwick:
            full_matrices += sizing.hub_chance**2  # for the distances between hubs
        matrix_bytes = full_matrices * pair_count * np.dtype(self._word).itemsize
        dropped_bytes = self._may_fail + self._faults
        kept = int(sizing.subgraphs * (matrix_bytes + dropped_bytes))
        return kept + _WORKING_BYTES_A_PAIR * pair_count + SearchOracle.bytes_needed(self._graph)

    def build(self) -> Index:
        """Draw the hubs, and draw and compute each subgraph. The same seed gives the same index."""
        node_of_rank, hub_count = self._draw_hubs()
        index = self._empty_index(node_of_rank, hub_count)
        weights = _Weights(self._graph, index, node_of_rank, whole=self._whole)

        def fill(subgraph: int) -> None:
            rng = np.random.default_rng([self._seed, subgraph + 1])
            index.dropped[subgraph] = rng.random(index.dropped.shape[1]) < self.sizing.drop_chance
            lengths = weights.matrix_without(index.dropped[subgraph])
            if not self._by_yuster_zwick:
                index.between[subgraph] = weights.reduced(all_distances(lengths, whole=self._whole))
                return
            halves = yuster_zwick(lengths, weights.heaviest, rng, whole=self._whole)
            index.between[subgraph] = weights.reduced(self._between_hubs(halves, hub_count, weights.heaviest))
            if not self._ends:
                index.halves[subgraph] = weights.reduced(halves)

        count = len(index.dropped)
        on_all_cores(f"Computing the distances of {count:,} subgraphs", count, fill)
        for array in (index.rank, index.potential, index.dropped, index.between, index.halves):
            frozen(array)
        return index

    def _narrowest_word(self) -> Any:
        """The type of the matrices' entries: 32-bit floats where those are exact, and else 64-bit ones."""
        forward = self._graph.arcs.forward
        longest = longest_path(forward, forward.weight) + 2 * float(abs(self._potential).max(initial=0))
        return np.float32 if self._whole and longest < _EXACT_IN_FLOAT32 else np.float64

    def _choose_sizing(self, alpha: float | None, memory_limit: int | None) -> Sizing:
        """More hubs make shorter pieces, which need fewer subgraphs; but they make queries slower."""
        node_count = self._graph.node_count
        hub_chances: tuple[float, ...] = _HUB_CHANCES
        if alpha is not None:
            hub_chances = (max(node_count, 1) ** ((alpha - 1) / self._faults),)

        for hub_chance in hub_chances:
            sizing = size_for(
                node_count,
                faults=self._faults,
                error=self.error_probability,
                hub_chance=hub_chance,
                nodes_fail=self._nodes_fail,
                yuster_zwick=self._by_yuster_zwick,
            )
            needed = self.bytes_needed(sizing)
            problem = too_large(needed, memory_limit)
            if not problem and needed <= _SMALL_ENOUGH:
                break
        if problem:
            raise Rejected(
                f"The weimann-yuster engine's {sizing.subgraphs:,} subgraphs need about {problem}.",
                remedy="Allow more memory, fewer faults or a greater error_probability",
            )
        return sizing

    def _draw_hubs(self) -> tuple[Ints, int]:
        """All nodes with the hubs first, and the number of hubs."""
        is_hub = np.random.default_rng(self._seed).random(self._graph.node_count) < self.sizing.hub_chance
        is_hub[list(self._ends)] = True
        return np.argsort(~is_hub, kind="stable"), int(is_hub.sum())

    def _empty_index(self, node_of_rank: Ints, hub_count: int) -> Index:
        """An index with room for the subgraphs."""
        if self._ends:
            between_side = hub_count
            halves_side = 0
        elif self._by_yuster_zwick:
            between_side = hub_count
            halves_side = self._graph.node_count
        else:
            between_side = self._graph.node_count
            halves_side = 0

        count = self.sizing.subgraphs
        return Index(
            rank=np.argsort(node_of_rank).astype(np.uint32),
            potential=self._potential,
            dropped=np.empty((count, self._may_fail + self._faults), np.bool_),
            between=np.empty((count, between_side, between_side), self._word),
            halves=np.empty((count, halves_side, halves_side), self._word),
            hub_count=hub_count,
            faults=self._faults,
            nodes_fail=self._nodes_fail,
        )

    def _between_hubs(self, halves: Matrix, hub_count: int, heaviest: float) -> Matrix:
        """The lengths between hubs, which need be right only for pieces (the paper's Lemma 3.7)."""
        short = bounded(halves, self.sizing.longest_piece * heaviest * _ROUNDING_MARGIN)
        return distance_product(short[:hub_count], short[:, :hub_count], whole=self._whole)


class _Weights:
    """The graph's arcs, ready to be laid out as each subgraph's matrix.

    Stored lengths are *reduced*: they include the nodes' potentials, so that none is negative. Whole weights
    are reduced only after the products, so that they keep their narrow range. Others are reduced before, or a
    cycle whose weight rounds to below zero would gain with every product.
    """

    def __init__(self, graph: Graph, index: Index, node_of_rank: Ints, *, whole: bool) -> None:
        arcs = graph.arcs.forward
        self._arcs = arcs
        self._node_count = graph.node_count
        self._nodes_fail = index.nodes_fail
        # Arc -> its place in a flattened matrix.
        self._cell = index.rank[arcs.tail].astype(np.int64) * graph.node_count + index.rank[arcs.head]

        self._potential_to_add: Floats | None = None  # by rank
        if whole:
            weight = graph.weight[arcs.edge]
            if index.potential.any():
                self._potential_to_add = index.potential[node_of_rank]
        else:
            weight = arcs.weight
        self._weight = weight.astype(index.between.dtype)
        self.heaviest = float(abs(self._weight).max(initial=0, where=self._weight < np.inf))

    def matrix_without(self, dropped: Flags) -> Matrix:
        """The least weight from each rank to each other, without the dropped edges (or nodes)."""
        arcs = self._arcs
        if self._nodes_fail:
            touches_dropped = dropped[arcs.tail] | dropped[arcs.head]
            kept = ~touches_dropped
        else:
            kept = ~dropped[arcs.edge]
        lengths = np.full((self._node_count, self._node_count), np.inf, self._weight.dtype)
        np.minimum.at(lengths.reshape(-1), self._cell[kept], self._weight[kept])
        np.fill_diagonal(lengths, 0)
        return lengths

    def reduced(self, lengths: Matrix) -> Matrix:
        """The lengths between the first ranks, as they are stored."""
        if self._potential_to_add is None:
            return lengths
        potential = self._potential_to_add[: len(lengths)]
        reduced: Matrix = lengths + (potential[:, None] - potential)
        return reduced
