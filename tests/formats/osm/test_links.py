"""Links lead from junction to junction, and keep what people know them by."""

import math
import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import neo4j_frp as frp
from neo4j_frp.formats.osm.local_traffic import short_cuts
from neo4j_frp.graph.shapes import points_of
from tests.data import published
from tests.formats.osm.maps import STEP, ends, node, osm, way

LOCAL = "highway=residential, access=destination"


def test_a_link_keeps_its_shape_name_class_and_way(read_map):
    graph = read_map(
        node(2, at=(0.002, 0.001)),
        way(10, [1, 2, 3, 4], "highway=primary, name=Rue B, bridge=yes"),
        way(11, [3, 5], "highway=service, ref=D 7, oneway=-1"),
        way(12, [2, 6], "highway=footway"),
    )
    assert ends(graph) == [(1, 3), (3, 1), (3, 4), (4, 3), (5, 3)]
    assert graph.groups("osmid") == {"10": [0, 1, 2, 3], "11": [4]}
    assert graph.groups("name") == {"Rue B": [0, 1, 2, 3], "D 7": [4]}
    assert graph.groups("bridge") == {"yes": [0, 1, 2, 3]}
    assert graph.edge_properties["highway"] == ["primary"] * 4 + ["service"]
    assert graph.edge_properties["geometry"][1] == "LINESTRING (0.003 0.0, 0.002 0.001, 0.001 0.0)"
    assert graph.edge_properties["length"][1] == pytest.approx(2 * math.sqrt(2) * STEP, rel=1e-5)
    assert graph.names == {1: "end of Rue B", 3: "D 7 / Rue B", 4: "end of Rue B", 5: "end of D 7"}


def test_a_link_between_two_nodes_on_one_spot_costs_something(read_map):
    graph = read_map(node(1, at=(7, 43)), node(2, at=(7, 43)), way(1, [1, 2]))
    assert graph.edge_properties["length"] == [0.01, 0.01]
    assert graph.weight.min() > 0


def test_junctions_and_places_have_names(read_map):
    graph = read_map(
        node(1, "highway=motorway_junction, name=Exit 5"),
        node(4, at=(0.05, 0)),
        node(5, at=(1, 0)),
        node(20, "place=city, name=Ulm", at=(0, 0)),
        node(21, "place=suburb, name=Au", at=(0.01, 0)),
        *(way(first, [first, first + 1], "highway=primary, name=Rue A") for first in (1, 2)),
        *(way(first, [first, first + 1]) for first in (3, 4)),
    )
    assert graph.names == {1: "Exit 5", 2: "on Rue A", 3: "on Rue A"}
    assert graph.node_properties["place"] == ["Au", "Au", "Au", "Ulm", None]
    assert graph.details.places[1] == ("Au", "suburb", 0.01, 0)


@pytest.mark.parametrize(
    ("node_ids", "links"),
    [
        ([1, 2, 3, 1], [(1, 1)]),
        ([1, 2, 3, 4, 2], [(1, 2), (2, 2)]),
        ([1, 2, 2, 3, 3], [(1, 3)]),
        ([1, 2, 77, 3, 4, 78, 5], [(1, 2), (3, 4)]),
        ([1, -2, 3, -77], [(1, 3)]),
    ],
)
def test_rings_repeats_and_missing_nodes(read_map, node_ids, links):
    assert ends(read_map(node(-2), way(1, node_ids, "highway=primary, oneway=yes"))) == links


@pytest.mark.parametrize("seed", range(40))
def test_links_hold_each_segment_once_and_end_only_at_junctions(read_whole, seed):
    rng = random.Random(seed)
    ids = list(range(1, 25))
    missing, barrier = rng.sample(ids, 2)
    ways = {number: rng.choices(ids, k=rng.randint(3, 7)) for number in range(6)}
    one_ways = rng.sample(list(ways), 3)
    parts = [node(each, "barrier=block" if each == barrier else "") for each in ids if each != missing]
    for number, node_ids in ways.items():
        parts.append(way(number, node_ids, f"highway=service, oneway={int(number in one_ways)}"))
    rng.shuffle(parts)
    graph = read_whole(osm(*parts, nodes=[]), "x.osm", profile="car")

    segments = [(number, a, b) for number in ways for a, b in pairwise(ways[number]) if a != b]
    segments = [segment for segment in segments if missing not in segment[1:]]
    if sum(barrier in segment[1:] for segment in segments) > 1:
        segments = [segment for segment in segments if barrier not in segment[1:]]
    ways_at = {each: [number for number, *pair in segments if each in pair] for each in ids}
    segments += [(number, b, a) for number, a, b in segments if number not in one_ways]

    found = []
    for edge, (source, target) in enumerate(ends(graph)):
        number = graph.edge_properties["osmid"][edge]
        along = [round(lon * 1000) for lon, _ in points_of(graph.edge_properties["geometry"][edge])]
        assert (along[0], along[-1]) == (source, target)
        assert all(ways_at[each] == [number, number] for each in along[1:-1])
        assert (
            ways_at[source] != [number, number]
            or source in (ways[number][0], ways[number][-1])
            or (ways[number].count(source) > 1)
        )
        steps = sum(abs(a - b) for a, b in pairwise(along))
        assert graph.edge_properties["length"][edge] == pytest.approx(steps * STEP, rel=1e-5)
        found += [(number, a, b) for a, b in pairwise(along)]
    assert Counter(found) == Counter(segments)


