import json
import math
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

import neo4j_frp as frp
from tests.database.town import PROJECTION, dump, road


def test_the_handle_is_a_node(db, roads, cypher):
    ((handle,),) = cypher("MATCH (h:FrpOracle) RETURN properties(h)")
    expected = {
        "name": "roads",
        "engine": "search",
        "formatVersion": 1,
        "nodeCount": 6,
        "relationshipCount": 7,
    }
    assert handle.items() >= expected.items()
    assert abs(handle["builtAt"].to_native() - datetime.now(UTC)) < timedelta(minutes=5)
    assert [(h.name, h.node_count, h.fingerprint) for h in db.oracles()] == [
        ("roads", 6, handle["fingerprint"])
    ]


def test_building_again_replaces(db, roads, driver):
    elsewhere = frp.connect(driver).oracle("roads")
    assert elsewhere.distance("A", "E") == 7
    db.build("roads", frp.Projection(label="Junction"))
    assert len(db.oracles()) == 1
    assert roads.distance("A", "E") == elsewhere.distance("A", "E") == 3


def test_concurrent_builds_leave_one_handle(db, ids, driver):
    with ThreadPoolExecutor(4) as pool:
        built = list(pool.map(lambda _: frp.connect(driver).build("roads", PROJECTION), range(4)))
    assert [oracle.distance("A", "E") for oracle in built] == [7] * 4
    assert len(db.oracles()) == 1


def test_a_second_process_needs_only_the_handle(roads, ids, connection_variables, monkeypatch, tmp_path):
    monkeypatch.setenv("FRP_CACHE_DIR", str(tmp_path / "empty"))
    command = [sys.executable, "-m", "neo4j_frp", "route", "roads", "A", "E", "--fail-edge", ids[0], "--json"]
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (answer["distance"], answer["nodes"], answer["edges"]) == roads.route("A", "E", [ids[0]])


def test_the_handle_says_why_it_has_its_engine(db, roads, cypher):
    assert cypher("MATCH (h:FrpOracle) RETURN h.reason") == [[db.oracles()[0].reason]]
    assert "No hierarchy would beat" in db.oracles()[0].reason


def test_the_cache_spares_a_build_until_it_is_damaged(roads, driver, cache_folder, count_calls):
    builds = count_calls("plan_oracle")
    assert frp.connect(driver).oracle("roads").distance("A", "E") == 7
    assert not builds
    for file in cache_folder.rglob("*.*"):
        file.write_bytes(file.read_bytes()[:-3])
    for _ in range(2):
        assert frp.connect(driver).oracle("roads").distance("A", "E") == 7
        assert len(builds) == 1


def test_an_unwritable_cache_is_a_warning(db, ids, cache_folder, caplog):
    cache_folder.write_text("a file in the way")
    assert db.build("roads", PROJECTION).distance("A", "E") == 7
    assert "FRP_CACHE_DIR" in caplog.text


def test_drop_removes_all_we_wrote(no_constraints, db, ids, cypher, cache_folder):
    before = dump(cypher)
    roads = db.build("roads", PROJECTION)
    roads.write_replacement_paths("A", "E")
    roads.write_replacement_paths("A", "D", prefix="other", fail="nodes")
    db.drop("roads")
    assert dump(cypher) == before
    assert not list(cache_folder.iterdir())
    with pytest.raises(frp.NotFoundError, match="no oracle named 'roads'"):
        roads.distance("A", "E")


@pytest.mark.parametrize("action", ["oracle", "drop"])
def test_an_unknown_oracle_gets_a_suggestion(db, roads, action):
    with pytest.raises(frp.NotFoundError, match="Did you mean 'roads'"):
        getattr(db, action)("raods")


def test_a_name_is_never_a_path(db, ids, cache_folder):
    name = "../../`x` ' }) DETACH DELETE h //"
    assert db.build(name, PROJECTION).distance("A", "E") == 7
    assert [handle.name for handle in db.oracles()] == [name]
    assert list(cache_folder.parent.iterdir()) == [cache_folder]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"projection": "{"}, "Build it again"),
        ({"projection": None, "nodeCount": "many"}, "Build it again"),
        ({"formatVersion": 99}, "Upgrade"),
        ({"projection": '{"query": "MATCH (n) DETACH DELETE n"}'}, "read"),
    ],
)
def test_an_edited_handle_is_refused_but_can_be_listed_and_dropped(db, roads, cypher, edit, message):
    cypher("MATCH (h:FrpOracle) SET h += $edit", edit=edit)
    with pytest.raises(frp.FrpError, match=message):
        roads.distance("A", "E")
    assert [handle.name for handle in db.oracles()] == ["roads"]
    db.drop("roads")
    assert cypher("MATCH (n) RETURN count(n)") == [[6]]


def test_a_handle_of_format_1_opens(db, ids, cypher):
    cypher(
        """CREATE (:FrpOracle {name: 'old', engine: 'search', requestedEngine: 'auto', formatVersion: 1,
        fingerprint: '0', nodeCount: 6, relationshipCount: 7, builtAt: datetime(), options: '{"faults":1}',
        projection: $projection})""",
        projection='{"label":"Junction","key":"id","type":["ROAD"],"weight":"length","directed":true,'
        '"default_weight":Infinity,"failed_property":"failed","relationship_key":null,"query":null,'
        '"parameters":{}}',
    )
    cypher(f"{road('D', 'E')} REMOVE r.length")
    assert db.oracle("old").distances(["A", "A"], ["D", "E"]).tolist() == [4, math.inf]


def test_the_callers_driver_stays_open(driver, cypher):
    with frp.connect(driver) as db:
        assert db.oracles() == []
    assert cypher("RETURN 1") == [[1]]


def test_use_after_close(db):
    db.close()
    with pytest.raises(frp.DatabaseError, match="Connect again"):
        db.oracles()


def test_a_wrong_password_is_named_but_not_shown(access):
    with pytest.raises(frp.DatabaseError, match="username or password") as caught:
        frp.connect(access.uri, auth=("nobody", "hunter2"))
    assert "hunter2" not in str(caught.value)


def test_a_wrong_database(driver):
    with pytest.raises(frp.DatabaseError, match=r"no database 'neo4'.*Did you mean 'neo4j'"):
        frp.connect(driver, database="neo4")


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_server_that_is_down(scheme):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(frp.DatabaseError, match=r"Cannot reach Neo4j at 127.*Start the server"):
            frp.connect(f"{scheme}://127.0.0.1:{reserved.getsockname()[1]}", auth=("neo4j", "x"))


@pytest.mark.parametrize("uri", ["", "localhost", "http://localhost", "bolt://me:hunter2@localhost", None])
def test_a_bad_uri(uri):
    with pytest.raises(frp.InputError, match="bolt://localhost:7687") as caught:
        frp.connect(uri)
    assert "hunter2" not in str(caught.value)
