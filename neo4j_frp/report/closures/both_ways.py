"""A result with a row for each link, in which a two-way link is closed both ways at once."""

from dataclasses import replace

import numpy as np

from neo4j_frp.analysis import Coverage, Criticality
from neo4j_frp.analysis.coverage.study import coverage_by_number
from neo4j_frp.analysis.criticality.checkpoint import Progress
from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.analysis.distribute.blocks import run_blocks
from neo4j_frp.report.links import Links, find_links
from neo4j_frp.report.source import Source


def by_link(result: Criticality | Coverage, source: Source) -> tuple[Criticality | Coverage, Links]:
    """The result itself if its rows are links already. Otherwise it is worked out again."""
    graph = result._graph
    if result._groups is not None and groups_are_links(result):
        return result, Links(graph, [edges.tolist() for edges in result._groups.edges()])
    links = find_links(source)
    groups = links.as_groups(range(graph.edge_count))
    if groups is None and result._groups is None:
        return result, links
    if isinstance(result, Coverage):
        catchment = result._catchment
        return coverage_by_number(
            graph, catchment.facilities, catchment.population, groups, result._options
        ), links
    problem = replace(result._problem, groups=None if groups is None else Groups(graph, groups))
    progress = Progress(problem, None)
    blocks = range(problem.block_count)
    run_blocks(
        "Closing links both ways",
        blocks=blocks,
        work=problem.solve_block,
        take_result=progress.add,
        client=None,
    )
    sums = problem.corrected(progress.sums)
    return Criticality(problem, sums, CriticalityOptions(), of_scenario=result._of_scenario), links


def groups_are_links(result: Criticality | Coverage) -> bool:
    """Whether each edge is in one group, and each group lies between two nodes."""
    assert result._groups is not None
    graph = result._graph
    members = result._groups.members
    sizes = np.diff(members.first_member)
    if not sizes.all() or not np.array_equal(np.sort(members.edge), np.arange(graph.edge_count)):
        return False
    ends = np.sort(np.column_stack((graph.tail, graph.head))[members.edge], axis=1)
    return np.array_equal(ends, np.repeat(ends[members.first_member[:-1]], sizes, axis=0))
