import math
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import ANY

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt import server
from tests.database.busy import once_before_storing
from tests.database.town import PROJECTION, ROADS, add_roads, dump, road, stored_rows

A_TO_E = [  # the two ways round B -> C tie
    ["A", "B", 0, True, 10, 3, 4, list("AXCDE")],
    ["B", "C", 1, True, 10, 3, 5, ANY],
    ["C", "D", 2, True, 10, 3, 4, list("ABDE")],
    ["D", "E", 3, False, None, None, None, None],
]


def tables(cypher):
    return cypher(
        "MATCH (t:FrpTable) RETURN t.oracle, t.prefix, t.source, t.target, t.distance ORDER BY t.oracle"
    )


def test_rows_go_on_the_routes_relationships(db, roads, ids, cypher):
    table = roads.write_replacement_paths("A", "E")
    assert stored_rows(cypher) == A_TO_E
    assert tables(cypher) == [["roads", "frp", "A", "E", 7]]
    assert cypher("MATCH (t:FrpTable) RETURN t.fingerprint") == [[db.oracles()[0].fingerprint]]
    assert [row.failed for row in table.rows()] == [(id,) for id in ids[:4]]
    assert (table.distance([ids[3]]), table.detour([("A", "B")]).edges[0]) == (math.inf, ids[4])


def test_node_failures_go_on_nodes_and_replace_edge_rows(roads, cypher):
    roads.write_replacement_paths("A", "E")
    roads.write_replacement_paths("A", "E", fail="nodes")
    assert stored_rows(cypher) == []
    assert cypher(
        """MATCH (n) WHERE n.frpIndex IS NOT NULL
        RETURN n.id, n.frpIndex, n.frpReachable, n.frpDelta, n.frpDetour ORDER BY n.id"""
    ) == [["B", 1, True, 3, list("AXCDE")], ["C", 2, True, 3, list("ABDE")], ["D", 3, False, None, None]]


def test_nothing_stays_on_relationships_that_left_the_route(roads, cypher):
    roads.write_replacement_paths("A", "E")
    cypher(f"{road('A', 'B')} SET r.failed = true")
    roads.write_replacement_paths("A", "E")
    assert [row[:4] for row in stored_rows(cypher)] == [
        [*ends, i, False] for i, ends in enumerate(["AX", "XC", "CD", "DE"])
    ]
    assert cypher(f"{road('C', 'D')} RETURN r.frpDelta, r.frpDetour") == [[None, None]]


def test_an_unreachable_target_is_a_table_without_rows(roads, cypher):
    roads.write_replacement_paths("A", "E")
    assert roads.write_replacement_paths("E", "A").route is None
    assert (stored_rows(cypher), tables(cypher)) == ([], [["roads", "frp", "E", "A", None]])


def test_only_the_parallel_relationship_on_the_route_is_written(roads, cypher):
    (twin,) = add_roads(cypher, [("D", "E", 3)])
    table = roads.write_replacement_paths("D", "E")
    assert cypher("MATCH ()-[r]->() WHERE r.frpDelta = 0 RETURN elementId(r)") == [table.route.edges]
    assert twin in table.route.edges + table.detour(table.route.edges).edges


@pytest.mark.parametrize(
    ("edit", "fail"),
    [(f"{road('D', 'E')} SET r.myPrice = 9", "edges"), ("MATCH (n {id: 'D'}) SET n.myIndex = 3", "nodes")],
)
def test_a_prefix_that_hits_the_users_property_changes_nothing(roads, cypher, edit, fail):
    roads.write_replacement_paths("A", "C", prefix="my")
    cypher(edit)
    before = dump(cypher)
    with pytest.raises(frp.InputError, match=r"overwrite your own property 'my.*'D'"):
        roads.write_replacement_paths("A", "E", prefix="my", fail=fail)
    assert dump(cypher) == before


def test_a_prefix_may_not_name_what_the_projection_reads(db, ids):
    roads = db.build("roads", frp.Projection(failed_property="isReachable"))
    with pytest.raises(frp.InputError, match="the projection reads"):
        roads.write_replacement_paths("A", "E", prefix="is")


def test_the_users_property_off_the_route_survives(db, roads, cypher):
    cypher(f"{road('B', 'D')} SET r.frpIndex = 1, r.frpReachable = true")
    roads.write_replacement_paths("A", "E")
    db.drop("roads")
    assert [row[:3] for row in stored_rows(cypher)] == [["B", "D", 1]]


