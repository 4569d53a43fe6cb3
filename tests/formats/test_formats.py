"""The formats that are not tables."""

import networkx
import pytest

import neo4j_frp as frp
from tests.formats.samples import DIMACS, GML, GRAPHML, OSM, PACE, REPETITA, SAVINGS, TEXTS, TNTP


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_however_it_was_saved_or_named(read_whole, name):
    clean = read_whole(TEXTS[name], name)
    for save in SAVINGS.values():
        for saved_as in (name, "download"):
            graph = read_whole(save(TEXTS[name]), saved_as)
            assert (graph.fingerprint, graph.names) == (clean.fingerprint, clean.names)


def test_dimacs_finds_its_coordinates_and_keeps_integers_beside_closures(read_whole, tmp_path):
    (tmp_path / "x.co").write_text("p aux sp co 1\nv 2 -73500000 41000000\n")
    assert read_whole(DIMACS, "x.gr").coordinates == {2: (-73.5, 41)}
    assert read_whole("a 1 2 inf\na 2 3 4\n", "y.gr").integral
    assert read_whole("a 1 2 0.5\na 2 3 4\n", "y.gr").edge(0) == (1, 2, 0.5)


def test_pace_is_undirected_unless_told(read_whole):
    graph = read_whole(PACE, "x.gr")
    assert (graph.directed, graph.node_count, graph.edge(1)) == (False, 4, (3, 2, 1))
    assert read_whole(PACE, "x.gr", directed=True).directed


def test_tntp_zones_are_not_passed_through(read, read_whole):
    graph = read_whole(TNTP, "x.tntp")
    assert (graph.nodes, graph.zones, graph.edge(0)) == ([1, 2, 3, 4], [1, 2], (1, 2, 1.5))
    assert frp.build_oracle(graph).distances([1, 1, 2], [3, 2, 3]).tolist() == [9, 1.5, 0]
    assert [weight for _, _, weight in read(TNTP, "x.tntp", weight="toll paid")] == [7, 8, 9]


def test_repetita(read, read_whole):
    graph = read_whole(REPETITA, "x.graph")
    assert (graph.edge(0), graph.names[2], graph.coordinates[1]) == ((1, 0, 250), "Kiel", (7.1, 50.7))
    assert read(REPETITA, "x.graph", weight="delay") == [(1, 0, 4), (0, 1, 1)]


def test_gml(read, read_whole):
    graph = read_whole(GML, "x.gml")
    assert read(GML, "x.gml") == [(7, 3, 2.5), (3, 7, 10)]
    assert (graph.directed, graph.nodes) == (False, [3, 7, 9])
    assert (graph.names, graph.coordinates) == ({7: "Köln"}, {7: (1.5, -2)})


@pytest.mark.parametrize("label", ["[", "&#91;"])
def test_a_bracket_in_quotes_opens_no_gml_list(read_whole, label):
    assert read_whole(GML.replace("K&#246;ln", label), "x.gml").names == {7: "["}


def test_graphml_keeps_order_parallel_edges_and_its_declared_encoding(read, read_whole):
    assert read(GRAPHML, "x.graphml") == [("7", "007", 2.5), ("007", "7", 4), ("7", "007", 4)]
    latin = GRAPHML.replace("UTF-8", "ISO-8859-1").encode("latin-1")
    assert read_whole(latin, "x.graphml").names == {"007": "Köln & Bonn"}


@pytest.mark.parametrize("kind", [networkx.MultiDiGraph, networkx.MultiGraph])
@pytest.mark.parametrize("ending", ["gml", "graphml"])
def test_what_networkx_writes(tmp_path, kind, ending):
    network = kind(networkx.gnm_random_graph(30, 60, seed=1))
    network.add_edges_from(list(network.edges())[:9])
    for i, (_, _, data) in enumerate(network.edges(data=True)):
        data["weight"] = i / 7
    getattr(networkx, f"write_{ending}")(network, tmp_path / f"x.{ending}")
    assert (
        frp.read_graph(tmp_path / f"x.{ending}").fingerprint == frp.Graph.from_networkx(network).fingerprint
    )


@pytest.mark.parametrize(
    ("tags", "pairs"),
    [
        ({}, [(1, -2), (-2, 1)]),
        ({"oneway": "yes"}, [(1, -2)]),
        ({"oneway": "-1"}, [(-2, 1)]),
        ({"junction": "roundabout"}, [(1, -2)]),
        ({"junction": "roundabout", "oneway": "no"}, [(1, -2), (-2, 1)]),
    ],
)
def test_osm_directions_and_lengths(read, tags, pairs, caplog):
    more = "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())
    edges = read(OSM.replace("</way>", more + "</way>"), "x.osm")
    assert edges == [(*pair, pytest.approx(111_195, abs=1)) for pair in pairs]
    assert "lacks 1 nodes" in caplog.text


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("x.pace.gr", "3 2", "3 x", "line 4 is '3 x'"),
        ("x.tntp", "LINKS> 3", "LINKS> 4", "cut short"),
        ("x.tntp", "LINKS> 3", "LINKS> few", "line 3 has 'few'"),
        ("x.tntp", "\t0.15\t9;", "", "line 9 .* cut short"),
        ("x.tntp", TNTP, "", "holds no links"),
        ("x.tntp", "1.5", "slow", "line 7 has 'slow'"),
        ("x.graph", "north 1", "north 3", "line 9 .* from 0 to 2"),
        ("x.graph", "EDGES 2", "EDGES 3", "cut short"),
        ("x.gml", "1e1 ]\n]", "1e1 ]", "cut short"),
        ("x.gml", "weight 1e1", "", "line 6 has nothing under 'weight'"),
        ("x.gml", "id 9", "id 7", "line 4 .* So has line 3"),
        ("x.gml", "id 9", "id", "line 4 has ']'"),
        ("x.graphml", "</graph>", "", "line 10 is not sound XML"),
        ("x.graphml", "2.5", "far", "line 7 has 'far'"),
        ("x.graphml", "</graph>", "</graph><graph/>", "2 graphs"),
        ("x.graphml", "<graphml ", '<!DOCTYPE g [<!ENTITY a "b">]><graphml ', "entity"),
        ("x.osm", "highway", "railway", "no highway"),
        ("x.osm", "</osm>", "", "line 7"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, name, old, new, message):
    with pytest.raises(frp.InputError, match=message):
        read(TEXTS[name].replace(old, new), name)
