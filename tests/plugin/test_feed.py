"""With the change feed, the Python API applies what changed and reads nothing else."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read.feed import read_feed
from neo4j_frp.database.read.working_snapshot import WorkingSnapshot
from neo4j_frp.database.sync import oracle_sync, refresh
from neo4j_frp.database.sync.states import State
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle
from tests.database.town import PROJECTION, add_roads, road
from tests.reference import random_case

ANY = "MATCH (a:Junction)-[r:ROAD]->(b:Junction) WITH a, r, b ORDER BY a.id, b.id, r.length SKIP $i LIMIT 1"
EDITS = [
    f"{ANY} SET r.failed = true",
    f"{ANY} SET b.failed = true",
    "MATCH (n)-[r]-() REMOVE r.failed, n.failed",
    f"{ANY} SET r.length = r.length + $i",
    f"{ANY} SET r.length = $i",
    f"{ANY} SET r.length = $i + 0.5, r.failed = 'no'",
    f"{ANY} SET r = {{serial: r.serial, note: [1, 2]}}",
    f"{ANY} DELETE r",
    f"{ANY} CREATE (a)-[:ROAD {{length: $i, serial: $n}}]->(b), (b)-[:OTHER {{length: 0}}]->(a)",
    f"{ANY} CREATE (a)-[:ROAD {{length: 1, serial: $n}}]->(:Junction {{id: $n}})-[:ROAD {{serial: $n}}]->(b)",
    f"{ANY} CREATE (a)-[:ROAD {{length: 0, serial: $n}}]->(:Outside {{id: $n}})",
    f"{ANY} DETACH DELETE b",
    f"{ANY} SET a.id = $n, r.serial = $n, a:Extra",
]


@pytest.mark.parametrize(
    ("engine", "in_place"), [("search", True), ("hierarchy", True), ("hierarchy", False)]
)
def test_random_commits_give_what_a_fresh_export_gives(db, driver, cypher, count_calls, engine, in_place):
    case, rng = random_case("wide", 1, most_nodes=40)
    add_roads(cypher, case.edges, case.nodes)
    if not in_place:
        add_roads(cypher, [(9000, 9001, -1)])  # no edit reaches it
    cypher("MATCH ()-[r]->() SET r.serial = id(r)")
    projection = PROJECTION.model_copy(update={"default_weight": 7, "relationship_key": "serial"})
    live, exports = db.build("roads", projection, engine), count_calls("_export", oracle_sync.OracleSync)
    patches, applied = count_calls("patched_snapshot"), count_calls("edited_reading")
    edits_in_place = count_calls("apply", WorkingSnapshot)
    for step in range(45):
        for commit in range(rng.choice([1, 1, 3])):
            edit = rng.choice(EDITS[:5] if step < 15 else EDITS)
            cypher(edit, i=rng.randrange(12), n=1000 + 3 * step + commit)
        fresh = (
            frp.connect(driver)._store.build("fresh", projection, "search", OracleOptions()).replica.overlay
        )
        overlay, keys = (
            live._network.freeze().overlay,
            fresh.oracle.graph.keys.of(range(fresh.oracle.graph.node_count)),
        )
        for name in ("tail", "head", "weight"):
            assert (
                getattr(overlay.snapshot.graph, name).tolist() == getattr(fresh.snapshot.graph, name).tolist()
            )
        assert set(overlay.snapshot.element_ids[overlay.snapshot.closed]) == set(
            fresh.snapshot.element_ids[fresh.snapshot.closed]
        )
        pairs = [rng.choices(keys, k=30) for _ in range(2)]
        assert overlay.oracle.distances(*pairs).tolist() == fresh.oracle.distances(*pairs).tolist()
        assert live.distances(*pairs).tolist() == fresh.oracle.distances(*pairs).tolist()
    assert not exports
    if in_place:
        assert len(edits_in_place) > 25
    else:
        assert len(patches) - 8 > len(applied) > 8
        assert not edits_in_place


def test_lookups_after_any_usual_change_sort_nothing(db, ids, cypher, count_calls, monkeypatch):
    monkeypatch.setattr(oracle_sync.OracleSync, "_build_engine_again", lambda _: None)
    roads = db.build("roads", PROJECTION, "hierarchy")
    stale = db.oracle("roads", max_staleness=3600)
    whole_graph = [count_calls("sorted", WorkingSnapshot), count_calls("cheapest_overlay")]
    ends = "MATCH (a:Junction {id: 'A'}), (c:Junction {id: 'C'}), (e:Junction {id: 'E'})"
    for edit, distance in [
        (f"{road('D', 'E')} SET r.length = 2", 6),
        (f"{road('D', 'E')} SET r.length = 4.5", 8.5),
        (f"{road('B', 'C')} SET r.failed = true", 11.5),
        (f"{road('A', 'X')} DELETE r", 11.5),
        ("MATCH (b {id: 'B'}) SET b.failed = true", math.inf),
        (f"{ends} CREATE (a)-[:ROAD {{length: 3}}]->(c), (a)-[:ROAD {{length: 2}}]->(c)", 7.5),
        (f"{ends} CREATE (c)-[:ROAD {{length: 1}}]->(:Junction {{id: 'N'}})-[:ROAD {{length: 1}}]->(e)", 4),
    ]:
        cypher(edit)
        assert (stale.distance("A", "E"), roads.distance("A", "E")) == (distance, distance)

    route = roads.route("A", "E")
    assert route.nodes == ["A", "C", "N", "E"]
    assert route.to_pandas()["weight"].tolist() == [2, 1, 1]
    assert roads.distance("A", "E", [route.edges[0]]) == 5
    assert roads.distance("A", "E", [("A", "C")]) == math.inf
    assert roads.distances(["A", "N"], ["E", "E"], failed_nodes=[["N"], []]).tolist() == [7.5, 1]
    with pytest.raises(frp.NotFoundError, match="no relationship"):
        roads.distance("A", "E", [("A", "B"), "4:gone:0"])
    assert whole_graph == [[], []]
    assert [row.distance for row in roads.replacement_paths("A", "E").rows()] == [5, 7.5, 7.5]


def test_the_order_is_mended_in_the_background_with_what_changes_meanwhile(db, ids, cypher, monkeypatch):
    has_begun, may_go_on = threading.Event(), threading.Event()
    build = refresh.build_in_background

    def held_build(*args):
        has_begun.set()
        may_go_on.wait(60)
        return build(*args)

    monkeypatch.setattr(refresh, "build_in_background", held_build)
    monkeypatch.setattr(oracle_sync, "GATHERING_SECONDS", 0)
    roads = db.build("roads", PROJECTION, "hierarchy")
    sync = roads._network.sync
    add_roads(cypher, [("A", "N", 1), ("N", "E", 1)])
    assert (roads.distance("A", "E"), sync.state) == (2, State.IN_STEP)
    assert has_begun.wait(60)
    cypher(f"{road('N', 'E')} SET r.length = 3")
    cypher(f"{road('C', 'D')} DELETE r")
    assert roads.distance("A", "E") == 4
    may_go_on.set()
    sync.wait()
    assert not sync.current().needs_rebuild
    assert (roads.distance("A", "E"), roads.distance("A", "E", failed_nodes=["N"])) == (4, 10)
    assert "N" in sync.cache.load().graph.keys


def test_after_an_interrupted_edit_the_next_lookup_exports(db, ids, cypher, monkeypatch):
    roads = db.build("roads", PROJECTION, "search")
    cypher(f"{road('D', 'E')} SET r.length = 2")
    assert roads.distance("A", "E") == 6
    cypher(f"{road('D', 'E')} SET r.length = 1")
    with monkeypatch.context() as patch:
        patch.setattr(SearchOracle, "_set_weights", Mock(side_effect=MemoryError))
        with pytest.raises(MemoryError):
            roads.distance("A", "E")
    assert roads._network.sync.state == State.EMPTY
    assert roads.distance("A", "E") == 5


@pytest.mark.parametrize(
    ("edit", "distance", "exported"),
    [
        ("MATCH (n {id: 'B'}) REMOVE n:Junction", 10, True),
        ("MATCH (n:Outside) SET n:Junction", 0, True),
        (f"{road('A', 'B')} SET r.length = 2 FOREACH (i IN range(1, 1001) | CREATE ())", 8, True),
        ("MATCH (n {id: 'X'}) SET n.id = reduce(s = '', i IN range(1, 300) | s + 'x')", 7, True),
        (f"{road('A', 'B')} SET r.length = Infinity", 10, False),
        (f"{road('A', 'B')} SET r.length = -1", 5, False),
    ],
)
def test_only_what_the_feed_cannot_tell_is_exported(db, ids, cypher, count_calls, edit, distance, exported):
    cypher(
        "MATCH (a {id: 'A'}), (e {id: 'E'}) "
        "CREATE (a)-[:ROAD {length: 0}]->(:Outside {id: 0})-[:ROAD {length: 0}]->(e)"
    )
    roads, exports = db.build("roads", PROJECTION), count_calls("_export", oracle_sync.OracleSync)
    cypher(edit)
    assert (roads.distance("A", "E"), bool(exports)) == (distance, exported)


def test_a_write_that_does_not_concern_it_costs_one_round_trip(roads, cypher, count_calls):
    roads.write_replacement_paths("A", "E")
    overlay = roads._network.freeze().overlay
    cypher("MATCH (a {id: 'A'})-[r]->() SET a.colour = 'red', r.lanes = 2 CREATE (a)-[:ROAD]->(:Shop)")
    sessions = count_calls("_session", Server)
    assert (roads._network.freeze().overlay, len(sessions)) == (overlay, 1)


def test_a_rollback_is_not_heard(roads, driver):
    with driver.session() as session, session.begin_transaction() as transaction:
        transaction.run(f"{road('A', 'B')} DELETE r").consume()
        assert roads.distance("A", "E") == 7
        transaction.rollback()
    assert roads.distance("A", "E") == 7


def test_racing_commits_are_published_in_their_true_order(db, roads, cypher):
    start = read_feed(db._store.server, None).position
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(cypher, [f"{road('D', 'E')} SET r.length = r.length + 1"] * 300))
    assert [change[3] for change in read_feed(db._store.server, start).changes] == list(range(4, 304))
    assert roads.distance("A", "E") == 307


def test_a_reader_who_falls_behind_the_feeds_buffer_exports_again(roads, cypher):
    cypher(f"{road('D', 'E')} SET r.failed = true")
    for i in range(12):
        cypher("MERGE (n:Log) SET n += $values", values={f"p{k}": i for k in range(100)})
    assert roads.distance("A", "E") == math.inf


def test_bad_data_a_rebuild_and_a_drop_are_noticed(db, driver, roads, cypher):
    cypher(f"{road('B', 'C')} REMOVE r.length")
    with pytest.raises(frp.InputError, match="has no weight"):
        roads.distance("A", "E")
    frp.connect(driver).build("roads", frp.Projection(label="Junction"))
    assert roads.distance("A", "E") == 3
    frp.connect(driver).drop("roads")
    with pytest.raises(frp.NotFoundError):
        roads.distance("A", "E")


def test_a_query_projection_and_max_staleness_still_work(db, roads, cypher):
    by_query = db.build(
        "query", frp.Projection(query="MATCH (source)-[relationship:ROAD]->(target) RETURN *")
    )
    stale = db.oracle("roads", max_staleness=60)
    assert (by_query.distance("A", "E"), stale.distance("A", "E")) == (3, 7)
    cypher("MATCH (n {id: 'B'}) SET n.failed = true")
    assert (by_query.distance("A", "E"), stale.distance("A", "E")) == (4, 10)
