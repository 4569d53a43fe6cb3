"""A writer moves weight between the two ends of a chain, so every true state has the same total."""

import itertools
import threading
from contextlib import contextmanager

import pytest

import neo4j_frp as frp
from neo4j_frp.database import consistency, export
from tests.database.town import PROJECTION, add_roads, dump

LENGTH, TOTAL = 12, 12_000
MOVE = """MATCH (a:Junction {id: 0})-[first:ROAD]->(), ()-[last:ROAD]->(:Junction {id: 12})
    SET first.length = first.length + $amount, last.length = last.length - $amount"""


@pytest.fixture(autouse=True)
def chain(cypher, monkeypatch):
    add_roads(cypher, [(i, i + 1, TOTAL // LENGTH) for i in range(LENGTH)])
    monkeypatch.setattr(export, "CHUNK", 4)
    monkeypatch.setattr(export, "IN_FLIGHT", 1)  # or all of so short a chain is read at once


def between_chunks(monkeypatch, action):
    original = export._Columns.add_relationships
    monkeypatch.setattr(export._Columns, "add_relationships", lambda *args: (original(*args), action()))


@contextmanager
def writing(driver, *statements):
    """Commit without pause, and without retries that would hide a commit we made fail."""
    stop, errors = threading.Event(), []

    def write():
        with driver.session(database="neo4j") as session:
            for amount in itertools.cycle([7, -7]):
                try:
                    with session.begin_transaction() as transaction:
                        for statement in statements:
                            transaction.run(statement, amount=amount).consume()
                except Exception as error:
                    errors.append(error)
                if stop.is_set():
                    return

    thread = threading.Thread(target=write)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
    assert not errors


def test_the_bookmark_moves_with_commits_only(db, cypher):
    first = db._server.bookmark()
    cypher("MATCH (n) RETURN count(n)")
    assert first
    assert db._server.bookmark() == first
    cypher(MOVE, amount=1)
    assert db._server.bookmark() != first


def test_a_torn_export_is_read_again(db, cypher, monkeypatch, count_calls):
    moves = iter([5])
    between_chunks(monkeypatch, lambda: [cypher(MOVE, amount=amount) for amount in moves])
    readings, pauses = count_calls("read_projection", consistency), count_calls("_paused", consistency)
    db.build("torn", PROJECTION)
    assert (len(readings), len(pauses)) == (2, 0)
    db.build("calm", PROJECTION)
    assert len({handle.fingerprint for handle in db.oracles()}) == 1


TOUCH_NODE = "MATCH (n:Junction {id: 5}) SET n.seen = $amount"


@pytest.mark.parametrize("statements", [[MOVE], [TOUCH_NODE, MOVE], [MOVE, TOUCH_NODE]])
def test_a_tireless_writer_is_paused_and_never_failed(
    no_constraints, db, driver, cypher, count_calls, statements
):
    pauses, indexes = count_calls("_paused", consistency), dump(cypher)[2]
    with writing(driver, *statements):
        roads = db.build("chain", PROJECTION)
        assert {roads.distance(0, LENGTH) for _ in range(15)} == {TOTAL}
    assert pauses
    db.drop("chain")
    assert dump(cypher)[2] == indexes


def test_a_query_projection_under_a_tireless_writer(db, driver):
    query = "MATCH (source:Junction)-[relationship:ROAD]->(target) RETURN *, relationship.length AS weight"
    with writing(driver, MOVE):
        roads = db.build("chain", frp.Projection(query=query))
        assert {roads.distance(0, LENGTH) for _ in range(10)} == {TOTAL}


def test_writes_elsewhere_pause_no_lookup(db, driver, count_calls):
    roads = db.build("chain", PROJECTION)
    pauses = count_calls("_paused", consistency)
    with writing(driver, TOUCH_NODE):
        assert {roads.distance(0, LENGTH) for _ in range(5)} == {TOTAL}
    assert not pauses


def test_without_pausing_readings_must_agree(driver, cypher, monkeypatch):
    db = frp.connect(driver, pause_writers=False)
    statement = ["CREATE (:Unrelated)"]
    between_chunks(monkeypatch, lambda: cypher(statement[0], amount=1))
    assert db.build("chain", PROJECTION).distance(0, LENGTH) == TOTAL
    statement[0] = MOVE
    with pytest.raises(frp.DatabaseError, match="changed during each"):
        db.build("busy", PROJECTION)
    assert [handle.name for handle in db.oracles()] == ["chain"]
