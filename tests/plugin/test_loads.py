"""Link loads and loop-free alternates from Cypher and over HTTP."""

import pytest
from neo4j.exceptions import Neo4jError

import neo4j_frp as frp
from neo4j_frp.database.read.feed import read_feed
from neo4j_frp.database.sync.oracle_sync import OracleSync
from tests.database.backbone import BUSY, DEMAND, STORED, add_backbone, fibre
from tests.database.town import PROJECTION, add_roads, dump, road
from tests.plugin.test_routes import ALL_ROADS
from tests.plugin.test_service import finish

BUILD = "CALL frp.build('backbone', {label: 'Router', key: 'id', weight: 'metric', directed: false})"
NAMED = """MATCH (ams {id: 'Ams'})-[north]->(ber {id: 'Ber'}), (fra {id: 'Fra'})-[south]->({id: 'Muc'})
    WITH *, [[ams, 'Muc', 60]] + $demand[1..] AS demand"""
ASKED = "demand: demand, capacityProperty: 'gbps'"


def names(failure):
    return f"[each IN {failure} | coalesce(each.id, elementId(each))]"


def test_they_stream_and_are_stored(cypher):
    fibres = add_backbone(cypher)
    before = dump(cypher)
    cypher(BUILD)

    def answers(procedure, columns, returned, *configs):
        """The rows for each config. They share a query, as planning one takes longer than all its calls."""
        ((rows,),) = cypher(
            f"""{NAMED} UNWIND [{", ".join(f"{{{config}}}" for config in configs)}] AS config
            RETURN collect(COLLECT {{
                CALL frp.{procedure}('backbone', config) YIELD {columns} RETURN [{returned}] }})""",
            demand=DEMAND,
        )
        return rows

    links, by_nodes, in_works, with_weights = answers(
        "loads.stream",
        "edge, source, target, load, utilization, worstUtilization, worstFailure",
        f"edge = north, source.id, target.id, load, utilization, worstUtilization, {names('worstFailure')}",
        ASKED,
        f"{ASKED}, fail: 'nodes', top: 1",
        "demand: demand, failed: [south]",
        "demand: demand, capacity: 50, weights: [[north, 99]]",
    )
    assert (len(links), links[0]) == (14, [True, "Ams", "Ber", 30, 0.75, 1.875, [fibres[3]]])
    assert links[-1] == [False, "Ams", "Lon", 0, 0, 0, []]
    assert by_nodes == [[True, "Ams", "Ber", 30, 0.75, 1.875, ["Fra"]]]
    assert [True, "Ams", "Ber", 75, None, None, []] in in_works
    assert with_weights[0][1:5] == ["Ams", "Fra", 80, 1.6]

    failures, nothing_left = answers(
        "loads.failures",
        "failed, lostDemand, maxUtilization, edge, source",
        f"{names('failed')}, lostDemand, maxUtilization, edge = north, source.id",
        f"{ASKED}, top: 2",
        "demand: demand[..1], fail: 'nodes', top: 1",
    )
    assert failures == [[[fibres[6]], 20, 0.75, True, "Ams"], [[fibres[3]], 0, 1.875, True, "Ams"]]
    assert nothing_left == [[["Ams"], 60, None, None, None]]

    at_worst, by_fra, by_nothing = answers(
        "loads.moved",
        "source, target, moved, from, cause",
        f"source.id + target.id, moved, from.id, {names('cause')}",
        f"{ASKED}, link: north",
        f"{ASKED}, link: [ber, ams], fail: 'nodes', cause: fra",
        f"{ASKED}, link: north, cause: []",
    )
    assert at_worst == [
        ["AmsMuc", 30, "Ams", [fibres[3]]],
        ["ParMuc", 15, "Ams", [fibres[3]]],
        ["MucPar", 10, "Ber", [fibres[3]]],
    ]
    assert (by_fra, by_nothing) == ([["MucPar", 10, "Ber", ["Fra"]]], [])

    with_weights, unprotected = answers(
        "alternates.stream",
        "source, target, nextHop, alternate, alternateEdge",
        "source.id + target.id, nextHop.id, alternate.id, alternateEdge = north",
        "weights: [[north, 15]]",
        "failed: [ber], protection: 'none'",
    )
    assert ["AmsMuc", "Fra", "Ber", True] in with_weights
    assert unprotected[0] == ["AmsLon", "Lon", None, None]

    write = "CALL frp.loads.write('backbone', $config) YIELD rowsWritten, maxUtilization, worstUtilization"
    config = {"demand": DEMAND, "capacityProperty": "gbps"}
    with pytest.raises(Neo4jError, match="cannot be stored"):
        cypher(write, config=config | {"failed": []})
    assert cypher(write, config=config) == [[7, 0.75, 1.875]]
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
        cypher("CALL frp.loads.stream('backbone', {demand: [], capacityProperty: 'gbps'})")


def test_stored_loads_take_one_place_in_the_feed_and_cause_no_export(db, cypher, count_calls):
    """Each write has more changes than the feed's buffer of 1,000 holds."""
    add_roads(cypher, [(i, i + 1, 1) for i in range(150)])
    roads = db.build("roads", PROJECTION.model_copy(update={"directed": False}))
    oracles = [roads, db.build("query", frp.Projection(query=f"{ALL_ROADS} RETURN *"))]
    roads.write_link_loads([])
    by_load = db.build("by load", frp.Projection(weight="frpLoad", default_weight=1))
    assert [oracle.distance(0, 150) for oracle in oracles] == [150, 150]  # each has read the later builds
    exports = count_calls("_export", OracleSync)
    start = read_feed(db._store.server, None).position

    for volume in (2, 3):
        roads.write_link_loads([(0, 150, volume), (150, 0, volume)], volume**2)
        assert [oracle.distance(0, 150) for oracle in oracles] == [150, 150]
        assert not exports
        assert by_load.distance(0, 150) == 150 * volume
        exports.clear()
    cypher(f"{road(0, 1)} SET r.maxLoad = 40")
    changes = read_feed(db._store.server, start).changes
    assert [(kind, name) for kind, _, name, _ in changes] == [("loads", None)] * 2 + [("r=", "maxLoad")]

    db.drop("roads")
    assert by_load.distance(0, 150) == 150
    assert ["loads", None, None, None] in read_feed(db._store.server, start).changes[3:]
