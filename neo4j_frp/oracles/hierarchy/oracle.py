"""The oracle over a customized hierarchy."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.jit import checked_once
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.hierarchy.kernels.customize import Metric, Topology, customize
from neo4j_frp.oracles.hierarchy.kernels.elimination import sums_to_root
from neo4j_frp.oracles.hierarchy.kernels.query import Index, Scratch, shortest_distances, shortest_path
from neo4j_frp.oracles.hierarchy.kernels.repair import new_repairs
from neo4j_frp.oracles.hierarchy.kernels.sweep import new_sweeps
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Engine, Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle, search_scratch

BYTES_AN_ARC = 84  # 20 of topology and 64 of metric
MOST_ARCS = 2**31 - 1  # a slot is 32 bits
PATIENCE = 1_500_000  # about nanoseconds; see kernels/hierarchy.py
FOLD_ABOVE = 64  # raised edges; each one laid over the metric slows every query a little

_shortest_path = checked_once(shortest_path)


class HierarchyOracle(Engine):
    """A customizable contraction hierarchy that no query changes.

    On a graph with separators of size k, a query costs O(k^2) and about as much again for each failure on
    its route. No query costs more than twice a search, and 1.5 ms.
    """

    engine = "hierarchy"

    def __init__(
        self,
        graph: Graph,
        options: OracleOptions,
        topology: Topology,
        metric: Metric,
        raised: Ids | None = None,
    ) -> None:
        super().__init__(graph, options)
        forward, backward, price = graph.arcs
        edges = (
            graph.tail,
            graph.head,
            graph.weight,
            frozen(np.empty(0, np.uint32) if raised is None else raised),
        )
        self._index = Index(topology, metric, forward, backward, *edges, price is not None, PATIENCE)
        self._pool = ScratchPool()
        self._floor = graph.weight  # what the metric was customized for

    @classmethod
    def customized(cls, graph: Graph, options: OracleOptions, topology: Topology) -> "HierarchyOracle | None":
        """`None` if the graph has an edge that the topology has no arc for."""
        metric = customize(topology, graph.arcs.forward)
        return metric and cls(graph, options, topology, metric)

    @staticmethod
    def bytes_needed(graph: Graph, arc_count: int) -> int:
        n = graph.node_count
        return (
            SearchOracle.bytes_needed(graph) + 24 * n + BYTES_AN_ARC * arc_count + core_count() * (n + 2**20)
        )

    @staticmethod
    def work(arcs_per_sweep: float, faults: int) -> float:
        """About how many nanoseconds a query takes with so many failures on its route. Fitted on roads."""
        return 5000 * (1 + faults) + arcs_per_sweep * (4 + 7 * faults)

    @cached_property
    def arcs_per_sweep(self) -> float:
        return float(self._path_sums(self._index.topology.first_up).mean())

    def _arrays(self) -> dict[str, NDArray[Any]]:
        parts = self._index.topology._asdict() | self._index.metric._asdict()
        return {f"hierarchy_{name}": array for name, array in parts.items()}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> Oracle:
        topology = Topology(*(saved.arrays[f"hierarchy_{name}"] for name in Topology._fields))
        metric = Metric(*(saved.arrays[f"hierarchy_{name}"] for name in Metric._fields))
        return cls(saved.graph, saved.options, topology, metric)

    def _raised(self, weight: Floats) -> Oracle:
        topology, metric, floor = self._index.topology, self._index.metric, self._floor
        raised = np.flatnonzero(weight != floor).astype(np.uint32)
        if len(raised) > FOLD_ABOVE or (weight[raised] < floor[raised]).any():
            # A few closures stay out of the metric, so that reopening them is free.
            raised = raised[weight[raised] == np.inf]
            raised, floor = raised[: len(raised) * (len(raised) <= FOLD_ABOVE // 2)], weight.copy()
            floor[raised] = self._floor[raised]
            metric = customize(topology, self.graph.raised(floor).arcs.forward) or metric
        oracle = HierarchyOracle(self.graph.raised(weight), self._options, topology, metric, raised)
        oracle._pool, oracle._floor = self._pool, floor
        return oracle

    def _refitted(self, graph: Graph) -> Oracle | None:
        """The order serves as long as no node is new, and each new edge runs along an arc."""
        topology = self._index.topology
        before = self.graph.keys.nodes_or_minus_one(graph.keys)
        if (before < 0).any():
            return None
        rank, node = topology.rank[before], np.zeros_like(topology.node)  # a deleted node keeps its rank
        node[rank] = np.arange(len(rank))
        return self.customized(graph, self._options, topology._replace(rank=frozen(rank), node=frozen(node)))

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        scratch = self._pool.borrow(_scratch, self)
        distance = _shortest_path(self._index, scratch, s, t, edges, nodes, False)[0]
        self._pool.give_back(_scratch, scratch)
        return distance

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        scratch = self._pool.borrow(_scratch, self)
        distance, count = _shortest_path(self._index, scratch, s, t, edges, nodes, True)
        path = scratch.search.path[:count].copy()
        self._pool.give_back(_scratch, scratch)
        return distance, path

    def _fill(self, batch: Batch, out: Floats) -> None:
        scratch = self._pool.borrow(_scratch, self)
        shortest_distances(self._index, scratch, batch, out)
        self._pool.give_back(_scratch, scratch)

    def _queries_per_part(self) -> int:
        return 1 + 2_000_000_000 // (self.graph.edge_count + 1_000_000)

    def _path_sums(self, first: Ids) -> Floats:
        """For each node, the lengths of its and its ancestors' lists, added up."""
        return sums_to_root(self._index.topology.parent, np.diff(first).astype(np.float64))


def _scratch(oracle: HierarchyOracle) -> Scratch:
    topology = oracle._index.topology
    height = int(topology.depth.max(initial=0)) + 1
    arcs, triangles = (
        int(oracle._path_sums(each).max(initial=0)) for each in (topology.first_up, topology.first_down)
    )
    repairs = new_repairs(len(topology.parent), height, triangles + 2 * height + 1)
    return Scratch(new_sweeps(height, arcs), repairs, search_scratch(oracle.graph))
