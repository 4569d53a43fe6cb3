"""Tables for one failure, against the reference."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from neo4j_frp.tables.trees.engine import Trees
from tests import strategies
from tests.reference import KINDS, Case, random_case
from tests.tables.strategies import cases_with_ends


def check_table(case, s, t, fail, engine="trees"):
    """Fail each edge (or node) of the graph in turn, check the rows too, and return the table."""
    network = frp.build_oracle(case.graph(), engine) if engine == "hierarchy" else case.graph()
    table = frp.replacement_paths(network, s, t, fail=fail, engine=engine)
    case.check_route(table.route, s, t)
    everything = range(len(case.edges)) if fail == "edges" else case.nodes
    for failed in everything:
        failures = {f"failed_{fail}": [failed]}
        assert table.distance([failed]) == case.expect(case.distance(s, t, **failures))
        case.check_route(table.detour([failed]), s, t, **failures)

    on_route = []
    if table.route is not None:
        on_route = table.route.edges if fail == "edges" else table.route.nodes[1:-1]
    assert [row.failed for row in table.rows()] == [(each,) for each in on_route]
    for row in table.rows():
        assert row.distance == table.distance(row.failed)
        assert row.delta == row.distance - table.route.distance >= 0
        assert row.reachable == (row.distance < math.inf)
    return table


def arcs_searched(case, s, t, fail):
    """How many arcs were searched because the two trees did not suffice."""
    graph = case.graph()
    found = Trees(graph, graph.keys.node(s), graph.keys.node(t), nodes_fail=fail == "nodes").solve()
    return found.scanned if found else 0


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_matches_the_reference(kind, fail, data):
    case, s, t = data.draw(cases_with_ends(kind))
    check_table(case, s, t, fail)
    for _ in range(2):
        check_table(case, data.draw(strategies.nodes_of(case)), data.draw(strategies.nodes_of(case)), fail)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(data=st.data())
def test_a_hierarchy_gives_the_same_tables(kind, fail, data):
    case, s, t = data.draw(cases_with_ends(kind))
    assert check_table(case, s, t, fail, "hierarchy").engine == "hierarchy"


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
def test_weimann_yuster_gives_the_same_tables(kind, fail):
    # Its oracle is slow to build, and the first few graphs that Hypothesis draws are trivial.
    for seed in range(5):
        case, _ = random_case(kind, seed)
        table = check_table(case, case.nodes[0], case.nodes[-1], fail, "weimann-yuster")
        assert table.engine == "weimann-yuster"


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_two_trees_suffice_when_undirected_and_positive(fail):
    for seed in range(200):
        case, _ = random_case("undirected", seed, most_nodes=40)
        assert arcs_searched(case, case.nodes[0], case.nodes[-1], fail) == 0


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_random_one_way_graphs_reach_the_fallback(fail):
    cases = [random_case("wide", seed, 30)[0] for seed in range(1000)]
    hard = [case for case in cases if arcs_searched(case, case.nodes[0], case.nodes[-1], fail)]
    assert len(hard) >= 10
    for case in hard:
        check_table(case, case.nodes[0], case.nodes[-1], fail)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_a_bound_that_runs_through_the_failure_is_searched(fail):
    # x hangs from c, past the failure, but its way to t loops back through a and b.
    route = [("s", "a", 1), ("a", "b", 1), ("b", "c", 1), ("c", "t", 9)]
    case = Case(list("sabctx"), [*route, ("c", "x", 1), ("s", "x", 5), ("x", "a", 1), ("x", "t", 50)])
    assert arcs_searched(case, "s", "t", fail) > 0
    assert check_table(case, "s", "t", fail).distance([1 if fail == "edges" else "b"]) == 55


def test_a_detour_may_pass_through_the_failed_nodes_subtree():
    # x and y hang from m, and the only way round m leads through both.
    edges = [("s", "m", 1), ("m", "t", 1), ("m", "x", 1), ("x", "y", 1), ("s", "x", 7), ("y", "t", 3)]
    case = Case(list("smtxy"), edges)
    assert arcs_searched(case, "s", "t", "nodes") == 0
    assert check_table(case, "s", "t", "nodes").detour(["m"]).nodes == list("sxyt")


def test_a_long_ring_shares_one_detour():
    n = 50_000
    graph = frp.Graph.from_edges(range(n), [*range(1, n), 0], directed=False)
    rows = frp.replacement_paths(graph, 0, 20_000).rows()
    assert [row.distance for row in rows] == [30_000] * 20_000
