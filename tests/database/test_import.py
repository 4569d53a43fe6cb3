"""`frp import`: properties, labels and types, and importing again."""

import json
import math
import shlex
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import partial

import pytest
from neo4j.spatial import CartesianPoint, WGS84Point
from neo4j.time import Duration

import neo4j_frp as frp
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.write import importer
from neo4j_frp.database.write.import_matching import as_in_a_file, match
from tests.database.town import dump

HOSTILE = "x` {y:1}) DETACH DELETE n //'\"\n%s"


@pytest.fixture
def load(db, caplog):
    """Import a graph, and return what was said about it."""

    def run(graph, label="Stop", key="id", type=None, weight="weight"):
        caplog.clear()
        importer.import_graph(db._store.server, graph, label=label, key=key, type=type, weight=weight)
        return [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]

    return run


def parallel(weights, **properties):
    return frp.Graph.from_edges([1] * len(weights), [2] * len(weights), weights, edge_properties=properties)


def path(edge_properties=None, node_properties=None, weights=(4, 5)):
    return frp.Graph.from_edges(
        [1, 2], [2, 3], weights, edge_properties=edge_properties, node_properties=node_properties
    )


def nodes(cypher):
    return [each for (each,) in cypher("MATCH (n) RETURN properties(n) ORDER BY n.id")]


def relationships(cypher):
    return cypher("MATCH (a)-[r]->() RETURN type(r), properties(r) ORDER BY a.id, type(r), r.line, r.weight")


def test_only_an_import_that_finds_other_relationships_looks_for_its_own(
    load, cypher, count_calls, monkeypatch
):
    def chain(length):
        return frp.Graph.from_edges(range(length), range(1, length + 1))

    monkeypatch.setattr(importer, "BATCH", 2)
    reads = count_calls("_read_stored", importer._RelationshipWriter)
    load(chain(5))
    assert len(reads) == 0
    load(chain(8))  # as after an import that was interrupted
    assert len(reads) == 3
    assert cypher("MATCH (a)-->(b) RETURN a.id, b.id ORDER BY a.id") == [
        [node, node + 1] for node in range(8)
    ]


def test_every_kind_of_value_keeps_its_type(load, cypher, db):
    same = {
        "flag": True,
        "count": -(2**63),
        "share": 0.5,
        "text": "Zürich",
        "day": date(2024, 2, 29),
        "clock": time(6, 30),
        "zonedClock": time(6, 30, tzinfo=timezone(timedelta(hours=2))),
        "moment": datetime(2024, 2, 29, 6, 30),
        "zoned": datetime(2024, 2, 29, 6, 30, tzinfo=UTC),
        "offset": datetime(2024, 2, 29, 6, 30, tzinfo=timezone(timedelta(hours=-5, minutes=-30))),
        "lines": [1, 2],
        "days": [date(2024, 1, 1)],
        "empty": [],
        HOSTILE: HOSTILE,
    }
    given = same | {
        "wait": timedelta(seconds=90.5),
        "place": {"longitude": 7.1, "latitude": 50.7},
        "corners": [{"x": 1, "y": 2, "z": 3}],
        "numbers": [1, 2.5],
    }
    expected = same | {
        "wait": Duration(seconds=90.5),
        "place": WGS84Point((7.1, 50.7)),
        "corners": [CartesianPoint((1, 2, 3))],
        "numbers": [1.0, 2.5],
    }
    graph = path(
        {name: [each, None] for name, each in given.items()}, {name: {1: given[name]} for name in given}
    )
    assert load(graph) == []
    for stored, own in [(nodes(cypher)[0], {"id": 1}), (relationships(cypher)[0][1], {"weight": 4})]:
        values = {name: as_in_a_file(each) for name, each in stored.items()}
        assert values == expected | own
        assert all(type(values[name]) is type(expected[name]) for name in expected)
    assert (nodes(cypher)[1], relationships(cypher)[1]) == ({"id": 2}, ["LINK", {"weight": 5}])
    before = dump(cypher)
    assert (load(graph), dump(cypher)) == ([], before)


