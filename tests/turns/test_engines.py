"""Every engine and analysis obeys forbidden turns, against a search over the ends of edges."""

import itertools
import math
from dataclasses import replace

import pytest

import neo4j_frp as frp
from neo4j_frp.analysis.disjoint import turns as disjoint_turns
from neo4j_frp.analysis.routes.tables import solve_routes
from tests.analysis.test_coverage import covered, deltas, harm, nearest_distances
from tests.analysis.test_criticality import impact, some_trips
from tests.reference import Case, check_sets
from tests.turns.cases import BLOCK, KINDS, all_routes, cases_with_turns, farthest_pair


def length(case, edges):
    return sum(case.edges[edge][2] for edge in edges)


def test_a_route_goes_round_the_block():
    oracle = frp.build_oracle(BLOCK.graph())
    assert oracle.route("W", "N") == (5, list("WJESJN"), [0, 2, 3, 4, 1])
    assert oracle.route("J", "N").nodes == ["J", "N"]
    assert oracle.route("W", "N", failed_nodes=["J"]).edges == [5]
    table = frp.replacement_paths(oracle, "W", "N", fail="nodes")
    assert [(row.failed, row.delta) for row in table.rows()] == [(("J",), 15), (("E",), 15), (("S",), 15)]


@pytest.mark.parametrize(
    ("engine", "kind"),
    [
        *itertools.product(["search", "hierarchy"], KINDS),
        ("bernstein-karger", "ties"),
        ("weimann-yuster", "ties"),
    ],
)
def test_oracles_also_when_saved(engine, kind, tmp_path):
    obeyed = 0
    for case, rng in cases_with_turns(kind, 8):
        frp.build_oracle(case.graph(), engine).save(tmp_path)
        oracle = frp.load_oracle(tmp_path)
        queries = []
        for source, target in itertools.product(case.nodes, repeat=2):
            failed_edges = rng.sample(range(len(case.edges)), rng.randint(0, 1))
            failed_nodes = rng.choices(case.nodes, k=rng.choice([0, 0, 1, 2]))
            queries.append((source, target, failed_edges, failed_nodes))

        expected = [case.distance(*query) for query in queries]
        assert oracle.distances(*zip(*queries, strict=True)).tolist() == case.expect(expected)
        assert [oracle.distance(*query) for query in queries] == case.expect(expected)
        for query in queries[::2]:
            case.check_route(oracle.route(*query), *query)
        obeyed += expected != [replace(case, turns=()).distance(*query) for query in queries]
    assert obeyed > 0


@pytest.mark.parametrize("engine", ["search", "hierarchy"])
@pytest.mark.parametrize("kind", KINDS)
def test_scenarios_matrices_and_nearest(engine, kind):
    for case, rng in cases_with_turns(kind, 6):
        oracle = frp.build_oracle(case.graph(), engine)
        nodes = oracle.graph.nodes
        for _ in range(2):  # the second takes over the first one's stand-in
            edge = rng.randrange(len(case.edges))
            tail, head, weight = case.edges[edge]
            weight = 1 if weight == math.inf else weight + 3
            changed = replace(case, edges=[*case.edges[:edge], (tail, head, weight), *case.edges[edge + 1 :]])
            failed_nodes = rng.sample(nodes, rng.randint(0, 1))
            scenario = oracle.scenario(failed_nodes=failed_nodes, weights={edge: weight})
            for source, row in zip(nodes, scenario.matrix(nodes).tolist(), strict=True):
                assert row == case.expect(
                    [changed.distance(source, each, (), failed_nodes) for each in nodes]
                )
            pair = rng.choices(nodes, k=2)
            changed.check_route(scenario.route(*pair), *pair, (), failed_nodes)

            facilities = rng.choices(nodes, k=2)
            inbound = rng.random() < 0.5
            expected = nearest_distances(changed, facilities, inbound=inbound, failed_nodes=failed_nodes)
            rows = scenario.nearest(facilities, inbound=inbound)
            assert {row.node: row.distance for row in rows} == case.expect(covered(expected, None))


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize(("engine", "faults"), [("trees", 1), ("hierarchy", 1), ("auto", 2), ("auto", 3)])
def test_tables(engine, faults, fail):
    loops = 0
    for kind in KINDS:
        for case, rng in cases_with_turns(kind, 8):
            oracle = frp.build_oracle(case.graph(), "hierarchy")
            table = frp.replacement_paths(oracle, *farthest_pair(case), faults, fail, engine)
            check_sets(case, table, rng)
            on_route = table.route.edges if fail == "edges" else dict.fromkeys(table.route.nodes[1:-1])
            assert [row.failed[0] for row in table.rows() if len(row.failed) == 1] == list(on_route)
            loops += len(set(table.route.nodes)) < len(table.route.nodes)
    assert loops > 0


