"""The oracle over Bernstein and Karger's tables."""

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
from neo4j_frp.oracles.bernstein_karger.kernels.index import Index, Side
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

_SINGLE_ARRAYS = ("pairs", "priority", "slot_row", "bottleneck")


class BernsteinKargerOracle(PartialOracle):
    """O(1) for one failed edge or node, from O(n^2 log n) words.

    Building takes O(nm log^2 n + n^2 h) on paths of h edges. More failures cost O(1) each while all are
    off the path, and otherwise a search.
    """

    engine = "bernstein-karger"
    WORK = 500  # about nanoseconds a query

    def __init__(
        self, graph: Graph, options: OracleOptions, index: Index, scale: Scale, raised: Ids | None = None
    ) -> None:
        super().__init__(graph, options)
        self._index, self._scale, self._built_on = index, scale, graph.weight
        self._kernel = checked_once(shortest_distance)  # for this oracle's width of words
        raised = frozen(np.empty(0, np.uint32) if raised is None else raised)
        self._network = Network(graph.tail, graph.head, graph.weight, raised, scale.price, scale.exponent)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        index = self._index
        arrays = {name: getattr(index, name) for name in _SINGLE_ARRAYS}
        arrays |= {name: np.atleast_1d(array) for name, array in self._scale._asdict().items()}
        for side in ("ahead", "behind")[: 1 + self.graph.directed]:
            arrays |= {f"{side}_{name}": array for name, array in getattr(index, side)._asdict().items()}
        return {f"centers_{name}": array for name, array in arrays.items()}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        def get(name: str) -> Any:
            return saved.arrays[f"centers_{name}"]

        ahead, behind = (
            Side(*(get(f"{side}_{name}") for name in Side._fields))
            for side in ("ahead", "behind" if saved.graph.directed else "ahead")
        )
        singles = {name: get(name) for name in _SINGLE_ARRAYS}
        index = Index(**singles, ahead=ahead, behind=behind, infinity=infinity_of(ahead.excess.dtype.type))
        return cls(
            saved.graph, saved.options, index, Scale(get("weight"), get("price"), int(get("exponent")[0]))
        )

    def _raised(self, weight: Floats) -> Oracle:
        raised = np.flatnonzero(weight != self._built_on).astype(np.uint32)
        oracle = type(self)(self.graph.raised(weight), self._options, self._index, self._scale, raised)
        oracle._built_on = self._built_on
        return oracle

    def _look_up(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return self._kernel(self._index, self._network, s, t, edges, nodes)

    def _trace(self, s: int, t: int, edges: Ids, nodes: Ids) -> Ids:
        return shortest_path(self._index, self._network, self._into, s, t, edges, nodes)

    def _fill(self, batch: Batch, out: Floats) -> None:
        shortest_distances(self._index, self._network, batch, out)

    def _queries_per_part(self) -> int:
        return 200_000 // (1 + len(self._network.raised)) + 1

    @cached_property
    def _into(self) -> Links:
        return links_of(
            self.graph.arcs.backward, self._scale.weight, self._scale.weight
        )  # no tie is broken here
