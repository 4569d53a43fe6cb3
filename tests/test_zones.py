"""No engine or analysis passes through a zone."""

import dataclasses

import pytest

import neo4j_frp as frp
from tests.analysis.test_criticality import impact, some_trips
from tests.database.town import PROJECTION
from tests.reference import check_sets, random_case


def cases(count=12):
    for seed in range(count):
        case, rng = random_case(["ties", "zeros", "negative"][seed % 3], seed, 10)
        yield dataclasses.replace(case, zones=rng.sample(case.nodes, -(-len(case.nodes) // 3))), rng


@pytest.mark.parametrize("engine", ["auto", "search", "hierarchy", "bernstein-karger", "weimann-yuster"])
def test_oracles_also_when_saved(engine, tmp_path):
    for case, rng in cases():
        frp.build_oracle(case.graph(), engine).save(tmp_path)
        oracle = frp.load_oracle(tmp_path)
        queries = [
            (
                s,
                t,
                rng.sample(range(len(case.edges)), rng.randint(0, 1)),
                rng.sample(case.nodes, rng.randint(0, 1)),
            )
            for s in case.nodes
            for t in case.nodes
        ]
        expected = [case.distance(*query) for query in queries]
        assert oracle.distances(*zip(*queries, strict=True)).tolist() == expected
        assert [oracle.distance(*query) for query in queries] == expected
        for query in queries[::3]:
            case.check_route(oracle.route(*query), *query)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize(
    ("engine", "faults"),
    [("auto", 1), ("hierarchy", 1), ("weimann-yuster", 1), ("trees", 2), ("cubic", 2), ("interval", 2)],
)
def test_tables(engine, faults, fail):
    for case, rng in cases():
        oracle = frp.build_oracle(case.graph(), "hierarchy")
        check_sets(
            case,
            frp.replacement_paths(oracle, case.zones[0], rng.choice(case.nodes), faults, fail, engine),
            rng,
        )


def test_analyses():
    for case, rng in cases():
        trips = some_trips(case, rng)
        for fail, faults in (("edges", 1), ("nodes", 1), ("edges", 2)):
            for row in frp.criticality(case.graph(), trips, fail=fail, faults=faults).rows():
                assert row[1:3] == pytest.approx(impact(case, trips, **{f"failed_{fail}": row.failed})[:2])
        s, t = case.zones[0], case.nodes[-1]
        routes = frp.k_shortest_paths(case.graph(), s, t, 20)
        case.check_route(routes[0] if routes else None, s, t)
        assert all(set(route.nodes[1:-1]).isdisjoint(case.zones) for route in routes)


def test_an_undirected_graph_is_refused():
    with pytest.raises(frp.InputError, match="Only a directed graph"):
        frp.Graph.from_edges([1], [2], directed=False, zones=[1])


@pytest.mark.parametrize("max_staleness", [0, 600])
def test_zones_in_the_database_are_live(db, ids, cypher, max_staleness):
    db.build("roads", PROJECTION, "hierarchy")
    roads = db.oracle("roads", max_staleness=max_staleness)
    for key, route in (("A", "ABCDE"), ("B", "AXCDE")):
        cypher("MATCH (n {id: $key}) SET n.frpZone = true", key=key)
        assert roads.route("A", "E").nodes == list(route)
    assert (roads.distance("B", "E"), roads.write_replacement_paths("A", "E").route.distance) == (6, 10)
    cypher("MATCH (n) REMOVE n.frpZone")
    assert db.oracle("roads").distance("A", "E") == 7
