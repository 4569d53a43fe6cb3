"""Each kind of long work stops when its caller leaves, and a study that cannot end in time is refused."""

import itertools
import re

import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.caller import Abandoned, Caller, working_for


class LeavesSoon(Caller):
    """It is gone from the third time that the work looks."""

    def __init__(self):
        super().__init__()
        self._looks = itertools.count()

    @property
    def gone(self):
        return next(self._looks) >= 2


JOBS = {
    "criticality": lambda: frp.criticality(grid(20)),
    "pairs from one origin": lambda: frp.criticality(grid(20), sample=1, faults=2),
    "paths": lambda: frp.k_shortest_paths(grid(20), 0, 399, k=1000),
    "table": lambda: frp.replacement_paths(grid(20), 0, 399, faults=3),
    "hierarchy": lambda: frp.build_oracle(grid(120), "hierarchy"),
    "batch": lambda: frp.build_oracle(grid(100), "search").distances([0] * 1000, [9999] * 1000),
}


@pytest.mark.parametrize("job", JOBS)
def test_work_stops(job):
    with pytest.raises(Abandoned), working_for(LeavesSoon()):
        JOBS[job]()


def test_finding_who_is_hit_stops():
    result = frp.criticality(grid(5))
    with pytest.raises(Abandoned), working_for(LeavesSoon()):
        result.hit([0])


@pytest.mark.parametrize("kind", ["singles", "pairs", "groups"])
def test_a_study_of_hours_is_refused(kind):
    graph = grid(70 if kind == "pairs" else 300)
    options = {
        "singles": {"sample": graph.node_count},
        "pairs": {"faults": 2},
        "groups": {"groups": frp.two_way_groups(graph), "sample": graph.node_count},
    }
    with (
        pytest.raises(frp.InputError, match=r"would take about .* fewer origins") as caught,
        working_for(Caller(seconds=60)),
    ):
        frp.criticality(graph, **options[kind])
    estimate = re.search("about (?P<seconds>[0-9,]+) s", str(caught.value))
    assert int(estimate["seconds"].replace(",", "")) >= 60


def test_an_estimate_leaves_the_result_as_it_was():
    graph = grid(15)
    with working_for(Caller(seconds=300)):  # less than the worst case, so it is estimated
        estimated = frp.criticality(graph, faults=2, sample=60).rows()
    assert estimated == frp.criticality(graph, faults=2, sample=60).rows()
