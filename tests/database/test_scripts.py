"""The helper scripts, on a server without the plugin."""

import itertools
import json
import math
import re

import pytest

from neo4j_frp.environment import procedures
from tests.database.town import PROJECTION, ROADS, add_roads, dump, road

SCRIPTS = {
    file.stem.partition("-")[2]: file.read_text() for file in (procedures() / "cypher").glob("*.cypher")
}
ROUTE_SCRIPTS = ["routes-on-link", "routes-on-nodes", "fragile-routes", "draw-route"]
TABLE_SCRIPTS = ["route", "most-vital-links", "detour", "two-failures", "is-the-table-current"]
PARAMETERS = {
    "oracle": "roads",
    "prefix": "my",
    "link": ["A", "B"],
    "otherLink": ["C", "D"],
    "node": "B",
    "groupProperty": "line",
    "group": 1,
    "route": "c1",
    "nodes": ["B"],
}
NAMES = {"A": "Abbey", "B": "Bridge", "C": "Cross", "D": "Dock", "E": "End", "X": "Cross"}


@pytest.fixture
def script(roads, cypher):
    """Run a script, and return its rows. The last value of each is its message."""
    roads.write_replacement_paths("A", "E", "my", faults=2)

    def run(name, link="AB", other="CD", **parameters):
        return cypher(
            SCRIPTS[name], **(PARAMETERS | {"link": list(link), "otherLink": list(other)} | parameters)
        )

    return run


@pytest.fixture
def says(script):
    """The message of a script that returns one row, on one line."""

    def run(*arguments, **parameters):
        (row,) = script(*arguments, **parameters)
        return row[-1].replace("\n", " ")

    return run


@pytest.fixture
def named(script, cypher):
    cypher("MATCH (n:Junction) SET n.name = $names[n.id]", names=NAMES)
    cypher(f"{road('D', 'E')} SET r.name = 'Ferry'")


def test_every_script_has_a_title_and_its_parameters(cypher):
    ((defaults,),) = cypher("RETURN " + SCRIPTS["parameters"].partition(":param")[2])
    assert all(text.startswith("// frp ") for text in SCRIPTS.values())
    assert set(re.findall(r"\$(\w+)", json.dumps(SCRIPTS))) == set(defaults)


def test_the_older_scripts_need_no_newer_parameter():
    for name, text in SCRIPTS.items():
        if not name.endswith(("node", "group")) and name not in ["parameters", *ROUTE_SCRIPTS]:
            assert set(re.findall(r"\$(\w+)", text)) <= {"oracle", "prefix", "link", "otherLink"}, name


def test_a_passage_is_the_same_in_every_script():
    """Cypher has no include, so passages are repeated. Each begins with a blank line and a comment."""
    seen = {}
    for name, text in SCRIPTS.items():
        for passage in text.split("\n\n"):
            if passage.startswith("//"):
                assert seen.setdefault(passage.splitlines()[0], passage) == passage, name


def test_reading_scripts(script, ids):
    ((name, *_, tables, message),) = script("oracles")
    assert (name, tables[0]["prefix"], message) == ("roads", "my", None)
    assert [r.element_id for _, r, _, _ in script("route")] == ids[:4]
    assert [row[:4] for row in script("most-vital-links")][:2] == [
        ["D", "E", True, None],
        ["A", "B", False, 3],
    ]
    assert [link.element_id for _, link, _, _ in script("detour", "CD")] == [ids[0], ids[6], ids[3]]
    for one, other, expected in [("AB", "XC", None), ("BD", "CD", None), ("AX", "BC", 10), ("AX", "BD", 7)]:
        assert script("two-failures", one, other)[0][:2] == [expected is None, expected]


def test_an_unknown_oracle_or_table_is_named(says, db, cypher):
    before = dump(cypher)
    for name in SCRIPTS.keys() - {"parameters", "oracles", *ROUTE_SCRIPTS}:
        assert says(name, oracle="rods") == "No oracle is named 'rods'. Set $oracle to one of: roads"
    assert dump(cypher) == before
    db.build("bare", PROJECTION)
    for name in TABLE_SCRIPTS:
        assert says(name, prefix="frp") == "No table has the prefix 'frp'. Set $prefix to one of: my"
        assert "'bare' has no stored table" in says(name, oracle="bare")
    db.drop("roads")
    assert "no stored table" in says("oracles")
    db.drop("bare")
    assert "has no oracle" in says("oracles")
    assert "This database has none" in says("route")


