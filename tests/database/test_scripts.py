"""The helper scripts, on a server without the plugin."""

import json
import re

import pytest

from neo4j_frp.environment import procedures
from tests.database.town import PROJECTION, add_roads, road

SCRIPTS = {file.stem[2:]: file.read_text() for file in (procedures() / "cypher").glob("*.cypher")}


@pytest.fixture
def script(roads, cypher):
    roads.write_replacement_paths("A", "E", "my", faults=2)

    def run(name, link="AB", other="CD"):
        return cypher(SCRIPTS[name], oracle="roads", prefix="my", link=list(link), otherLink=list(other))

    return run


def test_every_script_has_a_title_and_its_parameters(cypher):
    ((defaults,),) = cypher("RETURN " + SCRIPTS["parameters"].partition(":param")[2])
    assert all(text.startswith("// frp ") for text in SCRIPTS.values())
    assert set(re.findall(r"\$(\w+)", json.dumps(SCRIPTS))) == set(defaults)


def test_reading_scripts(script, ids):
    ((name, *_, tables),) = script("oracles")
    assert (name, tables[0]["prefix"]) == ("roads", "my")
    assert [r.element_id for _, r, _ in script("route")] == ids[:4]
    assert [row[:4] for row in script("most-vital-links")][:2] == [
        ["D", "E", True, None],
        ["A", "B", False, 3],
    ]
    assert [link.element_id for _, link, _ in script("detour", "CD")] == [ids[0], ids[6], ids[3]]
    assert script("detour", "DE") == []
    for one, other, expected in [("AB", "XC", None), ("BD", "CD", None), ("AX", "BC", 10), ("AX", "BD", 7)]:
        assert script("two-failures", one, other)[0][:2] == [expected is None, expected]


def test_closing_and_reopening(script, roads, cypher):
    add_roads(cypher, [("B", "A", 1)])
    cypher("MATCH (n {id: 'X'}) SET n.failed = true")
    assert script("close-link", "CD") == script("close-link", "BA") == [[1]]
    assert [row[:2] for row in script("closed-now")] == [
        ["link", ["B", "A"]],
        ["link", ["C", "D"]],
        ["node", ["X"]],
    ]
    assert roads.distance("A", "E") == 10
    assert (script("reopen-link", "CD"), roads.distance("A", "E")) == ([[1]], 7)


@pytest.mark.parametrize(
    ("edit", "route_changed", "detours"),
    [
        ("CREATE ()", False, set()),
        (f"{road('X', 'C')} SET r.failed = true", False, {0}),
        (f"{road('B', 'D')} SET r.length = 7", False, {2}),
        (f"{road('D', 'E')} SET r.length = 2", True, {0, 2}),
        ("MATCH (n {id: 'C'}) DETACH DELETE n", True, {0}),
    ],
)
def test_a_table_shows_what_has_changed(script, cypher, edit, route_changed, detours):
    cypher(edit)
    ((written, changed, found),) = script("is-the-table-current")
    assert written == cypher("MATCH (t:FrpTable) RETURN t.writtenAt")[0][0]
    assert (changed, set(found) - {1}) == (route_changed, detours)  # the two ways round B -> C tie


def test_node_tables_on_undirected_projections_are_checked_too(db, script, cypher):
    both_ways = db.build("roads", PROJECTION.model_copy(update={"directed": False}))
    both_ways.write_replacement_paths("E", "A", "my", fail="nodes")
    assert script("is-the-table-current")[0][1:] == [False, []]
    cypher(f"{road('B', 'D')} DELETE r")
    assert script("is-the-table-current")[0][1:] == [False, [2]]
