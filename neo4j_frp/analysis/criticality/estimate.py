"""Refuse a problem that its caller would not wait for, before it takes the cores.

Work is counted in *steps*. A step grows an origin's tree, and tries each single failure or group in it. An
origin takes one step. For the worst pairs it takes one more for each edge (or node) in use.
"""

import time
from statistics import fmean

import numpy as np

from neo4j_frp.analysis.criticality.demand import OriginTrips
from neo4j_frp.analysis.criticality.kernels.impact import CARRIED, COLUMN_COUNT
from neo4j_frp.analysis.criticality.origin_tree import OriginTree
from neo4j_frp.analysis.criticality.problem import Problem
from neo4j_frp.caller import refuse_unless_in_time, seconds_left, stop_if_abandoned
from neo4j_frp.environment import core_count

# A step's time for each node and edge of the graph: several times what the slowest graphs take.
_WORST_SECONDS_PER_ELEMENT = 1e-5
_MOST_ORIGINS_TIMED = 5
_MOST_SECONDS_OF_TIMING = 0.5


def refuse_if_too_slow(problem: Problem) -> None:
    """Raise `InputError` if the work would outlast the caller's time limit."""
    if len(problem.demand.origins) == 0 or _seconds_at_worst(problem) <= seconds_left():
        return
    fix = "Use fewer origins, or faults=1" if problem.pairs_fail else "Use fewer origins"
    refuse_unless_in_time(_estimate_seconds(problem), fix=fix)


def _seconds_at_worst(problem: Problem) -> float:
    """A generous bound that costs nothing, and spares most calls the timing."""
    steps_per_origin = 1
    if problem.groups is not None or problem.pairs_fail:  # each group may cut the whole tree
        steps_per_origin += problem.candidate_count
    elements = problem.graph.node_count + problem.graph.edge_count
    return len(problem.demand.origins) * steps_per_origin * elements * _WORST_SECONDS_PER_ELEMENT


def _estimate_seconds(problem: Problem) -> float:
    """From the processor time of a few origins, as if the work had all cores to itself."""
    origin_count = len(problem.demand.origins)
    positions = np.random.default_rng(0).permutation(origin_count)[:_MOST_ORIGINS_TIMED].tolist()
    seconds = []
    with problem.borrowed_tree() as tree:
        _load_kernels(problem, tree)
        deadline = time.monotonic() + _MOST_SECONDS_OF_TIMING
        for position in positions:
            stop_if_abandoned()
            seconds.append(_seconds_for_origin(problem, tree, position))
            if time.monotonic() > deadline:
                break
    busy_cores = min(core_count(), problem.block_count)
    return origin_count * fmean(seconds) / busy_cores


def _load_kernels(problem: Problem, tree: OriginTree) -> None:
    """Call each kernel once, with no trips. The first call may compile it, which must not be timed."""
    origin = int(problem.demand.origins[0])
    tree.start(OriginTrips(origin, targets=np.empty(0, np.uint32), volumes=np.empty(0)))
    problem.add_impacts(tree, np.zeros((problem.candidate_count, COLUMN_COUNT)))


def _seconds_for_origin(problem: Problem, tree: OriginTree, position: int) -> float:
    """Time the origin's first step, and multiply by the steps that it needs."""
    start = time.thread_time()
    tree.start(problem.demand.trips_from(position))
    impact = np.zeros((problem.candidate_count, COLUMN_COUNT))
    problem.add_impacts(tree, impact)
    step_seconds = time.thread_time() - start
    if problem.pairs_fail:
        candidates_in_use = int(np.count_nonzero(impact[:, CARRIED]))
        return step_seconds * (1 + candidates_in_use)
    return step_seconds
