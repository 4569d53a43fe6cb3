"""The function `criticality`: check what is asked, solve it block by block, and hand back the result."""

import logging
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from neo4j_frp.analysis.criticality.checkpoint import Progress
from neo4j_frp.analysis.criticality.demand import Demand
from neo4j_frp.analysis.criticality.estimate import refuse_if_too_slow
from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.criticality.problem import Problem
from neo4j_frp.analysis.criticality.result import Criticality
from neo4j_frp.analysis.criticality.sums import Sums
from neo4j_frp.analysis.distribute.blocks import run_blocks
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import EdgeName
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.oracles import Oracle, failed_nodes_of, graph_of
from neo4j_frp.oracles.budget import too_large
from neo4j_frp.oracles.scenario.oracle import Scenario

if TYPE_CHECKING:
    from distributed import Client

log = logging.getLogger(__name__)

_STEP = "Working through the origins"
_BYTES_PER_INTERACTION = 100  # for an entry of `Sums.joint`, with room for the copies made of it


@refuses_unknown_options
def criticality(
    graph: Graph | Oracle,
    demand: Iterable[tuple[Key, Key, float]] | None = None,
    *,
    groups: Mapping[str, Iterable[EdgeName]] | None = None,
    client: "Client | None" = None,
    checkpoint: str | os.PathLike[str] | None = None,
    fail: Literal["edges", "nodes"] = "edges",
    faults: int = 1,
    top: int | None = None,
    sample: int | None = None,
    seed: int | None = None,
) -> Criticality:
    """Find for each edge the demand that its failure cuts off, and the extra cost to the rest.

    The result is exact for a given demand. Costs are fixed: there is no congestion model, so diverted
    trips slow nobody else.

    Args:
        graph: The network: a graph, an oracle or a scenario.
        demand: The trips, as (source, target, volume) with volumes of 0 or more. By default, one unit goes
            between every two nodes; beyond 5,000 nodes, that is estimated from a sample of 64 origins.
        groups: Names, each with edges that fail together. The rows are then the groups. An edge is a
            position, or a (source, target) pair. It cannot be combined with `fail="nodes"` or `faults=2`.
        client: A Dask `distributed.Client`, to spread the work over its workers, which need this package.
            The result is that of a local run to the last bit. By default, all local cores are used.
        checkpoint: A file in which progress is saved every 5 seconds and on an interrupt. The same call
            then goes on from there.
        fail: `"edges"` or `"nodes"`. A failed node also loses the trips that start or end at it.
        faults: 1 for single failures, or 2 for the worst sets of one or two.
        top: The most rows that `rows()` returns. By default all; with `faults=2`, 10.
        sample: In place of a `demand`, estimate all pairs from so many random origins. With `faults=1`, the
            origin that a failure hurts most counts only once, so that its own street does not outrank the
            bridges. Estimates therefore run a little low.
        seed: The seed with which the sample is drawn; by default 0.

    Returns:
        The result. Its `rows()` are the failures, worst first.

    Raises:
        InputError: If an option or a row of the demand cannot be used, or if the pairs that interact under
            `faults=2` do not fit in memory.
        NotFoundError: If the demand or a group names a node or an edge that the graph lacks.
        NegativeCycleError: If the graph has a cycle of negative weight.
        StorageError: If the checkpoint cannot be written, or is of another graph, demand or options.
        FrpError: If several Dask workers die on the same block of origins.

    Cost:
        For each origin (a node where trips start), one shortest-path tree, and a search inside the subtree
        below each edge that its trips use. With `groups`, one search below the edges of each group that
        they use. With `faults=2`, an origin's whole work is repeated for each edge that it uses. Each thread
        needs memory in proportion to the graph; `faults=2` also keeps every pair that interacts.

    Examples:
        >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
        >>> for row in criticality(graph, [("A", "C", 10)]).rows():
        ...     print(row.failed, row.lost_demand, row.extra_cost)
        (2,) 10.0 0.0
        (0,) 0.0 30.0
        (1,) 0.0 0.0
    """
    of_scenario = isinstance(graph, Scenario)
    failed_nodes = failed_nodes_of(graph)
    graph = graph_of(graph)
    options = CriticalityOptions(fail=fail, faults=faults, top=top, sample=sample, seed=seed)
    problem = _checked_problem(graph, demand, groups, options)
    problem.demand.failed_origins = frozenset(np.intersect1d(problem.demand.origins, failed_nodes).tolist())
    log.info(_STEP)  # its first percentage comes only after a whole block
    graph.arcs  # noqa: B018 (a negative cycle is refused here, and not on a worker)
    refuse_if_too_slow(problem)
    sums = _solve(problem, client, checkpoint)
    log.info("Ranking the failures")
    return Criticality(problem, sums, options, of_scenario=of_scenario)


def _checked_problem(
    graph: Graph,
    triples: Iterable[tuple[Key, Key, float]] | None,
    groups: Mapping[str, Iterable[EdgeName]] | None,
    options: CriticalityOptions,
) -> Problem:
    if triples is None:
        demand = Demand.all_pairs(graph, sample=options.sample, seed=options.seed)
    elif options.sample is None:
        demand = Demand.listed(graph, triples)
    else:
        raise InputError("A sample stands in for a demand. Give one or the other.")

    nodes_fail = options.fail == "nodes"
    pairs_fail = options.faults == 2
    if groups is None:
        return Problem(graph, demand, nodes_fail=nodes_fail, groups=None, pairs_fail=pairs_fail)
    if nodes_fail or pairs_fail:
        raise InputError("Groups are sets of edges that fail one set at a time. Leave out fail and faults.")
    return Problem(graph, demand, nodes_fail=False, groups=Groups(graph, groups), pairs_fail=False)


def _solve(problem: Problem, client: "Client | None", checkpoint: str | os.PathLike[str] | None) -> Sums:
    """Add up all blocks, solving those that the checkpoint does not hold yet."""
    progress = Progress(problem, checkpoint)
    problem = progress.problem

    def add_block(block_sums: Sums) -> None:
        progress.add(block_sums)
        shortage = too_large(_BYTES_PER_INTERACTION * progress.sums.joint.nnz, None)
        if shortage:
            raise InputError(
                f"The pairs that interact need more than {shortage}. Use less demand, or faults=1."
            )

    try:
        run_blocks(
            _STEP,
            blocks=range(progress.blocks_done, problem.block_count),
            work=problem.solve_block,
            take_result=add_block,
            client=client,
        )
    finally:
        progress.save()
    return problem.corrected(progress.sums)