def test_a_table_without_a_route_says_why(named, script, says, roads):
    roads.write_replacement_paths("E", "A", "my", faults=2)
    for name in TABLE_SCRIPTS:
        assert "Abbey was cut off from End" in says(name)
    assert script("two-failures")[0][:2] == [True, None]
    roads.write_replacement_paths("A", "A", "my")
    assert "starts and ends at Abbey" in says("route")
    roads.write_replacement_paths("A", "B", "my", fail="nodes")
    assert "none between its ends" in says("most-vital-links")


def test_a_table_of_the_wrong_kind_is_named(says, roads):
    assert "This table is for links" in says("detour", "B")
    assert "This table is for links" in says("two-failures", "AB", "C")
    roads.write_replacement_paths("A", "E", "my")
    assert "single failures only. Store it again with --faults 2" in says("two-failures")
    roads.write_replacement_paths("A", "E", "my", faults=2, fail="nodes")
    assert "This table is for nodes. Set $link to one node" in says("detour")
    assert "This table is for nodes" in says("two-failures")


def test_a_wrong_link_is_named(says, cypher):
    before = dump(cypher)
    for name in ("detour", "two-failures", "close-link", "reopen-link"):
        assert "No node has the key or name 'Q'" in says(name, "AQ")
        assert "No link joins A and E" in says(name, "AE")
    assert "only the other way" in says("close-link", "BA")
    assert "only the other way" in says("two-failures", "AB", "DC")
    assert "A to X is not on the route" in says("detour", "AX")
    assert "losing D to E cuts the target off" in says("detour", "DE")
    for link in ("A", None, ["A", "B", "C"]):
        assert "Set $link to" in cypher(SCRIPTS["close-link"], oracle="roads", link=link)[0][-1]
    for node in (None, ["A"], {"id": "A"}, 1e30):
        assert "No node has the key or name" in says("close-node", node=node)
    assert dump(cypher) == before


def test_a_path_that_is_no_longer_there_is_not_drawn(script, says, cypher):
    cypher(f"{road('B', 'D')} SET r.failed = true")
    assert "now closed from B to D" in says("detour", "CD")
    cypher(f"{road('A', 'B')} DELETE r")
    assert "detour has been deleted" in says("detour", "CD")
    assert "route has been deleted" in says("route")
    assert ["route has been deleted" in row[-1] for row in script("most-vital-links")] == [True] * 3


def test_a_parallel_link_is_its_own_detour(script, roads, cypher, ids):
    (spare,) = add_roads(cypher, [("D", "E", 4)])
    roads.write_replacement_paths("A", "E", "my", faults=2)
    detour = script("detour", "DE")
    assert [row[1].element_id for row in detour] == [*ids[:3], spare]
    assert "A parallel link takes its place" in detour[0][-1]
    assert {row[4]: row[1] for row in script("two-failures", "DE", "AX")} == {ids[3]: 8, spare: 7}


def test_names_are_shown(named, script, says, cypher):
    (table,) = script("oracles")[0][-2]
    assert (table["sourceName"], table["targetName"]) == ("Abbey", "End")
    assert [row[-1] for row in script("route")][::3] == [
        "Losing Abbey to Bridge adds 3.0.",
        "Losing Dock to End (Ferry) cuts the target off.",
    ]
    assert [row[-2] for row in script("most-vital-links")][:2] == ["Dock to End (Ferry)", "Abbey to Bridge"]
    assert says("two-failures", "AB", "BD") == "Losing Abbey to Bridge and Bridge to Dock adds 3.0."
    assert says("close-link", ["Bridge", "Dock"]) == "Closed 1 link from Bridge to Dock."
    assert script("closed-now")[0][-2] == "Bridge to Dock"
    assert says("is-the-table-current").endswith("Cross to Dock")


def test_a_key_wins_and_an_ambiguous_name_lists_its_matches(named, script, says, cypher):
    assert [row[2]["id"] for row in script("detour", ["Abbey", "Bridge"])] == list("XCDE")
    before = dump(cypher)
    assert says("close-node", node="Cross").endswith("Give the key of one: Cross (key C) Cross (key X)")
    assert "Several nodes are named 'Cross'" in says("close-link", ["Cross", "Dock"])
    assert says("close-node", node="abb").endswith("Did you mean: Abbey (key A)")
    assert dump(cypher) == before
    cypher("MATCH (n {id: 'X'}) SET n.name = 'D' CREATE (:Shop {id: 'D', name: 'Elsewhere'})")
    assert says("close-node", node="D") == "Closed Dock."


