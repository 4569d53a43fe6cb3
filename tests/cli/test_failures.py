"""Failures and groups from properties, and what the command says of its failures."""

import json
from datetime import date, datetime, time, timedelta
from itertools import pairwise

import pytest

import neo4j_frp as frp
from neo4j_frp.graph.selection import GraphProperties, select
from tests.cli.railway import KINGS_CROSS, TERMINALS
from tests.data import published
from tests.database.triangle import OPEN_ROADS, add_triangle, change


def check_failures(frp_command, frp_with_notes, network):
    def route(*flags):
        out, notes = frp_with_notes("route", *network, "Acton", "Eden", *flags, "--json")
        return json.loads(out)["distance"], notes

    def error(condition):
        return frp_command("route", *network, "Acton", "Eden", "--fail-where", condition, fails=True)

    assert route() == (7, [])
    assert route("--fail-edge", "2,3") == (12, [])
    line_11 = "Note: --fail-where 'line=11' fails 3 edges and 0 nodes."
    assert route("--fail-where", "line=11", "--fail-where", "line=11") == (13, [line_11])
    assert route("--group-property", "line", "--fail-group", 11) == (13, [])
    france = "Note: --fail-where 'country=France' fails 0 edges and 1 node."
    assert route("--fail-where", "country=France") == (12, [france])
    assert route("--fail-where", "country = france", "--fail-where", "name=Green")[0] is None
    assert route("--fail-where", f"name={TERMINALS}")[0] == 12

    assert route("--fail-where", "country=England")[1][1:] == [
        "Note: The source, 'Acton', is itself a failed node, so there is no route.",
        "Note: The target, 'Eden', is itself a failed node, so there is no route.",
    ]
    distance, (note,) = route("--fail-edge", f"Acton,{KINGS_CROSS}")
    assert distance is None
    assert "names 2 parallel links, and all of them fail" in note
    (red,) = [word for word, name in pairwise(note.split()) if name.startswith("('Red')")]
    assert route("--fail-edge", red) == (8, [])

    assert "the property 'lines'. Did you mean 'line'?" in error("lines=11")
    assert "the value 'Frnace' for 'country'. Did you mean 'France'?" in error("country=Frnace")
    assert "Its values are '11', " in error("line=99")
    assert "takes PROPERTY=VALUE" in error("line")

    rows = json.loads(frp_command("criticality", *network, "--group-property", "line", "--json"))["rows"]
    assert sorted((row["group"], len(row["failed"])) for row in rows) == [
        ("11", 3),
        ("12", 3),
        ("13", 3),
        ("14", 1),
    ]
    assert "'lines'" in frp_command("criticality", *network, "--group-property", "lines", fails=True)


def test_failures_in_files(frp_command, frp_with_notes, railway_files):
    check_failures(frp_command, frp_with_notes, railway_files)


def test_failures_in_an_oracle(frp_command, frp_with_notes, railway_oracle):
    check_failures(frp_command, frp_with_notes, railway_oracle)


def test_values_of_each_type_in_the_database(frp_command, frp_with_notes, railway_oracle, cypher):
    cypher(
        """MATCH (n:Station {id: 3})-[r]->() SET n:Depot, n.staffed = true, n.opened = date('1977-12-16'),
            r.ducts = [7.0, 8.5], r.wait = duration('PT90S'), n.place = point({x: 7, y: 8})
        CREATE (n)-[:FERRY {line: 11}]->(:Depot {id: 10})"""  # which is outside the projection
    )
    for condition, failed in [
        (":LABEL=Depot", "0 edges and 1 node"),
        (":TYPE=RAIL", "10 edges and 0 nodes"),
        ("line=11.0", "3 edges and 0 nodes"),
        ("staffed=TRUE", "0 edges and 1 node"),
        ("opened=1977-12-16", "0 edges and 1 node"),
        ("ducts=7", "1 edge and 0 nodes"),
        ("wait=00:01:30", "1 edge and 0 nodes"),
    ]:
        _, notes = frp_with_notes("route", "railway", 1, 5, "--fail-where", condition)
        assert notes == [f"Note: --fail-where {condition!r} fails {failed}."]
    for condition in (":TYPE=FERRY", "place=7", "wait=0"):
        assert "has the value" in frp_command("route", "railway", 1, 5, "--fail-where", condition, fails=True)


def test_an_end_that_is_closed_in_the_database(frp_with_notes, railway_oracle, cypher):
    cypher("MATCH (n {name: 'Eden'}) SET n.failed = true")
    assert frp_with_notes("route", "railway", "Acton", "Eden") == (
        "Eden is cut off from Acton.\n",
        ["Note: The target, 'Eden', is closed in the database, so there is no route."],
    )


