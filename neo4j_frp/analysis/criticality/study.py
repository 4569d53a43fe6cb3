"""Which failures hurt a demand most. Costs are fixed: there is no congestion model."""

import heapq
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field, StrictInt

from neo4j_frp.analysis.criticality.checkpoint import Progress
from neo4j_frp.analysis.criticality.demand import Demand
from neo4j_frp.analysis.criticality.estimate import refuse_if_too_slow
from neo4j_frp.analysis.criticality.kernels.impact import DELAYED, EXTRA, LOST
from neo4j_frp.analysis.criticality.origins import Sums, Sweep
from neo4j_frp.analysis.criticality.worst import worst_sets
from neo4j_frp.analysis.distribute.blocks import in_order
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import EdgeName, edge_numbers, node_numbers
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.graph.settings import Settings
from neo4j_frp.oracles.budget import too_large


class Impact(NamedTuple):
    failed: tuple[int | str, ...]  # edges, or keys of nodes
    lost_demand: float  # the volume cut off
    extra_cost: float  # volume times delta, over the rest
    delayed_demand: float | None  # the volume that pays it; `None` among the worst sets of two
    group: str | None = None


class Trip(NamedTuple):
    source: Key
    target: Key
    volume: float
    delta: float  # `math.inf` when cut off


class CriticalityOptions(Settings):
    fail: Literal["edges", "nodes"] = "edges"
    faults: StrictInt = Field(default=1, ge=1, le=2)
    top: StrictInt | None = Field(default=None, ge=0)
    sample: StrictInt | None = Field(default=None, ge=1)
    seed: StrictInt | None = Field(default=None, ge=0)


class Criticality:
    """`demand` says in words what was assumed. `unreachable_demand` had no route before any failure."""

    def __init__(
        self, sweep: Sweep, sums: Sums, names: list[str] | None, options: CriticalityOptions
    ) -> None:
        self.fail, self.faults, self.demand = options.fail, options.faults, sweep.demand.description
        self.unreachable_demand = float(sums.unreachable[0])
        self._sweep, self._sums, self._names, self._top = sweep, sums, names, options.top

    @collector_paused()
    def rows(self) -> list[Impact]:
        """Worst first: by lost demand, then by extra cost. One for each edge, node or group, up to `top`."""
        impact, groups = self._sums.impact, self._sweep.groups
        if self.faults == 2:
            ranked = worst_sets(
                impact[:, : EXTRA + 1], self._sums.joint, 10 if self._top is None else self._top
            )
            return [Impact(self._named(each), 0 - lost, 0 - extra, None) for lost, extra, each in ranked]
        order = np.lexsort((-impact[:, EXTRA], -impact[:, LOST]))[: self._top]
        costs = impact[order][:, [LOST, EXTRA, DELAYED]].tolist()
        if groups is not None and self._names is not None:
            return [
                Impact(tuple(groups[i].tolist()), a, b, c, self._names[i])
                for i, (a, b, c) in zip(order, costs, strict=True)
            ]
        return [
            Impact((name,), a, b, c)
            for name, (a, b, c) in zip(self._named(order.tolist()), costs, strict=True)
        ]

    def hit(self, failed: Iterable[EdgeName | Key], count: int = 100) -> list[Trip]:
        """The trips that these failures hurt most: those cut off by volume, then the rest by extra cost.

        It takes two trees an origin.
        """
        graph, demand, count = self._sweep.graph, self._sweep.demand, CriticalityOptions(top=count).top or 0
        number: Any = edge_numbers if self.fail == "edges" else node_numbers
        numbers = np.array(number(graph, failed), np.uint32)
        worst: list[tuple[bool, float, int, int, float, float]] = []
        with self._sweep.prober() as prober:
            for position, origin in enumerate(demand.origins.tolist()):
                stop_if_abandoned()
                prober.start(origin, *demand.of(position))
                delay = prober.delays(numbers)
                kept, harm = delay < np.inf, -prober.volumes * np.where(delay < np.inf, delay, 1)
                own = np.lexsort((harm, kept))[: min(count, np.count_nonzero(delay))]
                columns = kept, harm, np.full(len(kept), origin), prober.targets, prober.volumes, delay
                worst = heapq.nsmallest(
                    count, [*worst, *zip(*(each[own].tolist() for each in columns), strict=True)]
                )
        return [Trip(*graph.keys.of([s, t]), volume, delta) for _, _, s, t, volume, delta in worst]  # type: ignore[call-arg,arg-type]

    def __repr__(self) -> str:
        return (
            f"<criticality of {self._sweep.size:,} {'groups' if self._names else self.fail}: {self.demand}>"
        )

    def _named(self, numbers: Iterable[int]) -> tuple[Key, ...]:
        return tuple(numbers if self.fail == "edges" else self._sweep.graph.keys.of(list(numbers)))


def criticality(
    graph: Graph,
    demand: Iterable[tuple[Key, Key, float]] | None = None,
    *,
    groups: Mapping[str, Iterable[EdgeName]] | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Criticality:
    """For each edge, the demand that its failure cuts off, and the extra cost to the rest.

    `demand` is (source, target, volume) triples. Without it, it is one unit between every two nodes,
    from a `sample` of origins if the graph is large. Pass `fail="nodes"` for nodes, `groups` for named
    sets of edges that fail together, or `faults=2` for the `top` worst sets of one or two. A Dask `client`
    spreads the work, and with a `checkpoint` file an interrupted run resumes.

    >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
    >>> [row[:3] for row in criticality(graph, [("A", "C", 10)]).rows()]
    [((2,), 10.0, 0.0), ((0,), 0.0, 30.0), ((1,), 0.0, 0.0)]
    """
    check_graph(graph)
    settings = CriticalityOptions(**options)
    if demand is not None and settings.sample:
        raise InputError("A sample stands in for a demand. Give one or the other.")
    trips = (
        Demand.everyone(graph, settings.sample, settings.seed)
        if demand is None
        else Demand.listed(graph, demand)
    )
    members = None if groups is None else _members(graph, groups, settings)
    sweep = Sweep(graph, trips, settings.fail == "nodes", members, settings.faults == 2)
    graph.arcs  # noqa: B018 (a negative cycle is refused here, and not on a worker)
    refuse_if_too_slow(sweep)
    progress = Progress(sweep, checkpoint)

    def take(sums: Sums) -> None:
        progress.add(sums)
        if problem := too_large(100 * progress.sums.joint.nnz, None):
            raise InputError(
                f"The pairs that interact need more than {problem}. Use less demand, or faults=1."
            )

    try:
        in_order("Sweeping the origins", sweep, sweep.blocks[progress.done :], take, client)
    finally:
        progress.save()
    names = None if groups is None else list(map(str, groups))
    return Criticality(sweep, sweep.finished(progress.sums), names, settings)


def _members(
    graph: Graph, groups: Mapping[str, Iterable[EdgeName]], options: CriticalityOptions
) -> list[Any]:
    if not isinstance(groups, Mapping):
        raise InputError(
            f"groups must map names to lists of edges, not be {short_repr(groups)}. Pass a dict."
        )
    if options.fail == "nodes" or options.faults == 2:
        raise InputError("Groups are sets of edges that fail one set at a time. Leave out fail and faults.")
    members = []
    for name, edges in groups.items():
        try:
            members.append(np.unique(np.array(edge_numbers(graph, edges), np.uint32)))
        except InputError as error:
            raise type(error)(f"The group {short_repr(name)}: {error}") from None
    return members
