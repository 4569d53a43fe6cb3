"""Tables for several failures: every set against the reference, and each case of Theorem 1."""

import itertools
import math
import random
from collections import Counter

import pytest

import neo4j_frp as frp
from benchmarks.common import grid, misleading
from neo4j_frp.kernels.csr import NONE
from neo4j_frp.tables import branching, several
from neo4j_frp.tables.cubic import theorem
from neo4j_frp.tables.cubic.off_route import OffRoute
from neo4j_frp.tables.cubic.on_route import OnRoute
from neo4j_frp.tables.cubic.spine import Spine
from neo4j_frp.tables.interval.structure import Structure
from neo4j_frp.tables.trees.engine import Trees
from tests.reference import KINDS, Case, check_sets, random_case, trap


@pytest.fixture(params=["trees", "cubic", "cubic by oracle", "interval"])
def engine(request, monkeypatch):
    if request.param == "cubic by oracle":
        monkeypatch.setattr(OffRoute, "work", lambda spine: -1)
    return request.param.split()[0]


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
def test_matches_the_reference(kind, fail, engine):
    for seed in range(36):
        case, rng = random_case(kind, seed, most_nodes=11)
        faults = (2, 2, 3, 1, 2, 4)[seed % 6]
        ends, size = (case.nodes[0], case.nodes[-1]), (None, 2, 3, 4, 99)[seed % 5]
        table = frp.replacement_paths(case.graph(), *ends, faults, fail, engine, interval_size=size)
        assert (table.engine, table.faults) == (engine, faults)
        check_sets(case, table, rng)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_traps(fail, engine):
    for seed in range(25):
        case, rng = trap(seed)
        table = frp.replacement_paths(
            case.graph(), 0, case.nodes[-1], 2, fail, engine, interval_size=2 + seed % 15
        )
        check_sets(case, table, rng)


def test_each_case_of_the_theorem_fires():
    jumps = Counter()
    for seed in range(100):
        case, _ = trap(seed)
        graph = case.graph()
        spine = Spine(graph, graph.arcs.forward, 0, case.nodes[-1], nodes_fail=False)
        on_route, edges = OnRoute(spine), spine.edges(spine.arcs).tolist()
        for i, j in itertools.combinations(range(len(edges)), 2):
            expected = case.distance(0, case.nodes[-1], [edges[i], edges[j]])
            assert spine.along[-1] + on_route.excess[i, j] == expected
            if expected < math.inf:
                assert spine.weights(on_route.path(i, j)).sum() == expected
                jumps[min(len(on_route.jumps(i, j)), 4)] += 1
    # Over both; in and out; one jump backwards; and several, which takes Lemma 7.
    assert min(jumps[count] for count in (1, 2, 3, 4)) >= 10


