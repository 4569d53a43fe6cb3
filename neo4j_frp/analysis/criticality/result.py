"""The result of `criticality`: its rows, and the trips that a failure hurts."""

from collections.abc import Iterable
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.analysis.criticality.hurt import most_hurt
from neo4j_frp.analysis.criticality.kernels.impact import DELAYED, EXTRA, LOST
from neo4j_frp.analysis.criticality.noise import CostNoise, with_ties_merged
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.criticality.problem import Problem
from neo4j_frp.analysis.criticality.sums import Sums
from neo4j_frp.analysis.criticality.worst import worst_first, worst_sets
from neo4j_frp.environment import collector_paused
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.failures import EdgeName, edge_numbers, node_numbers
from neo4j_frp.graph.frames import (
    column,
    describe_ends,
    describe_failures,
    describe_groups,
    frame_of,
    side_by_side,
)
from neo4j_frp.graph.legend import GraphLegend, Legend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.kernels.csr import Floats, Ids, Records

_DEFAULT_WORST_SETS = 10


class Impact(NamedTuple):
    """What one failure, or one set of failures, does to the demand: a row of `Criticality.rows`.

    Attributes:
        failed: What fails: positions of edges, or keys of nodes. In a live oracle's result, relationships
            go by element id.
        lost_demand: The volume of the trips that have no route left.
        extra_cost: Over the trips that still have a route, the sum of each one's volume times the distance
            that its detour adds.
        delayed_demand: The volume of the trips whose route gets longer. It is `None` with `faults=2`.
        group: The name of the group that fails, or `None` if no groups were given.
    """

    failed: tuple[int | str, ...]
    lost_demand: float
    extra_cost: float
    delayed_demand: float | None
    group: str | None = None


class Trip(NamedTuple):
    """A trip that a failure hurts: a row of `Criticality.hit`.

    Attributes:
        source: The key of the node where the trip starts.
        target: The key of the node where it ends.
        volume: Its volume in the demand. If origins were sampled, it is scaled up to stand for the others.
        delta: What the failure adds to its distance; `math.inf` if no route is left.
    """

    source: Key
    target: Key
    volume: float
    delta: float


def impacts_frame(
    rows: list[Impact], legend: Legend, *, fail: Literal["edges", "nodes"], faults: int, of_groups: bool
) -> Any:
    """The data frame of some rows of a criticality."""
    sets = [row.failed for row in rows]
    if of_groups:
        frame = describe_groups(sets, legend)
        frame.insert(0, "group", column((row.group for row in rows), str))
    else:
        frame = describe_failures(sets, legend, fail=fail, faults=faults)
    fields = frame_of(
        failed=column(sets, object),
        lost_demand=column((row.lost_demand for row in rows), float),
        extra_cost=column((row.extra_cost for row in rows), float),
        delayed_demand=column((row.delayed_demand for row in rows), float),
    )
    return side_by_side(frame, fields)


def trips_frame(trips: list[Trip], captions: Captions) -> Any:
    """The data frame of some trips."""
    frame = describe_ends([trip.source for trip in trips], [trip.target for trip in trips], captions)
    frame["volume"] = column((trip.volume for trip in trips), float)
    frame["delta"] = column((trip.delta for trip in trips), float)
    return frame


class RankedFailures:
    """What the results of `criticality` and `coverage` share: an impact for each edge, node or group."""

    demand: str
    unreachable_demand: float

    def __init__(
        self,
        graph: Graph,
        impact: Floats,
        noise: Floats,
        groups: Groups | None,
        options: CriticalityOptions,
        *,
        of_scenario: bool,
    ) -> None:
        self.fail: Literal["edges", "nodes"] = options.fail
        self.faults: int = options.faults
        self._graph = graph
        self._impact = with_ties_merged(impact, noise)
        self._impact_noise = noise
        self._groups = groups
        self._top = options.top
        self._of_scenario = of_scenario

    def _counted(self) -> str:
        """How many of what may fail, in words."""
        kind = "groups" if self._groups else self.fail
        return f"{len(self._impact):,} {kind}"

    def _rows_as_result(self, rows: list[Impact], legend: Legend) -> ResultList[Impact]:
        of_groups = self._groups is not None
        make_frame = partial(
            impacts_frame, legend=legend, fail=self.fail, faults=self.faults, of_groups=of_groups
        )
        return ResultList.of(rows, make_frame)

    def _trips_as_result(self, hurt: Records) -> ResultList[Trip]:
        keys = self._graph.keys
        fields = (
            keys.of(hurt["origin"]),
            keys.of(hurt["target"]),
            hurt["volume"].tolist(),
            hurt["delay"].tolist(),
        )
        return ResultList.of(
            map(Trip, *fields), partial(trips_frame, captions=GraphLegend(self._graph).captions)
        )

    @collector_paused()
    def _single_failures(self) -> list[Impact]:
        order = worst_first(self._impact)[: self._top]
        candidates = order.tolist()
        costs = self._impact[order][:, [LOST, EXTRA, DELAYED]].tolist()
        if self._groups is not None:
            edges = self._groups.edges()
            return [
                Impact(tuple(edges[group].tolist()), lost, extra, delayed, group=self._groups.names[group])
                for group, (lost, extra, delayed) in zip(candidates, costs, strict=True)
            ]
        return [
            Impact((name,), lost, extra, delayed)
            for name, (lost, extra, delayed) in zip(self._named(candidates), costs, strict=True)
        ]

    def _named(self, numbers: Iterable[int]) -> tuple[Key, ...]:
        """These edges or nodes as the user names them: edges by position, and nodes by key."""
        if self.fail == "edges":
            return tuple(numbers)
        return tuple(self._graph.keys.of(list(numbers)))

    def _numbered(self, names: Iterable[Any]) -> Ids:
        """The numbers of the edges or nodes that the user has named."""
        if self.fail == "edges":
            return np.array(edge_numbers(self._graph, names), np.uint32)
        return np.array(node_numbers(self._graph, names), np.uint32)


