"""The oracle over a customized hierarchy: it holds the index, lends scratch, and calls the query kernel."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph
from neo4j_frp.graph.editable import EditableGraph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.pinned import machine_code, pin
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.hierarchy.kernels.customize import has_arc_for_each_edge
from neo4j_frp.oracles.hierarchy.kernels.flood import new_flood
from neo4j_frp.oracles.hierarchy.kernels.query import (
    Index,
    Scratch,
    shortest_distance,
    shortest_distances,
)
from neo4j_frp.oracles.hierarchy.kernels.repair import new_repairs
from neo4j_frp.oracles.hierarchy.kernels.structure import Metric, Topology
from neo4j_frp.oracles.hierarchy.kernels.sweep import new_sweeps
from neo4j_frp.oracles.hierarchy.matrix import matrix_by_sweeps
from neo4j_frp.oracles.hierarchy.metric import (
    EditableMetric,
    customize,
    is_short,
    read_only,
    suits_short_floats,
)
from neo4j_frp.oracles.hierarchy.skeleton import MOST_SLOTS_PER_ARC, Skeleton
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Engine, Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle, search_scratch

BYTES_PER_ARC = 82  # on roads, with doubles; short floats take about 63
_BYTES_PER_NODE = 40
MOST_ARCS = 2**32 // MOST_SLOTS_PER_ARC - 2  # the numbers of their slots are 32 bits
PATIENCE = 1_500_000  # about nanoseconds; see `kernels/query.py`

# Every query treats a raised edge as suspect, which slows it a little. With more, we customize again.
MOST_RAISED = 64

_NO_EDGES = np.empty(0, np.uint32)


class HierarchyOracle(Engine):
    """A customizable contraction hierarchy that no query changes.

    On a graph with separators of size k, a query costs O(k^2) and about as much again for each failure on
    its route. No query costs more than about three times a search, and 1.5 ms.
    """

    engine = "hierarchy"
    _editable_metric: EditableMetric  # only in a copy from `_editable`

    def __init__(
        self,
        graph: Graph,
        options: OracleOptions,
        skeleton: Skeleton,
        metric: Metric,
        raised: Ids = _NO_EDGES,
    ) -> None:
        """`raised` are the edges that weigh more in the graph than the metric was customized for."""
        super().__init__(graph, options)
        self._skeleton = skeleton
        self._raised_edges = raised
        self._customized_weight = graph.weight  # edge -> the weight that the metric was customized for
        self._use_metric(metric)

    def _use_metric(self, metric: Metric) -> None:
        arcs = self.graph.arcs
        index = Index(
            topology=self._skeleton.topology,
            layout=self._skeleton.layout,
            metric=read_only(metric),
            forward=arcs.forward,
            backward=arcs.backward,
            tail=self.graph.tail,
            head=self.graph.head,
            weight=self.graph.weight,
            raised=self._raised_edges,
            has_potentials=arcs.potential is not None,
            is_short=is_short(metric),
            patience=PATIENCE,
        )
        self._metric = metric
        self._index = pin(index)
        # This is a `ScratchPool` written out, as the calls of one would add a tenth to a short lookup.
        self._idle_scratch: list[Scratch] = []
        self._code: Any = None  # the machine code of `shortest_distance` for this type of metric, once needed

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_code": None, "_idle_scratch": []}

    @classmethod
    def customized(cls, graph: Graph, options: OracleOptions, topology: Topology) -> "HierarchyOracle":
        """An oracle with the graph's weights. The topology must have an arc for each edge."""
        skeleton = Skeleton.of(topology)
        return cls(graph, options, skeleton, customize(skeleton, graph))

    @staticmethod
    def bytes_needed(graph: Graph, arc_count: int) -> int:
        """An estimate of the memory in use while all cores answer queries."""
        index = _BYTES_PER_NODE * graph.node_count + BYTES_PER_ARC * arc_count
        scratch = 10 * graph.node_count + 2**20  # the nodes' states, the flood and the memo
        return SearchOracle.bytes_needed(graph) + index + core_count() * scratch

    @staticmethod
    def work(arcs_per_sweep: float, faults: int) -> float:
        """About how many nanoseconds a query takes with so many failures on its route. Fitted on roads."""
        return 2000 + 5000 * faults + arcs_per_sweep * (1.5 + 3 * faults)

    @property
    def arcs_per_sweep(self) -> float:
        """How many arcs a sweep relaxes, in the mean over all nodes."""
        return self._skeleton.arcs_per_sweep

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        wants_edges = False
        try:  # this is `_borrow_scratch`, without the time for a call
            scratch = self._idle_scratch.pop()
        except IndexError:
            scratch = self._new_scratch()
        code = self._code or self._load_code(scratch)
        distance: float = code(self._index, scratch, s, t, edges, nodes, wants_edges)
        self._idle_scratch.append(scratch)
        return distance

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        wants_edges = True
        scratch = self._borrow_scratch()
        code = self._code or self._load_code(scratch)
        distance = code(self._index, scratch, s, t, edges, nodes, wants_edges)
        path = scratch.search.path[: scratch.edge_count[0]].copy()
        self._idle_scratch.append(scratch)
        return distance, path

    def _load_code(self, scratch: Scratch) -> Any:
        wants_edges = False
        examples = (self._index, scratch, 0, 0, _NO_EDGES, _NO_EDGES, wants_edges)
        self._code = machine_code(shortest_distance, *examples)
        return self._code

    def _fill(self, batch: Batch, out: Floats) -> None:
        scratch = self._borrow_scratch()
        shortest_distances(self._index, scratch, batch, out)
        self._idle_scratch.append(scratch)

    def _matrix(self, sources: Ids, targets: Ids | None) -> Floats:
        if len(self._raised_edges) > 0:  # sweeps make no repairs, so they need a stand-in's metric
            return self.scenario()._matrix(sources, targets)
        return matrix_by_sweeps(self._skeleton, self._metric, self.graph, sources, targets)

    def _borrow_scratch(self) -> Scratch:
        try:
            return self._idle_scratch.pop()
        except IndexError:
            return self._new_scratch()

    def _new_scratch(self) -> Scratch:
        """Working memory for the worst query that the topology allows."""
        skeleton = self._skeleton
        rank_count = len(skeleton.topology.parent)
        scratch = Scratch(
            sweeps=new_sweeps(skeleton.height, skeleton.most_slots, self._metric.weight.dtype),
            repairs=new_repairs(rank_count, skeleton.height, skeleton.most_lower_neighbours),
            flood=new_flood(self.graph.node_count),
            search=search_scratch(self.graph),
            search_has_begun=np.zeros(1, np.bool_),
            edge_count=np.zeros(1, np.int64),
            # A path goes up and down the tree once, and unpacking it in place may go down once more.
            shortcuts=np.empty(3 * skeleton.height, np.uint32),
        )
        return pin(scratch)

    def _queries_per_part(self) -> int:
        return 1 + 2_000_000_000 // (self.graph.edge_count + 1_000_000)

    def _raised(self, weight: Floats) -> Oracle:
        """Keep the metric while only a few edges are heavier than it has them. Otherwise customize again."""
        graph = self.graph.raised(weight)
        metric = self._metric
        customized_weight = self._customized_weight
        raised = np.flatnonzero(weight != customized_weight).astype(np.uint32)

        # A weight can be lower than the metric's if an earlier call customized for a raised one.
        any_lower = (weight[raised] < customized_weight[raised]).any()
        needs_doubles = is_short(metric) and not suits_short_floats(graph.arcs.forward.weight)
        metric_may_change = hasattr(self, "_editable_metric")
        if any_lower or len(raised) > MOST_RAISED or needs_doubles or metric_may_change:
            # A few closed edges stay open in the new metric, so that reopening them costs nothing.
            closed = raised[weight[raised] == np.inf]
            raised = closed if len(closed) <= MOST_RAISED // 2 else _NO_EDGES
            customized_weight = weight.copy()
            customized_weight[raised] = self._customized_weight[raised]
            metric = customize(self._skeleton, self.graph.raised(customized_weight))

        oracle = HierarchyOracle(graph, self._options, self._skeleton, metric, raised)
        oracle._customized_weight = customized_weight
        oracle._share_scratch_of(self)
        return oracle

    def _share_scratch_of(self, other: "HierarchyOracle") -> None:
        """`other` has the same edges and the same skeleton."""
        if is_short(self._metric) == is_short(other._metric):
            self._idle_scratch = other._idle_scratch

    def _refitted(self, graph: Graph) -> Oracle | None:
        """The order serves as long as no node is new, and each new edge runs along an arc."""
        topology = self._skeleton.topology
        old_node = self.graph.keys.nodes_or_minus_one(graph.keys)
        if (old_node < 0).any():
            return None
        rank = topology.rank[old_node]
        node = np.zeros_like(topology.node)  # the rank of a deleted node stays, without any edge
        node[rank] = np.arange(len(rank))
        topology = topology._replace(rank=frozen(rank), node=frozen(node))
        if not has_arc_for_each_edge(pin(topology), graph.tail, graph.head):
            return None
        skeleton = replace(self._skeleton, topology=topology)
        return HierarchyOracle(graph, self._options, skeleton, customize(skeleton, graph))

    def _editable(self) -> Oracle | None:
        editable_graph = EditableGraph.of(self.graph)
        if editable_graph is None:
            return None
        editable = EditableMetric(self._skeleton, editable_graph, self._metric)
        editable.set_weights(self._raised_edges, self.graph.weight[self._raised_edges])
        oracle = HierarchyOracle(editable_graph.graph, self._options, self._skeleton, editable.metric)
        oracle._editable_metric = editable
        oracle._share_scratch_of(self)
        return oracle

    def _change_weights(self, edges: Ids, weights: Floats) -> None:
        self._editable_metric.set_weights(edges, weights)
        if self._editable_metric.metric is not self._metric:  # it has been widened to doubles
            self._use_metric(self._editable_metric.metric)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        """Only the topology. The metric is many times as large, and about as quick to make as to check."""
        return {f"hierarchy_{name}": array for name, array in self._skeleton.topology._asdict().items()}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        topology = Topology._make(saved.arrays[f"hierarchy_{name}"] for name in Topology._fields)
        return cls.customized(saved.graph, saved.options, topology)
