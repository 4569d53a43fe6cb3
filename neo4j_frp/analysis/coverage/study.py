"""The function `coverage`: check what is asked, and hand back the result."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np

from neo4j_frp.analysis.coverage.catchment import Catchment
from neo4j_frp.analysis.coverage.options import CoverageOptions
from neo4j_frp.analysis.coverage.population import Population, read_population
from neo4j_frp.analysis.coverage.result import Coverage
from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.errors import InputError, NotFoundError
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import EdgeName
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles import Oracle, failed_nodes_of, graph_of
from neo4j_frp.oracles.scenario.oracle import Scenario

log = logging.getLogger(__name__)


@refuses_unknown_options
def coverage(
    graph: Graph | Oracle,
    facilities: Iterable[Key],
    max_cost: float | None = None,
    population: Population | None = None,
    *,
    inbound: bool = False,
    fail: Literal["edges", "nodes"] = "edges",
    groups: Mapping[str, Iterable[EdgeName]] | None = None,
    top: int | None = None,
) -> Coverage:
    """Find for each edge how many people its failure puts out of reach of their nearest facility.

    A node is *covered* if its nearest facility is within `max_cost`. After a failure, that may be another
    facility than before. The result is exact. Costs are fixed, and a facility serves any number of people.

    Args:
        graph: The network: a graph, an oracle or a scenario.
        facilities: The keys of the stations, depots or the like. Each is its own nearest, at distance 0.
        max_cost: The greatest distance at which a node is still covered. By default, any route will do.
        population: How many people each node stands for: the name of a node property, a dictionary by key,
            or a number for each of `graph.nodes`. A node without a value has none. By default, each has 1.
        inbound: Measure from each node to the facility, and not from the facility to the node.
        fail: `"edges"` or `"nodes"`. A failed node loses its own population, and its facility if it has one.
        groups: Names, each with edges that fail together. The rows are then the groups. An edge is a
            position, or a (source, target) pair. It cannot be combined with `fail="nodes"`.
        top: The most rows that `rows()` returns. By default all.

    Returns:
        The result. Its `rows()` are the failures, worst first.

    Raises:
        InputError: If there is no facility, or an option or a population cannot be used.
        NotFoundError: If the graph lacks a facility, a group's edge, or the population's property or nodes.
        NegativeCycleError: If the graph has a cycle of negative weight.

    Cost:
        At most about that of one origin of `criticality`, on one core: a shortest-path tree from all the
        facilities, and a search below each failure in it. More facilities or a lower `max_cost` make it less.

    Examples:
        >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
        >>> for row in coverage(graph, ["A"], max_cost=4, population={"B": 10, "C": 7}).rows():
        ...     print(row.failed, row.lost_demand, row.extra_cost)
        (0,) 7.0 30.0
        (2,) 7.0 0.0
        (1,) 0.0 0.0
    """
    plain_graph = graph_of(graph)
    options = CoverageOptions(max_cost=max_cost, inbound=inbound, fail=fail, top=top)
    working = np.setdiff1d(_facility_nodes(plain_graph, facilities), failed_nodes_of(graph))
    return coverage_by_number(graph, working, read_population(plain_graph, population), groups, options)


def coverage_by_number(
    network: Graph | Oracle,
    facilities: Ids,
    population: Floats,
    groups: Mapping[str, Iterable[EdgeName]] | None,
    options: CoverageOptions,
) -> Coverage:
    """For facilities that are ascending and have not failed, of which there may be none."""
    graph = graph_of(network)
    nodes_fail = options.fail == "nodes"
    if groups is not None and nodes_fail:
        raise InputError("Groups are sets of edges that fail one set at a time. Leave out fail.")
    log.info("Trying each failure")
    if (graph.weight < 0).any():
        graph.arcs  # noqa: B018 (a negative cycle is refused here, by the user's keys)
    catchment = Catchment(
        graph,
        facilities,
        population,
        max_cost=options.limit,
        inbound=options.inbound,
        nodes_fail=nodes_fail,
        groups=None if groups is None else Groups(graph, groups),
    )
    return Coverage(catchment, options, of_scenario=isinstance(network, Scenario))


def listed_facilities(facilities: Iterable[Any]) -> list[Any]:
    """Raise `InputError` unless they are a list of one or more."""
    keys = list(as_column(facilities, "facilities"))
    if not keys:
        raise InputError("There are no facilities. Name at least one node.")
    return keys


def _facility_nodes(graph: Graph, facilities: Iterable[Key]) -> Ids:
    try:
        return graph.keys.nodes(listed_facilities(facilities))
    except NotFoundError as error:
        raise NotFoundError(f"Among the facilities: {error}") from None
