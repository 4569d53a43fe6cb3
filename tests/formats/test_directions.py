"""Columns that give directions, from pgRouting, GMNS, AequilibraE, GTFS, Gephi, OSMnx and GIS programs."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import neo4j_frp as frp
from tests.formats.samples import GRAPHML

CLOSED = math.inf
FORWARD_BOTH_BACKWARD = [(1, 2, 5), (2, 3, 6), (3, 4, CLOSED), (3, 2, 6), (4, 3, 7)]
AS_LISTED = [(1, 2, 5), (2, 3, 6), (3, 4, 7)]


def three_rows(heading, cells, ends="source,target"):
    rows = [f"{row + 1},{row + 2},{row + 5},{cell}" for row, cell in enumerate(cells.split(","))]
    return "\n".join([f"{ends},weight,{heading}", *rows])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("oneway", "yes,no,-1"),
        ("oneway", "YES,UNKNOWN,REVERSED"),
        ("One Way", "1.0,,-1.0"),
        ("ONEWAY", "FT,,TF"),
        ("oneway", "F,B,T"),
        ("direction", "1,0,-1"),
        ("dir", "FT,B,TF"),
        ("Direction", "forward,both,backward"),
        ("DIR_TRAVEL", "F,B,T"),
        ("sens", "Sens direct,Double sens,Sens inverse"),
    ],
)
def test_three_ways(read, heading, cells):
    assert read(three_rows(heading, cells)) == FORWARD_BOTH_BACKWARD


@pytest.mark.parametrize(
    ("heading", "cells", "ends"),
    [
        ("directed", "TRUE,FALSE,1", "from_node_id,to_node_id"),
        ("oneway", "t,f,t", "source,target"),
        ("Einbahn", "ja,nein,ja", "von,nach"),
        ("is_bidirectional", "0,1,0", "from_stop_id,to_stop_id"),
        ("twoWay", "F,T,F", "source,target"),
        ("Type", "Directed,Undirected,Directed", "Source,Target"),
        ("direction", "1,0,1", "a_node,b_node"),
    ],
)
def test_one_row_is_two_way(read, heading, cells, ends, caplog):
    assert read(three_rows(heading, cells, ends)) == [*AS_LISTED, (3, 2, 6)]
    (message,) = caplog.messages
    assert f"read from {heading!r}" in message


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("direction", "0,1,0"),
        ("direction", "N,S,N"),
        ("direction", "N,N,N"),
        ("direction", "forward,backward,forward"),
        ("oneway", "T,F,T"),
        ("dir_flag", "1,0,-1"),
        ("flow_direction", "a,b,c"),
        ("return_time", "1,2,3"),
        ("capacity_ba", "1,2,3"),
        ("closed", "no,yes,no"),
        ("active", "1,0,1"),
        ("status", "open,works,open"),
        ("transfer_type", "2,3,2"),
    ],
)
def test_what_is_not_understood_is_named(read, heading, cells, caplog):
    assert read(three_rows(heading, cells)) == AS_LISTED
    assert caplog.text.count(f"The column {heading!r}") == 1


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("oneway", "yes,yes,yes"),
        ("oneway", ",,"),
        ("Type", "Directed,Directed,Directed"),
        ("type", "road,rail,mutual"),
        ("direction_id", "0,1,0"),
        ("dir_flag", "1,1,1"),
        ("failed", "false,,0"),
    ],
)
def test_what_changes_nothing_makes_no_noise(read, heading, cells, caplog):
    assert read(three_rows(heading, cells)) == AS_LISTED
    assert caplog.messages == []


def test_an_unknown_word_among_known_ones_is_pointed_out(read, caplog):
    assert read(three_rows("oneway", "yes,no,reversible")) == [*AS_LISTED, (3, 2, 6)]
    assert "line 4 has 'reversible' under 'oneway'" in caplog.text


def test_the_user_names_the_columns_or_has_them_ignored(read, caplog):
    assert read(three_rows("dir_flag", "1,0,-1"), direction="dir_flag") == FORWARD_BOTH_BACKWARD
    assert read(three_rows("home", "-1,6,"), reverse_weight="home") == [*AS_LISTED, (3, 2, 6)]
    with pytest.raises(frp.InputError, match="line 3 has 'up' under 'way'"):
        read(three_rows("way", "both,up,forward"), direction="way")
    caplog.clear()
    assert read(three_rows("oneway", "yes,no,-1"), direction=False) == AS_LISTED
    assert caplog.messages == []


OSM2PGROUTING = """gid,length_m,source,target,cost,reverse_cost,cost_s,reverse_cost_s,one_way,oneway
1,100,1,2,0.5,-0.5,10,-10,1,YES
2,200,2,3,0.25,0.75,20,30,2,NO
"""


@pytest.mark.parametrize(
    ("weight", "weights"),
    [(None, [0.5, 0.25, 0.75]), ("cost_s", [10, 20, 30]), ("length_m", [100, 200, 200]), (False, [1, 1, 1])],
)
def test_the_signs_of_pgrouting_hold_for_any_weight(read, weight, weights, caplog):
    assert read(OSM2PGROUTING, weight=weight) == list(zip([1, 2, 3], [2, 3, 2], weights, strict=True))
    assert "The column" not in caplog.text


def test_aequilibrae_has_each_value_for_both_directions(read_whole):
    text = "a_node,b_node,direction,distance,time_ab,time_ba,capacity_ab,capacity_ba\n"
    graph = read_whole(text + "1,2,0,9,3,4,100,200\n2,3,-1,8,,5,,300\n", weight="time")
    assert list(map(graph.edge, range(4))) == [(1, 2, 3), (2, 3, CLOSED), (2, 1, 4), (3, 2, 5)]
    assert graph.edge_properties["capacity_ab"] == [100, None, 200, 300]


def test_a_row_needs_a_weight_in_some_direction(read):
    with pytest.raises(frp.InputError, match="line 2 has nothing under 'cost'"):
        read("source,target,cost,reverse_cost\n1,2,,\n")
    with pytest.raises(frp.InputError, match="line 2 has '#DIV/0!'"):
        read("source,target,cost,reverse_cost\n1,2,5,#DIV/0!\n")


def test_without_a_reverse_a_negative_weight_is_a_weight(read):
    assert read("source,target,cost,oneway\n1,2,-3,yes\n") == [(1, 2, -3)]


@pytest.mark.parametrize(
    "text",
    [
        "u,v,key,osmid,oneway,reversed,length\n1,2,0,7,False,False,5\n2,1,0,7,False,True,6\n",
        "source,target,oneway,time\n1,2,no,5\n2,1,no,6\n",
    ],
)
def test_streets_that_are_listed_both_ways_are_not_doubled(read, text):
    assert read(text) == [(1, 2, 5), (2, 1, 6)]


def test_two_links_between_the_same_nodes_both_get_their_way_back(read):
    edges = read("source,target,cost,reverse_cost\n1,2,5,7\n2,1,3,4\n")
    assert edges == [(1, 2, 5), (2, 1, 3), (2, 1, 7), (1, 2, 4)]


def test_the_directed_option_overrules_the_file(read_whole, read, caplog):
    gephi = three_rows("Type", "Undirected,Undirected,Undirected")
    assert read_whole(gephi).fingerprint == read_whole(gephi, directed=False).fingerprint
    assert read_whole(gephi, directed=True).fingerprint == read_whole(gephi, direction=False).fingerprint
    assert read(three_rows("reverse_weight", "-1,2,9"), directed=False) == [(1, 2, 5), (2, 3, 2), (3, 4, 7)]
    assert "some rows differ by direction" in caplog.text


def test_undirected_warns_if_it_doubles_the_links(read, caplog):
    read("u,v,weight\n1,2,1\n2,3,1\n3,1,1\n", directed=False)
    assert caplog.messages == []
    read("u,v,weight\n1,2,1\n2,1,1\n2,3,1\n", directed=False)
    assert "there twice" in caplog.text


def test_graphml_may_mix_directed_and_undirected_edges(read):
    mixed = GRAPHML.replace('id="0"/>\n</', 'directed="false"/>\n</')
    assert read(mixed, "x.graphml") == [("7", "007", 2.5), ("007", "7", 4), ("7", "007", 4), ("007", "7", 4)]


NODES = st.integers(1, 4)
COSTS = st.integers(-1, 3)


@given(rows=st.lists(st.tuples(NODES, NODES, COSTS, COSTS), min_size=1))
def test_distances_are_those_of_pgrouting_and_survive_a_round_trip(read_whole, rows):
    graph = read_whole(
        "source,target,cost,reverse_cost\n" + "".join("{},{},{},{}\n".format(*row) for row in rows)
    )
    arcs = [(u, v, cost) for u, v, cost, _ in rows] + [(v, u, cost) for u, v, _, cost in rows]
    open_arcs = [(u, v, cost if cost >= 0 else CLOSED) for u, v, cost in arcs]
    expected = frp.Graph.from_edges(*zip(*open_arcs, strict=True))
    assert (graph.to_scipy() != expected.to_scipy()).nnz == 0
    assert list(map(graph.edge, range(len(rows)))) == open_arcs[: len(rows)]
    assert frp.Graph.from_pandas(graph.to_pandas()).fingerprint == graph.fingerprint
