"""The service keeps stored routes current. The sandbox's own service does so too, beside a test's."""

import threading
from types import SimpleNamespace

import pytest
from neo4j.exceptions import Forbidden

import neo4j_frp as frp
from neo4j_frp.database.bolt import server_queries
from neo4j_frp.database.routes.keeper import Round, RouteKeeper
from neo4j_frp.service import kept_routes
from tests.database.routes import check_current, stored
from tests.database.town import road
from tests.plugin.conftest import metric, serving
from tests.waiting import eventually

LABELS = '{database="neo4j",oracle="roads",prefix="frp"}'
LAG = f"frp_routes_lag_seconds{LABELS}"


def distances(cypher):
    return dict(cypher("MATCH (r:FrpRoute) RETURN r.name, r.distance"))


def keepers():
    return [thread for thread in threading.enumerate() if thread.name == "frp keep routes"]


def test_routes_from_python_and_cypher_follow_commits_until_they_go(roads, http, cypher):
    roads.write_routes({"kept": ("A", "E"), "elsewhere": ("D", "E")}, keep_current=True)
    roads.write_routes({"left": ("A", "E")})
    eventually(lambda: metric(http, LAG) is not None)
    untouched = stored(cypher)["elsewhere"]["writtenAt"]
    cypher(f"{road('B', 'C')} SET r.failed = true")
    eventually(lambda: distances(cypher) == {"kept": 10, "elsewhere": 3, "left": 7})
    eventually(lambda: metric(http, f"frp_routes_rewritten_total{LABELS}"))

    cypher("CALL frp.routes.write('roads', {routes: [['left', 'B', 'E']], keepCurrent: true})")
    cypher(f"{road('B', 'D')} SET r.length = 1")
    eventually(lambda: distances(cypher) == {"kept": 5, "elsewhere": 3, "left": 4})
    assert check_current(cypher)["elsewhere"]["writtenAt"] == untouched

    cypher("CALL frp.routes.remove('roads', {all: true})")
    eventually(lambda: metric(http, LAG) is None)


def test_a_failing_round_is_logged_once_and_the_lag_rises(roads, driver, cypher, monkeypatch, caplog):
    monkeypatch.setattr(kept_routes, "FIRST_PAUSE", 0.01)
    roads.write_routes({"kept": ("A", "E")}, keep_current=True)
    cypher(f"{road('B', 'C')} REMOVE r.length")
    with serving(driver) as http:

        def failed_rounds():
            return metric(http, f"frp_routes_failed_rounds_total{LABELS}") or 0

        eventually(failed_rounds)
        lag, failed = metric(http, LAG), failed_rounds()
        eventually(lambda: failed_rounds() >= failed + 2)
        assert metric(http, LAG) > lag
        cypher(f"{road('B', 'C')} SET r.length = 1")
        eventually(lambda: "kept current again" in caplog.text)
        eventually(lambda: distances(cypher) == {"kept": 6})
    (complaint,) = [message for message in caplog.messages if "not being kept current" in message]
    assert "has no weight" in complaint
    assert not keepers()


def test_a_keeper_ends_with_its_oracle(roads, local, cypher):
    roads.write_routes({"kept": ("A", "E")}, keep_current=True)
    eventually(keepers)
    cypher("MATCH (h:FrpOracle) DELETE h")
    eventually(lambda: not keepers())


@pytest.fixture
def kept(roads):
    kept = kept_routes.KeptRoutes(lambda: roads._network, database="neo4j", oracle="roads", prefix="frp")
    yield kept
    kept.stop()
    kept.wait(30)


@pytest.mark.parametrize(("processor_share", "pause"), [(0.5, 5), (0, 2)], ids=["working", "waiting"])
def test_commits_during_a_round_cost_one_more_after_a_pause(kept, monkeypatch, processor_share, pause):
    clock, pauses = [0], []

    def catch_up(_):
        if not pauses:
            for _ in range(100):
                kept.wake()
        clock[0] += 5
        return Round(watched=1, solved=0, written=[], left=0)

    monkeypatch.setattr(RouteKeeper, "catch_up", catch_up)
    clocks = SimpleNamespace(monotonic=lambda: clock[0], process_time=lambda: processor_share * clock[0])
    monkeypatch.setattr(kept_routes, "time", clocks)
    monkeypatch.setattr(kept, "_rest", pauses.append)
    kept.start()
    eventually(lambda: len(pauses) >= 2)
    kept.stop()
    kept.wait(30)
    assert pauses == [pause, pause]


def test_an_account_that_may_not_write_is_named_as_the_cause(kept, monkeypatch, caplog):
    """Community has no roles, so the refusal is made up."""

    def catch_up(_):
        raise frp.DatabaseError("Neo4j does not allow this.") from Forbidden()

    monkeypatch.setattr(RouteKeeper, "catch_up", catch_up)
    monkeypatch.setattr(kept_routes, "FIRST_PAUSE", 0.01)
    kept.start()
    eventually(lambda: "account must be allowed to write" in caplog.text)


def test_other_databases_can_be_listed_from_a_users_database(db):
    listed = db._store.server.read_without_bookmark(server_queries.DATABASE_NAMES)
    assert {record["name"] for record in listed} == {"neo4j"}