@pytest.mark.parametrize("key", ["id", None])
def test_what_is_outside_the_projection(frp_with_notes, db, cypher, connection_variables, key):
    stops = [f":Stop {{id: {number}, name: '{name}'}}" for number, name in enumerate("ABC")]
    _, _, c, _, bc, _ = add_triangle(cypher, stops)
    db.build("open", frp.Projection(query=OPEN_ROADS, key=key))
    change(cypher, bc, "SET x.status = 'shut'")
    for edge in ("B,C", bc.element_id):
        out, notes = frp_with_notes("route", "open", "A", "C", "--fail-edge", edge)
        assert out.startswith("From A to C: distance 50 ")
        assert notes == [
            f"Note: The edge {edge!r} is outside the oracle's graph, so its failure changes nothing."
        ]

    cypher("MATCH ()-[r]->({name: 'C'}) SET r.status = 'shut'")
    c_key = c.element_id if key is None else "2"
    for text in ("C", c_key):
        outside = f"Note: The node {text!r} is outside the oracle's graph, so"
        out, notes = frp_with_notes("route", "open", "A", text)
        assert (out, notes) == (f"{c_key} is cut off from A.\n", [f"{outside} it is cut off."])
        for failure in (["--fail-node", text], ["--fail-edge", f"B,{text}"]):
            out, notes = frp_with_notes("route", "open", "A", "B", *failure)
            assert out.startswith("From A to B: distance 2 ")
            assert notes == [f"{outside} its failure changes nothing."]
    for command in (["table", "--no-write"], ["prices"], ["paths"]):
        assert c_key in frp_with_notes(*command, "open", "A", "C")[0]


def test_names_from_a_label_column_are_the_property_name(frp_with_notes, tmp_path):
    file = tmp_path / "two.gml"
    file.write_text(
        'graph [ node [ id 1 label "Bonn" ] node [ id 2 label "Ulm" ] edge [ source 1 target 2 ] ]'
    )
    out, _ = frp_with_notes("route", file, 1, 2, "--fail-where", "name=Ulm")
    assert out == "Ulm is cut off from Bonn.\n"


def edges_selected(values, text):
    count = len(values)
    graph = frp.Graph.from_edges([0] * count, [1] * count, edge_properties={"value": values})
    return select(GraphProperties(graph), "value", text).edges


@pytest.mark.parametrize(
    ("text", "matching", "others"),
    [
        ("11", [11, 11.0, "11", [3, 11], ("11",)], [1, 110, 11.5, "11.0", None, []]),
        ("1.10", [1.1, "1.10"], ["1.1"]),
        ("9007199254740993", [2**53 + 1], [2**53, float(2**53)]),
        ("True", [True, "true"], [False, 1]),
        ("0", [0, False], [True, ""]),
        ("inf", [float("inf")], [1]),
        ("1e400", ["1e400"], [1, timedelta(0)]),
        ("s\u00e3o tom\u00e9", ["Sa\u0303o\u00a0Tome\u0301", "S\u00c3O TOM\u00c9"], ["Sao Tome"]),
        ("2024-05-01", [date(2024, 5, 1), datetime(2024, 5, 1)], [datetime(2024, 5, 1, 8)]),
        ("08:30", [time(8, 30)], [time(8, 31)]),
        ("90", [timedelta(seconds=90)], [timedelta(days=90)]),
        ("PT1M30S", [timedelta(seconds=90)], [90]),
    ],
)
def test_a_text_matches_typed_values(text, matching, others):
    assert edges_selected([*matching, *others], text) == list(range(len(matching)))


def test_an_exact_text_wins_and_the_other_spellings_are_named(caplog):
    assert edges_selected(["a", "A", "b"], "A") == [1]
    (message,) = caplog.messages
    assert "also has the value 'a'" in message


def test_the_tube_without_line_11(frp_command):
    tube = [published("london-tube/london.connections.csv"), "--undirected"]
    rows = json.loads(frp_command("criticality", *tube, "--group-property", "line", "--json"))["rows"]
    assert [row["lostDemand"] for row in rows if row["group"] == "11"] == [4760]


def test_flights_that_avoid_a_country(frp_command):
    airports = published("flights-neo4j-admin/airports.csv")
    flights = [
        "route",
        published("flights-neo4j-admin/fliesTo.csv"),
        "--nodes",
        airports,
        "GWT",
        "JFK",
        "--json",
    ]
    assert json.loads(frp_command(*flights))["reachable"]
    assert not json.loads(frp_command(*flights, "--fail-where", "country=Germany"))["reachable"]
