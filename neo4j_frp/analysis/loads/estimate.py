"""Say how long the failures will take if that is long, and refuse if the caller would not wait."""

import logging
import time

import numpy as np

from neo4j_frp.analysis.loads.problem import Problem, no_worse
from neo4j_frp.caller import refuse_unless_in_time, seconds_left
from neo4j_frp.environment import core_count

log = logging.getLogger(__name__)

_LONG_SECONDS = 60
# For a failure, a target and a link: several times what it would take if every route changed.
_WORST_SECONDS_PER_STEP = 1e-7
_MOST_FAILURES_TIMED = 200
_MOST_SECONDS_OF_TIMING = 0.5


def check_time(problem: Problem) -> None:
    """Raise `InputError` if the work would outlast the caller's time limit."""
    failure_count = len(problem.failures)
    most_steps = failure_count * len(problem.routing.targets) * len(problem.network.links.tail)
    if most_steps == 0 or most_steps * _WORST_SECONDS_PER_STEP <= min(seconds_left(), _LONG_SECONDS):
        return
    seconds = failure_count * _seconds_per_failure(problem) / min(core_count(), problem.block_count)
    refuse_unless_in_time(seconds, fix="Use a demand with fewer targets, or fail a few groups")
    if seconds > _LONG_SECONDS:
        log.warning(f"Trying {failure_count:,} failures will take about {seconds / 60:,.0f} min.")


def _seconds_per_failure(problem: Problem) -> float:
    """The processor time of a sample, which is a small share of all."""
    failure_count = len(problem.failures)
    sample_size = min(1 + failure_count // 50, _MOST_FAILURES_TIMED)
    sample = np.random.default_rng(0).choice(failure_count, sample_size, replace=False).tolist()
    worst = no_worse(problem.routing)
    problem.try_range(0, 1, worst)  # the first call may compile the kernel, which must not be timed
    start = time.thread_time()
    timed = 0
    while timed < sample_size and time.thread_time() - start <= _MOST_SECONDS_OF_TIMING:
        problem.try_range(sample[timed], sample[timed] + 1, worst)
        timed += 1
    return (time.thread_time() - start) / max(timed, 1)
