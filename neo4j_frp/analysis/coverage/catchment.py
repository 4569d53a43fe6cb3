"""The trips from the hub to all who are covered, and what failures do to them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.demand import Demand
from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.analysis.criticality.hurt import TRIP, hurt_trips, ranked, with_delays_merged
from neo4j_frp.analysis.criticality.kernels.impact import LOST
from neo4j_frp.analysis.criticality.noise import CostNoise
from neo4j_frp.analysis.criticality.origin_tree import OriginTree
from neo4j_frp.analysis.criticality.problem import Problem
from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.graph.rounding import are_whole, noise_share_of_sum
from neo4j_frp.graph.turns import in_order
from neo4j_frp.kernels.csr import Flags, Floats, Ids, Records
from neo4j_frp.kernels.scratch import ScratchPool


class Impacts(NamedTuple):
    impact: Floats  # a row for each edge, node or group, with the columns of criticality
    noise: Floats  # how far rounding may have moved the costs in those rows
    is_covered: Flags  # node -> whether it has a population, and is covered when nothing fails


class Catchment:
    """A graph with its facilities, which are ascending and have not failed, and its population.

    A facility is its own nearest whatever the weights, so its own population makes no trip. Only its own
    failure harms those people.
    """

    def __init__(
        self,
        graph: Graph,
        facilities: Ids,
        population: Floats,
        *,
        max_cost: float,
        inbound: bool,
        nodes_fail: bool,
        groups: Groups | None,
    ) -> None:
        self.graph = graph
        self.facilities = facilities
        self.population = population
        self.groups = groups
        self._max_cost = max_cost
        self._inbound = inbound
        # Not the graph's own pool: that would be a cycle of references, and outlive the result.
        self._trees = ScratchPool()
        self._at_facilities = np.zeros(
            graph.node_count
        )  # node -> the population that its own facility covers
        if max_cost >= 0:
            self._at_facilities[facilities] = population[facilities]

        targets = np.setdiff1d(np.flatnonzero(population), facilities, assume_unique=True).astype(np.uint32)
        from_hub = Demand(
            origins=np.array([graph.node_count], np.uint32),
            first_trip=np.array([0, len(targets)]),
            targets=targets,
            volumes=population[targets],
            description="",
        )
        with_hub = _with_hub(graph, facilities, inbound=inbound)
        self._problem = Problem(with_hub, from_hub, nodes_fail=nodes_fail, groups=groups, pairs_fail=False)

    def impacts(self) -> Impacts:
        """What each single failure, or each group, does."""
        problem = self._problem
        sums = problem.zero_sums()
        is_covered = self._at_facilities > 0
        with self._grown_tree() as tree:
            is_covered[tree.targets] = True
            problem.add_impacts(tree, sums.impact)
        noise = CostNoise(problem, sums).of_singles

        if self.groups is not None:
            return Impacts(sums.impact, noise, is_covered)
        count = self.graph.node_count if problem.nodes_fail else self.graph.edge_count  # without the hub's
        impact = sums.impact[:count]
        noise = noise[:count]
        if problem.nodes_fail:
            impact[:, LOST] += self._at_facilities
            if not are_whole(self._at_facilities):
                noise[:, LOST] = noise_share_of_sum(count) * impact[:, LOST]
        return Impacts(impact, noise, is_covered)

    def most_hurt(self, failed: Ids, count: int) -> Records:
        """Up to `count` records of `TRIP`, worst first. Each joins a node to its facility until then."""
        with self._grown_tree() as tree:
            facility_of = tree.first_steps()
            trips = hurt_trips(tree, failed)
        trips["origin"] = facility_of[trips["target"]]
        if self._problem.nodes_fail:
            trips = np.concatenate((trips, self._lost_at_facilities(failed)))
        if self._inbound:
            trips["origin"], trips["target"] = trips["target"].copy(), trips["origin"].copy()
        return with_delays_merged(ranked(trips, count))

    def _lost_at_facilities(self, failed: Ids) -> Records:
        nodes = np.unique(failed[self._at_facilities[failed] > 0])
        trips = np.zeros(len(nodes), TRIP)
        trips["origin"] = nodes
        trips["target"] = nodes
        trips["volume"] = self._at_facilities[nodes]
        trips["delay"] = np.inf
        return trips

    @contextmanager
    def _grown_tree(self) -> Iterator[OriginTree]:
        tree = self._trees.borrow(OriginTree, self._problem.graph)
        tree.nodes_fail = self._problem.nodes_fail
        tree.start(self._problem.demand.trips_from(0))
        if self._max_cost < np.inf:
            tree.keep_within(self._max_cost)
        yield tree
        self._trees.give_back(OriginTree, tree)


def _with_hub(graph: Graph, facilities: Ids, *, inbound: bool) -> Graph:
    """The same nodes and edges, and after them the hub and its edges. With `inbound`, edges are turned round.

    It has no zones. Routes start at a zone that is a facility, so the edges into it are closed. They end at
    any other zone, so the edges out of it are.
    """
    tail, head = (graph.head, graph.tail) if inbound else (graph.tail, graph.head)
    weight = graph.weight.copy()
    weight[np.isin(head, np.intersect1d(graph.zone_nodes, facilities))] = np.inf
    weight[np.isin(tail, np.setdiff1d(graph.zone_nodes, facilities))] = np.inf
    hub = graph.node_count
    return Graph(
        Keys(np.arange(hub + 1, dtype=np.int64), texts=[]),
        tail=np.concatenate((tail, np.full(len(facilities), hub, np.uint32))),
        head=np.concatenate((head, facilities)),
        weight=np.concatenate((weight, np.zeros(len(facilities)))),
        directed=graph.directed,
        integral=graph.integral,
        turns=in_order(graph.turns[:, ::-1]) if inbound else graph.turns,
    )
