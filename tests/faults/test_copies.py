"""Handles and tables in another database than the one that they were written in.

`format-1.json` is what the first release stored for the town. Never write it again.
"""

import json
import random
from datetime import datetime
from pathlib import Path

import pytest

import neo4j_frp as frp
from neo4j_frp.database.names import OUR_LABELS
from tests.database.test_scripts import SCRIPTS
from tests.faults.stored import impacts_of, table_of, traces

FORMAT_1 = json.loads((Path(__file__).parent / "format-1.json").read_text())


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
    assert {label for _, (label,), _ in FORMAT_1["nodes"]} == {"Junction", *OUR_LABELS} - {"FrpCoverage"}
