"""The service over real HTTP, and on a real Neo4j."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.sync import refresh
from neo4j_frp.operations import operation
from neo4j_frp.service import guard, jobs
from tests.database.town import stored_rows

A_TO_E = {"oracle": "roads", "source": "A", "target": "E"}


def finish(http, started):
    assert started.status_code == 202
    while (job := http.post(f"/jobs/{started.json()['id']}/next", json={}).json())["state"] == "running":
        pass
    return job


def test_the_whole_job_over_http(http, ids, cypher):
    config = {"label": "Junction", "weight": "length", "memoryLimit": "1GB"}
    assert (
        finish(http, http.post("/build", json={"oracle": "roads", "config": config}))["result"]["nodeCount"]
        == 6
    )
    assert [each["name"] for each in http.get("/oracles").json()] == ["roads"]
    assert (
        http.post("/distance", json=A_TO_E | {"failedNodes": ["D"]}).text
        == '{"reachable":false,"distance":null}'
    )
    assert http.post("/route", json=A_TO_E | {"failedEdges": [["A", "B"]]}).json()["nodes"] == list("AXCDE")
    batch = {"oracle": "roads", "sources": ["A", "A"], "targets": ["E", "E"], "failedEdges": [[], [ids[3]]]}
    assert http.post("/distances", json=batch).json() == {"distances": [7, None]}
    rows = http.post("/table", json=A_TO_E).json()["rows"]
    assert (rows[0]["detour"], rows[3]["detour"]) == ({"leaves": 0, "edges": ids[4:6], "rejoins": 2}, None)
    assert finish(http, http.post("/write", json=A_TO_E))["result"]["rows"] == len(stored_rows(cypher)) == 4
    assert finish(http, http.post("/drop", json={"oracle": "roads"}))["state"] == "done"
    assert "no oracle named" in finish(http, http.post("/drop", json={"oracle": "roads"}))["error"]
    assert 'frp_request_seconds_count{route="/distance",status="200"}' in http.get("/metrics").text


def test_refusals(http, roads):
    for path, request, status, message in [
        ("/distance", {"json": A_TO_E, "headers": {"Authorization": "Bearer wrong"}}, 401, "token"),
        ("/distance", {"json": A_TO_E | {"target": "Z"}}, 404, "No node has the key 'Z'"),
        ("/distance", {"json": A_TO_E | {"oracle": "raods"}}, 404, "Did you mean 'roads'"),
        ("/distance", {"json": A_TO_E | {"target": 1.5}}, 422, "'target'"),
        ("/distance", {"json": A_TO_E | {"failed": []}}, 422, "'failed'"),
        ("/distance", {"json": A_TO_E | {"database": "nowhere"}}, 503, "no database 'nowhere'"),
        ("/distance", {"json": A_TO_E | {"feed": {"epoch": "x", "position": 0}}}, 503, "another Neo4j"),
        ("/distance", {"content": "{", "headers": {"Content-Type": "application/json"}}, 422, "JSON"),
        ("/distance", {"content": iter([b"{}"])}, 411, "Content-Length"),
        ("/distance", {"content": b" " * (guard.MOST_BYTES + 1)}, 413, "16 MiB"),
        ("/distances", {"json": {"oracle": "roads", "sources": [1] * 100_001, "targets": []}}, 422, "100000"),
        ("/distance", {"json": A_TO_E, "headers": {"Frp-Timeout": "soon"}}, 422, "Frp-Timeout"),
        ("/distance", {"json": A_TO_E | {"maxStaleness": -1}}, 422, "maxStaleness"),
        ("/jobs/none/next", {"json": {}}, 404, "no job"),
        ("/nothing", {}, 404, "/docs"),
    ]:
        answer = http.post(path, **request)
        assert (answer.status_code, message in answer.json()["error"]) == (status, True), answer.text


def test_only_health_and_the_docs_need_no_token(http):
    del http.headers["Authorization"]
    assert [http.get(path).status_code for path in ("/health", "/docs", "/metrics", "/oracles")] == [
        200,
        200,
        401,
        401,
    ]
    assert http.get("/openapi.json").json()["paths"]["/route"]["post"]["security"] == [{"token": []}]


def test_builds_never_block_lookups_and_work_in_flight_is_limited(roads, local, monkeypatch):
    assert local.post("/distance", json=A_TO_E).json()["distance"] == 7
    released, build, table = threading.Event(), refresh.build, FrozenOracle.table
    monkeypatch.setattr(refresh, "build", lambda *args: released.wait(60) and build(*args))
    monkeypatch.setattr(jobs, "MOST_RUNNING", 1)
    started = local.post("/build", json={"oracle": "roads", "config": {"label": "Junction"}})
    assert local.post("/distance", json=A_TO_E).json()["distance"] == 7
    assert local.post("/drop", json={"oracle": "roads"}).status_code == 429

    monkeypatch.setattr(guard, "MOST_IN_FLIGHT", 1)
    monkeypatch.setattr(
        FrozenOracle, "table", lambda *args, **more: released.wait(60) and table(*args, **more)
    )
    monkeypatch.setattr(operation, "MOST_ROWS", 3)
    with ThreadPoolExecutor(1) as pool:
        held = pool.submit(local.post, "/table", json=A_TO_E | {"faults": 2})
        while "frp_requests_in_flight 2" not in local.get("/metrics").text:
            time.sleep(0.05)
        refused = local.post("/distance", json=A_TO_E)
        released.set()
        assert (refused.status_code, refused.headers["Retry-After"]) == (429, "1")
        assert "an answer takes up to 3" in held.result().json()["error"]
    assert finish(local, started)["state"] == "done"
    assert local.post("/distance", json=A_TO_E).json()["distance"] == 3
