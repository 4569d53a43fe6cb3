"""The nearest facility and disjoint routes: on a live oracle, over HTTP and from Cypher."""

import pytest
from neo4j.exceptions import Neo4jError

import neo4j_frp as frp
from neo4j_frp.operations.operation import ROWS_A_PART
from tests.database.town import road

NEAREST = """MATCH (a {id: 'A'}), (c {id: 'C'}), (d {id: 'D'})
    CALL frp.nearest.stream('roads', CONFIG) YIELD node, facility, totalCost
    RETURN node.id + facility.id, totalCost"""
DISJOINT = """MATCH (a {id: 'A'}), (d {id: 'D'}), (x {id: 'X'})
    CALL frp.disjointPaths.stream('roads', {sourceNode: a, targetNode: d, CONFIG})
    YIELD index, totalCost, costs, path, sharedRisks
    RETURN index, totalCost, costs, [n IN nodes(path) | n.id], sharedRisks"""
MARK_THE_RIVER = "MATCH ({id: 'X'})-[r]->(), ()-[s {length: 6}]->() SET r.risk = 'river', s.risk = 'river'"


def test_nearest_on_a_live_oracle(roads, cypher, ids):
    assert roads.nearest(["C", "A"], max_cost=1) == [
        ("A", "A", 0),
        ("B", "A", 1),
        ("C", "C", 0),
        ("D", "C", 1),
    ]
    assert [row.node for row in roads.nearest(["C"], inbound=True)] == list("ABCX")
    assert roads.scenario(failed_nodes=["C"], weights={ids[6]: 5}).nearest(["A", "C"])[2] == ("D", "A", 6)

    cypher("MATCH (b {id: 'B'}) DETACH DELETE b")
    cypher("MATCH (c {id: 'C'}), (x {id: 'X'}) SET c.failed = true, x.name = 'Mill'")
    frame = roads.nearest(["A", "C", "D"]).to_pandas()
    assert frame[["node", "facility", "distance"]].to_numpy().tolist() == [
        ["A", "A", 0],
        ["D", "D", 0],
        ["E", "D", 3],
        ["X", "A", 4],
    ]
    assert frame["name"].dropna().tolist() == ["Mill"]
    with pytest.raises(frp.NotFoundError, match="'B'"):
        roads.nearest(["B"])


def test_disjoint_routes_on_a_live_oracle(roads, cypher, ids):
    cypher(MARK_THE_RIVER)
    routes = roads.disjoint_paths("A", "D", groups="risk")
    assert sorted(route.edges for route in routes) == sorted([[ids[0], ids[6]], [ids[4], ids[5], ids[2]]])
    assert routes.shared_risks == {"river": [0, 1]}
    frame = routes.to_pandas()
    assert {edge for edge, risks in zip(frame.edge, frame.shared_risks, strict=True) if risks} == {
        ids[5],
        ids[6],
    }
    assert roads.disjoint_paths("A", "D", groups={"west": [("A", "B"), ids[4]]}).shared_risks == {
        "west": [0, 1]
    }
    assert [route.distance for route in roads.scenario(failed_nodes=["X"]).disjoint_paths("A", "D")] == [4]

    cypher(f"{road('B', 'D')} DELETE r")
    cypher("MATCH (e {id: 'E'}) SET e.failed = true")
    assert [route.edges for route in roads.disjoint_paths("A", "D", 3, "nodes")] == [ids[:3]]
    assert roads.disjoint_paths("E", "E") == []


def test_a_node_that_a_query_leaves_out_is_cut_off(db, ids):
    query = "MATCH (a)-[r]->(b) WHERE b.id <> 'E' RETURN a AS source, b AS target, r AS relationship"
    oracle = db.build("some", frp.Projection(query=f"{query}, r.length AS weight", key="id"))
    assert oracle.nearest(["E", "D"]) == [("D", "D", 0)]
    assert oracle.disjoint_paths("A", "E") == []


def test_from_cypher(roads, cypher):
    def nearest(config):
        return cypher(NEAREST.replace("CONFIG", config))

    def disjoint(config):
        return cypher(DISJOINT.replace("CONFIG", config))

    assert nearest("{facilities: [a, c], maxCost: 1}") == [["AA", 0], ["BA", 1], ["CC", 0], ["DC", 1]]
    assert nearest("{facilities: [a, c], targetNodes: [d, c], failed: [c]}") == [["DA", 7]]
    assert nearest("{facilities: ['B'], inbound: true}") == [["AB", 1], ["BB", 0]]
    assert nearest("{facilities: []}") == []
    with pytest.raises(Neo4jError, match="facilities must be a list of nodes"):
        nearest("{maxCost: 1}")

    cypher(MARK_THE_RIVER)
    assert sorted(row[1:] for row in disjoint("disjoint: 'nodes', groupProperty: 'risk'")) == [
        [7, [0, 1, 7], list("ABD"), ["river"]],
        [7, [0, 4, 6, 7], list("AXCD"), ["river"]],
    ]
    assert disjoint("k: 3, failed: [x]") == [[0, 4, [0, 1, 3, 4], list("ABCD"), None]]
    with pytest.raises(Neo4jError, match="'edges' or 'nodes'"):
        disjoint("disjoint: 'links'")


def test_over_http(roads, http):
    request = {"oracle": "roads", "facilities": ["A"], "targets": ["D"], "failedEdges": [["B", "C"]]}
    assert http.post("/nearest", json=request).json() == {
        "rows": [{"node": "D", "facility": "A", "distance": 7}]
    }
    routes = http.post("/disjoint", json={"oracle": "roads", "source": "A", "target": "C"}).json()["routes"]
    assert [(route["nodes"], route["sharedRisks"]) for route in routes] == [
        (list("ABC"), None),
        (list("AXC"), None),
    ]


def test_a_long_answer_streams_in_parts(db, cypher):
    count = ROWS_A_PART + 5
    cypher(
        "CREATE (a:Stop {id: 0}) WITH a UNWIND range(1, $n) AS n CREATE (a)-[:TO {km: n}]->(:Stop {id: n})",
        n=count,
    )
    db.build("star", frp.Projection(label="Stop", weight="km"), "search")
    assert cypher(
        """CALL frp.nearest.stream('star', {facilities: [0]}) YIELD node, facility, totalCost
        WHERE node.id = totalCost AND facility.id = 0 RETURN count(DISTINCT node)"""
    ) == [[count + 1]]
