"""Work stops when its caller has gone, and a burst waits its turn."""

import multiprocessing
import re
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import httpx
import neo4j
import pytest
from neo4j.exceptions import Neo4jError, TransientError

from benchmarks.common import grid
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.write.importer import import_graph
from neo4j_frp.service import queues
from tests.database.town import road
from tests.plugin.conftest import metric
from tests.plugin.test_calls import BUILD, DISTANCE, WRITE
from tests.plugin.test_service import A_TO_E, finish
from tests.waiting import eventually

SWEEP = "CALL frp.criticality.stream('roads', {faults: 2, sample: $sample})"
ENDLESS_QUERY = """UNWIND range(1, 1000000) AS i UNWIND range(1, 1000000) AS j WITH sum(i % j) AS weight
    MATCH (source)-[relationship]->(target) RETURN *"""


@pytest.fixture
def long_sample(db, cypher):
    """A sample of a grid whose criticality the service expects to take a minute."""
    import_graph(db._store.server, grid(50), label="Junction", key="id", type="ROAD", weight="length")
    cypher(BUILD)
    with pytest.raises(Neo4jError, match="would take about") as refusal:
        cypher(SWEEP, sample=2500)
    seconds = int(re.search("about ([0-9,]+) s", refusal.value.message)[1].replace(",", ""))
    return max(2, 2500 * 60 // seconds)


def run_once(driver, query, **parameters):
    with driver.session(database="neo4j") as session:
        return session.run(query, parameters).values()


def terminate(cypher, query):
    running = "SHOW TRANSACTIONS YIELD * WHERE currentQuery = $text RETURN transactionId"
    cypher("TERMINATE TRANSACTION $id", id=eventually(lambda: cypher(running, text=query))[0][0])


def criticality_in_a_process(access, sample):
    with neo4j.GraphDatabase.driver(access.uri, auth=(access.username, access.password)) as driver:
        run_once(driver, SWEEP, sample=sample)


def test_a_criticality_stops_however_its_caller_goes(long_sample, access, driver, cypher, http):
    def stopped():
        return metric(http, 'frp_request_seconds_count{route="/criticality",status="504"}') or 0

    def at_work():
        return metric(http, "frp_requests_in_flight") == 2  # with this request

    before = stopped()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(run_once, driver, SWEEP, sample=long_sample)
        eventually(at_work)
        terminate(cypher, SWEEP)
        assert "terminated" in str(call.exception())
    eventually(lambda: stopped() == before + 1)

    with pytest.raises(Neo4jError, match="timeout"):
        run_once(driver, neo4j.Query(SWEEP, timeout=1), sample=long_sample)
    eventually(lambda: stopped() == before + 2)

    client = multiprocessing.get_context("spawn").Process(
        target=criticality_in_a_process, args=(access, long_sample)
    )
    client.start()
    eventually(at_work, seconds=90)
    client.kill()
    eventually(lambda: stopped() == before + 3)

    with pytest.raises(httpx.ReadTimeout):
        http.post("/criticality", json={"oracle": "roads", "faults": 2}, timeout=1)
    eventually(lambda: stopped() == before + 4)


def test_a_terminated_build_ends_its_job_and_its_query(ids, driver, cypher, http):
    build = "CALL frp.build('slow', {query: $text})"

    def exporting():
        return cypher("SHOW TRANSACTIONS YIELD metaData WHERE metaData.frpExport IS NOT NULL RETURN 1")

    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(run_once, driver, build, text=ENDLESS_QUERY)
        eventually(exporting)
        terminate(cypher, build)
        assert "terminated" in str(call.exception())
    eventually(lambda: metric(http, "frp_jobs_running") == 0 and not exporting())


def test_a_job_can_be_abandoned_and_can_time_out(ids, http):
    build = {"oracle": "slow", "config": {"query": ENDLESS_QUERY}}
    started = http.post("/build", json=build)
    http.post(f"/jobs/{started.json()['id']}/next", json={"abandon": True})
    assert "was stopped" in finish(http, started)["error"]
    assert (
        "was stopped" in finish(http, http.post("/build", json=build, headers={"Frp-Timeout": "1"}))["error"]
    )


def test_a_burst_waits_its_turn_and_past_the_queue_the_error_is_transient(sandbox, access, ids, cypher):
    cypher(BUILD)
    service, auth = sandbox._service(sandbox._load()), (access.username, access.password)
    with (
        neo4j.GraphDatabase.driver(access.uri, auth=auth, max_connection_pool_size=310) as driver,
        ThreadPoolExecutor(310) as pool,
    ):
        service.suspend()
        try:
            calls = [pool.submit(run_once, driver, DISTANCE) for _ in range(310)]
            first_to_end = as_completed(calls, timeout=90)
            refusals = [next(first_to_end).exception() for _ in range(10)]
            cypher(f"{road('A', 'X')} SET r.length = 5")  # others still get a thread
        finally:
            service.resume()
        assert all(isinstance(each, TransientError) and each.is_retryable() for each in refusals)
        assert "300 frp calls are waiting" in refusals[0].message
        assert [call.result() for call in calls if not call.exception()] == [[[7]]] * 300


def test_a_burst_of_writes_waits_too(ids, driver, cypher):
    cypher(BUILD)
    cypher(WRITE)  # it may have to compile, which takes longer than the others would wait
    with ThreadPoolExecutor(24) as pool:
        assert list(pool.map(lambda _: run_once(driver, WRITE), range(24))) == [[[7, 12]]] * 24


def test_a_slow_route_holds_up_no_other_and_those_who_leave_its_queue_cost_nothing(roads, local, monkeypatch):
    released, started, table = threading.Event(), [], FrozenOracle.table
    monkeypatch.setattr(queues, "AT_ONCE_IN_A_QUEUE", 1)

    def held_table(*args, **keywords):
        started.append(1)
        released.wait(60)
        return table(*args, **keywords)

    monkeypatch.setattr(FrozenOracle, "table", held_table)
    with ThreadPoolExecutor(2) as pool:
        held = [pool.submit(local.post, "/table", json=A_TO_E) for _ in range(2)]
        eventually(lambda: metric(local, "frp_requests_in_flight") == 3)
        assert local.post("/distance", json=A_TO_E).json()["distance"] == 7
        assert local.post("/table", json=A_TO_E, headers={"Frp-Timeout": "0.2"}).status_code == 504
        with pytest.raises(httpx.ReadTimeout):
            local.post("/table", json=A_TO_E, timeout=0.3)
        eventually(lambda: metric(local, "frp_requests_in_flight") == 3)
        released.set()
        assert [each.result().status_code for each in held] == [200, 200]
    assert len(started) == 2


def test_health_checks_share_one_probe_and_starve_no_lookup(roads, local, monkeypatch):
    released, probes = threading.Event(), []
    monkeypatch.setattr(Server, "ping", lambda _: probes.append(1) or released.wait(60))
    with ThreadPoolExecutor(90) as pool:
        checks = [pool.submit(local.get, "/health") for _ in range(90)]
        eventually(lambda: probes)
        assert local.post("/distance", json=A_TO_E).json()["distance"] == 7
        assert {each.result().status_code for each in checks} == {503}
    assert len(probes) == 1
    released.set()
    eventually(lambda: local.get("/health").status_code == 200)