def test_two_oracles_share_a_prefix_only_on_different_routes(db, roads, cypher):
    other = db.build("other", PROJECTION)
    roads.write_replacement_paths("A", "C")
    with pytest.raises(frp.InputError, match="the oracle 'roads'"):
        other.write_replacement_paths("A", "E")
    other.write_replacement_paths("D", "E")
    db.drop("roads")
    assert [row[:2] for row in stored_rows(cypher)] == [["D", "E"]]


def test_a_stale_table_never_erases_a_later_ones_rows(db, roads, cypher):
    roads.write_replacement_paths("A", "E")
    cypher("MATCH (n:Junction) DETACH DELETE n")
    add_roads(cypher)
    db.build("later", PROJECTION).write_replacement_paths("A", "E")
    db.drop("roads")
    assert stored_rows(cypher) == A_TO_E


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize(
    "upheaval",
    [
        "MATCH (t:FrpTable)"
        " SET t.elementIds = [id IN t.elementIds | replace(id, split(id, ':')[1], randomUUID())]",
        "MATCH (t:FrpTable) SET t.elementIds = t.elementIds[1..] + t.elementIds[0]",
        "MATCH (n:Junction) SET n.id = n.id + '!'",
        "MATCH (n {id: 'C'}) DETACH DELETE n",
    ],
)
def test_drop_finds_rows_after_ids_or_keys_changed(db, roads, cypher, upheaval, fail):
    roads.write_replacement_paths("A", "E", fail=fail)
    cypher(upheaval)
    db.drop("roads")
    assert "frp" not in str(dump(cypher))


@pytest.mark.parametrize(
    ("edit", "first_row"),
    [
        (f"{road('A', 'B')} SET r.length = 99", ["A", "X"]),
        (f"{road('A', 'B')} DELETE r", ["A", "X"]),
        ("MATCH (n {id: 'B'}) SET n.id = 'Z'", ["A", "Z"]),
    ],
)
def test_a_route_that_changes_before_the_write_is_found_again(roads, cypher, monkeypatch, edit, first_row):
    once_before_storing(monkeypatch, lambda: cypher(edit))
    roads.write_replacement_paths("A", "E")
    assert stored_rows(cypher)[0][:2] == first_row


def test_concurrent_writers_leave_one_whole_table(roads, cypher):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda source: roads.write_replacement_paths(source, "E"), "ABXC" * 3))
    ((route,),) = cypher("MATCH (t:FrpTable) RETURN t.route")
    assert [row[0] for row in stored_rows(cypher)] == route[:-1]


def test_mixed_key_types_cannot_be_stored(roads, cypher):
    cypher("MATCH (n {id: 'X'}) SET n.id = 7")
    assert roads.route("A", "E", failed_nodes=["B"]).nodes[1] == 7
    with pytest.raises(frp.InputError, match="one type"):
        roads.write_replacement_paths("A", "E")


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_write_back_plans_seek_and_never_scan(db, cypher, driver, monkeypatch, fail):
    cypher("CREATE CONSTRAINT FOR (n:Junction) REQUIRE n.id IS UNIQUE")
    add_roads(cypher, ROADS + [(f"n{i}", f"n{i + 1}", 1) for i in range(300)])
    roads = db.build("roads", PROJECTION)
    roads.write_replacement_paths("A", "E", fail=fail)
    cypher("MATCH (n {id: 'B'}) DETACH DELETE n")  # so that the search by keys runs too

    cypher("CALL db.prepareForReplanning()")  # the index was sampled while it was empty

    sent, runner = [], server._runner

    def recording(transaction):
        def run(query, **values):
            sent.append((query, values))
            return runner(transaction)(query, **values)

        return run

    monkeypatch.setattr(server, "_runner", recording)
    roads.write_replacement_paths("A", "E", fail=fail)

    def operators(plan):
        names = []
        if "FrpDraft" not in plan["args"].get("Details", ""):  # as a rule there is no draft to scan
            names.append(plan["operatorType"])
        for child in plan.get("children", []):
            names += operators(child)
        return names

    assert any("IN $keys" in query for query, _ in sent)
    for query, values in sent:
        used = " ".join(operators(driver.execute_query(f"CYPHER 5 EXPLAIN {query}", values).summary.plan))
        assert "Seek" in used or "MergeUniqueNode" in used, query
        assert "Scan" not in used, query
