"""No call outlasts its transaction or its timeout."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from neo4j.exceptions import Neo4jError

from neo4j_frp.sandbox import server
from tests.database.town import road
from tests.plugin.conftest import metric, serving
from tests.plugin.test_callers import terminate
from tests.plugin.test_calls import BUILD, DISTANCE
from tests.waiting import eventually


def patiently(cypher):
    """A cold server on a busy machine may outlast the short timeout. No other error is excused."""
    for _ in range(20):
        try:
            return cypher(DISTANCE)
        except Neo4jError as error:
            if "did not answer within" not in str(error):
                raise
    return pytest.fail("Every call timed out.")


def suspend(process):
    """The signal takes a moment, in which another of its threads could still answer."""
    process.suspend()
    eventually(lambda: process.status() == psutil.STATUS_STOPPED)


@pytest.mark.last
def test_a_stalled_service_a_dead_one_and_a_restart_of_neo4j(sandbox, ids, cypher, driver, http):
    cypher(BUILD)
    state = sandbox._load()
    service = sandbox._service(state)
    suspend(service)
    try:
        with ThreadPoolExecutor(1) as pool:
            stalled = pool.submit(lambda: driver.session().run(DISTANCE).consume())
            terminate(cypher, DISTANCE)
            assert "terminated" in str(stalled.exception(timeout=30))
    finally:
        service.resume()

    # Neo4j alone restarts, with a short timeout. A commit that no feed remembers comes first.
    cypher(f"{road('A', 'B')} SET r.failed = true")
    server.end(sandbox._process(state), patience=60)
    assert http.get("/health").status_code == 503
    with sandbox._conf.open("a") as conf:
        conf.write("dbms.frp.service.timeout=3s\n")
    sandbox.start()
    assert (patiently(cypher), sandbox._service(sandbox._load())) == ([[10]], service)

    suspend(service)
    with pytest.raises(Neo4jError, match=r"did not answer within 3 s.*frp\.service\.timeout"):
        cypher(DISTANCE)
    service.kill()
    with pytest.raises(Neo4jError, match=r"Cannot reach the frp service.*frp serve"):
        cypher(DISTANCE)

    # Other services take its place. The second finds the plugin with a dead channel, and offers no new one.
    for channels in (True, False):
        with serving(driver, port=state.service_port, token=state.token, channels=channels) as local:
            assert [patiently(cypher) for _ in range(3)] == [[[10]]] * 3
            assert metric(local, "frp_channels_open") == int(channels)
            refusals = metric(local, 'frp_request_seconds_count{route="other",status="404"}')
            assert refusals == (None if channels else 1)
