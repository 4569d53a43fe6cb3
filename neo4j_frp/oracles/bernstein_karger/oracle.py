"""The oracle that asks Bernstein and Karger's tables, and saves and restores them."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.jit import checked_once
from neo4j_frp.kernels.subtrees import Links, links_of
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.bernstein_karger.build import infinity_of
from neo4j_frp.oracles.bernstein_karger.kernels.index import CoverTables, Index
from neo4j_frp.oracles.bernstein_karger.kernels.query import (
    Network,
    shortest_distance,
    shortest_distances,
    shortest_path,
)
from neo4j_frp.oracles.bernstein_karger.scale import Scale
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.partial import PartialOracle

_CHECKS_A_PART = 200_000  # a query checks its own failure, and each raised edge


class BernsteinKargerOracle(PartialOracle):
    """Exact distances in O(1) time for one failed edge or node, from tables of O(n² log n) numbers.

    Several failures cost O(1) each while all are off the shortest path, and otherwise a search. A route costs
    about one look-up for each edge into its detour. Building takes O(mn log² n + n²h) on paths of h edges,
    which is not always better than the paper's Õ(n²√m).
    """

    engine = "bernstein-karger"
    WORK = 500  # about nanoseconds a query

    def __init__(
        self, graph: Graph, options: OracleOptions, index: Index, scale: Scale, built_on: Floats | None = None
    ) -> None:
        """`built_on` has the weights for which the tables were built, if the graph has raised some since."""
        super().__init__(graph, options)
        self._index = index
        self._scale = scale
        if built_on is None:
            self._built_on = graph.weight
            raised = np.empty(0, np.uint32)
        else:
            self._built_on = built_on
            raised = np.flatnonzero(graph.weight != built_on).astype(np.uint32)
        self._network = Network(
            tail=graph.tail,
            head=graph.head,
            weight=graph.weight,
            raised=frozen(raised),
            potential=scale.potential,
            exponent=scale.exponent,
            precise_from=scale.precise_from,
        )
        # Each oracle checks for itself, since one may have 32-bit tables and the next 64-bit ones.
        self._shortest_distance = checked_once(shortest_distance)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        index = self._index
        arrays: dict[str, NDArray[Any]] = {
            "centers_pairs": index.pairs,
            "centers_priority": index.priority,
            "centers_slot_row": index.slot_row,
            "centers_bottleneck": index.bottleneck,
            "centers_weight": self._scale.weight,
            "centers_price": self._scale.potential,
            "centers_exponent": np.array([self._scale.exponent]),
        }
        arrays |= _cover_arrays("ahead", index.ahead)
        if self.graph.directed:
            arrays |= _cover_arrays("behind", index.behind)
        return arrays

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        arrays = saved.arrays
        ahead = _restored_cover("ahead", arrays)
        behind = _restored_cover("behind", arrays) if saved.graph.directed else ahead
        index = Index(
            pairs=arrays["centers_pairs"],
            priority=arrays["centers_priority"],
            ahead=ahead,
            behind=behind,
            slot_row=arrays["centers_slot_row"],
            bottleneck=arrays["centers_bottleneck"],
            infinity=infinity_of(ahead.excess.dtype.type),
        )
        scale = Scale.measured(
            saved.graph,
            weight=arrays["centers_weight"],
            potential=arrays["centers_price"],
            exponent=arrays["centers_exponent"].item(),
        )
        return cls(saved.graph, saved.options, index, scale)

    def _raised(self, weight: Floats) -> Oracle:
        graph = self.graph.raised(weight)
        return BernsteinKargerOracle(graph, self._options, self._index, self._scale, built_on=self._built_on)

    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return self._shortest_distance(self._index, self._network, s, t, edges, nodes)

    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        return shortest_path(self._index, self._network, self._into, s, t, edges, nodes)

    def _fill(self, batch: Batch, out: Floats) -> None:
        shortest_distances(self._index, self._network, batch, out)

    def _queries_per_part(self) -> int:
        return _CHECKS_A_PART // (1 + len(self._network.raised)) + 1

    @cached_property
    def _into(self) -> Links:
        """The arcs into each node, under the tables' weights. Only routes need them."""
        weight = self._scale.weight
        unused_tie_breaks = weight
        return links_of(self.graph.arcs.backward, weight, unused_tie_breaks)


def _cover_arrays(direction: str, tables: CoverTables) -> dict[str, NDArray[Any]]:
    return {
        f"centers_{direction}_cover": tables.cover,
        f"centers_{direction}_row": tables.row,
        f"centers_{direction}_excess": tables.excess,
    }


def _restored_cover(direction: str, arrays: dict[str, NDArray[Any]]) -> CoverTables:
    return CoverTables(
        cover=arrays[f"centers_{direction}_cover"],
        row=arrays[f"centers_{direction}_row"],
        excess=arrays[f"centers_{direction}_excess"],
    )
