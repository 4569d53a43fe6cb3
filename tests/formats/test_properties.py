"""Every column is kept, with its type, in every format."""

import json
from datetime import date, datetime, timedelta

import networkx
import pytest

import neo4j_frp as frp
from neo4j_frp.formats.osm import tags
from tests.data import published
from tests.formats.samples import GML, OSM, REPETITA, TNTP, workbook


def typed(values):
    """1, 1.0 and True are equal, so they are compared with their types."""
    return [(type(value), value) for value in values]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["11", "", "NA", "9007199254740993"], [11, None, None, 9007199254740993]),
        (["1", "1.5", "nan"], [1.0, 1.5, None]),
        (["2,5", "1.234,5"], [2.5, 1234.5]),
        (["TRUE", "false", ""], [True, False, None]),
        (["NA", "DE", "NULL", "#N/A"], ["NA", "DE", None, None]),
        (["01067", "53111"], ["01067", "53111"]),
        (["+49228", "7"], ["+49228", "7"]),
        (["1,2", "3"], ["1,2", "3"]),
        (["10.100.100.101"], ["10.100.100.101"]),
        (["9" * 20], ["9" * 20]),
        (["[1, 2]", "3", "['a', 'b']", "[not a list]"], [[1, 2], "3", ["a", "b"], "[not a list]"]),
        (["=1+1", "08:15:00"], ["=1+1", "08:15:00"]),
    ],
)
def test_types_are_told_from_the_whole_column(read_whole, cells, values):
    graph = read_whole("u,v,weight,note\n" + "".join(f'1,2,3,"{cell}"\n' for cell in cells))
    assert list(graph.edge_properties) == ["note"]
    assert typed(graph.edge_properties["note"]) == typed(values)


def test_a_weight_under_another_name_is_a_property_too_and_no_name_is_lost(read_whole, caplog):
    graph = read_whole(",u,v,time,note,note,name,building:type\n0,1,2,00:01:00,a,b,66,hut\n")
    assert graph.edge_properties == {
        "index": [0],
        "time": [60],
        "note": ["a"],
        "note_2": ["b"],
        "name": ["66"],
        "building:type": ["hut"],
    }
    assert "is kept as 'note_2'" in caplog.text


def test_a_workbook_has_dates_and_times(read_whole):
    rows = [
        [1, 2, date(2026, 3, 1), timedelta(minutes=5), True],
        [2, 3, datetime(2026, 3, 1, 8), None, False],
    ]
    graph = read_whole(workbook(a=[["u", "v", "built", "wait", "lit"], *rows]), "x.xlsx", weight=False)
    assert graph.edge_properties == {
        "built": [date(2026, 3, 1), datetime(2026, 3, 1, 8)],
        "wait": [timedelta(minutes=5), None],
        "lit": [True, False],
    }