def test_what_neo4j_cannot_store_becomes_text_and_is_named(load, cypher):
    cases = {
        "map": ({"a": [1]}, '{"a": [1]}'),
        "mixed": ([1, "2a"], ["1", "2a"]),
        "flags": ([1, True], ["1", "True"]),
        "inexact": ([2**53 + 1, 0.5], ["9007199254740993", "0.5"]),
        "gap": ([1, None], ["1"]),
        "nested": ([[1, 2], [3]], ["[1, 2]", "[3]"]),
        "huge": (2**63, "9223372036854775808"),
        "pole": ({"longitude": 0, "latitude": 91}, '{"longitude": 0, "latitude": 91}'),
        "broken": ("a\ud800", "a\\ud800"),
    }
    said = load(path({name: [given, None] for name, (given, _) in cases.items()}))
    assert relationships(cypher)[0][1] == {name: text for name, (_, text) in cases.items()} | {"weight": 4}
    assert [line.split("'")[1] for line in said] == list(cases)


def test_an_unusable_name_is_mended(load, cypher):
    said = load(path({"a\\b": [1, 1], "a_b": [2, 2], "\0": [3, 3], "n" * 2000: [4, 4]}))
    assert relationships(cypher)[0][1] == {"a_b_2": 1, "a_b": 2, "_": 3, "n" * 200: 4, "weight": 4}
    assert len(said) == 3


def test_no_column_displaces_the_key_or_the_weight(load, cypher):
    graph = path({"time": [9, 9], "time_2": [0, 0]}, {"id": ["a", "b", "c"]})
    assert load(graph, weight="time") == [
        "The node property 'id' holds the keys, so the file's values of 'id' go into 'id_2'.",
        "The relationship property 'time' holds the weights, so the file's values of 'time' go into "
        "'time_3'.",
    ]
    assert nodes(cypher)[0] == {"id": 1, "id_2": "a"}
    assert relationships(cypher)[0][1] == {"time": 4, "time_2": 0, "time_3": 9}


def test_a_column_that_is_the_key_or_the_weight_is_written_once(load, cypher):
    assert load(path({"time": [4.0, 5.0]}, {"id": ["1", None, "3"]}), weight="time") == []
    assert (nodes(cypher)[0], relationships(cypher)[0][1]) == ({"id": 1}, {"time": 4})


def test_names_give_way_to_a_key_of_that_name(load, cypher):
    (said,) = load(path(node_properties={"name": ["a", "a", "a"]}), key="name")
    assert "'name_2'" in said
    assert cypher("MATCH (n {name: 1}) RETURN properties(n)") == [[{"name": 1, "name_2": "a"}]]


def test_a_column_that_closes_things_is_pointed_out(load, db):
    (said,) = load(path({"failed": ["yes", "no"]}))
    assert "'failed' closes a relationship" in said
    assert "for 1 of" in said
    assert db.build("stops", frp.Projection(label="Stop")).distance(1, 2) == math.inf


def test_labels_and_types_come_from_the_file(load, cypher):
    graph = path({":TYPE": [HOSTILE, None]}, {":LABEL": [["Port", HOSTILE], ["Port"], None]})
    said = load(graph, label=None)
    assert ["the label Node" in said[0], "without a type" in said[1]] == [True, True]
    labels = [set(each) for (each,) in cypher("MATCH (n) RETURN labels(n) ORDER BY n.id")]
    assert labels == [{"Node", "Port", HOSTILE}, {"Node", "Port"}, {"Node"}]
    assert relationships(cypher) == [[HOSTILE, {"weight": 4}], ["LINK", {"weight": 5}]]
    before = dump(cypher)
    assert (load(graph, label=None), dump(cypher)) == (said, before)


def test_a_given_type_wins_and_the_files_types_are_kept(load, cypher):
    (said,) = load(path({":TYPE": ["ROAD", "FERRY"]}), type="WAY")
    assert "property 'type'" in said
    assert [(type, values["type"]) for type, values in relationships(cypher)] == [
        ("WAY", "ROAD"),
        ("WAY", "FERRY"),
    ]
    assert load(path({":TYPE": ["ROAD", "ROAD"]}), type="ROAD") == []