def test_numbers_are_keys_however_browser_sends_them(says, cypher):
    add_roads(cypher, [(1, "2", 1)])
    for link in ([1, 2], [1.0, 2.0], ["1", "2"]):
        assert says("close-link", link) == "Closed 1 link from 1 to 2."
        assert says("reopen-link", link) == "Reopened 1 link from 1 to 2."
    cypher("CREATE (:Junction {id: '1', name: 'Text'})")
    assert (says("close-node", node=1.0), says("close-node", node="1")) == ("Closed 1.", "Closed Text.")


def test_a_table_of_nodes_is_answered(script, says, roads, ids):
    roads.write_replacement_paths("A", "E", "my", faults=2, fail="nodes")
    assert [row[1].element_id for row in script("route")] == ids[:4]
    assert [row[:4] for row in script("most-vital-links")] == [
        ["D", None, True, None],
        ["B", None, False, 3],
        ["C", None, False, 3],
    ]
    assert [row[1].element_id for row in script("detour", "C")] == [ids[0], ids[6], ids[3]]
    assert "is an end of the route" in says("detour", "A")
    assert "X is not on the route" in says("detour", "X")
    assert "losing D cuts the target off" in says("detour", "D")
    for one, other in itertools.product("ABCDEX", repeat=2):
        distance = roads.distance("A", "E", failed_nodes=[one, other])
        expected = [True, None] if distance == math.inf else [False, distance]
        assert script("two-failures", one, other)[0][:2] == expected


def test_any_two_links_of_an_undirected_projection(script, db, ids):
    both_ways = db.build("roads", PROJECTION.model_copy(update={"directed": False}))
    both_ways.write_replacement_paths("E", "A", "my", faults=2)
    for one, other in itertools.product(range(len(ROADS)), repeat=2):
        distance = both_ways.distance("E", "A", [ids[one], ids[other]])
        expected = [True, None] if distance == math.inf else [False, distance]
        assert script("two-failures", ROADS[one][:2], ROADS[other][1::-1])[0][:2] == expected


def test_another_oracles_rows_under_the_same_prefix_are_not_ours(script, says, db):
    db.build("other", PROJECTION).write_replacement_paths("A", "X", "my")
    assert "not on the route" in says("detour", "AX")
    assert script("two-failures", "AX", "BD")[0][:2] == [False, 7]


def test_closing_and_reopening(script, says, roads, cypher):
    assert "Nothing is closed" in says("closed-now")
    add_roads(cypher, [("B", "A", 1)])
    assert script("close-link", "CD")[0][0] == script("close-link", "BA")[0][0] == 1
    assert script("close-node", node="X") == [[1, "Closed X."]]
    assert [row[:2] for row in script("closed-now")] == [
        ["link", ["B", "A"]],
        ["link", ["C", "D"]],
        ["node", ["X"]],
    ]
    assert "closed already" in says("close-link", "CD")
    assert roads.distance("A", "E") == 10
    assert (script("reopen-link", "CD")[0][0], roads.distance("A", "E")) == (1, 7)
    assert "No link from C to D was closed" in says("reopen-link", "CD")
    assert script("reopen-link", "CD")[0][0] == 0
    assert roads.distance("A", "X") == math.inf
    assert (says("reopen-node", node="X"), roads.distance("A", "X")) == ("Reopened X.", 4)
    assert "X was not closed" in says("reopen-node", node="X")


def test_closing_and_reopening_a_group(script, says, roads, cypher):
    assert says("close-group").endswith("'line'. Set $groupProperty to one such as: length")
    cypher(f"{road('A', 'B')} SET r.line = 1")
    cypher(f"{road('B', 'D')} SET r.line = [2, 1]")
    cypher(f"{road('B', 'C')} SET r.line = '1'")
    cypher(f"{road('C', 'D')} SET r.line = 2")
    cypher("MATCH (a {id: 'A'}) CREATE (a)-[:RAIL {line: 1}]->(a), (a)-[:ROAD {line: 1}]->(:Shop)")
    before = dump(cypher)
    assert "No link has line = '3'. Set $group to a value such as: " in says("close-group", group=3.0)
    for group in (1, 1.0, "1"):
        assert script("close-group", group=group) == [[3, "Closed 3 links with line = 1."]]
        closed = {row[2].element_id for row in script("closed-now")}
        assert (closed, roads.distance("A", "E")) == (set(roads.groups("line")["1"]), 10)
        assert script("reopen-group", group=group) == [[3, "Reopened 3 links with line = 1."]]
        assert dump(cypher) == before
    assert "No link with line = 1 was closed" in says("reopen-group")