@pytest.mark.parametrize("engine", ["cubic", "interval", "weimann-yuster"])
def test_trees_stands_in_for_an_engine_that_knows_no_turns(engine, caplog):
    table = frp.replacement_paths(BLOCK.graph(), "W", "N", engine=engine)
    assert (table.engine, table.route.distance) == ("trees", 5)
    assert f"The {engine} engine cannot obey forbidden turns" in caplog.text


@pytest.mark.parametrize("kind", KINDS)
def test_the_compact_detours_of_many_routes(kind):
    for case, _ in [(BLOCK, None), *cases_with_turns(kind, 12)]:
        graph = case.graph()
        source, target = farthest_pair(case)
        (table,) = solve_routes(frp.build_oracle(graph, "search"), [(source, target)])
        nodes = graph.keys.of(table.nodes)
        detours = table.detours
        for place, node in enumerate(nodes[1:-1], start=1):
            expected = case.distance(source, target, failed_nodes=[node])
            assert table.distance + table.node_deltas[place] == case.expect(expected)
            if table.distance + 1e-9 < expected < math.inf:
                number = detours.of_node[place]
                own = graph.keys.of(detours.nodes[detours.starts[number] : detours.starts[number + 1]])
                assert node not in [
                    *nodes[: detours.leaves[number] + 1],
                    *own,
                    *nodes[detours.rejoins[number] :],
                ]


@pytest.mark.parametrize(
    ("failing", "faults"), [("edges", 1), ("nodes", 1), ("groups", 1), ("edges", 2), ("nodes", 2)]
)
def test_criticality(failing, faults):
    for kind in KINDS:
        for case, rng in cases_with_turns(kind, 6):
            graph = case.graph()
            trips = some_trips(case, rng)
            fail = "nodes" if failing == "nodes" else "edges"
            groups = frp.two_way_groups(graph) if failing == "groups" else None
            result = frp.criticality(graph, trips, fail=fail, faults=faults, groups=groups)
            rows = result.rows()
            for row in rows:
                expected = impact(case, trips, **{f"failed_{fail}": row.failed})
                assert row.lost_demand == pytest.approx(expected.lost_demand)
                assert row.extra_cost == pytest.approx(expected.extra_cost, abs=1e-9)
            if rows:
                lost = sum(trip.volume for trip in result.hit(rows[0].failed) if trip.delta == math.inf)
                assert lost == pytest.approx(rows[0].lost_demand)
            if (failing, faults) == ("nodes", 2):
                sets = itertools.combinations_with_replacement(case.nodes, 2)
                most_lost = max(impact(case, trips, failed_nodes=each).lost_demand for each in sets)
                assert (rows[0].lost_demand if rows else 0) == pytest.approx(most_lost)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
def test_coverage(kind, fail):
    for case, rng in cases_with_turns(kind, 5):
        facilities = rng.choices(case.nodes, k=2)
        inbound = rng.random() < 0.5
        intact = nearest_distances(case, facilities, inbound=inbound)
        max_cost = rng.choice([None, max(each for each in intact.values() if each < math.inf)])
        before = covered(intact, max_cost)
        result = frp.coverage(case.graph(), facilities, max_cost, inbound=inbound, fail=fail)
        for row in result.rows():
            after = nearest_distances(case, facilities, inbound=inbound, **{f"failed_{fail}": row.failed})
            expected = harm(dict.fromkeys(case.nodes, 1), deltas(before, covered(after, max_cost)))
            assert (row.lost_demand, row.extra_cost, row.delayed_demand) == pytest.approx(expected, abs=1e-9)
            for trip in result.hit(row.failed):
                assert (trip.target if inbound else trip.source) in facilities


@pytest.mark.parametrize("kind", KINDS)
def test_k_shortest_paths(kind):
    for case, _ in cases_with_turns(kind, 12, most_nodes=7):
        source, target = farthest_pair(case)
        expected = all_routes(case, source, target)
        routes = frp.k_shortest_paths(case.graph(), source, target, len(expected) + 1)
        assert sorted(route.edges for route in routes) == sorted(expected)
        assert [route.distance for route in routes] == case.expect(
            sorted(length(case, each) for each in expected)
        )


