import math

import pytest

import neo4j_frp as frp
from neo4j_frp.tables.trees.engine import Trees
from tests.reference import KINDS, Case, random_case


def check_table(case, s, t, fail, engine="trees"):
    network = frp.build_oracle(case.graph(), engine) if engine == "hierarchy" else case.graph()
    table = frp.replacement_paths(network, s, t, fail=fail, engine=engine)
    case.check_route(table.route, s, t)
    for failed in range(len(case.edges)) if fail == "edges" else case.nodes:
        failures = {f"failed_{fail}": [failed]}
        assert table.distance([failed]) == case.expect(case.distance(s, t, **failures))
        case.check_route(table.detour([failed]), s, t, **failures)

    on_route = (
        [] if table.route is None else table.route.edges if fail == "edges" else table.route.nodes[1:-1]
    )
    assert [row.failed for row in table.rows()] == [(each,) for each in on_route]
    for row in table.rows():
        assert row.distance == table.distance(row.failed)
        assert row.delta == row.distance - table.route.distance >= 0
        assert row.reachable == (row.distance < math.inf)
    return table


def searches(case, s, t, fail):
    graph = case.graph()
    found = Trees(graph, graph.keys.node(s), graph.keys.node(t), nodes_fail=fail == "nodes").solve()
    return found.scanned if found else 0


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
def test_matches_the_reference(kind, fail):
    for seed in range(150):
        case, rng = random_case(kind, seed)
        check_table(case, case.nodes[0], case.nodes[-1], fail)
        check_table(case, rng.choice(case.nodes), rng.choice(case.nodes), fail)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("engine", "count"), [("hierarchy", 25), ("weimann-yuster", 5)])
def test_oracles_give_the_same_tables(kind, fail, engine, count):
    for seed in range(count):
        case, _ = random_case(kind, seed)
        assert check_table(case, case.nodes[0], case.nodes[-1], fail, engine).engine == engine


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_two_trees_suffice_when_undirected_and_positive(fail):
    cases = [random_case("undirected", seed, 40)[0] for seed in range(200)]
    assert sum(searches(case, case.nodes[0], case.nodes[-1], fail) for case in cases) == 0


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_random_one_way_graphs_reach_the_fallback(fail):
    cases = [random_case("wide", seed, 30)[0] for seed in range(1000)]
    hard = [case for case in cases if searches(case, case.nodes[0], case.nodes[-1], fail)]
    assert len(hard) >= 10
    for case in hard:
        check_table(case, case.nodes[0], case.nodes[-1], fail)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_a_bound_that_runs_through_the_failure_is_searched(fail):
    # x hangs from c, past the failure, but its way to t loops back through a and b.
    route = [("s", "a", 1), ("a", "b", 1), ("b", "c", 1), ("c", "t", 9)]
    case = Case(list("sabctx"), [*route, ("c", "x", 1), ("s", "x", 5), ("x", "a", 1), ("x", "t", 50)])
    assert searches(case, "s", "t", fail) > 0
    assert check_table(case, "s", "t", fail).distance([1 if fail == "edges" else "b"]) == 55


def test_a_detour_may_pass_through_the_failed_nodes_subtree():
    # x and y hang from m, and the only way round m leads through both.
    edges = [("s", "m", 1), ("m", "t", 1), ("m", "x", 1), ("x", "y", 1), ("s", "x", 7), ("y", "t", 3)]
    case = Case(list("smtxy"), edges)
    assert searches(case, "s", "t", "nodes") == 0
    assert check_table(case, "s", "t", "nodes").detour(["m"]).nodes == list("sxyt")


def test_a_long_ring_shares_one_detour():
    n = 50_000
    graph = frp.Graph.from_edges(range(n), [*range(1, n), 0], directed=False)
    rows = frp.replacement_paths(graph, 0, 20_000).rows()
    assert [row.distance for row in rows] == [30_000] * 20_000
