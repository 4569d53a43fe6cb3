"""The oracle of a scenario. It passes each question on, to its base or to a stand-in.

The base takes failures as arguments of a query, and needs no preparation. But it cannot take weights, and
each query pays for each failure. A stand-in takes time to load, and then answers as if nothing had changed.
So a scenario goes without one until that has cost about as much as loading would, as one rents a thing until
the rent adds up to its price. That is never much worse than the better choice would have been.
"""

import os
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from neo4j_frp.errors import InputError
from neo4j_frp.graph import Graph, Route
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.route import route_with_legend
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids, Ints
from neo4j_frp.oracles.matrix import SEARCH_WORK_AN_EDGE
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.scenario.changes import Changes
from neo4j_frp.oracles.scenario.stand_ins import stand_ins_of

# Work is in about nanoseconds, as measured on roads.
_QUERY_WORK_A_FAILURE = 3_000  # of a hierarchy
_LOAD_WORK_A_CHANGE = 100_000  # of a hierarchy, with taking it back later
_LOAD_WORK_AN_EDGE = 150  # of the whole graph: for the first copy, and the most for any number of changes

_FEW_FAILURES = 16  # lookups with so few are never worth the memory of a stand-in
_MOST_FAILURES_IN_A_BATCH = 2**20  # a batch repeats the failures for each query, so a large one is split


