"""CALL frp.*, through real Cypher."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from neo4j.exceptions import Neo4jError

import neo4j_frp as frp
from tests.database.town import add_roads, dump, road, stored_rows
from tests.manual import blocks
from tests.reference import random_case

BUILD = "CALL frp.build('roads', {label: 'Junction', key: 'id', type: 'ROAD', weight: 'length'})"
ENDS = "MATCH (a {id: 'A'}), (e {id: 'E'})"
DISTANCE = f"{ENDS} RETURN frp.distance('roads', a, e)"
WRITE = f"""{ENDS} CALL frp.replacementPaths.write('roads', {{sourceNode: a, targetNode: e, faults: 2}})
    YIELD totalCost, rowsWritten RETURN totalCost, rowsWritten"""


@pytest.fixture
def built(no_constraints, cypher, ids):
    return cypher(BUILD)


def detours(case):
    return sum(row.reachable for row in frp.replacement_paths(case.graph(), 0, 11, 2, "nodes").rows())


def keys(path):
    return [node["id"] for node in path.nodes]


def test_build_list_and_drop(no_constraints, cypher, ids, db):
    before = dump(cypher)
    ((name, engine, nodes, relationships, *_),) = cypher(BUILD)
    assert (name, engine, nodes, relationships) == ("roads", "search", 6, 7)
    assert cypher("CALL frp.list() YIELD name, builtAt RETURN name, builtAt <= datetime()") == [
        ["roads", True]
    ]
    assert db.oracle("roads").distance("A", "E") == 7
    assert cypher(WRITE) == [[7, 12]]
    assert cypher("CALL frp.drop('roads')") == [["roads"]]
    assert dump(cypher) == before


def test_a_route_is_a_real_path(built, ids, cypher):
    call = (
        f"{ENDS} MATCH (x {{id: $x}}) CALL frp.route('roads', {{sourceNode: a, targetNode: e, failed: [x]}})"
    )
    query = f"""{call} YIELD totalCost, nodeIds, costs, path
        RETURN totalCost, costs, path, nodeIds = [n IN nodes(path) | id(n)]"""
    ((total, costs, path, same),) = cypher(query, x="B")
    assert (total, costs, keys(path), same) == (10, [0, 4, 6, 7, 10], list("AXCDE"), True)
    assert [each.element_id for each in path.relationships] == [ids[4], ids[5], ids[2], ids[3]]
    assert cypher(query, x="D") == []
    assert cypher(f"{ENDS} UNWIND [a, e, null] AS b RETURN frp.distance('roads', e, b)") == [
        [None],
        [0],
        [None],
    ]


@pytest.mark.parametrize(
    ("kind", "fail"), [("negative", "edges"), ("undirected", "nodes"), ("undirected", "edges")]
)
def test_streamed_tables_and_distances_match_the_reference(cypher, kind, fail):
    cases = (random_case(kind, seed, most_nodes=14)[0] for seed in itertools.count(1, 3))
    case = next(each for each in cases if len(each.nodes) > 11 and detours(each) > 5)
    ids = add_roads(cypher, case.edges, case.nodes)
    cypher("CALL frp.build('g', {weight: 'length', directed: $directed})", directed=case.directed)
    rows = cypher(
        """MATCH (a {id: 0}), (b {id: 11})
        CALL frp.replacementPaths.stream('g', {sourceNode: a, targetNode: b, faults: 2, fail: $fail})
        YIELD index, failed, reachable, totalCost, delta, path
        RETURN index, failed, reachable, totalCost, delta, path, frp.distance('g', a, b, failed)""",
        fail=fail,
    )
    assert rows[0][0] == (fail == "nodes")
    assert any(len(row[1]) == 2 for row in rows)
    for _, failed, reachable, total, delta, path, distance in rows:
        names = [each["id"] if fail == "nodes" else ids.index(each.element_id) for each in failed]
        expected = case.distance(0, 11, **{f"failed_{fail}": names})
        assert (reachable, total, distance) == ((True, expected, expected) if path else (False, None, None))
        if path:
            assert (keys(path)[0], keys(path)[-1], delta) == (0, 11, expected - case.distance(0, 11))
            assert sum(each["length"] for each in path.relationships) == expected
            assert {*path.nodes, *path.relationships}.isdisjoint(failed)
        else:
            assert expected == math.inf


def test_the_plugin_stores_what_python_stores(roads, cypher):
    roads.write_replacement_paths("A", "E", faults=2)
    theirs = dump(cypher)[1]
    roads.write_replacement_paths("B", "D")
    cypher(WRITE)
    assert dump(cypher)[1] == theirs


def test_a_query_may_hold_the_table_that_it_rewrites_or_scan_while_it_drops(built, cypher):
    cypher(WRITE)
    again = """MATCH (t:FrpTable), (a {id: t.source}), (e {id: t.target})
        CALL frp.replacementPaths.write(t.oracle, {sourceNode: a, targetNode: e}) YIELD rowsWritten
        RETURN t.prefix, rowsWritten"""
    assert cypher(again) == [["frp", 4]]
    assert cypher("MATCH (a {id: 'A'}) CALL frp.drop('roads') YIELD name RETURN name") == [["roads"]]


def test_alternatives_prices_and_criticality(built, ids, cypher):
    pair = "sourceNode: a, targetNode: e"
    paths = cypher(
        f"{ENDS} CALL frp.kShortestPaths.stream('roads', {{{pair}, k: 9}}) YIELD index, totalCost, path "
        "RETURN *"
    )
    assert [(index, total, keys(path)[-1]) for _, _, index, path, total in paths] == [
        (0, 7, "E"),
        (1, 10, "E"),
        (2, 10, "E"),
    ]
    prices = f"{ENDS} CALL frp.prices.stream('roads', {{{pair}}}) YIELD relationship, price, monopoly"
    found = cypher(f"{prices} RETURN elementId(relationship), price, monopoly")
    assert found == [[ids[0], 4, False], [ids[1], 5, False], [ids[2], 4, False], [ids[3], None, True]]

    def worst(config):
        call = (
            f"{ENDS} CALL frp.criticality.stream('roads', {{demand: [[a, e, 2], ['E', 'A', 5]], {config}}})"
        )
        named = "[x IN failed | coalesce(x.id, x.length)], group, lostDemand, extraCost, unreachableDemand"
        return cypher(f"{call} YIELD failed, group, lostDemand, extraCost, unreachableDemand RETURN {named}")

    cypher("MATCH ({id: 'A'})-[r]->() SET r.duct = 'west'")
    assert worst("top: 2") == [[[3], None, 2, 0, 5], [[1], None, 0, 6, 5]]
    assert [row[0] for row in worst("fail: 'nodes', top: 3")] == [["A"], ["D"], ["E"]]
    assert worst("groupProperty: 'duct'") == [[[1, 4], "west", 2, 0, 5]]
    assert [row[2] for row in worst("faults: 2, top: 6")] == [2, 2, 2, 2, 2, 0]
    hit = cypher("CALL frp.criticality.stream('roads', {top: 1, hit: 1}) YIELD hit RETURN hit")
    assert hit == [[[{"source": "A", "target": "E", "volume": 1, "delta": None}]]]
    assert cypher("CALL frp.criticality.write('roads') YIELD rowsWritten RETURN rowsWritten") == [[6]]
    assert cypher(f"{road('D', 'E')} RETURN r.frpLostDemand") == [[5]]


def test_a_call_sees_each_commit_at_once(built, cypher):
    def commit_and_ask(length):
        cypher(f"{road('D', 'E')} SET r.length = $length", length=length)
        return cypher(DISTANCE)[0][0]

    lengths = [9, 4, 1, 8] * 15
    assert list(map(commit_and_ask, lengths)) == [4 + length for length in lengths]


def test_read_calls_run_in_read_mode_and_miss_uncommitted_changes(built, cypher, driver):
    modes = dict(cypher("SHOW PROCEDURES YIELD name, mode WHERE name STARTS WITH 'frp.' RETURN name, mode"))
    assert {name for name, mode in modes.items() if mode != "READ"} == {
        "frp.build",
        "frp.drop",
        "frp.coverage.write",
        "frp.criticality.write",
        "frp.loads.write",
        "frp.replacementPaths.write",
        "frp.routes.remove",
        "frp.routes.write",
    }
    with driver.session() as session:
        assert session.execute_read(lambda transaction: transaction.run(DISTANCE).single()[0]) == 7
        with session.begin_transaction() as transaction:
            transaction.run(f"{road('A', 'B')} DELETE r").consume()
            assert transaction.run(DISTANCE).single()[0] == 7
            with pytest.raises(Neo4jError, match="cannot see"):
                transaction.run(
                    f"{ENDS} CALL frp.route('roads', {{sourceNode: a, targetNode: e}}) YIELD path RETURN path"
                ).consume()
            transaction.close()


def test_writes_roll_back_with_their_caller_and_pass_its_locks(built, cypher, driver):
    before = dump(cypher)
    with driver.session() as session, session.begin_transaction() as transaction:
        transaction.run(
            "MATCH (n) OPTIONAL MATCH (n)-[r]->() SET n.touched = true, r.touched = true"
        ).consume()
        assert transaction.run(WRITE).values() == [[7, 12]]
        assert transaction.run("MATCH ()-[r]->() WHERE r.frpIndex >= 0 RETURN count(*)").single()[0] == 4
        transaction.run("CALL frp.build('roads', {label: 'Junction'})").consume()
        transaction.run("CALL frp.drop('roads')").consume()
        transaction.rollback()
    assert dump(cypher) == before
    assert cypher(DISTANCE) == [[7]]


def test_concurrent_writes_leave_one_whole_table(built, cypher):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(cypher, [WRITE] * 8)) == [[[7, 12]]] * 8
    assert (len(stored_rows(cypher)), cypher("MATCH (t:FrpTable) RETURN count(t)")) == (4, [[1]])


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (f"{ENDS} RETURN frp.distance('raods', a, e)", r"no oracle named 'raods'. Known: \[roads\]"),
        (f"{ENDS} RETURN frp.distance('roads', a, e, ['B'])", "only relationships and nodes"),
        (f"{ENDS} MATCH (h:FrpOracle) RETURN frp.distance('roads', a, h)", "not in the projection"),
        ("CALL frp.route('roads', {source: 'A'})", "no config key 'source'. Did you mean 'sourceNode'"),
        ("CALL frp.route('roads', {sourceNode: 'A'})", "sourceNode must be a node"),
        ("CALL frp.route('roads', {})", "sourceNode must be a node, not null"),
        (
            "CALL frp.route('roads', null)",
            r"config is null.*\[failed, maxStaleness, sourceNode, targetNode, weights\]",
        ),
        ("CALL frp.criticality.write('roads', {top: 1})", "Known: demand, fail, prefix, sample, seed."),
        ("CALL frp.criticality.stream('roads', {database: 'other'})", "no config key 'database'"),
        (WRITE.replace("faults: 2", "faults: 'two'"), "Cannot use 'faults'"),
        (WRITE.replace("faults: 2", "prefix: ''"), "as a prefix"),
        ("CALL frp.build('other', {wieght: 'length'})", "Did you mean 'weight'"),
        ("CALL frp.build('other', {label: 'Junktion'})", "Did you mean 'Junction'"),
        ("CALL frp.drop('other')", "no oracle named 'other'"),
        (
            f"{BUILD.replace('roads', 'new')} YIELD name {ENDS} RETURN frp.distance(name, a, e)",
            "has committed",
        ),
    ],
)
def test_errors_are_plain(built, cypher, query, message):
    with pytest.raises(Neo4jError, match=message):
        cypher(query)


def test_secrets_are_not_shown_or_logged(sandbox, built, cypher, access):
    shown = str(cypher("SHOW SETTINGS YIELD * WHERE name CONTAINS '.frp.' RETURN *"))
    assert (access.service in shown, access.token in shown) == (True, False)
    logs = "".join(file.read_text() for file in (sandbox.folder / "logs").glob("*.log"))
    assert ("dbms.frp.service.token" in logs, access.token in logs, access.password in logs) == (
        True,
        False,
        False,
    )


def test_the_manuals_calls_run(cypher, ids):
    for block in blocks("docs/cypher.md", "cypher") + blocks("README.md", "cypher")[1:]:
        assert cypher(block) or block.startswith("CREATE INDEX"), block


def test_each_call_reads_the_handle_as_its_transaction_has_it(built, cypher, driver):
    assert cypher(DISTANCE) == [[7]]
    for change in ["SET h.name = 'other'", "REMOVE h:FrpOracle", "DETACH DELETE h"]:
        with driver.session() as session, session.begin_transaction() as transaction:
            transaction.run(f"MATCH (h:FrpOracle) {change}").consume()
            with pytest.raises(Neo4jError, match="The database has no oracle named 'roads'"):
                transaction.run(DISTANCE).consume()
            transaction.close()
    cypher("CALL frp.drop('roads')")
    cypher("CALL frp.build('roads', {label: 'Junction', elementIds: true})")
    assert cypher(DISTANCE) == [[3]]
