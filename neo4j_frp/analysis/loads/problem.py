"""One call of `link_loads` as blocks of failures.

A failure's loads are added up over the targets in one fixed order, by one thread. So the result is the same
to the last bit, whichever threads or Dask workers solve the blocks.
"""

import math
import threading
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.demand_rows import DemandColumns
from neo4j_frp.analysis.loads.failures import Failures
from neo4j_frp.analysis.loads.kernels.reroute import NOISE, Outcomes, Worst, try_failures
from neo4j_frp.analysis.loads.network import Network
from neo4j_frp.analysis.loads.routing import Routing
from neo4j_frp.caller import holding, stop_if_abandoned
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Floats, Ids

_PAIRS_PER_BLOCK = 30_000  # of a failure and a target
_FEWEST_BLOCKS = 16  # so that a demand with few targets still uses several cores
_STEPS_BETWEEN_CHECKS = 500_000


class Findings(NamedTuple):
    """What the failures of one block do."""

    first: int  # the block's first failure
    outcomes: Outcomes
    raised: Ids  # the links whose load one of them raises
    worst: Worst  # for each of those


class Problem:
    """A network, a demand and the failures to try. Pickled, it leaves out its routing, which is large."""

    def __init__(self, network: Network, demand: DemandColumns, capacity: Floats, failures: Failures) -> None:
        self.network = network
        self.failures = failures
        self._demand = demand
        self._capacity = capacity
        self._routing: Routing | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.network.graph, self._demand, self._capacity, self.failures)

    @property
    def routing(self) -> Routing:
        with holding(self._lock):
            if self._routing is None:
                self._routing = Routing(self.network, self._demand, self._capacity)
            return self._routing

    @property
    def block_count(self) -> int:
        return math.ceil(len(self.failures) / self._failures_per_block)

    def solve_block(self, block: int) -> Findings:
        first = block * self._failures_per_block
        end = min(first + self._failures_per_block, len(self.failures))
        worst = no_worse(self.routing)
        outcomes = self.try_range(first, end, worst)
        raised = np.flatnonzero(worst.failure != NONE).astype(np.uint32)
        return Findings(first, outcomes, raised, Worst(worst.load[raised], first + worst.failure[raised]))

    def try_range(self, first: int, end: int, worst: Worst) -> Outcomes:
        """Try the failures from `first` up to `end`, and raise `worst`, in which they count from 0."""
        routing = self.routing
        failures = self.failures.links(first, end)
        outcomes = new_outcomes(end - first)
        done = 0
        with routing.borrowed_scratch() as scratch:
            while done < end - first:
                stop_if_abandoned()
                done = try_failures(
                    self.network.links,
                    routing.routes,
                    routing.normal,
                    failures,
                    done,
                    outcomes,
                    worst,
                    scratch.repair,
                    scratch.shift,
                    _STEPS_BETWEEN_CHECKS,
                )
        return outcomes

    @property
    def _failures_per_block(self) -> int:
        for_their_work = _PAIRS_PER_BLOCK // (len(self.routing.targets) + 1)
        return 1 + min(for_their_work, len(self.failures) // _FEWEST_BLOCKS)


class Totals:
    """The findings of all blocks, which must be added in their order."""

    def __init__(self, problem: Problem) -> None:
        self.outcomes = new_outcomes(len(problem.failures))
        self.worst = no_worse(problem.routing)

    def add(self, findings: Findings) -> None:
        block = slice(findings.first, findings.first + len(findings.outcomes.lost))
        self.outcomes.lost[block] = findings.outcomes.lost
        self.outcomes.busiest[block] = findings.outcomes.busiest
        self.outcomes.busiest_load[block] = findings.outcomes.busiest_load

        is_worse = findings.worst.load > self.worst.load[findings.raised] * (1 + NOISE)
        links = findings.raised[is_worse]
        self.worst.load[links] = findings.worst.load[is_worse]
        self.worst.failure[links] = findings.worst.failure[is_worse]


def new_outcomes(count: int) -> Outcomes:
    return Outcomes(lost=np.empty(count), busiest=np.empty(count, np.uint32), busiest_load=np.empty(count))


def no_worse(routing: Routing) -> Worst:
    """The worst case before any failure is tried."""
    load = routing.normal.load.copy()
    return Worst(load, np.full(len(load), NONE, np.uint32))


def _restored(graph: Graph, demand: DemandColumns, capacity: Floats, failures: Failures) -> Problem:
    return Problem(Network(graph), demand, capacity, failures)
