"""Refuse a sweep that its caller would not wait for, before it takes the cores."""

import time
from statistics import fmean

import numpy as np

from neo4j_frp.analysis.criticality.kernels.impact import CARRIED, COLUMNS
from neo4j_frp.analysis.criticality.origins import Prober, Sweep
from neo4j_frp.caller import refuse_unless_in_time, seconds_left, stop_if_abandoned
from neo4j_frp.environment import core_count
from neo4j_frp.tables.answers import NOTHING

_SECONDS_AN_EDGE_AT_WORST = 1e-5  # for one step, several times what the slowest graphs take
_ORIGINS_TRIED = 5
_SECONDS_OF_TRYING = 0.5


def refuse_if_too_slow(sweep: Sweep) -> None:
    origins, graph = len(sweep.demand.origins), sweep.graph
    most_steps = 1 if sweep.groups is None and not sweep.pairs else 1 + sweep.size
    at_worst = origins * most_steps * (graph.node_count + graph.edge_count) * _SECONDS_AN_EDGE_AT_WORST
    if origins == 0 or at_worst <= seconds_left():
        return
    less = "fewer origins, or faults=1" if sweep.pairs else "fewer origins"
    refuse_unless_in_time(estimate_seconds(sweep), fix=f"Use {less}")


def estimate_seconds(sweep: Sweep) -> float:
    """From the processor time of a few origins, as if the sweep had all cores to itself."""
    origins = len(sweep.demand.origins)
    tried = np.random.default_rng(0).permutation(origins)[:_ORIGINS_TRIED].tolist()
    costs = []
    with sweep.prober() as prober:
        _load_kernels(sweep, prober)
        start = time.monotonic()
        for position in tried:
            stop_if_abandoned()
            costs.append(_seconds_for_origin(sweep, prober, position))
            if time.monotonic() > start + _SECONDS_OF_TRYING:
                break
    return origins * fmean(costs) / min(core_count(), len(sweep.blocks))


def _load_kernels(sweep: Sweep, prober: Prober) -> None:
    """Their first call may compile them, which must not count."""
    prober.start(int(sweep.demand.origins[0]), NOTHING, np.empty(0))
    prober.add_singles(np.zeros((sweep.size, COLUMNS)))


def _seconds_for_origin(sweep: Sweep, prober: Prober, position: int) -> float:
    """A *step* grows the origin's tree and, unless groups fail, tries each failure in it."""
    start = time.thread_time()
    prober.start(int(sweep.demand.origins[position]), *sweep.demand.of(position))
    if sweep.groups is not None:
        step = time.thread_time() - start
        return step * (1 + len(sweep.groups_in_use(prober)))
    impact = np.zeros((sweep.size, COLUMNS))
    prober.add_singles(impact)
    step = time.thread_time() - start
    if sweep.pairs:
        return step * (1 + int(np.count_nonzero(impact[:, CARRIED])))
    return step
