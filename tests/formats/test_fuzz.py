"""Damaged files are read or refused, and never crash a reader. `FRP_FUZZ_ROUNDS` sets how many are tried."""

import os
import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from neo4j_frp.formats.companions import read_coordinates
from tests.formats.osm.maps import node, osm, restriction, way
from tests.formats.samples import CLEAN, PACKERS, SPELLINGS, TEXTS

ROUNDS = int(os.environ.get("FRP_FUZZ_ROUNDS", "150"))
GRAPH = frp.Graph.from_edges([0, 1, 2], [1, 2, "x"])
GRAPH_FILES = {
    **{name: text.encode() for name, text in TEXTS.items()},
    **{f"x.{packing}": pack(CLEAN.encode()) for packing, pack in PACKERS.items()},
    "admin.csv": b':START_ID(A),w:int,:END_ID(B),name\n1,2,3,"a ""b"""\n4;5,6,7,\n',
    "plain.gr": b"a 1 2 3\na 2 3 4\n",
    "car.osm": osm(
        way(1, [1, 2, 3], "highway=primary, maxspeed=30 mph, access=destination"),
        way(2, [3, 4], "route=ferry, duration=1:30"),
        node(2, "barrier=gate, place=town, name=Ulm"),
        restriction("from=w1 via=n3 to=w2", "restriction=no_left_turn"),
        nodes=[1, 3, 4],
    ).encode(),
    "x.xlsx": SPELLINGS["xlsx"](CLEAN),
}
COMPANION_FILES = {
    "trips.tntp": b"<NUMBER OF ZONES> 2\nOrigin 1\n 1 : 0.0; 2 : 3.5;\n",
    "x.demands": b"DEMANDS 1\nlabel src dest bw\nd0 0 1 5\n",
    "both.csv": b"group;from;to;volume\nduct;1;2;3,5\n",
    "nodes.csv": b'id:ID,name,at:point\n1,Ulm,"{x:1, y:2}"\n2,,\n',
    "places.csv": b"node,x,y\n1,2.5,\n2,3,4\n",
    "x.co": b"p aux sp co 2\nv 1 -73500000 41000000\nv 2 0 0\n",
    "x_node.tntp": b"node\tX\tY\t;\n1\t5\t6\t;\n",
}
SOUND_FILES = GRAPH_FILES | COMPANION_FILES

AWKWARD_CHARACTERS = [character.encode() for character in '"[]<>&#;,:\t\n\r\0 ~-.0é²٣\u2028\x1c']
AWKWARD_NUMBERS = [b"-1", b"inf", b"-inf", b"nan", b"1e999", b"1.5", b"9" * 17, b"9" * 19, b"9" * 5000]
BAD_ENCODINGS = [b"\xff", b"&#xD800;", b"&#" + b"9" * 5000 + b";"]
INSERTIONS = st.sampled_from([b"", *AWKWARD_CHARACTERS, *AWKWARD_NUMBERS, *BAD_ENCODINGS])
DAMAGE_COUNTS = st.sampled_from([1, 1, 2, 5])
REMOVED_LENGTHS = st.sampled_from([0, 1, 1, 4, 999])
COPIED_LENGTHS = st.sampled_from([1, 9])


@st.composite
def damaged(draw, sound):
    """The file with a few runs of its words and signs replaced, by something awkward or by another run."""
    pieces = re.findall(rb"\w+|\W", sound)
    for _ in range(draw(DAMAGE_COUNTS)):
        positions = st.sampled_from(range(len(pieces) + 1))
        if draw(st.booleans()):
            replacement = [draw(INSERTIONS)]
        else:
            copied_from = draw(positions)
            replacement = pieces[copied_from : copied_from + draw(COPIED_LENGTHS)]
        start = draw(positions)
        pieces[start : start + draw(REMOVED_LENGTHS)] = replacement
    return b"".join(pieces)


def read_every_way(file):
    """What each reader that suits the file makes of it, leaving out those that refuse it."""
    results = []
    if file.name in GRAPH_FILES:
        with suppress(frp.InputError):
            results.append(frp.read_graph(file, profile="car" if file.name == "car.osm" else None))
        return results

    for read in (frp.read_demand, frp.read_groups, read_coordinates):
        with suppress(frp.InputError):
            results.append(read(file, GRAPH))
    edges = file.with_name("edges.csv")
    edges.write_text("u,v\n1,2\n")
    with suppress(frp.InputError):
        results.append(frp.read_graph(edges, nodes=file))
    return results


def check_graphs_are_usable(results):
    for result in results:
        if isinstance(result, frp.Graph):
            assert result.to_networkx().number_of_edges() == result.edge_count
            str([result.nodes, *result.names.values()]).encode()  # fails for text that cannot be printed


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SOUND_FILES)
def test_the_sound_files_are_read(tmp_path, name):
    (tmp_path / name).write_bytes(SOUND_FILES[name])
    results = read_every_way(tmp_path / name)
    assert results
    check_graphs_are_usable(results)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SOUND_FILES)
@settings(max_examples=ROUNDS)
@given(data=st.data())
def test_damage(tmp_path, name, data):
    (tmp_path / name).write_bytes(data.draw(damaged(SOUND_FILES[name])))
    check_graphs_are_usable(read_every_way(tmp_path / name))


def test_a_tntp_tag_may_end_in_a_rare_kind_of_space(read_whole):
    assert read_whole(TEXTS["x.tntp"].replace("LINKS> 3", "LINKS> 3\x1c"), "x.tntp").edge_count == 3


def test_an_overlong_gml_entity_is_left_as_it_is(read_whole):
    entity = "&#" + "9" * 5000 + ";"
    assert read_whole(TEXTS["x.gml"].replace("K&#246;ln", entity), "x.gml").names == {7: entity}
