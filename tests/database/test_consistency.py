"""Without the feed, a reading takes no lock, is done at most twice, and holds only what was committed."""

import itertools

import numpy as np
import pytest

import neo4j_frp as frp
from neo4j_frp.database import database
from neo4j_frp.database.read import consistency, export
from neo4j_frp.database.read.mending import mended
from neo4j_frp.database.read.reading import MISSING
from neo4j_frp.database.read.snapshot import take_snapshot
from tests.database import busy
from tests.database.busy import (
    EITHER_PROJECTION,
    LENGTH,
    MOVE,
    REPLACE_NODE,
    TOTAL,
    TOUCH_NODE,
    between_chunks,
)
from tests.database.town import PROJECTION, road


@pytest.fixture(autouse=True)
def chain(cypher, monkeypatch):
    busy.add_chain(cypher, monkeypatch)


@pytest.fixture
def readings(count_calls):
    return count_calls("read_projection", consistency)


def test_the_bookmark_moves_with_commits_only(db, cypher):
    first = db._store.server.bookmark()
    cypher("MATCH (n) RETURN count(n)")
    assert first
    assert db._store.server.bookmark() == first
    cypher(MOVE, amount=1)
    assert db._store.server.bookmark() != first


def test_a_torn_export_is_read_again(db, cypher, monkeypatch, readings):
    moves = iter([5])
    between_chunks(monkeypatch, lambda: [cypher(MOVE, amount=amount) for amount in moves])
    db.build("torn", PROJECTION)
    assert len(readings) == 2
    db.build("calm", PROJECTION)
    assert len({handle.fingerprint for handle in db.oracles()}) == 1


@EITHER_PROJECTION
def test_each_value_was_committed_and_none_is_older_than_the_call(
    db, cypher, monkeypatch, readings, projection
):
    roads, commits = db.build("chain", projection), []

    def commit():
        commits.append(2000 + 10 * len(commits))
        cypher("MATCH ()-[r:ROAD]->() SET r.length = $length", length=commits[-1])

    commit()
    between_chunks(monkeypatch, commit)
    for _ in range(3):
        readings.clear()
        before = len(commits) - 1
        weights = set(roads._network.freeze().overlay.snapshot.graph.weight.tolist())
        assert len(weights) > 1  # it is torn
        assert weights <= set(commits[before:])
        assert len(readings) == 2


@EITHER_PROJECTION
def test_no_writer_waits_beside_a_long_transaction(db, driver, projection):
    db.build("chain", projection)
    with busy.long_transaction(driver), busy.writing(driver, TOUCH_NODE, MOVE):
        roads = db.build("chain", projection)
        assert {roads.distance(0, LENGTH) for _ in range(10)} <= {TOTAL - 7, TOTAL, TOTAL + 7}


@EITHER_PROJECTION
def test_a_suspended_client_holds_nothing(access, db, cypher, projection):
    db.build("chain", projection)

    def commit():
        assert len(cypher("SHOW TRANSACTIONS")) == 1  # itself
        cypher(MOVE, amount=1)

    assert busy.whenever_a_client_is_suspended(access, commit) == 2


def test_writes_elsewhere_cost_one_reading(db, driver, readings):
    roads = db.build("chain", PROJECTION)
    with busy.writing(driver, TOUCH_NODE):
        for _ in range(5):
            readings.clear()
            assert roads.distance(0, LENGTH) == TOTAL
            assert len(readings) <= 1


@EITHER_PROJECTION
@pytest.mark.parametrize("chunks_of", ["nodes", "relationships"])
def test_a_node_that_is_replaced_during_both_readings(db, cypher, monkeypatch, projection, chunks_of):
    roads, mend = db.build("chain", projection), consistency.mended
    changing, amounts = [True], itertools.count(1)

    def replace():
        if changing:
            cypher(REPLACE_NODE)
            cypher(f"{road(0, 1)} SET r.length = $amount", amount=next(amounts))

    replace()
    between_chunks(monkeypatch, replace, of=chunks_of)

    def stop_changing_and_mend(*args, **more):
        changing.clear()
        return mend(*args, **more)

    monkeypatch.setattr(consistency, "mended", stop_changing_and_mend)
    assert roads.distance(1, LENGTH) == TOTAL - 1000
    assert not changing


def test_a_lookup_does_not_fail_while_nodes_come_and_go(db, driver):
    roads = db.build("chain", PROJECTION)
    with busy.writing(driver, REPLACE_NODE):
        assert {roads.distance(0, 4) for _ in range(20)} == {4000}


def lose_a_key(reading):
    reading.node_keys[3] = MISSING


def lose_a_weight(reading):
    reading.weights[3] = MISSING


def repeat_a_key(reading):
    reading.node_keys[3] = reading.node_keys[9]


def reuse_an_id(reading):
    """The node that had this id when the nodes were read is gone."""
    reading.node_keys[3] = "gone"


@EITHER_PROJECTION
@pytest.mark.parametrize("tear", [lose_a_key, lose_a_weight, repeat_a_key, reuse_an_id])
def test_what_was_never_in_the_database_is_mended(db, projection, tear):
    projection = projection.model_copy(update={"default_weight": 1})
    true, torn = (export.read_projection(db._store.server, projection) for _ in range(2))
    tear(torn)
    snapshot = take_snapshot(mended(db._store.server, projection, torn, earlier=true), projection)
    assert snapshot.graph.fingerprint == take_snapshot(true, projection).graph.fingerprint
    assert np.array_equal(np.sort(snapshot.element_ids), np.sort(true.element_ids))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("CREATE (:Junction {id: 3})", "repeats on 2 nodes"),
        (f"{road(4, 5)} REMOVE r.length", "has no weight"),
    ],
)
def test_bad_data_is_still_refused_when_the_database_is_busy(db, cypher, monkeypatch, edit, message):
    cypher(edit)
    between_chunks(monkeypatch, lambda: cypher(MOVE, amount=1))
    with pytest.raises(frp.InputError, match=message):
        db.build("chain", PROJECTION)


def test_pause_writers_does_nothing_and_says_so_once(driver, caplog):
    database._say_that_writers_are_never_paused.cache_clear()
    frp.connect(driver)
    assert not caplog.text
    for pause in (True, False):
        assert frp.connect(driver, pause_writers=pause).build("c", PROJECTION).distance(0, LENGTH) == TOTAL
    assert caplog.text.count("pause_writers does nothing") == 1
