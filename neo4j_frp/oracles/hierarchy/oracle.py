"""The oracle over a customized hierarchy: it holds the index, lends scratch, and calls the query kernel."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph
from neo4j_frp.graph.editable import EditableGraph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.jit import checked_once
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.hierarchy.kernels.customize import customize, customize_from
from neo4j_frp.oracles.hierarchy.kernels.elimination import sums_to_root
from neo4j_frp.oracles.hierarchy.kernels.query import Index, Scratch, shortest_distances, shortest_path
from neo4j_frp.oracles.hierarchy.kernels.repair import new_repairs
from neo4j_frp.oracles.hierarchy.kernels.structure import Metric, Topology
from neo4j_frp.oracles.hierarchy.kernels.sweep import new_sweeps
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Engine, Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle, search_scratch

BYTES_PER_ARC = 84  # 20 of topology and 64 of metric
MOST_ARCS = 2**31 - 1  # each has two shortcuts, whose numbers are 32 bits
PATIENCE = 1_500_000  # about nanoseconds; see `kernels/query.py`

# Every query treats a raised edge as suspect, which slows it a little. With more, we customize again.
MOST_RAISED = 64

_NO_EDGES = frozen(np.empty(0, np.uint32))
_shortest_path = checked_once(shortest_path)


class HierarchyOracle(Engine):
    """A customizable contraction hierarchy that no query changes.

    On a graph with separators of size k, a query costs O(k^2) and about as much again for each failure on
    its route. No query costs more than twice a search, and 1.5 ms.
    """

    engine = "hierarchy"
    _editor: "_Editor"  # only in a copy from `_editable`

    def __init__(
        self,
        graph: Graph,
        options: OracleOptions,
        topology: Topology,
        metric: Metric,
        raised: Ids = _NO_EDGES,
    ) -> None:
        """`raised` are the edges that weigh more in the graph than the metric was customized for."""
        super().__init__(graph, options)
        arcs = graph.arcs
        self._index = Index(
            topology=topology,
            metric=metric,
            forward=arcs.forward,
            backward=arcs.backward,
            tail=graph.tail,
            head=graph.head,
            weight=graph.weight,
            raised=frozen(raised),
            has_potentials=arcs.potential is not None,
            patience=PATIENCE,
        )
        self._pool = ScratchPool()
        self._customized_weight = graph.weight  # edge -> the weight that the metric was customized for

    @classmethod
    def customized(cls, graph: Graph, options: OracleOptions, topology: Topology) -> "HierarchyOracle | None":
        """An oracle with the graph's weights; `None` if it has an edge that the topology has no arc for."""
        metric = customize(topology, graph.arcs.forward)
        if metric is None:
            return None
        return cls(graph, options, topology, metric)

    @staticmethod
    def bytes_needed(graph: Graph, arc_count: int) -> int:
        """An estimate of the memory in use while all cores answer queries."""
        index = 24 * graph.node_count + BYTES_PER_ARC * arc_count
        scratch = graph.node_count + 2**20  # the nodes' states, and the memo
        return SearchOracle.bytes_needed(graph) + index + core_count() * scratch

    @staticmethod
    def work(arcs_per_sweep: float, faults: int) -> float:
        """About how many nanoseconds a query takes with so many failures on its route. Fitted on roads."""
        return 5000 * (1 + faults) + arcs_per_sweep * (4 + 7 * faults)

    @cached_property
    def arcs_per_sweep(self) -> float:
        """How many arcs a sweep relaxes, in the mean over all nodes."""
        topology = self._index.topology
        return float(_arcs_on_way_to_root(topology, topology.first_up).mean())

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        wants_edges = False
        scratch = self._pool.borrow(_new_scratch, self)
        distance, _ = _shortest_path(self._index, scratch, s, t, edges, nodes, wants_edges)
        self._pool.give_back(_new_scratch, scratch)
        return distance

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        wants_edges = True
        scratch = self._pool.borrow(_new_scratch, self)
        distance, edge_count = _shortest_path(self._index, scratch, s, t, edges, nodes, wants_edges)
        path = scratch.search.path[:edge_count].copy()
        self._pool.give_back(_new_scratch, scratch)
        return distance, path

    def _fill(self, batch: Batch, out: Floats) -> None:
        scratch = self._pool.borrow(_new_scratch, self)
        shortest_distances(self._index, scratch, batch, out)
        self._pool.give_back(_new_scratch, scratch)

    def _queries_per_part(self) -> int:
        return 1 + 2_000_000_000 // (self.graph.edge_count + 1_000_000)

    def _raised(self, weight: Floats) -> Oracle:
        """Keep the metric while only a few edges are heavier than it has them. Otherwise customize again."""
        topology = self._index.topology
        metric: Metric | None = self._index.metric
        customized_weight = self._customized_weight
        raised = np.flatnonzero(weight != customized_weight).astype(np.uint32)

        # A weight can be lower than the metric's if an earlier call customized for a raised one.
        any_lower = (weight[raised] < customized_weight[raised]).any()
        if any_lower or len(raised) > MOST_RAISED:
            # A few closed edges stay open in the new metric, so that reopening them costs nothing.
            closed = raised[weight[raised] == np.inf]
            raised = closed if len(closed) <= MOST_RAISED // 2 else _NO_EDGES
            customized_weight = weight.copy()
            customized_weight[raised] = self._customized_weight[raised]
            metric = customize(topology, self.graph.raised(customized_weight).arcs.forward)
        assert metric is not None  # the edges are the same, so each has its arc

        oracle = HierarchyOracle(self.graph.raised(weight), self._options, topology, metric, raised)
        oracle._pool = self._pool
        oracle._customized_weight = customized_weight
        return oracle

    def _refitted(self, graph: Graph) -> Oracle | None:
        """The order serves as long as no node is new, and each new edge runs along an arc."""
        topology = self._index.topology
        old_node = self.graph.keys.nodes_or_minus_one(graph.keys)
        if (old_node < 0).any():
            return None
        rank = topology.rank[old_node]
        node = np.zeros_like(topology.node)  # the rank of a deleted node stays, without any edge
        node[rank] = np.arange(len(rank))
        return self.customized(graph, self._options, topology._replace(rank=frozen(rank), node=frozen(node)))

    def _editable(self) -> Oracle | None:
        editable = EditableGraph.of(self.graph)
        if editable is None:
            return None
        topology = self._index.topology
        editor = _Editor(editable, topology, self._index.metric)
        editor.set_weights(self._index.raised, self.graph.weight[self._index.raised])
        metric = Metric._make(frozen(array.view()) for array in editor.metric)
        oracle = HierarchyOracle(editable.graph, self._options, topology, metric)
        oracle._pool = self._pool
        oracle._editor = editor
        return oracle

    def _set_weights(self, edges: Ids, weights: Floats) -> None:
        self._editor.set_weights(edges, weights)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        arrays = self._index.topology._asdict() | self._index.metric._asdict()
        return {f"hierarchy_{name}": array for name, array in arrays.items()}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        topology = Topology._make(saved.arrays[f"hierarchy_{name}"] for name in Topology._fields)
        metric = Metric._make(saved.arrays[f"hierarchy_{name}"] for name in Metric._fields)
        return cls(saved.graph, saved.options, topology, metric)


