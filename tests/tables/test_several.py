"""Tables for several failures: every set against the reference, and each case of Theorems 1 and 3."""

import itertools
import math
import random
from collections import Counter

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from benchmarks.common import grid, misleading
from neo4j_frp.kernels.csr import NONE
from neo4j_frp.tables import branching, several
from neo4j_frp.tables.answers import NOTHING
from neo4j_frp.tables.cubic import engine as cubic
from neo4j_frp.tables.interval.structure import Structure
from neo4j_frp.tables.on_route import OnRoute
from neo4j_frp.tables.routed_graph import RoutedGraph
from neo4j_frp.tables.trees.engine import Trees
from tests.reference import KINDS, Case, check_sets, trap
from tests.tables.strategies import cases_with_ends


@pytest.fixture(params=["trees", "cubic", "cubic by oracle", "interval"])
def engine(request, monkeypatch):
    """An engine's name. "cubic by oracle" is `cubic`, made to switch to Lemma 11 without any search."""
    if request.param == "cubic by oracle":
        monkeypatch.setattr(cubic.SecondFailures, "search_until_oracle_pays", lambda self, places: places)
        return "cubic"
    return request.param


def routed_trap(seed):
    """A `trap`, its `RoutedGraph` from the first node to the last, and the edges of that route."""
    case, _ = trap(seed)
    routed = RoutedGraph(Trees(case.graph(), 0, case.nodes[-1], nodes_fail=False), NOTHING)
    return case, routed, routed.edges(routed.arcs).tolist()


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=30)
@given(
    data=st.data(),
    faults=st.sampled_from([2, 2, 2, 1, 3, 4]),
    interval_size=st.sampled_from([None, 2, 3, 4, 99]),
    rng=st.randoms(use_true_random=True),
)
def test_matches_the_reference(kind, fail, engine, data, faults, interval_size, rng):
    case, s, t = data.draw(cases_with_ends(kind, most_nodes=11))
    try:
        table = frp.replacement_paths(
            case.graph(), s, t, faults=faults, fail=fail, engine=engine, interval_size=interval_size
        )
    except frp.InputError as error:
        if engine == "interval" and "floats" in kind and "would lose digits" in str(error):
            reject()  # its documented limit on tiny weights
        raise
    assert (table.engine, table.faults) == (engine, faults)
    check_sets(case, table, rng)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_traps(fail, engine):
    for seed in range(25):
        case, rng = trap(seed)
        table = frp.replacement_paths(
            case.graph(), 0, case.nodes[-1], faults=2, fail=fail, engine=engine, interval_size=2 + seed % 15
        )
        check_sets(case, table, rng)


def test_each_case_of_the_theorem_fires():
    detours_by_jumps = Counter()
    for seed in range(100):
        case, routed, edges = routed_trap(seed)
        on_route = OnRoute(routed)
        for i, j in itertools.combinations(range(len(edges)), 2):
            expected = case.distance(0, case.nodes[-1], [edges[i], edges[j]])
            assert routed.length + on_route.excess[i, j] == expected
            if expected < math.inf:
                assert routed.user_weights(on_route.path(i, j)).sum() == expected
                detours_by_jumps[min(len(on_route.jumps(i, j)), 4)] += 1
    # Over both; in and out; one jump backwards; and several, which takes Lemma 7.
    assert min(detours_by_jumps[count] for count in (1, 2, 3, 4)) >= 10


