"""No engine or analysis passes through a zone."""

import dataclasses
import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from tests import strategies
from tests.analysis.test_criticality import demands, impact
from tests.database.town import PROJECTION
from tests.reference import check_sets

FEW_EXAMPLES = settings(max_examples=20)
RANDOMS = st.randoms(use_true_random=True)


@st.composite
def zoned_cases(draw):
    """A small graph in which a third of the nodes are zones."""
    kind = draw(st.sampled_from(["ties", "zeros", "negative"]))
    case = draw(strategies.cases(kind, most_nodes=10))
    zone_count = math.ceil(len(case.nodes) / 3)
    zones = draw(st.permutations(case.nodes))[:zone_count]
    return dataclasses.replace(case, zones=zones)


@pytest.mark.parametrize("engine", ["auto", "search", "hierarchy", "bernstein-karger", "weimann-yuster"])
@FEW_EXAMPLES
@given(case=zoned_cases(), rng=RANDOMS)
def test_oracles_also_when_saved(engine, tmp_path, case, rng):
    frp.build_oracle(case.graph(), engine).save(tmp_path)
    oracle = frp.load_oracle(tmp_path)
    queries = []
    for source, target in itertools.product(case.nodes, repeat=2):
        failed_edges = rng.sample(range(len(case.edges)), rng.randint(0, 1))
        failed_nodes = rng.sample(case.nodes, rng.randint(0, 1))
        queries.append((source, target, failed_edges, failed_nodes))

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
@FEW_EXAMPLES
@given(case=zoned_cases(), rng=RANDOMS)
def test_tables(engine, faults, fail, case, rng):
    oracle = frp.build_oracle(case.graph(), "hierarchy")
    source = case.zones[0]
    target = rng.choice(case.nodes)
    table = frp.replacement_paths(oracle, source, target, faults=faults, fail=fail, engine=engine)
    check_sets(case, table, rng)


@pytest.mark.parametrize(("fail", "faults"), [("edges", 1), ("nodes", 1), ("edges", 2)])
@FEW_EXAMPLES
@given(case=zoned_cases(), data=st.data())
def test_criticality(fail, faults, case, data):
    trips = data.draw(demands(case, 8))
    for row in frp.criticality(case.graph(), trips, fail=fail, faults=faults).rows():
        expected = impact(case, trips, **{f"failed_{fail}": row.failed})
        assert row.lost_demand == pytest.approx(expected.lost_demand)
        assert row.extra_cost == pytest.approx(expected.extra_cost)


@FEW_EXAMPLES
@given(case=zoned_cases())
def test_k_shortest_paths(case):
    source = case.zones[0]
    target = case.nodes[-1]
    routes = frp.k_shortest_paths(case.graph(), source, target, 20)
    case.check_route(routes[0] if routes else None, source, target)
    for route in routes:
        assert set(route.nodes[1:-1]).isdisjoint(case.zones)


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
    assert roads.distance("B", "E") == 6
    assert roads.write_replacement_paths("A", "E").route.distance == 10
    cypher("MATCH (n) REMOVE n.frpZone")
    assert db.oracle("roads").distance("A", "E") == 7