def test_k_shortest_paths_do_not_try_every_needless_loop(caplog):
    """Behind J lie 2^40 ways back to it."""
    ring = ["J", *range(39), "J"]
    edges = [
        ("s", "J", 1),
        ("J", "t", 1),
        ("x", "J", 1),
        *[(*pair, 1) for pair in itertools.pairwise(ring)] * 2,
    ]
    graph = Case([], edges, turns=((2, 1),)).graph()
    assert [route.edges for route in frp.k_shortest_paths(graph, "s", "t", 2, time_limit=20)] == [[0, 1]]
    assert "time limit" not in caplog.text


def are_disjoint(case, one, other, disjoint):
    ends = [{case.edges[edge][:2] for edge in route} for route in (one, other)]
    if set(one) & set(other) or any(u != v and (v, u) in ends[1] for u, v in ends[0]):
        return False
    inner = [{case.edges[edge][1] for edge in route[:-1]} for route in (one, other)]
    return disjoint == "edges" or inner[0].isdisjoint(inner[1])


@pytest.mark.parametrize("disjoint", ["edges", "nodes"])
def test_disjoint_routes(disjoint):
    """They are no dearer than any two that do not go round a block, and no cheaper than any two."""
    for kind in KINDS:
        for case, rng in cases_with_turns(kind, 10, most_nodes=7):
            for source, target in itertools.permutations(rng.sample(case.nodes, min(3, len(case.nodes))), 2):
                routes = frp.disjoint_paths(case.graph(), source, target, 2, disjoint)
                candidates = all_routes(case, source, target)
                assert all(route.edges in candidates for route in routes)
                assert bool(routes) == bool(candidates)
                pairs = [
                    each
                    for each in itertools.combinations(candidates, 2)
                    if are_disjoint(case, *each, disjoint)
                ]
                plain_costs = [
                    length(case, one + other)
                    for one, other in pairs
                    if all(len({case.edges[edge][1] for edge in each}) == len(each) for each in (one, other))
                ]
                if len(routes) == 2:
                    assert are_disjoint(case, routes[0].edges, routes[1].edges, disjoint)
                if plain_costs:
                    assert len(routes) == 2
                    assert routes[0].distance + routes[1].distance <= min(plain_costs) + 1e-9


def test_disjoint_routes_do_not_use_one_link_in_both_directions():
    edges = [(source, target, 1) for source, target in ["sa", "sb", "ab", "ba", "at", "bt"]]
    graph = Case(list("sabt"), [*edges, ("s", "t", 10)], turns=((0, 4), (1, 5))).graph()
    assert [route.distance for route in frp.disjoint_paths(graph, "s", "t", 3)] == [3, 10]


def test_disjoint_routes_do_not_cross_at_a_split_junction(monkeypatch):
    edges = [
        ("s", "a", 1),
        ("s", "b", 1),
        ("a", "J", 1),
        ("b", "J", 1),
        ("J", "t", 1),
        ("J", "t", 1),
        ("b", "t", 9),
    ]
    graph = Case(list("sabJt"), edges, turns=((2, 5),)).graph()
    assert [route.distance for route in frp.disjoint_paths(graph, "s", "t")] == [3, 3]
    assert [route.distance for route in frp.disjoint_paths(graph, "s", "t", disjoint="nodes")] == [3, 10]
    monkeypatch.setattr(disjoint_turns, "MOST_FLOWS", 1)
    with pytest.raises(frp.InputError, match="keep meeting at junctions"):
        frp.disjoint_paths(graph, "s", "t", disjoint="nodes")


def test_positive_weights_keep_the_shortest_routes():
    for case, _ in cases_with_turns("ties", 8):
        graph = case.graph()
        if not graph.has_turns:
            continue
        weight = graph.junctions.positive_weights(graph.weight)
        assert (weight > 0).all()
        oracle = frp.build_oracle(graph.expanded.reweighted(weight), "search")
        for source, target in itertools.permutations(case.nodes, 2):
            route = oracle.route(source, target)
            own_edges = [edge for edge in route.edges if edge < graph.edge_count] if route else None
            assert (length(case, own_edges) if route else math.inf) == case.distance(source, target)
