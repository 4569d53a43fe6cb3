"""The function `link_loads`: check what is asked, try the failures block by block, and return the result."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from neo4j_frp.analysis.criticality.demand_rows import read_demand_rows
from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.distribute.blocks import run_blocks
from neo4j_frp.analysis.loads.capacity import Capacity, read_capacities
from neo4j_frp.analysis.loads.estimate import check_time
from neo4j_frp.analysis.loads.failures import Failures
from neo4j_frp.analysis.loads.network import Network
from neo4j_frp.analysis.loads.problem import Problem, Totals
from neo4j_frp.analysis.loads.result import Loads
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import EdgeName
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.oracles import Oracle, failed_nodes_of, graph_of
from neo4j_frp.oracles.scenario.oracle import Scenario

if TYPE_CHECKING:
    from distributed import Client


@refuses_unknown_options
def link_loads(
    graph: Graph | Oracle,
    demand: Iterable[tuple[Key, Key, float]],
    capacity: Capacity | None = None,
    *,
    fail: Literal["edges", "nodes"] = "edges",
    groups: Mapping[str, Iterable[EdgeName]] | None = None,
    client: "Client | None" = None,
) -> Loads:
    """Find the load on each direction of each edge, and the failure that raises it most.

    Traffic is routed as in an IP network: at each node, all traffic for a target splits equally over the
    edges that lie on its shortest paths, and parallel edges count separately. Float sums that differ by less
    than one part in 10^12 tie, as 0.1 + 0.2 and 0.3 do. There are no tunnels, no queueing and no congestion
    feedback: an overloaded link carries all that is sent over it.

    Args:
        graph: The network: a graph, an oracle or a scenario. Its weights are the routing metrics.
        demand: The traffic, as rows of (source, target, volume) with volumes of 0 or more: a list, or a data
            frame with those columns in that order. Each row goes one way. One from a node to itself loads no
            edge, and is lost only with its node.
        capacity: What each edge can carry in each direction, in the unit of the volumes: the name of a
            property, a value for each edge, or one number for all. Without it there are loads alone.
        fail: `"edges"` or `"nodes"`, which fail one at a time. An undirected edge fails both ways. A failed
            node also loses the traffic that starts or ends at it.
        groups: Names, each with edges that fail together, in place of single edges. An edge is a position,
            or a (source, target) pair. `two_way_groups` pairs the directions in a directed graph. With `{}`,
            nothing fails.
        client: A Dask `distributed.Client`, to spread the failures over its workers, which need this
            package. The result is that of a local run to the last bit. By default, all local cores are used.

    Returns:
        The result. Its `rows()` are the links, and its `failures()` come worst first.

    Raises:
        InputError: If a weight is 0 or less; if an open edge's capacity is missing or not above 0; if an
            option or a row of the demand cannot be used; or if the routes do not fit in memory.
        NotFoundError: If the demand or a group names a node or an edge that the graph lacks, or if no edge
            has the property `capacity`.
        FrpError: If several Dask workers die on the same block of failures.

    Cost:
        One search for each target. Then, for each failure and each target whose traffic crosses it, time in
        proportion to the part of the network where routes or flows change. The result keeps 32 bytes for
        each pair of a node and a target, and so does each Dask worker.

    Examples:
        >>> graph = Graph.from_edges(["A", "A", "B"], ["C", "B", "C"], [2, 1, 1])
        >>> for row in link_loads(graph, [("A", "C", 10)], capacity=[20, 8, 8]).rows():
        ...     print(row.edge, row.load, row.worst_utilization, row.worst_failure)
        0 5.0 0.5 (1,)
        1 5.0 1.25 (0,)
        2 5.0 1.25 (0,)
    """
    of_scenario = isinstance(graph, Scenario)
    failed_nodes = failed_nodes_of(graph)
    graph = graph_of(graph)
    fail = CriticalityOptions(fail=fail).fail
    if groups is not None and fail == "nodes":
        raise InputError("Groups are sets of edges that fail one set at a time. Leave out fail.")
    network = Network(graph)
    failures = Failures(network, fail, None if groups is None else Groups(graph, groups))
    capacities = np.ones(graph.edge_count) if capacity is None else read_capacities(graph, capacity)
    rows = read_demand_rows(graph, demand)

    is_local = rows.sources == rows.targets
    problem = Problem(network, rows.where(~is_local), capacities[network.edge], failures)
    totals = _solve(problem, client)

    local_volume = np.zeros(graph.node_count)
    np.add.at(local_volume, rows.sources[is_local], rows.volumes[is_local])
    unreachable = problem.routing.unreachable_volume + float(local_volume[failed_nodes].sum())
    if fail == "nodes":
        local_volume[failed_nodes] = 0
        totals.outcomes.lost[:] += local_volume
    return Loads(
        problem,
        totals,
        has_capacities=capacity is not None,
        demand=rows.in_words(),
        unreachable=unreachable,
        of_scenario=of_scenario,
    )


def _solve(problem: Problem, client: "Client | None") -> Totals:
    totals = Totals(problem)
    if client is None:
        check_time(problem)
    run_blocks(
        "Trying the failures",
        blocks=range(problem.block_count),
        work=problem.solve_block,
        take_result=totals.add,
        client=client,
    )
    return totals