def test_nodes_have_theirs_in_the_order_of_their_keys(read_whole, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,zone,frpZone\n3,1.5,true\n1,2,\n")
    graph = read_whole("u,v\n1,2\n", nodes=tmp_path / "nodes.csv")
    assert (graph.node_properties, graph.zones) == ({"zone": [2, None, 1.5]}, [3])


def test_neo4j_admin_declares_types_and_labels(read_whole, tmp_path, caplog):
    (tmp_path / "nodes.csv").write_text(
        "code:ID,:LABEL,zip,size:float,tags:string[],at:point,x:IGNORE\n"
        'a,Town;Port,53111,2,p;q,"{x:1, y:2}",?\n'
        "b,,,,,,\n"
    )
    text = ":START_ID,:END_ID,:TYPE,cost:int,since:date,wait:duration,lit:boolean,lanes:int\n"
    graph = read_whole(text + "a,b,ROAD,4,2026-03-01,PT1M,true,two\n", nodes=tmp_path / "nodes.csv")
    assert {name: values[0] for name, values in graph.node_properties.items()} == {
        "code": "a",
        ":LABEL": ["Town", "Port"],
        "zip": "53111",
        "size": 2.0,
        "tags": ["p", "q"],
        "at": {"x": 1, "y": 2},
    }
    assert {name: values[0] for name, values in graph.edge_properties.items()} == {
        ":TYPE": "ROAD",
        "cost": 4,
        "since": date(2026, 3, 1),
        "wait": timedelta(minutes=1),
        "lit": True,
        "lanes": "two",
    }
    assert "'x:IGNORE'" in caplog.text
    assert "'two', which cannot be read as int" in caplog.text


POINT = {"crs": "wgs-84", "latitude": 50.7, "longitude": 7.1, "height": None}
BONN = {"type": "node", "id": "0", "labels": ["Port", "Town"], "properties": {"name": "Bonn", "at": POINT}}
ULM = {"type": "node", "id": "1", "labels": ["Town"], "properties": {"name": "Ulm"}}
ROAD = {
    "type": "relationship",
    "id": "5",
    "label": "ROAD",
    "start": {"id": "0"},
    "end": {"id": "1"},
    "properties": {"name": "B9", "cost": 4},
}
POINT_CELL = '"' + json.dumps(POINT, separators=(",", ":")).replace('"', '""') + '"'
APOC_ROWS = (
    f'"0",":Port:Town","Bonn",{POINT_CELL},,,,,\n"1",":Town","Ulm","",,,,,\n,,,,"0","1","ROAD","B9","4"\n'
)
APOC_EXPORTS = {
    "plain.csv": '"_id","_labels","name","at","_start","_end","_type","name","cost"\n' + APOC_ROWS,
    "typed.csv": "_id:id,_labels:label,name,at:point,_start:id,_end:id,_type:label,name,cost:long\n"
    + APOC_ROWS,
    "lines.json": "\n".join(map(json.dumps, [BONN, ULM, ROAD])),
    "array.json": json.dumps([BONN, ULM, ROAD], indent=2),
    "parts.json": json.dumps({"nodes": [BONN, ULM], "rels": [ROAD]}),
    "by-id": json.dumps({"nodes": {"0": BONN, "1": ULM}, "rels": {"5": ROAD}}),
    "only-relationships.json": json.dumps(ROAD | {"start": BONN, "end": ULM}),
    "all.graphml": f"""<graphml><key id="name" for="node" attr.name="name"/><graph edgedefault="directed">
        <node id="0" labels=":Port:Town"><data key="labels">:Port:Town</data><data key="name">Bonn</data>
          <data key="at">{json.dumps(POINT)}</data></node>
        <node id="1" labels=":Town"><data key="labels">:Town</data><data key="name">Ulm</data></node>
        <edge source="0" target="1" label="ROAD"><data key="label">ROAD</data><data key="name">B9</data>
          <data key="cost">4</data></edge></graph></graphml>""",
}


@pytest.mark.parametrize("name", APOC_EXPORTS)
def test_what_apoc_exports(read_whole, name, caplog):
    graph = read_whole(APOC_EXPORTS[name], name)
    assert (graph.edge(0), graph.coordinates) == ((0, 1, 4), {0: (7.1, 50.7)})
    assert graph.edge_properties == {":TYPE": ["ROAD"], "name": ["B9"], "cost": [4]}
    assert graph.node_properties == {
        ":LABEL": [["Port", "Town"], ["Town"]],
        "name": ["Bonn", "Ulm"],
        "at": [{"longitude": 7.1, "latitude": 50.7}, None],
    }
    assert caplog.messages == []


@pytest.mark.parametrize(
    "text", ['{"nodes": [], "links": []}', '{"type": "node"', '{"type": "relationship"}']
)
def test_other_json_is_refused(read_whole, text):
    with pytest.raises(frp.InputError, match=r"apoc\.export\.json"):
        read_whole(text, "x.json")


def test_tntp_repetita_and_gml(read_whole):
    assert read_whole(TNTP, "x.tntp").edge_properties["Toll paid"] == [7, 8, 9]
    assert read_whole(REPETITA, "x.graph").edge_properties["bw"] == [1000, 1000]
    drawn = GML.replace("id 0 weight 2.5", 'id 0 weight 2.5 graphics [ width 2 ] via "a" via "b"')
    assert read_whole(drawn, "x.gml").edge_properties == {
        "graphics.width": [2, None],
        "id": [0, 1],
        "via": [["a", "b"], None],
    }


@pytest.mark.parametrize("ending", ["gml", "graphml"])
def test_what_networkx_writes_keeps_its_types(tmp_path, ending):
    network = networkx.DiGraph([(0, 1, {"weight": 1, "line": "11", "lanes": 2, "width": 3.0})])
    network.nodes[1]["country"] = "NA"
    getattr(networkx, f"write_{ending}")(network, tmp_path / f"x.{ending}")
    graph = frp.read_graph(tmp_path / f"x.{ending}")
    assert typed(graph.edge_properties[name][0] for name in ("line", "lanes", "width")) == typed(
        ["11", 2, 3.0]
    )
    assert graph.node_properties["country"] == [None, "NA"]


def test_osm_keeps_the_tags_that_it_has_room_for(read_whole, monkeypatch, caplog):
    tagged = OSM.replace('v="primary"/>', 'v="primary"/><tag k="lit" v="yes"/><tag k="length" v="far"/>')
    properties = read_whole(tagged, "x.osm").edge_properties
    assert {name: values[0] for name, values in properties.items()} == {
        "osmid": 1,
        "length": pytest.approx(111_195, abs=1),
        "highway": "primary",
        "lit": "yes",
        "length_2": "far",
    }
    monkeypatch.setattr(tags, "_MOST_TAG_VALUES", 2)
    monkeypatch.setattr(tags, "_FEWEST_TAGS", 1)
    assert list(read_whole(tagged, "x.osm").edge_properties) == ["osmid", "length", "highway"]
    assert "The 2 rarest tags" in caplog.text


def test_osmnx_declares_everything_as_text(caplog):
    graph = frp.read_graph(published("osm/piedmont.graphml"))
    assert set(map(type, graph.edge_properties["osmid"])) == {int, list}
    assert set(graph.edge_properties["oneway"]) == {True, False}
    assert "The column" not in caplog.text


def test_the_tube_without_one_line():
    links = published("london-tube/london.connections.csv")
    graph = frp.read_graph(links, directed=False)
    rows = frp.criticality(graph, groups=graph.groups("line")).rows()
    assert [row.lost_demand for row in rows if row.group == "11"] == [4760]
