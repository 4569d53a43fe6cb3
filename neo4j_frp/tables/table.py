"""The answers for one pair, whichever engine found them."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.failures import EdgeName, edge_numbers, node_numbers
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.tables.detours import Detour, Detours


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
        graph: Graph,
        source: Key,
        target: Key,
        fail: Literal["edges", "nodes"],
        engine: str,
        detours: Detours | None,
    ) -> None:
        self.source, self.target, self.fail, self.engine = source, target, fail, engine
        self._graph = graph
        self._s, self._t = graph.keys.node(source), graph.keys.node(target)
        self._edges = np.empty(0, np.uint32)
        self._along = [math.inf]  # place on the route -> distance from the source
        self._detours: dict[int, Detour | None] = {}  # failed edge or node, in route order -> its detour
        self.route: Route[int] | None = None
        if detours:
            self._edges = detours.edges
            self._along = [0.0, *np.cumsum(graph.weight[detours.edges]).tolist()]
            failing = (detours.edges if fail == "edges" else detours.nodes).tolist()
            self._detours = {failing[place]: detour for place, detour in detours.by_place.items()}
            self.route = self._unfailed()

    def distance(self, failed: Iterable[EdgeName | Key] | None = None) -> float:
        """The distance when these edges (or nodes) fail, on the route or not; `math.inf` when cut off."""
        numbers = self._numbers(failed)
        if numbers.isdisjoint(self._on_route):
            return self._along[-1]
        if len(numbers) > 1:
            return self._search.distance(self.source, self.target, **self._as_query(numbers))
        return self._length(self._detours.get(numbers.pop()))

    def detour(self, failed: Iterable[EdgeName | Key] | None = None) -> Route[int] | None:
        """The whole route from source to target when these fail; `None` when cut off."""
        numbers = self._numbers(failed)
        if numbers.isdisjoint(self._on_route):
            return self._unfailed() if self.route else None
        if len(numbers) > 1:
            return self._search.route(self.source, self.target, **self._as_query(numbers))
        detour = self._detours.get(numbers.pop())
        if detour is None:
            return None
        edges = np.concatenate((self._edges[: detour.leaves], detour.edges, self._edges[detour.rejoins :]))
        return self._graph.route_along(self._s, edges, self._length(detour))

    def rows(self) -> list[Row]:
        """One row for each edge of the route, or each node between its ends, in route order."""
        failing = list(self._detours)
        names = failing if self.fail == "edges" else self._graph.keys.of(failing)
        lengths = map(self._length, self._detours.values())
        return [
            Row((name,), length, length - self._along[-1], length < math.inf)
            for name, length in zip(names, lengths, strict=True)
        ]

    def __repr__(self) -> str:
        return f"<{self.engine} table from {self.source!r} to {self.target!r}: {len(self._detours)} rows>"

    def _unfailed(self) -> Route[int]:
        return self._graph.route_along(self._s, self._edges, self._along[-1])

    def _length(self, detour: Detour | None) -> float:
        if detour is None:
            return math.inf
        along = self._along
        length = along[detour.leaves] + detour.weight + (along[-1] - along[detour.rejoins])
        return max(length, along[-1])  # a tie may round to just below the route

    def _numbers(self, failed: Any) -> set[int]:
        return set((edge_numbers if self.fail == "edges" else node_numbers)(self._graph, failed))

    def _as_query(self, numbers: set[int]) -> dict[str, Any]:
        if self.fail == "edges":
            return {"failed_edges": numbers}
        return {"failed_nodes": self._graph.keys.of(list(numbers))}

    @cached_property
    def _on_route(self) -> set[int]:
        return {*self._detours, *((self._s, self._t) if self.fail == "nodes" else ())}

    @cached_property
    def _search(self) -> Oracle:
        """Answers what lies beyond the table: more failures than it was built for."""
        return build_oracle(self._graph, "search")
