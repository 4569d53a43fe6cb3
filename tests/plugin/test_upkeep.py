"""What a service that runs for months must free, report and keep to itself."""

import gc
import threading
import weakref
from unittest.mock import Mock

import pytest
from neo4j.exceptions import Neo4jError

from neo4j_frp.database.read.feed import read_feed
from neo4j_frp.database.sync import oracle_sync, refresh
from neo4j_frp.database.sync.working_copy import SPARE
from neo4j_frp.oracles.hierarchy import shape
from tests.database.busy import EITHER_PROJECTION, QUERY
from tests.database.town import PROJECTION, add_roads, road
from tests.plugin.conftest import metric, serving
from tests.plugin.test_calls import BUILD, DISTANCE, ENDS
from tests.plugin.test_service import A_TO_E, finish
from tests.waiting import eventually


@pytest.fixture
def oracles_in_memory(monkeypatch):
    oracles = weakref.WeakSet()
    build = refresh.build

    def watched(*args, **more):
        overlay = build(*args, **more)
        oracles.add(overlay.base)
        return overlay

    def count():
        gc.collect()
        return len(oracles)

    monkeypatch.setattr(refresh, "build", watched)
    return count


def relay(http, transaction, path, body, ends_as="done"):
    """Do as the plugin does."""
    job, reply = http.post(path, json=body | {"relay": True}).json(), {}
    while (job := http.post(f"/jobs/{job['id']}/next", json=reply).json())["state"] == "running":
        reply = {}
        if statement := job["statement"]:
            if handle := statement["parameters"].get("handle"):
                handle["builtAt"] = transaction.run(
                    "RETURN datetime($t)", t=handle["builtAt"]["$time"]
                ).value()[0]
            reply = {"rows": transaction.run(statement["query"], statement["parameters"]).data()}
    assert job["state"] == ends_as
    return job


def followers():
    return [thread for thread in threading.enumerate() if thread.name == "frp follow"]


@EITHER_PROJECTION
@pytest.mark.parametrize("dropper", ["the service", "someone else"])
def test_a_drop_frees_thread_memory_and_cache(
    ids, local, cypher, cache_folder, oracles_in_memory, projection, dropper
):
    config = projection.model_dump(include={"label", "weight", "query"})
    finish(local, local.post("/build", json={"oracle": "roads", "config": config}))
    assert local.post("/distance", json=A_TO_E).json()["distance"] == 7
    assert (oracles_in_memory(), len(list(cache_folder.iterdir())), bool(followers())) == (1, 1, True)
    if dropper == "the service":
        finish(local, local.post("/drop", json={"oracle": "roads"}))
    else:
        cypher("MATCH (h:FrpOracle) DELETE h")
    eventually(lambda: not (oracles_in_memory() or list(cache_folder.iterdir()) or followers()))
    assert metric(local, "frp_oracles_warm") == 0


def test_a_build_is_kept_if_it_commits_and_freed_if_it_rolls_back(
    ids, local, driver, cache_folder, oracles_in_memory, monkeypatch
):
    build = {"oracle": "roads", "config": {"label": "Junction", "weight": "length"}}
    with driver.session() as session:
        with session.begin_transaction() as transaction, monkeypatch.context() as patch:
            patch.setattr(oracle_sync, "PENDING_SECONDS", 0)
            relay(local, transaction, "/build", build)
            transaction.rollback()
        eventually(lambda: not oracles_in_memory())
        assert not list(cache_folder.glob("*"))

        with session.begin_transaction() as transaction:
            relay(local, transaction, "/build", build)
    eventually(lambda: list(cache_folder.glob("*/manifest.json")))
    assert (local.post("/distance", json=A_TO_E).json()["distance"], oracles_in_memory()) == (7, 1)