def test_labels_and_types_that_cannot_be_used(load, cypher):
    said = load(path({":TYPE": ["A\\u0060", "B"]}, {":LABEL": [["FrpOracle", "Port"], ["\0"], []]}))
    assert "'\\x00' or 'FrpOracle' as a label" in said[0]
    assert "as a type" in said[1]
    assert cypher("MATCH (n) UNWIND labels(n) AS label RETURN DISTINCT label ORDER BY label") == [
        ["Port"],
        ["Stop"],
    ]
    assert relationships(cypher)[1] == ["LINK", {"weight": 5, "type": "B"}]


def test_too_many_labels_or_types_become_properties(load, cypher):
    kinds = [f"K{i}" for i in range(1001)]
    graph = frp.Graph.from_edges(
        range(1001),
        range(1001),
        edge_properties={":TYPE": kinds},
        node_properties={":LABEL": [[k] for k in kinds]},
    )
    assert ["too many" in line for line in load(graph)] == [True, True]
    assert cypher("MATCH (n {id: 7})-[r:LINK]->() RETURN labels(n), n.labels, r.type") == [
        [["Stop"], ["K7"], "K7"]
    ]


def test_an_import_without_labels_types_or_properties_is_completed(load, cypher):
    load(parallel([4, 4, 7]), label=None)
    ids = cypher("MATCH ()-[r]->() RETURN elementId(r) AS id ORDER BY id")
    for weights in ([7, 4, 4], [8, 5, 5]):
        graph = frp.Graph.from_edges(
            [1, 1, 1],
            [2, 2, 2],
            weights,
            edge_properties={":TYPE": ["BUS", "BUS", "RAIL"], "line": [1, 2, 3]},
            node_properties={":LABEL": [["Port"], ["Port"]]},
        )
        assert "there already with the type LINK" in load(graph, label=None)[-1]
        assert cypher("MATCH (:Port)-[r:LINK]->(:Port) RETURN r.weight, r.type ORDER BY r.line") == [
            [weights[0], "BUS"],
            [weights[1], "BUS"],
            [weights[2], "RAIL"],
        ]
        assert cypher("MATCH ()-[r]->() RETURN elementId(r) AS id ORDER BY id") == ids


def test_a_typed_link_beside_an_untyped_one_is_its_own(load, cypher):
    load(parallel([4]))
    load(parallel([9], **{":TYPE": ["FERRY"]}))
    for _ in range(2):
        load(parallel([4, 4], **{":TYPE": [None, "FERRY"]}))
        assert relationships(cypher) == [["FERRY", {"weight": 4}], ["LINK", {"weight": 4}]]


def test_parallel_relationships_stay_with_their_lines(load, cypher):
    def lines():
        return cypher("MATCH ()-[r]->() RETURN r.line, r.weight, r.seats, r.failed ORDER BY r.line")

    load(parallel([2, 2, 2], line=[1, 2, 3], seats=[None, 80, 90]))
    cypher("MATCH ()-[r {line: 2}]->() SET r.failed = true")
    before = dump(cypher)
    assert load(parallel([2, 2, 2], line=[3, 1, 2], seats=[90, None, 80])) == []
    assert dump(cypher) == before

    assert load(parallel([2, 9, 1, 2], line=[4, 1, 2, 3], seats=[None, None, 80, 90])) == []
    assert lines() == [[1, 9, None, None], [2, 1, 80, True], [3, 2, 90, None], [4, 2, None, None]]
    (said,) = load(parallel([9, 1], line=[2, 3], seats=[70, 60]))
    assert "now have the file's values of 'seats'" in said
    assert lines() == [[1, 9, None, None], [2, 9, 70, True], [3, 1, 60, None], [4, 2, None, None]]


def test_very_many_parallel_edges_are_matched_by_weight():
    edges = [{"weight": i, "trip": i} for i in range(200)]
    stored = [{"weight": i} for i in reversed(range(200))]
    assert match(edges, stored, weight="weight") == {i: 199 - i for i in range(200)}


