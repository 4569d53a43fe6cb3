"""With the feed, an export that overlaps commits is exact, and no commit waits for it."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import neo4j_frp as frp
from neo4j_frp.database.read import chunks, consistency, export
from neo4j_frp.database.read.feed import read_feed, read_settled_feed
from neo4j_frp.database.read.snapshot import take_snapshot
from tests.database import busy
from tests.database.busy import EITHER_PROJECTION, LENGTH, MOVE, REPLACE_NODE, TOTAL, between_chunks
from tests.database.town import PROJECTION, add_roads
from tests.plugin.test_feed import EDITS
from tests.reference import random_case
from tests.waiting import eventually

DISTANCE = "MATCH (a:Junction {id: 0}), (b:Junction {id: 12}) RETURN frp.distance('chain', a, b)"
LEAVE_AND_RETURN = ["MATCH (n {id: 'spare'}) REMOVE n:Junction", "MATCH (n {id: 'spare'}) SET n:Junction"]


@pytest.fixture
def chain(cypher, monkeypatch):
    busy.add_chain(cypher, monkeypatch)


@pytest.mark.parametrize("seed", range(4))
def test_the_feed_makes_one_torn_reading_exact(db, cypher, monkeypatch, count_calls, seed):
    case, _ = random_case("wide", 1, most_nodes=40)
    add_roads(cypher, case.edges, case.nodes)
    cypher("MATCH ()-[r]->() SET r.serial = id(r)")
    projection = PROJECTION.model_copy(update={"default_weight": 7, "relationship_key": "serial"})
    rng, serials, readings = (
        random.Random(seed),
        itertools.count(10**6),
        count_calls("read_projection", consistency),
    )
    with monkeypatch.context() as patch:
        patch.setattr(chunks, "CHUNK", 8)
        for chunks_of in ("nodes", "relationships"):
            between_chunks(
                patch, lambda: cypher(rng.choice(EDITS), i=rng.randrange(12), n=next(serials)), of=chunks_of
            )
        torn = take_snapshot(consistency.export_projection(db._store.server, projection).reading, projection)
    assert (len(readings), next(serials) > 10**6 + 8) == (1, True)
    calm = take_snapshot(export.read_projection(db._store.server, projection), projection)
    assert torn.graph.fingerprint == calm.graph.fingerprint
    assert torn.open_graph.weight.sum() == calm.open_graph.weight.sum()
    assert set(torn.element_ids[torn.closed]) == set(calm.element_ids[calm.closed])


def test_each_export_under_a_tireless_writer_is_exact(chain, db, driver):
    db.build("chain", PROJECTION)
    with busy.long_transaction(driver), busy.writing(driver, MOVE, REPLACE_NODE):
        assert {frp.connect(driver).oracle("chain").distance(0, LENGTH) for _ in range(15)} == {TOTAL}


def test_what_the_feed_cannot_tell_is_read_twice_and_answered(chain, db, cypher, monkeypatch, count_calls):
    cypher("CREATE (:Junction {id: 'spare'})")
    readings = count_calls("read_projection", consistency)
    between_chunks(monkeypatch, lambda: [cypher(each, amount=1) for each in [*LEAVE_AND_RETURN, MOVE]])
    roads = db.build("chain", PROJECTION)
    assert len(readings) == 2
    assert abs(roads.distance(0, LENGTH) - TOTAL) < 10


@EITHER_PROJECTION
def test_a_call_that_needs_an_export_makes_no_writer_wait(chain, db, driver, cypher, projection):
    cypher("CREATE (:Junction {id: 'spare'})")
    db.build("chain", projection)
    answers = set()
    with busy.long_transaction(driver) as caller, busy.writing(driver, MOVE):
        for edit in LEAVE_AND_RETURN * 3:
            cypher(edit)
            answers |= {cypher(DISTANCE)[0][0], caller.run(DISTANCE).single()[0]}
    assert answers <= ({TOTAL} if projection.query is None else {TOTAL - 7, TOTAL, TOTAL + 7})


def test_a_suspended_client_holds_nothing(chain, access, db, cypher):
    db.build("chain", PROJECTION)
    assert busy.whenever_a_client_is_suspended(access, lambda: cypher(MOVE, amount=1)) == 1


@contextmanager
def a_commit_under_way(driver, cypher):
    """A shortcut whose commit has passed the listeners, and waits for a node that someone else has locked."""
    shortcut = "MATCH (a {id: 0}), (b {id: 12}) CREATE (a)-[:ROAD {length: 1}]->(b)"
    with ThreadPoolExecutor(1) as pool, driver.session() as session:
        with session.begin_transaction() as holder:
            holder.run("MATCH (n {id: 0}) SET n.held = true").consume()
            commit = pool.submit(cypher, shortcut)
            eventually(lambda: cypher("SHOW TRANSACTIONS YIELD status WHERE status = 'Closing' RETURN 1"))
            yield
            holder.rollback()
        commit.result()


def test_an_export_waits_only_a_while_for_a_commit_under_way(chain, db, driver, cypher):
    roads = db.build("chain", PROJECTION)
    start = read_feed(db._store.server, None).position
    with a_commit_under_way(driver, cypher):
        assert read_feed(db._store.server, start).changes == []
        assert read_settled_feed(db._store.server, start).changes is None
        late = frp.connect(driver).oracle("chain")
        assert late.distance(0, LENGTH) == TOTAL
    assert [change[0] for change in read_settled_feed(db._store.server, start).changes] == ["+r", "r="]
    assert roads.distance(0, LENGTH) == late.distance(0, LENGTH) == 1


def test_a_commit_that_began_before_the_feed_did_is_not_lost(chain, db, driver, cypher):
    db.build("chain", PROJECTION)
    db.drop("chain")
    eventually(lambda: read_feed(db._store.server, None).position is None)
    with a_commit_under_way(driver, cypher):
        roads = db.build("chain", PROJECTION)
        assert (roads.distance(0, LENGTH), roads._network.freeze().replica.position) == (TOTAL, None)
    assert roads.distance(0, LENGTH) == 1
    eventually(lambda: read_feed(db._store.server, None).position)