def test_a_failed_rebuild_shows_in_the_metrics(db, ids, local, cypher, monkeypatch):
    db.build("roads", PROJECTION, "hierarchy")
    labels = '{database="neo4j",oracle="roads"}'
    assert local.post("/distance", json=A_TO_E).json()["distance"] == 7
    assert metric(local, f"frp_oracle_on_search{labels}") == 0
    monkeypatch.setattr(shape, "contraction_order", Mock(side_effect=MemoryError))
    add_roads(cypher, [("E", "F", 1)])
    eventually(lambda: metric(local, f"frp_rebuild_failures_total{labels}") == 1)
    assert metric(local, f"frp_oracle_on_search{labels}") == 0
    add_roads(cypher, [("E", number, 1) for number in range(SPARE["hierarchy"])])
    eventually(lambda: metric(local, f"frp_oracle_on_search{labels}") == 1)


def test_max_staleness_by_default_by_request_and_from_cypher(db, ids, driver, cypher):
    db.build("roads", QUERY)
    with serving(driver, max_staleness=3600) as http:
        assert http.post("/distance", json=A_TO_E).json()["distance"] == 7
        assert cypher(DISTANCE) == [[7]]
        cypher(f"{road('B', 'D')} SET r.length = 0")
        assert http.post("/distance", json=A_TO_E).json()["distance"] == 7
        cypher(f"{road('D', 'E')} SET r.length = 4")
        assert http.post("/route", json=A_TO_E).json()["costs"] == [0, 1, 3, 4, 8]
        assert http.post("/route", json=A_TO_E | {"maxStaleness": 0}).json()["distance"] == 5
    call = (
        f"{ENDS} CALL frp.route('roads', {{sourceNode: a, targetNode: e, maxStaleness: $s}}) YIELD totalCost"
    )
    assert [cypher(f"{call} RETURN totalCost", s=seconds) for seconds in (3600, None)] == [[[8]], [[5]]]


ROWS = "MATCH (source)-[relationship:ROAD]->(target), (v:Vault) RETURN source, relationship, target, "


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"query": ROWS + "v.text AS weight"}, "not a usable number"),
        ({"query": ROWS + "date(v.text).day AS weight"}, "Run the query yourself"),
        ({"query": ROWS + "v.text / 2 AS weight"}, "Run the query yourself"),
        ({"query": ROWS + "-v.number AS weight", "directed": False}, "negative cycle"),
        (
            {
                "query": ROWS + "v.number * relationship.length AS weight",
                "directed": False,
                "engine": "gupta-singh",
            },
            "unweighted",
        ),
        ({"label": "Junction", "key": "same"}, "repeats on 6 nodes"),
        ({"label": "Junction", "key": "list"}, "neither integer nor text"),
        ({"label": "Junction", "key": "own", "weight": "toll"}, "has no weight"),
        ({"label": "Junction", "key": "own", "sources": ["hunter"]}, "No node has the key 'hunter'"),
    ],
)
def test_an_error_shows_cypher_no_stored_value(ids, cypher, config, cause):
    cypher("CREATE (:Vault {text: 'hunter2', number: 424242})")
    cypher("MATCH (n:Junction) SET n.same = 'hunter2', n.list = ['hunter2'], n.own = 'hunter2' + n.id")
    cypher(f"{road('A', 'B')} SET r.toll = 1")
    with pytest.raises(Neo4jError, match=cause) as caught:
        cypher("CALL frp.build('peek', $config)", config=config)
    assert not [secret for secret in ("hunter2", "424242", "848484") if secret in str(caught.value)]


def test_the_feed_is_on_only_while_there_is_an_oracle(db, ids, cypher):
    def feed_is_on():
        return read_feed(db._store.server, None).position is not None

    cypher(BUILD)
    assert (feed_is_on(), cypher(DISTANCE)) == (True, [[7]])
    cypher("CALL frp.drop('roads')")
    eventually(lambda: not feed_is_on())

    cypher(f"{road('B', 'C')} SET r.failed = true")
    cypher(BUILD)
    cypher(f"{road('A', 'X')} SET r.length = 3")
    assert (feed_is_on(), cypher(DISTANCE)) == (True, [[9]])
