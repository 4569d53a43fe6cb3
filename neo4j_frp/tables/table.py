"""The answers for one pair, whichever engine found them."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.failures import EdgeName, edge_numbers, node_numbers
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables.answers import Answers


class Row(NamedTuple):
    """What one failure costs. `distance` and `delta` are `math.inf` when it cuts the target off."""

    failed: tuple[int | str, ...]  # edges, or keys of nodes
    distance: float
    delta: float  # over the unfailed route
    reachable: bool


class Table:
    """Replacement paths from one source to one target. `route` is the unfailed route, or `None`."""

    def __init__(
        self,
        oracle: Oracle,
        source: Key,
        target: Key,
        fail: Literal["edges", "nodes"],
        engine: str,
        answers: Answers | None,
    ) -> None:
        self.source, self.target, self.fail, self.engine = source, target, fail, engine
        self.route: Route[int] | None = None
        self._oracle = oracle  # for more failures than the table holds
        self._graph = graph = oracle.graph
        self._s, self._t = graph.keys.node(source), graph.keys.node(target)
        self._answers = answers
        self._unfailed = math.inf
        self._places: dict[int, int] = {}  # edge or node with a row, in route order -> its place
        if answers:
            self._unfailed = float(np.cumsum(np.append(0.0, graph.weight[answers.edges]))[-1])
            failing = (answers.edges if fail == "edges" else answers.nodes).tolist()
            self._places = {failing[place]: place for place in answers.lengths}
            self.route = self.detour()

    def distance(self, failed: Iterable[EdgeName | Key] | None = None) -> float:
        """The distance when these edges (or nodes) fail, on the route or not; `math.inf` when cut off."""
        numbers = self._numbers(failed)
        if numbers.isdisjoint(self._on_route):
            return self._unfailed
        if len(numbers) > 1:
            return self._oracle.distance(self.source, self.target, **self._as_query(numbers))
        return self._length(numbers.pop())

    def detour(self, failed: Iterable[EdgeName | Key] | None = None) -> Route[int] | None:
        """The whole route from source to target when these fail; `None` when cut off."""
        numbers = self._numbers(failed)
        if self._answers is None:
            return None
        if numbers.isdisjoint(self._on_route):
            return self._graph.route_along(self._s, self._answers.edges, self._unfailed)
        if len(numbers) > 1:
            return self._oracle.route(self.source, self.target, **self._as_query(numbers))
        (number,) = numbers
        if (length := self._length(number)) == math.inf:
            return None
        return self._graph.route_along(self._s, self._answers.path(self._places[number]), length)

    def rows(self) -> list[Row]:
        """One row for each edge of the route, or each node between its ends, in route order."""
        failing = list(self._places)
        names = failing if self.fail == "edges" else self._graph.keys.of(failing)
        return [
            Row((name,), length, length - self._unfailed, length < math.inf)
            for name, length in zip(names, map(self._length, failing), strict=True)
        ]

    def __repr__(self) -> str:
        return f"<{self.engine} table from {self.source!r} to {self.target!r}: {len(self._places)} rows>"

    def _length(self, failed: int) -> float:
        if self._answers is None or failed not in self._places:  # the source or the target
            return math.inf
        return max(self._answers.lengths[self._places[failed]], self._unfailed)  # a tie may round to below

    def _numbers(self, failed: Any) -> set[int]:
        return set((edge_numbers if self.fail == "edges" else node_numbers)(self._graph, failed))

    def _as_query(self, numbers: set[int]) -> dict[str, Any]:
        if self.fail == "edges":
            return {"failed_edges": numbers}
        return {"failed_nodes": self._graph.keys.of(list(numbers))}

    @cached_property
    def _on_route(self) -> set[int]:
        return {*self._places, *((self._s, self._t) if self.fail == "nodes" else ())}
