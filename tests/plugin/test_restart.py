"""Neo4j restarts beside a steady writer and steady lookups."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest
from neo4j.exceptions import DriverError, Neo4jError

import neo4j_frp as frp
from neo4j_frp.database.bolt import retries
from neo4j_frp.sandbox import server
from tests.database import busy
from tests.database.busy import LENGTH, MOVE, QUERY, TOTAL
from tests.database.town import PROJECTION
from tests.waiting import eventually

CALL = "MATCH (a:Junction {id: 0}), (b:Junction {id: 12}) RETURN frp.distance($oracle, a, b)"


@pytest.mark.last
def test_lookups_outlast_a_restart_and_then_hold_up_no_writer(
    sandbox, access, db, driver, cypher, monkeypatch
):
    monkeypatch.setattr(retries, "PATIENCE", 300)  # a busy machine may take long to start Neo4j
    busy.add_chain(cypher, monkeypatch)
    db.build("label", PROJECTION)
    db.build("query", QUERY)
    stop, answers = threading.Event(), {}

    def write():
        amount = 7
        while not stop.wait(0.02):
            with suppress(DriverError, Neo4jError), driver.session(database="neo4j") as session:
                amount = -amount
                session.run(MOVE, amount=amount).consume()

    def look(oracle, found):
        while not stop.wait(0.02):
            found.append(oracle.distance(0, LENGTH))

    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(5))
        stack.callback(stop.set)
        running = [pool.submit(write)]
        for scheme in ("bolt", "neo4j"):
            ours = frp.connect(access.uri.replace("bolt", scheme), (access.username, access.password))
            stack.enter_context(ours)
            for name in ("label", "query"):
                running.append(pool.submit(look, ours.oracle(name), answers.setdefault((scheme, name), [])))
        eventually(lambda: all(answers.values()))
        server.end(sandbox._process(sandbox._load()), patience=60)
        sandbox.start()

        assert cypher(CALL, oracle="label") == [[TOTAL]]
        assert abs(cypher(CALL, oracle="query")[0][0] - TOTAL) <= 7
        assert not busy.blocked(driver)
        counts = {key: len(found) for key, found in answers.items()}
        eventually(
            lambda: (
                all(len(answers[key]) > counts[key] for key in counts) or any(each.done() for each in running)
            )
        )
        stop.set()
        for each in running:
            each.result()
    assert set(answers["bolt", "label"] + answers["neo4j", "label"]) == {TOTAL}
    assert all(abs(each - TOTAL) <= 7 for found in answers.values() for each in found)
