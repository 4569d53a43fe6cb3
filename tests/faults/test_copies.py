"""Handles, tables and routes in another database than the one that they were written in.

`format-1.json` is what the first release stored for the town, and `format-1-routes.json` what the first one
with stored routes did, until it was killed while it added two more. `format-1-loads.json` is from the first
one with loads. Never write them again.
"""

import json
import random
from datetime import datetime
from pathlib import Path

import pytest

import neo4j_frp as frp
from neo4j_frp.database.names import OUR_LABELS
from tests.database.routes import check_current, entries_by_route
from tests.database.test_scripts import SCRIPTS
from tests.database.town import road
from tests.faults.stored import impacts_of, table_of, traces, whole_routes

FORMAT_1 = json.loads((Path(__file__).parent / "format-1.json").read_text())
FORMAT_1_ROUTES = json.loads((Path(__file__).parent / "format-1-routes.json").read_text())
FORMAT_1_LOADS = json.loads((Path(__file__).parent / "format-1-loads.json").read_text())


def paste(cypher, nodes, relationships):
    ids = {}
    for id, (label,), properties in nodes:
        times = {name: datetime.fromisoformat(at) for name, at in properties.items() if name.endswith("At")}
        query = f"CREATE (n:{label}) SET n = $properties RETURN elementId(n)"
        ((ids[id],),) = cypher(query, properties=properties | times)
    for start, end, properties in relationships:
        cypher(
            """MATCH (a), (b) WHERE elementId(a) = $a AND elementId(b) = $b
            CREATE (a)-[r:ROAD]->(b) SET r = $values""",
            a=ids[start],
            b=ids[end],
            values=properties,
        )


@pytest.mark.parametrize("recycled", [False, True])
def test_format_1_opens_answers_and_is_replaced_and_dropped(db, cypher, recycled):
    """With `recycled`, each stored id names some other entity of this database."""
    paste(cypher, *(random.Random(0).sample(each, len(each)) for each in FORMAT_1.values()))
    if recycled:
        cypher(
            """MATCH (t:FrpTable) WITH t, CASE t.fail
                WHEN 'edges' THEN COLLECT { MATCH ()-[r]->() RETURN elementId(r) }
                ELSE COLLECT { MATCH (n:Junction) RETURN elementId(n) } END AS ids
            SET t.elementIds = ids[..size(t.elementIds)]"""
        )
    handles = db.oracles()
    assert [(h.name, h.format_version) for h in handles] == [("by query", 1), ("roads", 1)]
    roads = db.oracle("roads")
    assert (roads.distance("A", "E", [("B", "C")]), db.oracle("by query").distance("E", "A")) == (10, 14)
    assert roads._network.freeze().overlay.snapshot.open_graph.fingerprint == handles[1].fingerprint

    names = {"oracle": "roads", "prefix": "frp", "link": ["C", "D"], "otherLink": ["B", "D"]}
    assert cypher(SCRIPTS["two-failures"], **names)[0][0] is True
    assert cypher(SCRIPTS["is-the-table-current"], **names)[0][1:3] == [False, []]
    assert impacts_of(cypher)[0][1][0] == ["A", "B", 0, 6]

    roads.write_replacement_paths("X", "D")
    roads.write_criticality([("X", "C", 1)])
    assert [[row[:2] for row in rows] for route, rows in table_of(cypher) if route[0] == "X"] == [
        [["X", "C"], ["C", "D"]]
    ]
    assert (traces(cypher)["frpIndex"], traces(cypher)["frpExtraCost"]) == (2, 1)
    db.build("more", frp.Projection())
    for handle in db.oracles():
        db.drop(handle.name)
    assert traces(cypher) == {}
    labels = {
        label for _, (label,), _ in FORMAT_1["nodes"] + FORMAT_1_ROUTES["nodes"] + FORMAT_1_LOADS["nodes"]
    }
    assert labels == {"Junction", *OUR_LABELS} - {"FrpCoverage"}


def test_format_1_routes_are_read_kept_current_replaced_removed_and_dropped(db, cypher):
    paste(cypher, *(random.Random(0).sample(each, len(each)) for each in FORMAT_1_ROUTES.values()))
    roads = db.oracle("roads")
    assert [(route.name, route.distance) for route in roads._network.stored_routes("frp")] == [
        ("back", float("inf")),
        ("c1", 7),
        ("c2", 3),
        ("stay", 0),
    ]
    assert entries_by_route(cypher).keys() - whole_routes(cypher).keys() == {"lost", "lost too"}
    names = {"oracle": "roads", "prefix": "frp", "route": "c1", "link": ["C", "D"]}
    assert [row[0] for row in cypher(SCRIPTS["routes-on-link"], **names)] == ["c1", "c2"]
    assert [row[2]["id"] for row in cypher(SCRIPTS["draw-route"], **names)] == list("BCDED")

    cypher(f"{road('A', 'B')} SET r.failed = true")
    assert roads._network.route_keeper("frp", only_kept=True).catch_up() == (2, 2, ["c1"], 0)
    assert check_current(cypher)["c1"]["nodes"] == list("AXCDE")
    roads.write_routes({"c2": ("X", "D")})
    assert roads.remove_routes(["c1", "back"]) == 2
    assert check_current(cypher).keys() == {"c2", "stay"}
    db.drop("roads")
    assert traces(cypher) == {}


def test_format_1_loads_are_written_alike_today_and_dropped(db, cypher):
    def stored():
        """Without what differs in every database."""
        rows = cypher("MATCH (a)-[r]->(b) RETURN properties(r) ORDER BY a.id, b.id")
        rows += cypher("MATCH (record:FrpLoads) RETURN properties(record)")
        return [
            {name: name.endswith(("At", "FailureId")) or value for name, value in properties.items()}
            for (properties,) in rows
        ]

    paste(cypher, *FORMAT_1_LOADS.values())
    of_format_1 = stored()
    db.oracle("roads").write_link_loads([("A", "D", 6), ("C", "A", 2)], "lanes")
    assert stored() == of_format_1
    db.drop("roads")
    assert traces(cypher) == {}