class Criticality(RankedFailures):
    """How much each failure hurts a demand. `criticality` makes it.

    Attributes:
        fail: What fails: `"edges"` or `"nodes"`. Groups are of edges.
        faults: 1 if the rows are single failures or groups; 2 if they are the worst sets of one or two.
        demand: The demand that was assumed, in words.
        unreachable_demand: The volume that has no route even when nothing fails. It is in no row.
    """

    def __init__(
        self, problem: Problem, sums: Sums, options: CriticalityOptions, *, of_scenario: bool
    ) -> None:
        self._noise = CostNoise(problem, sums)
        super().__init__(
            problem.graph,
            sums.impact,
            self._noise.of_singles,
            problem.groups,
            options,
            of_scenario=of_scenario,
        )
        self.demand: str = problem.demand.description
        self.unreachable_demand: float = float(sums.unreachable[0])
        self._problem = problem
        self._sums = sums._replace(impact=self._impact)

    def rows(self) -> ResultList[Impact]:
        """List the failures, worst first: by lost demand, and then by extra cost.

        Returns:
            One row for each edge, node or group, up to `top` rows. With `faults=2`, the `top` (by default
            10) worst sets of one or two that do any harm. There a pair counts only if it is worse than each
            of its members. Costs that differ only by the rounding of floats are made equal.

        Cost:
            No search. Each call sorts the failures; with `faults=2`, also the pairs that interact.
        """
        rows = self._worst_sets() if self.faults == 2 else self._single_failures()
        return self._rows_as_result(rows, GraphLegend(self._graph))

    def hit(self, failed: Iterable[EdgeName | Key], count: int = 100) -> ResultList[Trip]:
        """List the trips that are hurt most when these edges (or nodes) fail together.

        Args:
            failed: Any number of failures, such as a row's `failed`. An edge is a position, or a
                (source, target) pair, which names all edges from the one to the other. With
                `fail="nodes"`, give keys of nodes.
            count: The most trips to return.

        Returns:
            First the trips that are cut off, by volume; then the delayed ones, by volume times `delta`.
            Trips that are not hurt are left out.

        Raises:
            NotFoundError: If the graph has no such edge or node.
            InputError: If `failed` is not a list, or `count` is not an integer of 0 or more.

        Cost:
            Two shortest-path trees for each origin of the demand, on one core.

        Examples:
            >>> from neo4j_frp import Graph, criticality
            >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
            >>> criticality(graph, [("A", "C", 10)]).hit([0])
            [Trip(source='A', target='C', volume=10.0, delta=3.0)]
        """
        count = CriticalityOptions(top=count).top or 0  # a count is checked as `top` is
        return self._trips_as_result(most_hurt(self._problem, self._numbered(failed), count))

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame, with the ends and the name of each edge that fails.

        Returns:
            A pandas `DataFrame`. A failed edge has the columns `edge`, `source`, `target`, `name`,
                `source_name` and `target_name`, and a failed node has `node` and `name`. Those of a second
                failure end in `_2`. For a group, each holds a list. The fields of `Impact` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and time and memory in proportion to the frame.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return f"<criticality of {self._counted()}: {self.demand}>"

    @collector_paused()
    def _worst_sets(self) -> list[Impact]:
        count = _DEFAULT_WORST_SETS if self._top is None else self._top
        return [
            Impact(self._named(members), lost, extra, delayed_demand=None)
            for lost, extra, members in worst_sets(self._sums, self._noise, count)
        ]