def test_a_road_for_local_traffic_is_no_short_cut(read_map, caplog):
    graph = read_map(
        way(1, [1, 9, 5]),
        way(2, [1, 2], LOCAL),
        way(3, [2, 4], LOCAL),
        way(4, [4, 5], LOCAL),
        way(5, [4, 3], LOCAL),
    )
    assert set(graph.edge_properties["osmid"]) == {1, 2, 4, 5}
    assert "local traffic only: 4. Edges of those that are left out as short cuts: 2." in caplog.text


@pytest.mark.parametrize("two_way", [True, False])
def test_leaving_out_short_cuts_keeps_the_way_to_and_from_each_junction(two_way):
    def distances(kept):
        matrix = np.full((12, 12), np.inf)
        np.minimum.at(matrix, (tail[kept], head[kept]), metres[kept])
        return shortest_path(matrix)

    rng = np.random.default_rng(0)
    ring = np.arange(5)  # of long public roads
    left_out = 0
    for _ in range(30):
        tail = np.concatenate([ring, rng.integers(12, size=16)])
        head = np.concatenate([np.roll(ring, 1), rng.integers(12, size=16)])
        metres = np.concatenate([np.full(5, 100), 1 + rng.random(16)])
        if two_way:
            tail, head, metres = np.append(tail, head), np.append(head, tail), np.tile(metres, 2)
        is_cut = short_cuts(tail, head, metres, metres < 100)
        before, after = distances(metres > 0), distances(~is_cut)
        assert after[ring].min(axis=0) == pytest.approx(before[ring].min(axis=0))
        assert after[:, ring].min(axis=1) == pytest.approx(before[:, ring].min(axis=1))
        if two_way:
            assert (after[:5, :5] == distances(metres == 100)[:5, :5]).all()
        left_out += is_cut.sum()
    assert left_out > 30


def test_monaco_by_car():
    graph = frp.read_graph(published("osm/monaco.osm.pbf"), profile="car")
    assert graph.edge_count == 4322
    assert len(graph.groups("highway")["footway"]) == 1  # which a tag opens to motor vehicles
    assert not {"steps", "pedestrian", "path", "construction"} & set(graph.edge_properties["highway"])
    assert "Avenue Princesse Grace" in graph.groups("name")
    assert "Fontvieille" in graph.node_properties["place"]
    assert len({graph.edge(edge)[1] for edge, _ in graph.forbidden_turns}) > 10


@pytest.mark.parametrize("profile", ["car", None])
def test_what_an_editor_has_deleted_is_gone(read_map, profile):
    deleted = way(11, [2, 3]).replace('id="11"', "id='11' action='delete' visible='true'")
    graph = read_map(
        way(10, [1, 2]), deleted, "<node id='-5' action='delete' lon='0' lat='0'/>", profile=profile
    )
    assert ends(graph) == [(1, 2), (2, 1)]


@pytest.mark.parametrize("profile", ["car", None])
def test_a_way_that_is_listed_twice_is_one_road(read_map, profile):
    assert ends(read_map(way(10, [1, 2]), way(10, [1, 2]), profile=profile)) == [(1, 2), (2, 1)]


def test_an_answer_that_overpass_gave_up_on_brings_a_warning(read_map, caplog):
    read_map(way(10, [1, 2]), "<remark> runtime error: Query timed out </remark>")
    assert "may lack roads, since Overpass gave up: 'Query timed out'" in caplog.text


def test_who_may_use_a_crossing_does_not_concern_the_road(read_map):
    graph = read_map(node(2, "highway=crossing, bicycle=no"), way(10, [1, 2, 3]), profile="bike")
    assert ends(graph) == [(1, 3), (3, 1)]
