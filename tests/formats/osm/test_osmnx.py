"""GraphML as OSMnx saves it, with every value as text."""

from xml.sax.saxutils import escape

import pytest

import neo4j_frp as frp
from tests.data import published
from tests.formats.osm.maps import ends

STREETS = [
    {"osmid": [7, 8], "name": ["Rue d'Or", "Rue B"], "highway": "primary", "maxspeed": ["50", "25 mph"]},
    {"osmid": 9, "highway": ["residential", "steps"]},
    {"osmid": 10, "ref": 17, "highway": "residential", "geometry": "LINESTRING (2 0, 2 1, 3 0)"},
    {"osmid": 11, "name": "[sic]", "highway": "service", "access": "private"},
]


def graphml(streets):
    """Street i leads from node i to the next, and is 100 m long."""
    streets = [{"length": 100.0, **street} for street in streets]
    names = {name: "edge" for street in streets for name in street} | {"x": "node", "y": "node"}
    parts = [
        f'<key id="{name}" for="{of}" attr.name="{name}" attr.type="string"/>' for name, of in names.items()
    ]
    parts.append('<graph edgedefault="directed">')
    for node in range(len(streets) + 1):
        parts.append(f'<node id="{node}"><data key="x">{node}</data><data key="y">0</data></node>')
    for node, street in enumerate(streets):
        values = "".join(f'<data key="{name}">{escape(str(value))}</data>' for name, value in street.items())
        parts.append(f'<edge source="{node}" target="{node + 1}">{values}</edge>')
    return f"<graphml>{''.join(parts)}</graph></graphml>"


def test_names_that_are_lists(read_whole):
    graph = read_whole(graphml(STREETS), "x.graphml")
    assert list(graph.details.edge_names) == ["Rue d'Or / Rue B", "", "17", "[sic]"]
    assert graph.groups("name") == {"17": [2], "Rue B": [0], "Rue d'Or": [0], "[sic]": [3]}
    assert graph.groups("osmid")["8"] == [0]
    assert (graph.details.unit, graph.details.credit) == ("m", "© OpenStreetMap contributors")


def test_a_profile_keeps_the_edges_whose_ways_all_allow_it(read_whole, caplog):
    graph = read_whole(graphml(STREETS), "x.graphml", profile="car")
    assert ends(graph) == [(0, 1), (2, 3)]
    assert graph.weight.tolist() == pytest.approx([360 / 40.2336, 360 / 25])
    assert graph.details.unit == "s"
    assert graph.edge_properties["geometry"] == ["LINESTRING (0.0 0.0, 1.0 0.0)", STREETS[2]["geometry"]]
    assert graph.names == {2: "end of 17", 3: "end of 17"}
    assert "Edges left out: 1 for other traffic; 1 private" in caplog.text
    assert read_whole(graphml(STREETS), "x.graphml", profile="foot").edge_count == 3


def test_the_files_own_times_hold_unless_speeds_are_given(read_whole):
    text = graphml([STREETS[2] | {"travel_time": 9.5}])
    assert read_whole(text, "x.graphml", profile="car").weight.tolist() == [9.5]
    assert read_whole(text, "x.graphml", profile="car", speeds={"residential": 36}).weight.tolist() == [10]
    with pytest.raises(frp.InputError, match="no length of 0 or more"):
        read_whole(graphml([STREETS[2] | {"length": "far"}]), "x.graphml", profile="car")


def test_piedmont_by_car():
    by_length = frp.read_graph(published("osm/piedmont.graphml"))
    graph = frp.read_graph(published("osm/piedmont.graphml"), profile="car")
    assert ends(graph) == ends(by_length)
    assert graph.weight[0] == pytest.approx(230.124 * 3.6 / 25)
    assert "Rose Avenue" in graph.names[53064327]
    assert None not in graph.edge_properties["geometry"]