def interval_case(structure, routed, i, j):
    """Which case of the structure gives the detour round the route's arcs i < j; `None` for a trivial one."""
    excess = structure.excess[i, j]
    second = structure._interval_of(j)
    if i >= second.start:
        _, reached_by = structure._cross(i, j, off_route_arc=NONE)
        walks_back = any(before > node for node, before in enumerate(reached_by))
        return "one interval" if walks_back else None

    nodes_up_to_j = j + 1 - second.start
    if structure._from_source(second, int(routed.arcs[i]))[nodes_up_to_j:].min() == excess:
        return "over the second interval"
    enter = structure._on_route.enter[i, second.start : j + 1]
    exits = structure._exits[i // structure._width, j, :nodes_up_to_j]
    return "back between the two" if (enter + exits).min() == excess else "back into the first"


def test_each_case_of_the_interval_structure_fires():
    fired = Counter()
    for seed, interval_size in zip(range(150), itertools.cycle([3, 4, 5, 7, 16])):
        case, routed, edges = routed_trap(seed)
        structure = Structure(routed, interval_size=interval_size, memory_limit=None)
        for i, j in itertools.combinations(range(len(edges)), 2):
            expected = case.distance(0, case.nodes[-1], [edges[i], edges[j]])
            assert routed.length + structure.excess[i, j] == expected
            if expected < math.inf:
                fired[interval_case(structure, routed, i, j)] += 1
        for i in range(len(edges)):
            if structure.excess[i, i] < math.inf:
                answers = structure.answers(i, not_asked=routed.edges(routed.arcs))
                fired["off the route"] += len(answers.places_with_detours)
    del fired[None]
    assert len(fired) == 5
    assert min(fired.values()) >= 10


def test_a_detour_that_walks_back_three_times():
    route = [(node, node + 1, 1) for node in range(8)]
    jumps = [(0, 7, 8), (7, 5, 1), (6, 3, 1), (4, 1, 1), (2, 8, 7)]
    graph = Case(list(range(9)), route + jumps).graph()
    detour = frp.replacement_paths(graph, 0, 8, faults=2, engine="cubic").detour([0, 7])
    assert detour.distance == 21
    assert detour.nodes == [0, 7, 5, 6, 3, 4, 1, 2, 8]


def test_a_long_route_crosses_blocks_of_columns():
    graph = misleading(150, 5)
    by_cubic = frp.replacement_paths(graph, 0, 150, faults=2, engine="cubic")
    by_trees = frp.replacement_paths(graph, 0, 150, faults=2, engine="trees")
    assert by_cubic.rows() == by_trees.rows()


def test_look_ups_need_no_oracle(engine):
    table = frp.replacement_paths(grid(5), 0, 24, faults=3, engine=engine)
    table._oracle = None
    for failed in random.Random(0).sample(list(itertools.combinations(range(80), 3)), 300):
        assert table.distance(failed) >= table.route.distance


def test_auto_takes_cubic_only_where_the_two_trees_are_misled():
    assert frp.replacement_paths(grid(20), 0, 399, faults=2).engine == "trees"
    assert frp.replacement_paths(misleading(30, 30), 0, 30, faults=2).engine == "cubic"
    assert frp.replacement_paths(misleading(30, 30), 0, 30, faults=2, memory_limit="230kB").engine == "trees"


def test_the_worst_pairs_and_the_cuts():
    edges = [("s", "a", 1), ("s", "a", 3), ("a", "b", 1), ("a", "b", 5), ("a", "b", 6), ("b", "t", 1)]
    table = frp.replacement_paths(Case(list("sabt"), edges).graph(), "s", "t", faults=2)
    assert [(row.failed, row.delta) for row in table.worst(3)] == [((0, 2), 6), ((2, 3), 5), ((2,), 4)]
    assert [row.failed for row in table.cuts()] == [(5,), (0, 1)]
    with pytest.raises(frp.InputError, match="count must be"):
        table.worst(-1)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("faults", [2, 3])
def test_rows_are_estimated(faults, fail):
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
    monkeypatch.setattr(RoutedGraph, "__init__", None)
    with pytest.raises(frp.InputError, match=message):
        frp.replacement_paths(grid(60), 61, 3538, **options)


def test_a_table_that_outgrows_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setattr(several, "estimate_rows", lambda *args: 0)
    with pytest.raises(frp.InputError, match="memory_limit"):
        frp.replacement_paths(grid(40), 41, 1558, faults=3, memory_limit="2MB")


def test_more_faults_than_there_are_edges():
    parallel_edges = frp.Graph.from_edges([0] * 50, [1] * 50, range(50))
    rows = frp.replacement_paths(parallel_edges, 0, 1, faults=1000).rows()
    assert [row.failed for row in rows] == [tuple(range(count)) for count in range(1, 51)]
