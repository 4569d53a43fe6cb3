"""Link loads and loop-free alternates from Cypher and over HTTP."""

import pytest
from neo4j.exceptions import Neo4jError

from tests.database.backbone import BUSY, DEMAND, STORED, add_backbone, fibre
from tests.database.town import dump
from tests.plugin.test_service import finish

BUILD = "CALL frp.build('backbone', {label: 'Router', key: 'id', weight: 'metric', directed: false})"
NAMED = """MATCH (ams {id: 'Ams'})-[north]->(ber {id: 'Ber'}), (fra {id: 'Fra'})-[south]->({id: 'Muc'})
    WITH *, [[ams, 'Muc', 60]] + $demand[1..] AS demand"""
ASKED = "demand: demand, capacityProperty: 'gbps'"


def names(failure):
    return f"[each IN {failure} | coalesce(each.id, elementId(each))]"


def test_they_stream_and_are_stored(no_constraints, cypher):
    fibres = add_backbone(cypher)
    before = dump(cypher)
    cypher(BUILD)

    def call(procedure, config, columns, returned):
        query = f"{NAMED} CALL frp.{procedure}('backbone', {{{config}}}) YIELD {columns} RETURN {returned}"
        return cypher(query, demand=DEMAND)

    def links(config):
        columns = "edge, source, target, load, utilization, worstUtilization, worstFailure"
        figures = "load, utilization, worstUtilization"
        returned = f"edge = north, source.id, target.id, {figures}, {names('worstFailure')}"
        return call("loads.stream", config, columns, returned)

    rows = links(ASKED)
    assert (len(rows), rows[0]) == (14, [True, "Ams", "Ber", 30, 0.75, 1.875, [fibres[3]]])
    assert rows[-1] == [False, "Ams", "Lon", 0, 0, 0, []]
    assert links(f"{ASKED}, fail: 'nodes', top: 1") == [[True, "Ams", "Ber", 30, 0.75, 1.875, ["Fra"]]]
    assert [True, "Ams", "Ber", 75, None, None, []] in links("demand: demand, failed: [south]")
    assert links("demand: demand, capacity: 50, weights: [[north, 99]], top: 1")[0][1:5] == [
        "Ams",
        "Fra",
        80,
        1.6,
    ]

    columns = "failed, lostDemand, maxUtilization, edge, source"
    returned = f"{names('failed')}, lostDemand, maxUtilization, edge = north, source.id"
    assert call("loads.failures", f"{ASKED}, top: 2", columns, returned) == [
        [[fibres[6]], 20, 0.75, True, "Ams"],
        [[fibres[3]], 0, 1.875, True, "Ams"],
    ]
    nothing_left = call("loads.failures", "demand: demand[..1], fail: 'nodes', top: 1", columns, returned)
    assert nothing_left == [[["Ams"], 60, None, None, None]]

    columns = "source, target, moved, from, cause"
    returned = f"source.id + target.id, moved, from.id, {names('cause')}"
    assert call("loads.moved", f"{ASKED}, link: north", columns, returned) == [
        ["AmsMuc", 30, "Ams", [fibres[3]]],
        ["ParMuc", 15, "Ams", [fibres[3]]],
        ["MucPar", 10, "Ber", [fibres[3]]],
    ]
    by_fra = call("loads.moved", f"{ASKED}, link: [ber, ams], fail: 'nodes', cause: fra", columns, returned)
    assert call("loads.moved", f"{ASKED}, link: north, cause: []", columns, returned) == []
    assert by_fra == [["MucPar", 10, "Ber", ["Fra"]]]

    columns = "source, target, nextHop, alternate, alternateEdge WHERE source = ams AND target.id = 'Muc'"
    returned = "nextHop.id, alternate.id, alternateEdge = north"
    assert call("alternates.stream", "weights: [[north, 15]]", columns, returned) == [["Fra", "Ber", True]]
    assert call("alternates.stream", "failed: [ber], protection: 'link'", columns, returned)[0][:2] == [
        "Fra",
        "Par",
    ]

    with pytest.raises(Neo4jError, match="demand"):
        links("capacityProperty: 'gbps'")
    with pytest.raises(Neo4jError, match="cannot be stored"):
        call("loads.write", f"{ASKED}, failed: [south]", "prefix", "prefix")
    columns = "rowsWritten, maxUtilization, worstUtilization"
    assert call("loads.write", ASKED, columns, columns) == [[7, 0.75, 1.875]]
    assert cypher(STORED) == BUSY
    cypher("CALL frp.drop('backbone')")
    assert dump(cypher) == before


def test_over_http_and_only_cypher_hides_a_refused_capacity(cypher, http):
    fibres = add_backbone(cypher)
    cypher(BUILD)
    body = {"oracle": "backbone", "demand": DEMAND, "capacityProperty": "gbps"}

    def first_row(route, **fields):
        return http.post(route, json=body | fields).raise_for_status().json()["rows"][0]

    assert first_row("/loads", failedEdges=[["Fra", "Muc"]])["utilization"] == 1.875
    assert first_row("/load-failures", bothDirections=True)["group"] == "'Ams' - 'Lon'"
    moved = first_row("/moved-demands", link=["Ams", "Fra"], cause=[fibres[4]])
    assert (moved["from"], moved["to"], moved["before"], moved["after"]) == ("Ams", "Fra", 30, 60)
    alternates = http.post("/alternates", json={"oracle": "backbone", "protection": "none"}).json()
    assert (alternates["pairCount"], alternates["unprotected"], len(alternates["rows"])) == (30, 13, 13)
    assert finish(http, http.post("/write-loads", json=body))["result"]["rows"] == 7
    assert cypher(STORED) == BUSY

    cypher(f"{fibre('Par', 'Fra')} SET r.gbps = -7")
    refusal = http.post("/loads", json=body)
    assert (refusal.status_code, "the capacity -7" in refusal.json()["error"]) == (422, True)
    with pytest.raises(
        Neo4jError, match=rf"{fibres[2]}, from \(hidden\) to \(hidden\), has the capacity \(hidden\)"
    ):
        cypher(
            f"{NAMED} CALL frp.loads.stream('backbone', {{{ASKED}}}) YIELD load RETURN load", demand=DEMAND
        )