def test_every_way_to_say_closed(script, cypher):
    closing = [True, 1, 1.0, "true", " T ", "YES", "y", "1"]
    for mark in [*closing, False, 0, 2, "no", "", "1.0", [True]]:
        cypher(f"{road('B', 'D')} SET r.failed = $mark", mark=mark)
        is_closed = mark in closing
        assert (script("closed-now")[0][0] == "link") == is_closed, mark
        assert (script("detour", "CD")[0][1] is None) == is_closed, mark
        assert (2 in script("is-the-table-current")[0][2]) == is_closed, mark


@pytest.mark.parametrize(
    ("edit", "route_changed", "detours"),
    [
        ("CREATE ()", False, set()),
        (f"{road('X', 'C')} SET r.failed = true", False, {0}),
        (f"{road('B', 'D')} SET r.length = 7", False, {2}),
        (f"{road('B', 'D')} SET r.length = '7'", False, {2}),
        (f"{road('B', 'D')} SET r.length = duration('PT7S')", False, {2}),
        (f"{road('B', 'D')} SET r.length = duration('PT6S')", False, set()),
        (f"{road('D', 'E')} SET r.length = 2", True, {0, 2}),
        ("MATCH (n {id: 'C'}) DETACH DELETE n", True, {0}),
    ],
)
def test_a_table_shows_what_has_changed(script, cypher, edit, route_changed, detours):
    cypher(edit)
    ((written, changed, found, message),) = script("is-the-table-current")
    assert written == cypher("MATCH (t:FrpTable) RETURN t.writtenAt")[0][0]
    assert (changed, set(found) - {1}) == (route_changed, detours)  # the two ways round B -> C tie
    assert ("Store the table again" in message) == bool(route_changed or detours)


def test_node_tables_on_undirected_projections_are_checked_too(db, script, cypher):
    both_ways = db.build("roads", PROJECTION.model_copy(update={"directed": False}))
    both_ways.write_replacement_paths("E", "A", "my", fail="nodes")
    assert script("is-the-table-current")[0][1:3] == [False, []]
    cypher(f"{road('B', 'D')} DELETE r")
    assert script("is-the-table-current")[0][1:3] == [False, [2]]


def test_weights_that_a_script_cannot_read_are_not_vouched_for(says, cypher):
    assert "as they were stored" in says("is-the-table-current")
    cypher(f"{road('B', 'D')} SET r.length = '00:00:07'")
    assert "cannot check their weights" in says("is-the-table-current")


def test_nodes_that_go_by_element_id(named, script, says, db, cypher, ids):
    node = dict(cypher("MATCH (n:Junction) RETURN n.id, elementId(n)"))
    cypher("MATCH (n:Junction) REMOVE n.id")
    roads = db.build("roads", PROJECTION.model_copy(update={"key": None}))
    roads.write_replacement_paths(node["A"], node["E"], "my", faults=2)
    last_step = [node["C"], "Dock"]
    assert script("oracles")[0][-2][0]["targetName"] == "End"
    assert [row[1].element_id for row in script("route")] == ids[:4]
    assert script("most-vital-links")[0][:3] == [node["D"], node["E"], True]
    assert [row[1].element_id for row in script("detour", last_step)] == [ids[0], ids[6], ids[3]]
    assert script("two-failures", last_step, ["Bridge", "Dock"])[0][:2] == [True, None]
    assert script("is-the-table-current")[0][1:3] == [False, []]

    roads.write_replacement_paths(node["A"], node["E"], "my", faults=2, fail="nodes")
    assert [row[1].element_id for row in script("detour", [node["C"]])] == [ids[0], ids[6], ids[3]]
    assert script("two-failures", ["Bridge"], [node["X"]])[0][:2] == [True, None]

    assert f"Cross (key {node['X']})" in says("close-node", node="Cross")
    assert says("close-link", last_step) == "Closed 1 link from Cross to Dock."
    assert script("closed-now")[0][:2] == ["link", [node["C"], node["D"]]]
    assert script("is-the-table-current")[0][1] is True
    assert roads.distance(node["A"], node["E"]) == 10