def test_an_undirected_edge_keeps_the_direction_of_its_row(load, cypher):
    graph = frp.Graph.from_edges([1, 2, 2], [2, 1, 2], directed=False, edge_properties={"line": [1, 2, 3]})
    for _ in range(2):
        load(graph)
        assert cypher("MATCH (a)-[r]->() RETURN r.line, a.id ORDER BY r.line") == [[1, 1], [2, 2], [3, 2]]


def test_wide_rows_go_in_smaller_batches(load, cypher, monkeypatch, count_calls):
    monkeypatch.setattr(importer, "BYTES_A_BATCH", 100_000)
    transactions = count_calls("atomically", Server)
    graph = partial(frp.Graph.from_edges, range(20), range(20))
    load(graph())
    narrow = len(transactions)
    shapes = {"shape": ["x" * 20_000] * 20}
    load(graph(edge_properties=shapes, node_properties=shapes))
    assert (narrow, len(transactions) - narrow) == (3, 20)
    assert cypher("MATCH (n)-[r]->() RETURN count(*), min(size(n.shape + r.shape))") == [[20, 40_000]]


def test_a_bad_name_is_refused_before_anything_is_written(load, cypher):
    before = dump(cypher)
    for names in ({"label": "FrpTable"}, {"type": ""}, {"key": "a\\b"}, {"weight": ""}):
        with pytest.raises(frp.InputError):
            load(path(), **names)
    assert dump(cypher) == before


def build_as_suggested(frp_command, printed):
    words = shlex.split(printed.splitlines()[1])
    return frp_command("build", "net", *words[words.index("NAME") + 1 :])


def test_the_files_of_neo4j_admin(frp_command, connection_variables, cypher, tmp_path):
    (tmp_path / "nodes.csv").write_text(
        "code:ID,country,location:point,:LABEL\n"
        'A,NO,"{latitude:60,longitude:5}",Port;Town\nB,NO,,Port\nC,SE,,Town\n'
    )
    (tmp_path / "links.csv").write_text(":START_ID,:END_ID,km:int,:TYPE\nA,B,4,FERRY\nB,C,5,ROAD\n")
    arguments = ["import", tmp_path / "links.csv", "--nodes", tmp_path / "nodes.csv", "--weight", "km"]
    assert "3 nodes and 2 relationships" in build_as_suggested(frp_command, frp_command(*arguments))
    assert "distance 9" in frp_command("route", "net", "A", "C")
    assert cypher("MATCH (n:Port:Town)-[r:FERRY]->() RETURN properties(n), properties(r)") == [
        [{"id": "A", "code": "A", "country": "NO", "location": WGS84Point((5, 60))}, {"km": 4}]
    ]
    assert json.loads(frp_command(*arguments, "--json"))["type"] == ["FERRY", "ROAD"]


def test_a_file_with_its_own_directions(frp_command, connection_variables, cypher, tmp_path):
    (tmp_path / "x.csv").write_text(
        "source,target,cost,reverse_cost\n1,2,-1,3\n2,3,4,-1\n3,4,1,-1\n4,5,1,-1\n"
    )
    printed = frp_command("import", tmp_path / "x.csv")
    assert "--undirected" not in printed
    assert cypher(
        "MATCH (a)-[r]->(b) WHERE a.id + b.id = 3 RETURN r.weight, r.frpReversed ORDER BY a.id"
    ) == [
        [math.inf, False],
        [3, True],
    ]
    build_as_suggested(frp_command, printed)
    assert [
        json.loads(frp_command("route", "net", *ends, "--json"))["distance"] for ends in ("12", "21")
    ] == [None, 3]


@pytest.mark.parametrize(("rows", "suggested"), [("1,2\n2,3\n", True), ("1,2\n2,1\n", False)])
def test_undirected_is_not_suggested_for_both_directions(
    frp_command, connection_variables, tmp_path, rows, suggested
):
    (tmp_path / "x.csv").write_text("source,target\n" + rows)
    assert ("--undirected" in frp_command("import", tmp_path / "x.csv")) == suggested