class _Editor:
    """A writable copy of a metric, which follows changes to the weights of its graph."""

    def __init__(self, editable: EditableGraph, topology: Topology, metric: Metric) -> None:
        self.metric = Metric._make(array.copy() for array in metric)
        self._editable = editable
        self._topology = topology
        node_count = len(topology.parent)
        height = int(topology.depth.max(initial=0)) + 1
        self._scratch = (
            new_heap(node_count),
            np.zeros(node_count, np.bool_),
            np.empty(height, np.uint32),
            np.empty((2, height)),
        )

    def set_weights(self, edges: Ids, weights: Floats) -> None:
        self._editable.set_weights(edges, weights)
        graph = self._editable.graph
        rank = self._topology.rank
        ranks = np.minimum(rank[graph.tail[edges]], rank[graph.head[edges]])
        arcs = graph.arcs
        customize_from(self._topology, self.metric, arcs.forward, arcs.backward, ranks, *self._scratch)


def _new_scratch(oracle: HierarchyOracle) -> Scratch:
    """Working memory for the worst query that the oracle's topology allows."""
    topology = oracle._index.topology
    height = int(topology.depth.max(initial=0)) + 1
    most_arcs_up = int(_arcs_on_way_to_root(topology, topology.first_up).max(initial=0))
    most_arcs_down = int(_arcs_on_way_to_root(topology, topology.first_down).max(initial=0))
    return Scratch(
        sweeps=new_sweeps(height, most_arcs_up),
        repairs=new_repairs(len(topology.parent), height, most_arcs_down),
        search=search_scratch(oracle.graph),
    )


def _arcs_on_way_to_root(topology: Topology, first: Ids) -> Floats:
    """For each node, how many arcs it and its ancestors have: up or down, by `first_up` or `first_down`."""
    return sums_to_root(topology.parent, np.diff(first).astype(np.float64))
