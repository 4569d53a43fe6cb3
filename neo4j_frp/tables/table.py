"""The answers for one pair, whichever engine found them."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations, islice, repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.graph.failures import EdgeName, edge_numbers, node_numbers
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables.answers import Answers


class Row(NamedTuple):
    """What a set of failures costs. `distance` and `delta` are `math.inf` when it cuts the target off."""

    failed: tuple[int | str, ...]  # edges, or keys of nodes; each lies on the detour round those before it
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
        faults: int,
        fail: Literal["edges", "nodes"],
        engine: str,
        answers: Answers | None,
    ) -> None:
        self.source, self.target, self.faults, self.fail, self.engine = source, target, faults, fail, engine
        self._oracle = oracle  # for more failures than the table holds
        self._graph = graph = oracle.graph
        self._s, self._t = graph.keys.node(source), graph.keys.node(target)
        self._answers = answers
        self._unfailed = math.inf
        if answers:
            self._unfailed = float(np.cumsum(np.append(0.0, graph.weight[answers.edges]))[-1])
        self.route: Route[int] | None = self.detour()

    def distance(self, failed: Iterable[EdgeName | Key] | None = None) -> float:
        """The distance when these edges (or nodes) fail, on the route or not; `math.inf` when cut off."""
        numbers = self._numbers(failed)
        found = self._look_up(numbers)
        return (
            found[0] if found else self._oracle.distance(self.source, self.target, **self._as_query(numbers))
        )

    def detour(self, failed: Iterable[EdgeName | Key] | None = None) -> Route[int] | None:
        """The whole route from source to target when these fail; `None` when cut off."""
        numbers = self._numbers(failed)
        if not (found := self._look_up(numbers)):
            return self._oracle.route(self.source, self.target, **self._as_query(numbers))
        length, path = found
        return self._graph.route_along(self._s, path(), length) if path else None

    @collector_paused()
    def rows(self) -> list[Row]:
        """A row for each edge of the route, or each node between its ends, in route order.

        With more `faults`, each is followed by the rows that add a failure on its detour. No set comes
        twice, and any other set costs as much as some row that it contains.
        """
        rows: list[Row] = []
        pending = [self._with_branches((), self._answers, self._unfailed)] if self._answers else []
        while pending:
            for row, below in pending[-1]:
                rows.append(row)
                if below and below.below:
                    pending.append(self._with_branches(row.failed, below, row.distance))
                    break
                if below:
                    rows += self._rows_of(row.failed, below, row.distance)
            else:
                pending.pop()
        return rows

    def worst(self, count: int = 10) -> list[Row]:
        """The dearest rows that leave a way through, worst first; only those in which each failure counts."""
        if not is_integer(count) or count < 0:
            raise InputError(f"count must be a whole number, 0 or more, not {short_repr(count)}.")
        rows = sorted((row for row in self.rows() if row.reachable), key=lambda row: -row.distance)
        return list(islice(filter(self._is_minimal, rows), count))

    def cuts(self) -> list[Row]:
        """Every set of up to `faults` that cuts the target off and has no spare member, smallest first."""
        rows = (row for row in self.rows() if not row.reachable)
        return sorted(filter(self._is_minimal, rows), key=lambda row: len(row.failed))

    def __repr__(self) -> str:
        return f"<{self.engine} table from {self.source!r} to {self.target!r}: {len(self.rows())} rows>"

    def _look_up(self, failed: set[int]) -> tuple[float, Callable[[], Ids] | None] | None:
        """Follow the first failure on each route. `None` if more of them count than the table holds."""
        answers, length = self._answers, self._unfailed
        if answers is None or (self.fail == "nodes" and not failed.isdisjoint((self._s, self._t))):
            return math.inf, None
        while places := [answers.places[each] for each in failed if each in answers.places]:
            place = min(places)
            length = max(length, float(answers.lengths[place]))  # a tie may round to below
            if length == math.inf:
                return length, None
            if place not in answers.below:
                return (length, partial(answers.path, place)) if len(failed) <= self.faults else None
            answers = answers.below[place]
        return length, answers.edges.view

    def _rows_of(self, failed: tuple[Key, ...], answers: Answers, least: float) -> Iterator[Row]:
        """The rows that add one failure to these. No Python code runs per row."""
        held = answers.held
        failing, lengths = answers.failing[held], np.maximum(answers.lengths[held], least)
        names = failing.tolist() if self.fail == "edges" else self._graph.keys.of(failing)
        sets = zip(*map(repeat, failed), names, strict=False)
        columns = lengths.tolist(), (lengths - self._unfailed).tolist(), (lengths < math.inf).tolist()
        return map(tuple.__new__, repeat(Row), zip(sets, *columns, strict=True))

    def _with_branches(
        self, failed: tuple[Key, ...], answers: Answers, least: float
    ) -> Iterator[tuple[Row, Answers | None]]:
        branches = map(answers.below.get, answers.held.tolist())
        return zip(self._rows_of(failed, answers, least), branches, strict=True)

    def _is_minimal(self, row: Row) -> bool:
        # Float sums of equal length may differ in their last digits.
        least = row.distance - (0 if self._graph.integral or not row.reachable else 1e-12 * abs(row.distance))
        return all(self.distance(rest) < least for rest in combinations(row.failed, len(row.failed) - 1))

    def _numbers(self, failed: Any) -> set[int]:
        return set((edge_numbers if self.fail == "edges" else node_numbers)(self._graph, failed))

    def _as_query(self, numbers: set[int]) -> dict[str, Any]:
        if self.fail == "edges":
            return {"failed_edges": numbers}
        return {"failed_nodes": self._graph.keys.of(list(numbers))}
