"""The oracle that asks Weimann and Yuster's random subgraphs, and saves and restores them."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.errors import in_bytes
from neo4j_frp.graph import Graph
from neo4j_frp.graph.rounding import length_of
from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import Floats, Ids, Ints
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.partial import PartialOracle
from neo4j_frp.oracles.weimann_yuster.build import Builder
from neo4j_frp.oracles.weimann_yuster.kernels.hubs import (
    FROM_SOURCE,
    Index,
    Walk,
    shortest_distance,
    shortest_distances,
    shortest_walk,
)

_NOTHING = np.empty(0, np.uint32)
_ENTRIES_A_PART = 10_000_000


class WeimannYusterOracle(PartialOracle):
    """Up to `faults` failures of one kind. An answer is never too low, and too high only by the chance given.

    With r subgraphs and k hubs it keeps O(rn²) numbers. A query merges the logarithmically many subgraphs
    that have dropped all its failures, at O(k²) each, or O(kn) from Yuster-Zwick matrices. A route is not
    stored: it is traced by one search for each of its pieces. Other failures cost a search, which is exact.
    """

    engine = "weimann-yuster"

    def __init__(self, graph: Graph, options: OracleOptions, index: Index) -> None:
        super().__init__(graph, options)
        self._index = index
        # The matrices' lengths include the potentials. Taking those off again may leave a distance too low.
        self._weighs_routes = graph.arcs.rounding.potential_size > 0

    @classmethod
    def build(cls, graph: Graph, options: OracleOptions, ends: tuple[int, ...] = ()) -> "WeimannYusterOracle":
        """Build the oracle, or raise `Rejected`. With `ends`, it may be asked only between those nodes."""
        builder = Builder(graph, options, ends)
        index = builder.build()
        oracle = cls(graph, options, index)
        size = in_bytes(builder.bytes_needed(builder.sizing))
        oracle.reason = (
            f"{builder.sizing.subgraphs:,} subgraphs and {index.hub_count:,} hubs keep a query's "
            f"chance of error below {builder.error_probability:g}, and need {size}."
        )
        return oracle

    def _arrays(self) -> dict[str, NDArray[Any]]:
        index = self._index
        return {
            "subgraphs_rank": index.rank,
            "subgraphs_price": index.potential,
            "subgraphs_dropped": index.dropped,
            "subgraphs_between": index.between,
            "subgraphs_halves": index.halves,
            "subgraphs_hub_count": np.array([index.hub_count]),
            "subgraphs_faults": np.array([index.faults]),
            "subgraphs_nodes_fail": np.array([index.nodes_fail]),
        }

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        arrays = saved.arrays
        index = Index(
            rank=arrays["subgraphs_rank"],
            potential=arrays["subgraphs_price"],
            dropped=arrays["subgraphs_dropped"],
            between=arrays["subgraphs_between"],
            halves=arrays["subgraphs_halves"],
            hub_count=arrays["subgraphs_hub_count"].item(),
            faults=arrays["subgraphs_faults"].item(),
            nodes_fail=arrays["subgraphs_nodes_fail"].item(),
        )
        return cls(saved.graph, saved.options, index)

    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return shortest_distance(self._index, s, t, edges, nodes)

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        if self._weighs_routes:
            distance, _ = self._path(s, t, edges, nodes)
            return distance
        return super()._distance(s, t, edges, nodes)

    def _fill(self, batch: Batch, out: Floats) -> None:
        if not self._weighs_routes:
            shortest_distances(self._index, batch, out)
            return
        for number in range(len(out)):
            stop_if_abandoned()
            s, t, edges, nodes = query(batch, number)
            out[number] = self._distance(int(s), int(t), edges, nodes)

    def _queries_per_part(self) -> int:
        entries_a_query = self._index.hub_count * self.graph.node_count + len(self._index.dropped)
        return 1 + _ENTRIES_A_PART // (1 + entries_a_query)

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        """An answer that is too high may be a walk with loops. Those are cut out, and the rest is weighed."""
        distance, walk = super()._path(s, t, edges, nodes)
        path = np.array(self.graph.route_along(s, walk, distance).edges, np.uint32)
        if len(path) < len(walk) or (self._weighs_routes and len(path) > 0):
            distance = length_of(self.graph.weight, path)
        return distance, path

    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        """Find each piece's edges by a search in the subgraph that gave its length."""
        walk = shortest_walk(self._index, s, t, edges, nodes)
        pieces = [_NOTHING]
        for start, end in pairwise(self._stops(s, t, walk)):
            subgraph = self._best_subgraph(start, end, walk.subgraphs)
            pieces.append(self._search_in(subgraph, start, end))
        return np.concatenate(pieces)

    def _stops(self, s: int, t: int, walk: Walk) -> list[int]:
        """The walk's source, hubs and target, in order."""
        node_of_rank = np.argsort(self._index.rank)
        backwards = [t]
        hub = walk.previous[-1]
        while hub != FROM_SOURCE:
            backwards.append(int(node_of_rank[hub]))
            hub = walk.previous[hub]
        backwards.append(s)
        return list(dict.fromkeys(reversed(backwards)))  # an end that is a hub is listed only once

    def _best_subgraph(self, start: int, end: int, subgraphs: Ints) -> int:
        """Which of these subgraphs has the least length from one node to another."""
        index = self._index
        row = index.rank[start]
        column = index.rank[end]
        lengths = []  # by kind of matrix, and then by subgraph
        if max(row, column) < index.between.shape[1]:
            lengths.append(index.between[subgraphs, row, column])
        if index.halves.size:
            by_middle = index.halves[subgraphs, row, :] + index.halves[subgraphs, :, column]
            lengths.append(by_middle.min(axis=1))
        return int(subgraphs[np.min(lengths, axis=0).argmin()])

    def _search_in(self, subgraph: int, start: int, end: int) -> Ids:
        """The edges of a shortest path in one subgraph."""
        index = self._index
        without_spare_columns = index.dropped[subgraph, : -index.faults]
        dropped = np.flatnonzero(without_spare_columns).astype(np.uint32)
        if index.nodes_fail:
            _, path = self._search._path(start, end, _NOTHING, dropped)
        else:
            _, path = self._search._path(start, end, dropped, _NOTHING)
        return path
