"""Damaged files are read or refused, and never crash a reader. `FRP_FUZZ_ROUNDS` sets how many are tried."""

import os
import random
import re
from contextlib import suppress

import pytest

import neo4j_frp as frp
from neo4j_frp.formats.companions import read_coordinates
from tests.formats.samples import CLEAN, PACKERS, SPELLINGS, TEXTS

ROUNDS = int(os.environ.get("FRP_FUZZ_ROUNDS", "150"))
GRAPH = frp.Graph.from_edges([0, 1, 2], [1, 2, "x"])
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "admin.csv": b':START_ID(A),w:int,:END_ID(B),name\n1,2,3,"a ""b"""\n4;5,6,7,\n',
    "plain.gr": b"a 1 2 3\na 2 3 4\n",
    "x.xlsx": SPELLINGS["xlsx"](CLEAN),
    **{f"x.{name}": pack(CLEAN.encode()) for name, pack in PACKERS.items()},
}
COMPANIONS = {
    "trips.tntp": b"<NUMBER OF ZONES> 2\nOrigin 1\n 1 : 0.0; 2 : 3.5;\n",
    "x.demands": b"DEMANDS 1\nlabel src dest bw\nd0 0 1 5\n",
    "both.csv": b"group;from;to;volume\nduct;1;2;3,5\n",
    "nodes.csv": b'id:ID,name,at:point\n1,Ulm,"{x:1, y:2}"\n2,,\n',
    "places.csv": b"node,x,y\n1,2.5,\n2,3,4\n",
    "x.co": b"p aux sp co 2\nv 1 -73500000 41000000\nv 2 0 0\n",
    "x_node.tntp": b"node\tX\tY\t;\n1\t5\t6\t;\n",
}
SPLINTERS = [
    *(each.encode() for each in '"[]<>&#;,:\t\n\r\0 ~-.0é²٣\u2028\x1c'),
    *(
        b"",
        b"-1",
        b"inf",
        b"-inf",
        b"nan",
        b"1e999",
        b"1.5",
        b"9" * 17,
        b"9" * 19,
        b"9" * 5000,
        b"\xff",
        b"&#xD800;",
    ),
    b"&#" + b"9" * 5000 + b";",
]


def damaged(data, rng):
    pieces = re.findall(rb"\w+|\W", data)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, other = rng.randrange(len(pieces) + 1), rng.randrange(len(pieces) + 1)
        pieces[at : at + rng.choice([0, 1, 1, 4, 999])] = rng.choice(
            [[rng.choice(SPLINTERS)], pieces[other : other + rng.choice([1, 9])]]
        )
    return b"".join(pieces)


def read_every_way(file):
    if file.name in COMPANIONS:
        edges = file.with_name("edges.csv")
        edges.write_text("u,v\n1,2\n")
        calls = [
            lambda each=each: each(file, GRAPH)
            for each in (frp.read_demand, frp.read_groups, read_coordinates)
        ]
        calls.append(lambda: frp.read_graph(edges, nodes=file))
    else:
        calls = [lambda: frp.read_graph(file)]
    for call in calls:
        with suppress(frp.InputError):
            yield call()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES | COMPANIONS)
def test_damage(tmp_path, name):
    file, sound, rng = tmp_path / name, (FILES | COMPANIONS)[name], random.Random(name)
    for data in (sound, *(damaged(sound, rng) for _ in range(ROUNDS))):
        file.write_bytes(data)
        found = list(read_every_way(file))
        assert found or data != sound
        for graph in (each for each in found if isinstance(each, frp.Graph)):
            assert graph.to_networkx().number_of_edges() == graph.edge_count
            str([graph.nodes, *graph.names.values()]).encode()


def test_what_fuzzing_has_found(read_whole):
    assert read_whole(TEXTS["x.tntp"].replace("LINKS> 3", "LINKS> 3\x1c"), "x.tntp").edge_count == 3
    entity = "&#" + "9" * 5000 + ";"
    assert read_whole(TEXTS["x.gml"].replace("K&#246;ln", entity), "x.gml").names == {7: entity}