class Scenario(Oracle):
    """See `Oracle.scenario`."""

    def __init__(self, base: Oracle, changes: Changes) -> None:
        self.base = base
        self.engine = base.engine  # type: ignore[misc]
        self.reason = base.reason
        self._options = base._options
        self._structure = base.graph
        self._changes = changes
        self._failed_nodes = changes.failed_nodes
        self._stand_ins = stand_ins_of(base)
        self._rent = 0.0  # the work that a stand-in would have saved, since it last had one
        self._rough_below = base._rough_below
        if len(changes.reweighted) > 0 and changes.needs_potentials(base.graph):
            self._rough_below = self.graph.arcs.rounding.rough_below  # raises for a negative cycle

    @property
    def graph(self) -> Graph:  # type: ignore[override]
        return self._stand_ins.graph(self.base, self._changes)

    def save(self, folder: str | os.PathLike[str]) -> None:
        raise InputError(
            "A scenario is not saved. Save its oracle, and make the scenario again after loading."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self.base, self._changes)

    def __repr__(self) -> str:
        changes = self._changes
        return (
            f"<scenario with {len(changes.failed_edges)} failed edges, {len(changes.failed_nodes)} failed "
            f"nodes and {len(changes.reweighted)} changed weights, on a {self.base!r}>"
        )

    def _with_changes(self) -> tuple[Oracle, Changes]:
        return self.base, self._changes

    def _route_along(self, s: int, path: Ids, distance: float) -> Route[int]:
        route = self.base._route_along(s, path, distance)
        legend = _ScenarioLegend(self._structure, self._changes)
        return route_with_legend(route.distance, route.nodes, route.edges, legend)

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        if not self._lookups_need_stand_in(count=1):
            return self.base._distance(s, t, *self._all_failures(edges, nodes))
        with self._stand_in() as oracle:
            return oracle._distance(s, t, edges, self._with_failed_end(s, nodes))

    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        if not self._lookups_need_stand_in(count=1):
            return self.base._path(s, t, *self._all_failures(edges, nodes))
        with self._stand_in() as oracle:
            return oracle._path(s, t, edges, self._with_failed_end(s, nodes))

    def _answer(self, batch: Batch) -> Floats:
        if not self._lookups_need_stand_in(count=len(batch.sources)):
            return self._answer_by_base(batch)
        with self._stand_in() as oracle:
            distances = oracle._answer(batch)
        distances[np.isin(batch.sources, self._failed_nodes)] = np.inf
        return distances

    def _matrix(self, sources: Ids, targets: Ids | None) -> Floats:
        tree_count = len(sources) if targets is None else min(len(sources), len(targets))
        search_work = tree_count * SEARCH_WORK_AN_EDGE * self._structure.edge_count
        has_only_searches = self.engine != "hierarchy"
        has_split_nodes = len(self._structure.zone_nodes) > 0 or self._structure.has_turns
        if has_only_searches or has_split_nodes or self._is_worth_loading(search_work):
            with self._stand_in() as oracle:
                matrix = oracle._matrix(sources, targets)
        else:
            matrix = super()._matrix(sources, targets)
        matrix[np.isin(sources, self._failed_nodes)] = np.inf
        return matrix

    def _raised(self, weight: Floats) -> Oracle:
        raise NotImplementedError("Follow the graph with the base, and make the scenario again.")

    def _refitted(self, graph: Graph) -> Oracle | None:
        return None

    # Choosing who answers

    def _stand_in(self) -> AbstractContextManager[Oracle]:
        self._rent = 0.0
        return self._stand_ins.borrowed(self.base, self._changes)

    def _lookups_need_stand_in(self, count: int) -> bool:
        changes = self._changes
        if len(changes.reweighted) > 0:
            return True
        failure_count = len(changes.failed_edges) + len(changes.failed_nodes)
        if self.engine != "hierarchy" or failure_count <= _FEW_FAILURES:
            return False
        return self._is_worth_loading(count * failure_count * _QUERY_WORK_A_FAILURE)

    def _is_worth_loading(self, work_without: float) -> bool:
        changes = self._changes
        if self._stand_ins.has_loaded(self.base, changes):
            return True
        price = _LOAD_WORK_AN_EDGE * self._structure.edge_count
        if not self._stand_ins.is_empty and not changes.needs_potentials(self._structure):
            price = min(price, _LOAD_WORK_A_CHANGE * (len(changes.closed) + len(changes.reweighted)))
        self._rent += work_without
        return self._rent >= price

    # Passing the failures on

    def _all_failures(self, edges: Ids, nodes: Ids) -> tuple[Ids, Ids]:
        changes = self._changes
        return np.concatenate((changes.failed_edges, edges)), np.concatenate((changes.failed_nodes, nodes))

    def _with_failed_end(self, s: int, nodes: Ids) -> Ids:
        """In a stand-in a failed node has no open edge, but it would still have a route to itself."""
        if len(self._failed_nodes) > 0 and s in self._failed_nodes:
            return np.append(nodes, np.uint32(s))
        return nodes

    def _answer_by_base(self, batch: Batch) -> Floats:
        changes = self._changes
        failure_count = len(changes.failed_edges) + len(changes.failed_nodes)
        part_size = 1 + _MOST_FAILURES_IN_A_BATCH // (1 + failure_count)
        distances = np.empty(len(batch.sources))
        for start in range(0, len(distances), part_size):
            part = batch.part(start, start + part_size)
            first_edge, edges = _added_to_each(part.first_edge, part.edges, changes.failed_edges)
            first_node, nodes = _added_to_each(part.first_node, part.nodes, changes.failed_nodes)
            part = part._replace(first_edge=first_edge, edges=edges, first_node=first_node, nodes=nodes)
            distances[start : start + part_size] = self.base._answer(part)
        return distances


def _added_to_each(first: Ints, items: Ids, common: Ids) -> tuple[Ints, Ids]:
    """Lists of failures in the form of a `Batch`, with the common ones put before each list."""
    own = items[first[0] : first[-1]]
    first = first - first[0]
    list_count = len(first) - 1
    joined = np.insert(own, np.repeat(first[:-1], len(common)), np.tile(common, list_count))
    return first + len(common) * np.arange(list_count + 1), joined


class _ScenarioLegend(GraphLegend):
    """A route's weights are the scenario's, although its graph may never be made."""

    __slots__ = ("_base_graph", "_changes")

    def __init__(self, base_graph: Graph, changes: Changes) -> None:
        super().__init__(base_graph)
        self._base_graph = base_graph
        self._changes = changes

    def weights(self, edges: list[Any]) -> list[float]:
        weights: list[float] = self._changes.weights_of(self._base_graph, np.array(edges, np.uint32)).tolist()
        return weights
