import math

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt.export_queries import open_relationships
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.sync import oracle_sync, read_back
from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle
from tests.database.town import PROJECTION, add_roads, road
from tests.reference import Case, random_case

QUERY = frp.Projection(
    query="MATCH (source)-[relationship:ROAD]->(target) RETURN *, relationship.length AS weight"
)
SHORTCUT = f"{road('B', 'D')} SET r.length = 0"  # off the route, and makes the distance 4


@pytest.fixture
def stale(db, ids):
    db.build("roads", PROJECTION, "hierarchy")
    return db.oracle("roads", max_staleness=3600)


def age(oracle, seconds):
    oracle._network.sync._replica.as_of -= seconds


@pytest.mark.parametrize("projection", [PROJECTION, QUERY])
def test_nothing_that_got_worse_is_excused(db, ids, cypher, count_calls, projection):
    db.build("roads", projection, "hierarchy")
    stale = db.oracle("roads", max_staleness=3600)
    readings = count_calls("_export", oracle_sync.OracleSync)
    for edit, distance in [
        (f"{road('C', 'D')} SET r.length = 1.5", 7.5),
        (f"{road('D', 'E')} SET r.length = 1", 5.5),  # an improvement on the route is priced
        (f"{road('B', 'C')} SET r.failed = true", 8),
        ("MATCH (n {id: 'B'}) SET n.failed = true", 8.5),
        (f"{road('X', 'C')} DELETE r", math.inf),
    ]:
        cypher(edit)
        assert stale.distance("A", "E") == distance
    assert not readings


def test_weights_are_laid_over_only_when_a_raise_may_change_the_route(stale, cypher, count_calls):
    overlays = count_calls("_raised", HierarchyOracle)
    cypher(f"{road('B', 'C')} SET r.length = 5")  # as dear as the way round
    assert (stale.distance("A", "E"), len(overlays)) == (10, 0)
    cypher(f"{road('B', 'C')} SET r.length = 6")
    assert (stale.distance("A", "E"), len(overlays)) == (10, 1)


def test_a_relationship_that_left_the_projection_is_avoided(stale, ids, cypher):
    cypher("MATCH (n {id: 'B'}) REMOVE n:Junction")
    assert stale.route("A", "E").edges == [ids[4], ids[5], ids[2], ids[3]]
    assert stale.distances(["A", "X"], ["E", "E"], failed_nodes=[["X"], []]).tolist() == [math.inf, 6]


def test_a_young_improvement_is_excused_and_an_old_one_is_not(stale, cypher):
    cypher(SHORTCUT)
    assert stale.distance("A", "E") == 7
    age(stale, 3601)
    assert stale.distance("A", "E") == 4


def test_the_view_is_renewed_before_anyone_must_wait(stale, cypher):
    cypher(SHORTCUT)
    age(stale, 1900)
    assert stale.distance("A", "E") == 7
    stale._network.sync.wait()
    assert stale.distance("A", "E") == 4


def test_tables_and_other_openings_stay_live(db, stale, cypher):
    cypher(SHORTCUT)
    assert stale.replacement_paths("A", "E").route.distance == 4
    cypher(f"{road('A', 'X')} SET r.length = -5")
    assert db.oracle("roads").distance("A", "E") == 1


def test_a_reading_from_before_a_commit_serves_no_live_lookup(db, stale, cypher):
    cypher(SHORTCUT)
    age(stale, 3601)
    assert stale.distance("A", "E") == 4
    cypher(f"{road('A', 'X')} SET r.length = -5")
    assert (stale.distance("A", "E"), db.oracle("roads").distance("A", "E")) == (4, 1)


def test_the_read_back_seeks(db, stale, cypher):
    cypher("CREATE CONSTRAINT FOR (n:Junction) REQUIRE n.id IS UNIQUE")
    lists = {f"frp_{name}": ["A"] for name in ("ids", "sources", "targets")}
    plan = str(db._store.server.explain(open_relationships(PROJECTION, weighted=True), **lists)[1].plan)
    assert "RelationshipByElementIdSeek" in plan
    assert "Scan" not in plan


def test_round_trips(db, stale, cypher, count_calls):
    db.oracle("roads").distance("A", "E")
    sessions = count_calls("_session", Server)
    stale.distance("A", "E")
    assert len(sessions) == 1  # the bookmark
    cypher(f"{road('B', 'C')} SET r.failed = true")
    stale.distance("A", "E")
    sessions.clear()
    stale.distance("A", "E")
    assert len(sessions) == 3  # the bookmark, the route, and the detour


def test_what_the_view_cannot_answer_is_looked_up_live(stale, cypher, monkeypatch):
    (new,) = add_roads(cypher, [("E", "F", 1)])
    assert stale.distance("A", "F", iter([new])) == math.inf
    cypher("MATCH (n {id: 'F'}) SET n.failed = true")
    assert stale.distance("F", "F") == math.inf
    monkeypatch.setattr(read_back, "MOST_ROUNDS", 1)
    cypher(f"{road('A', 'B')} DELETE r")
    assert stale.distance("A", "E") == 10
    cypher(f"{road('A', 'X')} SET r.length = 'far'")
    with pytest.raises(frp.InputError, match="'far'"):
        stale.distance("A", "E")


@pytest.mark.parametrize("kind", ["negative", "undirected"])
def test_random_damage_matches_the_reference(db, cypher, kind):
    case, rng = random_case(kind, 4, most_nodes=25)
    ids = add_roads(cypher, case.edges, case.nodes)
    db.build("roads", PROJECTION.model_copy(update={"directed": case.directed}), "hierarchy")
    stale, edges = db.oracle("roads", max_staleness=3600), list(case.edges)
    for _ in range(30):
        s, t = rng.sample(case.nodes, 2)
        route = stale.route(s, t)
        Case(case.nodes, edges, case.directed).check_route(
            route and route._replace(edges=list(map(ids.index, route.edges))), s, t
        )
        if route:
            i = ids.index(rng.choice(route.edges))
            edges[i] = (*edges[i][:2], edges[i][2] + rng.choice([1, 5, math.inf]))
            cypher("MATCH ()-[r]->() WHERE elementId(r) = $id SET r.length = $w", id=ids[i], w=edges[i][2])
    assert edges != case.edges


@pytest.mark.parametrize("seconds", [-1, math.nan, "60", True])
def test_bad_staleness(db, seconds):
    with pytest.raises(frp.InputError, match="0 or more seconds"):
        db.oracle("roads", max_staleness=seconds)
