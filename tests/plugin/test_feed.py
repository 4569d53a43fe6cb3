"""With the change feed, the Python API applies what changed and reads nothing else."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read.feed import read_feed
from neo4j_frp.database.sync import oracle_sync
from neo4j_frp.oracles.options import OracleOptions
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


@pytest.mark.parametrize("engine", ["search", "hierarchy"])
def test_random_commits_give_what_a_fresh_export_gives(db, driver, cypher, count_calls, engine):
    case, rng = random_case("wide", 1, most_nodes=40)
    add_roads(cypher, case.edges, case.nodes)
    cypher("MATCH ()-[r]->() SET r.serial = id(r)")
    projection = PROJECTION.model_copy(update={"default_weight": 7, "relationship_key": "serial"})
    live, exports = db.build("roads", projection, engine), count_calls("_export", oracle_sync.OracleSync)
    patches, applied = count_calls("patched_snapshot"), count_calls("edited_reading")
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
    assert not exports
    assert len(patches) - 8 > len(applied) > 8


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
