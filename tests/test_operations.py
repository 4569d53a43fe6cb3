"""An operation is defined once. The example in CONTRIBUTING.md must give all that is promised there."""

import asyncio
import re
import sys
from pathlib import Path
from types import ModuleType

import httpx
import pytest

import neo4j_frp as frp
from neo4j_frp.cli.output import print_result
from neo4j_frp.operations.network import GraphNetwork
from neo4j_frp.operations.served import SERVED
from neo4j_frp.service import create_app, routes
from neo4j_frp.service.cypher_config import config_keys

TOKEN = "x" * 16


@pytest.fixture
def hops(monkeypatch):
    text = (Path(__file__).parents[1] / "CONTRIBUTING.md").read_text()
    (code,) = re.findall(r"```python\n(.*?)```", text, flags=re.DOTALL)
    module = ModuleType("hops")
    monkeypatch.setitem(sys.modules, "hops", module)
    exec(code, vars(module))
    return module


@pytest.mark.parametrize(
    ("format", "words"),
    [("text", ["hopCount", "────────", "2"]), ("json", ['[{"hopCount":', "2}]"]), ("csv", ["hopCount", "2"])],
)
def test_a_new_operation_runs_on_a_graph_and_prints_in_each_format(hops, capsys, format, words):
    graph = frp.Graph.from_edges(["A", "A", "B"], ["C", "B", "C"])
    request = hops.HopsRequest(source="A", target="C", failed_edges=[("A", "C")])
    print_result(hops.run(GraphNetwork(graph), request), format)
    assert capsys.readouterr().out.split() == words


def test_a_new_operation_gets_a_route_that_checks_cyphers_keys(hops, roads, ids, driver, monkeypatch):
    monkeypatch.setattr(routes, "SERVED", (hops.OPERATION,))
    app = create_app(lambda name: frp.connect(driver, database=name), TOKEN)
    config = {"sourceNode": "A", "targetNode": "E", "failed": {"relationships": [ids[2]], "nodes": []}}
    bodies = [{"source": "A", "target": "E"}, {"cypherConfig": config}, {"cypherConfig": {"faild": []}}]

    async def ask():
        headers = {"Authorization": f"Bearer {TOKEN}"}
        client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://frp", headers=headers)
        async with app.router.lifespan_context(app), client:
            return [(await client.post("/hops", json={"oracle": "roads", **body})).json() for body in bodies]

    over_http, from_cypher, misspelt = asyncio.run(ask())
    assert (over_http, from_cypher) == ({"hopCount": 4}, {"hopCount": 3})
    assert "Did you mean 'failed'" in misspelt["error"]


def test_the_config_keys_of_each_procedure():
    """They are promised, as the names in public.txt are."""
    ends = {"sourceNode", "targetNode"}
    table = {"faults", "fail", "engine", "memoryLimit", "intervalSize", "errorProbability", "alpha", "seed"}
    demand = {"demand", "fail", "sample", "seed"}
    supposed = {"failed", "weights"}
    cover = {"facilities", "maxCost", "inbound", "populationProperty", "fail"}
    traffic = {"demand", "capacity", "capacityProperty", "fail", "groupProperty", "bothDirections"}
    promised = {
        "route": ends | supposed | {"maxStaleness"},
        "distances": supposed | {"pairs", "maxStaleness"},
        "matrix": supposed | {"sourceNodes", "targetNodes"},
        "nearest": supposed | {"facilities", "targetNodes", "maxCost", "inbound"},
        "table": ends | supposed | table,
        "write": ends | table | {"prefix"},
        "paths": ends | supposed | {"k", "maxCost", "timeLimit"},
        "disjoint": ends | supposed | {"k", "disjoint", "groupProperty"},
        "prices": ends | supposed,
        "criticality": demand | supposed | {"faults", "top", "hit", "groupProperty"},
        "write-criticality": demand | {"prefix"},
        "coverage": cover | supposed | {"top", "hit", "groupProperty"},
        "write-coverage": cover | {"prefix"},
        "loads": traffic | supposed | {"top"},
        "load-failures": traffic | supposed | {"top"},
        "moved-demands": traffic | supposed | {"top", "link", "cause"},
        "write-loads": traffic | {"prefix"},
        "alternates": supposed | {"protection"},
        "write-routes": {"routes", "prefix", "keepCurrent"},
        "remove-routes": {"names", "all", "prefix"},
    }
    keys = {operation.name: set(config_keys(operation)) for operation in SERVED}
    assert {name: keys[name] for name in promised} == promised