def test_each_case_of_the_interval_structure_fires():
    fired = Counter()
    for seed in range(150):
        case, _ = trap(seed)
        graph, step = case.graph(), (2, 3, 4, 6, 15)[seed % 5]
        spine = Spine(graph, graph.arcs.forward, 0, case.nodes[-1], nodes_fail=False)
        structure = Structure(spine, step + 1, None)
        jumps, edges = structure._jumps, spine.edges(spine.arcs).tolist()
        for i, j in itertools.combinations(range(len(edges)), 2):
            excess, end, start = structure.excess[i, j], i - i % step + step, j - j % step
            assert spine.along[-1] + excess == case.distance(0, case.nodes[-1], [edges[i], edges[j]])
            if excess == math.inf:
                continue
            if start < end:
                walks_back = any(u > v for v, u in enumerate(structure._cross(i, j, NONE)[1]))
                fired["one interval"] += walks_back
            elif structure._into(j, int(spine.arcs[i]))[j + 1 - start :].min() == excess:
                fired["over the second interval"] += 1
            else:
                far = jumps.enter[i, start : j + 1] + structure._exits[i // step, j, : j + 1 - start]
                fired["back between the two" if far.min() == excess else "back into the first"] += 1
        for i in range(len(edges)):
            if structure.excess[i, i] < math.inf:
                off_route = structure.without(i, spine.edges(spine.arcs)).lengths
                fired["off the route"] += (off_route < math.inf).sum()
    assert len(fired) == 5
    assert min(fired.values()) >= 10


def test_a_detour_that_walks_back_three_times():
    edges = [*((i, i + 1, 1) for i in range(8)), (0, 7, 8), (7, 5, 1), (6, 3, 1), (4, 1, 1), (2, 8, 7)]
    table = frp.replacement_paths(Case(list(range(9)), edges).graph(), 0, 8, 2, engine="cubic")
    assert table.detour([0, 7])[:2] == (21, [0, 7, 5, 6, 3, 4, 1, 2, 8])


def test_a_long_route_crosses_blocks_of_columns():
    g = misleading(150, 5)
    rows = [frp.replacement_paths(g, 0, 150, 2, engine=each).rows() for each in ("cubic", "trees")]
    assert rows[0] == rows[1]


@pytest.mark.parametrize(("work", "weight", "built"), [(1e18, 1, 0), (-1, 1, 1), (-1, 1e-30, 0)])
def test_the_oracle_takes_over_when_searching_is_dearer_and_it_can(monkeypatch, work, weight, built):
    calls, without = [], OffRoute.without
    monkeypatch.setattr(OffRoute, "work", lambda spine: work)
    monkeypatch.setattr(OffRoute, "without", lambda *args: calls.append(1) or without(*args))
    graph = frp.Graph.from_edges([0, 0, 0], [1, 1, 1], [0, weight, 5])
    assert frp.replacement_paths(graph, 0, 1, 2, engine="cubic").distance([0, 1]) == 5
    assert len(calls) == built


def test_look_ups_need_no_oracle(engine):
    table = frp.replacement_paths(grid(5), 0, 24, 3, engine=engine)
    table._oracle = None
    for failed in random.Random(0).sample(list(itertools.combinations(range(80), 3)), 300):
        assert table.distance(failed) >= table.route.distance


def test_auto_takes_cubic_only_where_the_two_trees_are_misled():
    assert frp.replacement_paths(grid(20), 0, 399, 2).engine == "trees"
    assert frp.replacement_paths(misleading(30, 30), 0, 30, 2).engine == "cubic"
    assert frp.replacement_paths(misleading(30, 30), 0, 30, 2, memory_limit="230kB").engine == "trees"


def test_the_worst_pairs_and_the_cuts():
    edges = [("s", "a", 1), ("s", "a", 3), ("a", "b", 1), ("a", "b", 5), ("a", "b", 6), ("b", "t", 1)]
    table = frp.replacement_paths(Case(list("sabt"), edges).graph(), "s", "t", 2)
    assert [(row.failed, row.delta) for row in table.worst(3)] == [((0, 2), 6), ((2, 3), 5), ((2,), 4)]
    assert [row.failed for row in table.cuts()] == [(5,), (0, 1)]
    with pytest.raises(frp.InputError, match="count must be"):
        table.worst(-1)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("faults", [2, 3])
def test_rows_are_foretold(faults, fail):
    town = grid(14)
    trees = Trees(town, 0, 195, nodes_fail=fail == "nodes")
    rows = len(frp.replacement_paths(town, 0, 195, faults, fail).rows())
    assert branching.estimate_rows(trees.solve(), faults, trees.solve) == pytest.approx(rows, rel=0.35)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"faults": 2, "memory_limit": "100kB"}, r"about [\d,]+ rows needs .* memory_limit is 100"),
        ({"faults": 9}, "rows needs .* the machine has"),
        ({"faults": 1000}, "the machine has"),
        ({"faults": 2, "memory_limit": "3MB", "engine": "cubic"}, "Use the trees engine"),
        ({"faults": 2, "memory_limit": "100MB", "engine": "interval"}, "Use the trees engine"),
    ],
)
def test_what_cannot_fit_is_refused_before_the_work(monkeypatch, options, message):
    monkeypatch.setattr(several, "branch_out", None)
    monkeypatch.setattr(theorem, "OnRoute", None)
    with pytest.raises(frp.InputError, match=message):
        frp.replacement_paths(grid(60), 61, 3538, **options)


def test_a_table_that_outgrows_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setattr(several, "estimate_rows", lambda *args: 0)
    with pytest.raises(frp.InputError, match="memory_limit"):
        frp.replacement_paths(grid(40), 41, 1558, 3, memory_limit="2MB")


def test_more_faults_than_there_are_edges():
    rows = frp.replacement_paths(frp.Graph.from_edges([0] * 50, [1] * 50, range(50)), 0, 1, 1000).rows()
    assert [row.failed for row in rows] == [tuple(range(count)) for count in range(1, 51)]
