"""A chain whose writer moves weight between its two ends, so that every true state has the same total."""

import itertools
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

import neo4j_frp as frp
from neo4j_frp.database import network
from neo4j_frp.database.read import chunks, export
from neo4j_frp.database.read.reading import ReadingBuilder
from tests.database.town import PROJECTION, add_roads

LENGTH, TOTAL = 12, 12_000
MOVE = """MATCH (a:Junction {id: 0})-[first:ROAD]->(), ()-[last:ROAD]->(:Junction {id: 12})
    SET first.length = first.length + $amount, last.length = last.length - $amount"""
TOUCH_NODE = "MATCH (n:Junction {id: 5}) SET n.seen = $amount"
REPLACE_NODE = """MATCH (a:Junction)-[:ROAD]->(old:Junction {id: 6})-[:ROAD]->(b) DETACH DELETE old
    CREATE (a)-[:ROAD {length: 1000}]->(:Junction {id: 6})-[:ROAD {length: 1000}]->(b)"""
QUERY = frp.Projection(
    query="MATCH (source:Junction)-[relationship:ROAD]->(target) RETURN *, relationship.length AS weight"
)
EITHER_PROJECTION = pytest.mark.parametrize("projection", [PROJECTION, QUERY], ids=["label", "query"])


def add_chain(cypher, monkeypatch):
    add_roads(cypher, [(i, i + 1, TOTAL // LENGTH) for i in range(LENGTH)])
    monkeypatch.setattr(chunks, "CHUNK", 4)
    monkeypatch.setattr(export, "CHUNKS_A_SHARE", 1)
    monkeypatch.setattr(chunks, "IN_FLIGHT", 0)  # or all of so short a chain is read at once
    monkeypatch.setattr(chunks, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))


def between_chunks(monkeypatch, action, of="relationships"):
    original = getattr(ReadingBuilder, f"add_{of}")

    def add_and_act(builder, chunk):
        original(builder, chunk)
        action()

    monkeypatch.setattr(ReadingBuilder, f"add_{of}", add_and_act)


def once_before_storing(monkeypatch, action):
    """Act between computing a result and storing it, in the first attempt only."""
    actions = [action]
    store = network.store

    def act_and_store(*args):
        if actions:
            actions.pop()()
        store(*args)

    monkeypatch.setattr(network, "store", act_and_store)


@contextmanager
def writing(driver, *statements):
    """Commit without pause, and without retries. No commit may fail, and none may be seen waiting."""
    stop = threading.Event()

    def write():
        with driver.session(database="neo4j") as session:
            for amount in itertools.cycle([7, -7]):
                with session.begin_transaction() as transaction:
                    for statement in statements:
                        transaction.run(statement, amount=amount).consume()
                if stop.is_set():
                    return

    def watch():
        while not stop.wait(0.05):
            assert not blocked(driver)

    with ThreadPoolExecutor(2) as pool:
        running = [pool.submit(write), pool.submit(watch)]
        try:
            yield
        finally:
            stop.set()
        for each in running:
            each.result()


def blocked(driver):
    query = "SHOW TRANSACTIONS YIELD status, currentQuery WHERE status STARTS WITH 'Blocked' RETURN *"
    return driver.execute_query(query, database_="neo4j").records


@contextmanager
def long_transaction(driver):
    """It has read the projection's label and type, and has written to both without committing."""
    with driver.session(database="neo4j") as session, session.begin_transaction() as transaction:
        transaction.run("MATCH (:Junction)-[r:ROAD]->() RETURN count(r)").consume()
        transaction.run("CREATE (:Junction {id: -1})-[:ROAD {length: 1}]->(:Junction {id: -2})").consume()
        yield transaction
        transaction.rollback()


def _look_up_in_fits(access):
    with pytest.MonkeyPatch.context() as patch:
        between_chunks(patch, lambda: os.kill(os.getpid(), signal.SIGSTOP))
        with frp.connect(access.uri, (access.username, access.password)) as db:
            assert abs(db.oracle("chain").distance(0, LENGTH) - TOTAL) < 100


def whenever_a_client_is_suspended(access, action):
    """Another process looks up, and is stopped in the middle of each reading. Return how often."""
    client = multiprocessing.get_context("spawn").Process(target=_look_up_in_fits, args=(access,))
    client.start()
    process, stops = psutil.Process(client.pid), 0
    try:
        while client.is_alive():
            if process.status() == psutil.STATUS_STOPPED:
                action()
                stops += 1
                process.resume()
            client.join(0.05)
    finally:
        client.kill()
    assert client.exitcode == 0
    return stops
