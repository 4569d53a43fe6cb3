"""`Table` and `Row`: how users read the answers for one pair, whichever engine found them."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations, islice, repeat
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.graph.failures import EdgeName, edge_numbers, node_numbers
from neo4j_frp.graph.frames import column, describe_failures, frame_of, side_by_side
from neo4j_frp.graph.legend import GraphLegend, Legend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.graph.rounding import length_of
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables.answers import Answers

_Trace: TypeAlias = Callable[[], Ids]  # returns the edges of a route


class Row(NamedTuple):
    """What one set of failures costs: a row of a `Table`.

    Attributes:
        failed: The failed edges, or the keys of the failed nodes. An edge is its position in the graph or, in
            a table from Neo4j, its element id. The first lies on the route, and each later one on the detour
            round those before it.
        distance: The length of the best route that is left; `math.inf` if the target is cut off.
        delta: How much longer that is than the unfailed route; `math.inf` if the target is cut off. It is 0
            if they differ only by the rounding of floats.
        reachable: Whether any route is left.
    """

    failed: tuple[int | str, ...]
    distance: float
    delta: float
    reachable: bool


def rows_frame(rows: list[Row], legend: Legend, *, fail: Literal["edges", "nodes"], faults: int) -> Any:
    """The data frame of some rows of a table."""
    sets = [row.failed for row in rows]
    frame = describe_failures(sets, legend, fail=fail, faults=faults)
    fields = frame_of(
        failed=column(sets, object),
        distance=column((row.distance for row in rows), float),
        delta=column((row.delta for row in rows), float),
        reachable=column((row.reachable for row in rows), bool),
    )
    return side_by_side(frame, fields)


class Table:
    """The best routes from one source to one target, for every set of up to `faults` failures.

    `replacement_paths` makes one. It never changes, and any number of threads may share it.

    Attributes:
        source: The key of the node at which the routes start.
        target: The key of the node at which they end.
        faults: The most failures in one row.
        fail: What fails: `"edges"` or `"nodes"`.
        engine: The name of the engine that made the table; never `"auto"`.
        route: The shortest `Route` when nothing fails, or `None` if there is none.

    Examples:
        >>> from neo4j_frp import Graph, replacement_paths
        >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 1, 5])
        >>> table = replacement_paths(graph, "A", "C")
        >>> table.route.nodes, table.detour([0]).nodes
        (['A', 'B', 'C'], ['A', 'C'])
        >>> table.rows()[0]
        Row(failed=(0,), distance=5.0, delta=3.0, reachable=True)
    """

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
        self.source = source
        self.target = target
        self.faults = faults
        self.fail = fail
        self.engine = engine
        self._oracle = oracle  # for more failures than the table holds
        self._graph = oracle.graph
        self._s = self._graph.keys.node(source)
        self._t = self._graph.keys.node(target)
        self._answers = answers  # None if there is no route
        self._unfailed = math.inf
        if answers is not None:
            self._unfailed = length_of(self._graph.weight, answers.edges)
        self.route: Route[int] | None = self.detour()

    def distance(self, failed: Iterable[EdgeName | Key] | None = None) -> float:
        """The length of the best route when these edges (or nodes) fail.

        Args:
            failed: Any edges, on the route or not, or with `fail="nodes"` the keys of any nodes. An edge is
                its position in the graph, or a `(source key, target key)` pair, which names every edge from
                the one to the other. By default nothing fails.

        Returns:
            The distance; `math.inf` if the target is cut off.

        Raises:
            NotFoundError: The graph has no such edge or node.
            InputError: `failed` is not a collection of edges (or nodes).

        Cost:
            One look-up for each failure. With more than `faults` failures, it may take a query to the oracle
            that the table was made from, or a search.
        """
        numbers = self._numbers(failed)
        found = self._look_up(numbers)
        if found is None:
            failed_edges, failed_nodes = self._for_oracle(numbers)
            return self._oracle.distance(self.source, self.target, failed_edges, failed_nodes)
        length, _ = found
        return length

    def detour(self, failed: Iterable[EdgeName | Key] | None = None) -> Route[int] | None:
        """The best route, all the way from source to target, when these edges (or nodes) fail.

        Args:
            failed: Any edges or nodes, as for `distance`. By default nothing fails.

        Returns:
            The route; `None` if the target is cut off.

        Raises:
            NotFoundError: The graph has no such edge or node.
            InputError: `failed` is not a collection of edges (or nodes).

        Cost:
            As `distance`, plus tracing the route. `trees` has it stored. `hierarchy` takes one query, and
            `cubic` up to O(h²) on a route of h edges. `interval` and `weimann-yuster` trace it by search.
        """
        numbers = self._numbers(failed)
        found = self._look_up(numbers)
        if found is None:
            failed_edges, failed_nodes = self._for_oracle(numbers)
            return self._oracle.route(self.source, self.target, failed_edges, failed_nodes)
        length, trace = found
        if trace is None:
            return None
        return self._graph.route_along(self._s, trace(), length)

    @collector_paused()
    def rows(self) -> ResultList[Row]:
        """All rows: one for each edge of the route, or each node between its ends, in route order.

        With more `faults`, each is followed by the rows that add a failure on its detour. No set comes
        twice, and any other set of up to `faults` costs as much as some row that it contains, or nothing.

        Returns:
            A new list, which is empty if there is no route.

        Cost:
            Time and memory in proportion to the rows, on each call.
        """
        rows = self._result([])
        if self._answers is None:
            return rows
        # Depth first, with a stack of our own: `faults` may be beyond Python's limit on recursion.
        stack = [self._rows_with_branches((), self._answers, self._unfailed)]
        while stack:
            for row, branch in stack[-1]:
                rows.append(row)
                if branch is None:
                    continue
                if branch.below:
                    stack.append(self._rows_with_branches(row.failed, branch, row.distance))
                    break  # this loop resumes where it stopped once that branch is done
                rows.extend(self._rows_adding_one(row.failed, branch, row.distance))
            else:
                stack.pop()
        return rows

    def worst(self, count: int = 10) -> ResultList[Row]:
        """The rows with the longest detours, among those that leave a way through.

        A row is left out if it would cost as much without one of its failures.

        Args:
            count: The most rows to return.

        Returns:
            The rows, worst first.

        Raises:
            InputError: `count` is not a whole number, 0 or more.

        Cost:
            Making and sorting all rows.
        """
        if not is_integer(count) or count < 0:
            raise InputError(f"count must be a whole number, 0 or more, not {short_repr(count)}.")
        reachable = [row for row in self.rows() if row.reachable]
        reachable.sort(key=lambda row: -row.distance)
        return self._result(islice(filter(self._each_failure_counts, reachable), count))

    def cuts(self) -> ResultList[Row]:
        """Every set of up to `faults` failures that cuts the target off.

        A set is left out if it would do so without one of its failures.

        Returns:
            The rows of those sets, smallest set first.

        Cost:
            Making all rows, and a few look-ups for each that cuts the target off.
        """
        cuts = [row for row in self.rows() if not row.reachable and self._each_failure_counts(row)]
        return self._result(sorted(cuts, key=lambda row: len(row.failed)))

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame, with the ends and the name of each edge that fails.

        Returns:
            A pandas `DataFrame`. A failed edge has the columns `edge`, `source`, `target`, `name`,
                `source_name` and `target_name`, and a failed node has `node` and `name`. Those of a second
                failure end in `_2`. The fields of `Row` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and time and memory in proportion to the frame.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return f"<{self.engine} table from {self.source!r} to {self.target!r}: {len(self.rows())} rows>"

    def _result(self, rows: Iterable[Row]) -> ResultList[Row]:
        legend = GraphLegend(self._graph)
        return ResultList.of(rows, partial(rows_frame, legend=legend, fail=self.fail, faults=self.faults))

    def _look_up(self, failed: set[int]) -> tuple[float, _Trace | None] | None:
        """Return the distance without these, and how to trace the route if there is one.

        This goes down the tree of answers, each time to the first failure that the current route meets.
        The result is `None` if the table has too few levels to tell.
        """
        answers = self._answers
        if answers is None:
            return math.inf, None
        if self.fail == "nodes" and (self._s in failed or self._t in failed):
            return math.inf, None

        length = self._unfailed
        while True:
            place_of = answers.place_of
            places = [place_of[each] for each in failed if each in place_of]
            if not places:
                return length, answers.edges.copy
            place = min(places)
            length = max(length, float(answers.lengths[place]))  # an equally long detour may round to less
            if length == math.inf:
                return length, None
            if place not in answers.below:
                if len(failed) > self.faults:
                    return None
                return length, partial(answers.path, place)
            answers = answers.below[place]

    def _rows_adding_one(self, failed: tuple[Key, ...], answers: Answers, least: float) -> Iterator[Row]:
        """The rows that add one failure to `failed`, whose `answers` these are and whose distance is `least`.

        Tables have millions of rows, so this is built from iterators that run no Python code for a row.
        """
        places = answers.places_with_rows
        failing = answers.failing[places]
        added = failing.tolist() if self.fail == "edges" else self._graph.keys.of(failing)
        sets = zip(*map(repeat, failed), added, strict=False)  # `(*failed, each)` for each that is added

        distances = np.maximum(answers.lengths[places], least)  # an equally long detour may round to less
        deltas = distances - self._unfailed
        reachable = distances < math.inf
        fields = zip(sets, distances.tolist(), deltas.tolist(), reachable.tolist(), strict=True)
        return map(tuple.__new__, repeat(Row), fields)  # `Row(*each)` for each of the fields

    def _rows_with_branches(
        self, failed: tuple[Key, ...], answers: Answers, least: float
    ) -> Iterator[tuple[Row, Answers | None]]:
        """As `_rows_adding_one`, each row with the answers below it if it has any."""
        branches = map(answers.below.get, answers.places_with_rows.tolist())
        return zip(self._rows_adding_one(failed, answers, least), branches, strict=True)

    def _each_failure_counts(self, row: Row) -> bool:
        """Whether the distance is shorter without any one of the row's failures."""
        all_but_one = combinations(row.failed, len(row.failed) - 1)
        return all(self.distance(others) < row.distance for others in all_but_one)

    def _numbers(self, failed: Any) -> set[int]:
        """The graph's own numbers for the edges (or nodes) that the user named."""
        if self.fail == "edges":
            return set(edge_numbers(self._graph, failed))
        return set(node_numbers(self._graph, failed))

    def _for_oracle(self, numbers: set[int]) -> tuple[set[int] | None, list[Key] | None]:
        """The same failures as an oracle's `failed_edges` and `failed_nodes`."""
        if self.fail == "edges":
            return numbers, None
        return None, self._graph.keys.of(list(numbers))
