"""What a cluster needs of us, shown by what we send to a single server."""

from unittest.mock import Mock

import neo4j
import pytest
from neo4j.exceptions import Neo4jError, ServiceUnavailable, SessionExpired

import neo4j_frp as frp
from neo4j_frp.database.bolt import retries
from neo4j_frp.database.bolt.server import DIALECT
from neo4j_frp.database.bolt.server_queries import CHANGES, DATABASE_INFO, SETTLED_CHANGES
from tests.database.town import PROJECTION, road

NO_DATA = {DIALECT + query for query in (CHANGES, SETTLED_CHANGES, DATABASE_INFO)}


@pytest.fixture
def watched(access):
    """A routing driver, and the settings and the text of each query that runs outside a transaction."""
    sent, auth = [], (access.username, access.password)
    with neo4j.GraphDatabase.driver(access.uri.replace("bolt:", "neo4j:"), auth=auth) as driver:
        open_session = driver.session

        def session(**settings):
            opened = open_session(**settings)
            run = opened.run
            opened.run = lambda query, *more: sent.append((settings, str(query))) or run(query, *more)
            return opened

        driver.session = session
        yield driver, sent


CALLS = {
    "list": lambda db, live, stale: db.oracles(),
    "open": lambda db, live, stale: db.oracle("roads"),
    "engine": lambda db, live, stale: live.engine,
    "build": lambda db, live, stale: db.build("other", PROJECTION),
    "lookup": lambda db, live, stale: live.distance("A", "E"),
    "read back": lambda db, live, stale: stale.distance("A", "E"),
    "groups": lambda db, live, stale: live.groups("length"),
    "new connection": lambda db, live, stale: frp.connect(db._store.server._driver).oracle("roads"),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_read_carries_the_bookmark_of_the_latest_commit(watched, db, roads, cypher, call):
    driver, sent = watched
    ours = frp.connect(driver)
    live, stale = ours.oracle("roads"), ours.oracle("roads", max_staleness=3600)
    for length in (5, 6):  # by the second commit, the replica is known to be behind
        stale.distance("A", "E")
        cypher(f"{road('A', 'X')} SET r.length = $length", length=length)
    latest = db._store.server.bookmark()
    sent.clear()
    CALLS[call](ours, live, stale)
    reads = [
        settings["bookmarks"]
        for settings, query in sent
        if settings["default_access_mode"] == neo4j.READ_ACCESS and query not in NO_DATA
    ]
    assert {bookmarks.raw_values for bookmarks in reads} == {latest}


@pytest.mark.parametrize("name", ["NEO4J", None])
def test_the_database_is_named_as_the_user_named_it(watched, ids, name):
    """Names ignore case, so the server reports another name than this one, as it does for an alias."""
    driver, sent = watched
    with frp.connect(driver, database=name) as db:
        assert db.build("roads", PROJECTION).write_replacement_paths("A", "E").route.distance == 7
        assert db._store.server.name == "neo4j"
    assert {settings["database"] for settings, _ in sent} == {name}


def refusal(code):
    return Neo4jError._hydrate_neo4j(code=code, message="")


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    sleep = Mock(side_effect=lambda seconds: now.append(now[-1] + seconds))
    monkeypatch.setattr(retries, "time", Mock(monotonic=lambda: now[-1], sleep=sleep))
    return now


@pytest.mark.parametrize(
    "error",
    [
        SessionExpired("no writer"),
        ServiceUnavailable("no router"),
        refusal("Neo.ClientError.Cluster.NotALeader"),
        refusal("Neo.TransientError.General.DatabaseUnavailable"),
        refusal("Neo.TransientError.General.MemoryPoolOutOfMemoryError"),
    ],
)
def test_retries_outlast_the_slowest_election_and_then_end(clock, error):
    def until(seconds):
        if clock[-1] < seconds:
            raise error
        return "answered"

    assert retries.retrying(lambda: until(23 + 6)) == "answered"
    with pytest.raises(type(error)):
        retries.retrying(lambda: until(100))


def test_what_cannot_pass_is_not_tried_again():
    for code in ("ClientError.Statement.SyntaxError", "TransientError.General.MemoryPoolOutOfMemoryError"):
        work = Mock(side_effect=refusal(f"Neo.{code}"))
        with pytest.raises(Neo4jError):
            retries.retrying(work, writes=True)
        assert work.call_count == 1
