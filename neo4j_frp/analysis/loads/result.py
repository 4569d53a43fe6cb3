"""The result of `link_loads`."""

import math
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.loads.problem import Problem, Totals
from neo4j_frp.analysis.loads.routing import without_noise
from neo4j_frp.analysis.loads.rows import (
    FailureLoad,
    LinkLoad,
    MovedDemand,
    failure_loads_frame,
    link_loads_frame,
    moved_demands_frame,
)
from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.graph.failures import EdgeName, edge_numbers, is_pair, node_numbers
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.kernels.csr import NONE, Floats, Ids


class Loads:
    """Where a demand's traffic goes, with and without each failure. `link_loads` makes it.

    A *link* is one direction of an edge.

    Attributes:
        fail: What fails: `"edges"` or `"nodes"`. Groups are of edges.
        has_capacities: Whether capacities were given. Without them, every utilization is `None`.
        demand: The demand, in words.
        unreachable_demand: The volume that has no route even when nothing fails. It is in no row.
    """

    def __init__(
        self,
        problem: Problem,
        totals: Totals,
        *,
        has_capacities: bool,
        demand: str,
        unreachable: float,
        of_scenario: bool,
    ) -> None:
        self.fail: Literal["edges", "nodes"] = problem.failures.fail
        self.has_capacities: bool = has_capacities
        self.demand: str = demand
        self.unreachable_demand: float = unreachable
        self._of_scenario = of_scenario
        self._graph = problem.network.graph
        self._network = problem.network
        self._routing = problem.routing
        self._failures = problem.failures
        self._outcomes = totals.outcomes
        self._worst = totals.worst

    def rows(self) -> ResultList[LinkLoad]:
        """List each link's load, and the worst that any failure does to it.

        Returns:
            One row for each direction of each edge, in the order of the edges. An undirected edge has two:
                as it was given, and then back. Closed edges and loops have rows too, with no load.

        Cost:
            No search. Time and memory in proportion to the number of edges.
        """
        return self._link_rows(self._routing.normal.load)

    @collector_paused()
    def failures(self) -> ResultList[FailureLoad]:
        """List the failures, worst first: by lost demand, and then by the greatest utilization.

        Returns:
            One row for each edge, node or group, with the busiest link while it has failed. Without
                capacities, loads count in place of utilizations. Failures that tie stay in their order.

        Cost:
            No search. Each call sorts the failures.
        """
        lost, busiest, load = self._outcomes
        has_traffic = busiest != NONE
        utilization = np.zeros(len(load))
        utilization[has_traffic] = load[has_traffic] / self._routing.normal.capacity[busiest[has_traffic]]
        lost = without_noise(lost)
        utilization = without_noise(utilization)

        described = zip(*self._network.describe(busiest[has_traffic]), strict=True)
        links = dict(zip(np.flatnonzero(has_traffic).tolist(), described, strict=True))
        rows = []
        for failure in np.lexsort((-utilization, -lost)).tolist():
            edge, source, target = links.get(failure, (None, None, None))
            row = FailureLoad(
                failed=self._members[failure],
                lost_demand=float(lost[failure]),
                max_utilization=float(utilization[failure]) if self.has_capacities else None,
                edge=edge,
                source=source,
                target=target,
                load=float(load[failure]),
                group=self._failures.group_name(failure),
            )
            rows.append(row)
        of_groups = self._failures.groups is not None
        legend = GraphLegend(self._graph)
        return ResultList.of(
            rows, partial(failure_loads_frame, legend=legend, fail=self.fail, of_groups=of_groups)
        )

    def under(self, failed: Iterable[EdgeName | Key]) -> ResultList[LinkLoad]:
        """List each link's load while these edges (or nodes) have failed together.

        Args:
            failed: Any number of failures, such as a row's `worst_failure` or `failed`. An edge is a
                position, or a (source, target) pair, which names all edges from the one to the other. With
                `fail="nodes"`, give keys of nodes.

        Returns:
            The rows of `rows()`, with the `load` and the `utilization` during this failure.

        Raises:
            NotFoundError: If the graph has no such edge or node.
            InputError: If `failed` is not a list.

        Cost:
            That of one failure in `link_loads`, and that of `rows`.

        Examples:
            >>> from neo4j_frp import Graph, link_loads
            >>> graph = Graph.from_edges(["A", "A"], ["B", "B"])
            >>> [row.load for row in link_loads(graph, [("A", "B", 10)]).under([0])]
            [0.0, 10.0]
        """
        return self._link_rows(self._routing.loads_without(self._failed_links(failed)))

    def moved(
        self,
        failed: Iterable[EdgeName | Key],
        edge: EdgeName,
        source: Key | None = None,
        count: int | None = 100,
    ) -> ResultList[MovedDemand]:
        """List the demands that send more over a link while these edges (or nodes) have failed.

        For a row of `rows()`, call `moved(row.worst_failure, row.edge, row.source)`. Other demands may leave
        the link at the same time, so its load may rise by less than these add up to.

        Args:
            failed: As for `under`.
            edge: The link's edge: a position, or a (source, target) pair that names only one.
            source: The key of the node that the link leaves, which tells the directions of an undirected
                edge apart. By default, it is the source of the edge or of the pair.
            count: The most demands to return, or `None` for all.

        Returns:
            The demands, by how much of each has moved onto the link, the most first.

        Raises:
            NotFoundError: If the graph has no such edge or node, or the edge does not leave `source`.
            InputError: If `failed` is not a list, a pair names several edges, or `count` is not an integer
                of 0 or more.

        Cost:
            About that of one failure in `link_loads`, and a search upstream of the link for each target whose
            traffic the failure moves.

        Examples:
            >>> from neo4j_frp import Graph, link_loads
            >>> graph = Graph.from_edges(["A", "A"], ["B", "B"])
            >>> link_loads(graph, [("A", "B", 10)]).moved([0], 1)
            [MovedDemand(source='A', target='B', volume=10.0, before=5.0, after=10.0, moved=5.0)]
        """
        count = CriticalityOptions(top=count).top  # a count is checked as `top` is
        moves = self._routing.moves(self._failed_links(failed), self._link(edge, source))
        order = np.lexsort((moves.target, moves.source, -without_noise(moves.after - moves.before)))[:count]
        keys = self._graph.keys
        fields = (
            keys.of(moves.source[order]),
            keys.of(moves.target[order]),
            moves.volume[order].tolist(),
            moves.before[order].tolist(),
            moves.after[order].tolist(),
            (moves.after - moves.before)[order].tolist(),
        )
        captions = GraphLegend(self._graph).captions
        return ResultList.of(map(MovedDemand, *fields), partial(moved_demands_frame, captions=captions))

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame. For the failures, call `failures().to_pandas()`.

        Returns:
            A pandas `DataFrame` with the columns `edge`, `source`, `target`, `name`, `source_name` and
                `target_name`. The other fields of `LinkLoad` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and time and memory in proportion to the frame.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        failures = f"{len(self._failures):,} {self._failures.kind}"
        return f"<loads on {self._network.link_count:,} links as each of {failures} fails: {self.demand}>"

    @cached_property
    def _members(self) -> list[tuple[Key, ...]]:
        return self._failures.members(self._graph)

    @collector_paused()
    def _link_rows(self, load: Floats) -> ResultList[LinkLoad]:
        links = np.arange(self._network.link_count, dtype=np.uint32)
        capacity = self._routing.normal.capacity[links]
        worst_load = self._worst.load[links]
        causes = self._worst.failure[links].tolist()

        def if_capacities(values: Floats) -> list[Any]:
            return list(values.tolist()) if self.has_capacities else [None] * len(values)

        fields = (
            *self._network.describe(links),
            load[links].tolist(),
            if_capacities(load[links] / capacity),
            worst_load.tolist(),
            if_capacities(worst_load / capacity),
            [() if cause == NONE else self._members[cause] for cause in causes],
            [None if cause == NONE else self._failures.group_name(cause) for cause in causes],
            [None if each == math.inf else each for each in if_capacities(capacity)],
        )
        captions = GraphLegend(self._graph).captions
        return ResultList.of(map(LinkLoad, *fields), partial(link_loads_frame, captions=captions))

    def _failed_links(self, names: Iterable[Any]) -> Ids:
        if self.fail == "nodes":
            return self._network.links_at(node_numbers(self._graph, names))
        edges = np.array(edge_numbers(self._graph, names), np.uint32)
        return self._network.links_of(np.unique(edges))

    def _link(self, edge: Any, source: Key | None) -> int:
        edges = sorted(set(edge_numbers(self._graph, [edge])))
        if len(edges) > 1:
            raise InputError(f"{short_repr(edge)} names the edges {short_repr(edges)}. Give one's position.")
        if source is None and is_pair(edge):
            source = edge[0]
        for link in self._network.links_of(np.array(edges, np.uint32)).tolist():
            if source is None or self._network.tail[link] == self._graph.keys.node(source):
                return int(link)
        raise NotFoundError(f"Edge {edges[0]} does not leave {short_repr(source)}. Give a row's source.")
