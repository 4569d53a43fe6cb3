"""The figures, rows and stories of a report of closures, against plain lookups."""

import math
import random
from itertools import permutations

import numpy as np
import pytest

import neo4j_frp as frp
from neo4j_frp.errors import InputError
from neo4j_frp.report.links import find_links
from neo4j_frp.report.source import source_of_graph
from tests.report.browser import data_in, floats, integers, texts


def two_way(links, one_way=(), **options):
    """A link is its ends, its weight, and perhaps its name."""
    edges = [*links, *((target, source, *rest) for source, target, *rest in links), *one_way]
    sources, targets, weights, *names = zip(*edges, strict=True)
    properties = {"name": names[0]} if names else None
    return frp.Graph.from_edges(sources, targets, weights, edge_properties=properties, **options)


@pytest.fixture
def report_of(tmp_path):
    def write(result, **options):
        frp.write_report(tmp_path / "report.html", result, **options)
        return data_in(tmp_path / "report.html")

    return write


def random_town(seed):
    """With parallel links, loops, zeros, one-way links, forbidden turns, and parts that nothing joins."""
    rng = random.Random(seed)
    links = [(rng.randrange(8), rng.randrange(8), rng.randrange(6)) for _ in range(13)]
    graph = two_way(links[:8], links[8:])
    ends = [graph.edge(edge)[:2] for edge in range(graph.edge_count)]
    turns = [(a, b) for a, b in permutations(range(len(ends)), 2) if ends[a][1] == ends[b][0]]
    return two_way(links[:8], links[8:], forbidden_turns=rng.sample(turns, 8) if seed % 2 else [])


@pytest.mark.parametrize("seed", range(12))
def test_each_row_has_the_figures_of_closing_its_link_both_ways(report_of, seed):
    graph = random_town(seed)
    data = report_of(frp.criticality(graph))
    links = find_links(source_of_graph(graph))
    oracle = frp.build_oracle(graph, "search")
    before = oracle.matrix(graph.nodes)
    assert data["total"] == np.isfinite(before).sum() - graph.node_count

    for section, link in enumerate(integers(data["worstLink"])):
        after = oracle.scenario(links.edges[link]).matrix(graph.nodes)
        is_lost = np.isfinite(before) & np.isinf(after)
        is_delayed = np.isfinite(after) & (after > before)
        assert floats(data["lost"])[section] == is_lost.sum()
        assert floats(data["delayed"])[section] == is_delayed.sum()
        assert floats(data["extra"])[section] == (after[is_delayed] - before[is_delayed]).sum()

        story = data["stories"][str(section)]
        assert bool(story["cutOff"]) == is_lost.any()
        assert all(is_lost[node].any() or is_lost[:, node].any() for node in story["cutOff"])
        assert all(is_delayed[node].any() or is_delayed[:, node].any() for node in story["delayed"])
        assert link not in story["wayRound"]


def test_closing_both_ways_is_not_two_closures_added_up(report_of):
    """From 0 to 3 a car may not turn at 1, so it drives on to 2 and comes back along the same street."""
    graph = two_way([(1, 2, 1)], [(0, 1, 1), (1, 3, 1)], forbidden_turns=[(2, 3)])
    result = frp.criticality(graph, [(0, 3, 10)])
    assert [row.lost_demand for row in result.rows()] == [10] * 4
    data = report_of(result)
    assert [floats(data["lost"])[section] for section in integers(data["sectionOfLink"])] == [10] * 3


def test_only_opposite_edges_of_one_shape_are_one_link():
    north, south = (f"LINESTRING (0 0, 1 {y}, 2 0)" for y in (1, -1))
    graph = frp.Graph.from_edges(
        [1, 1, 2, 2, 2, 2, 3, 3],
        [2, 2, 1, 1, 3, 3, 2, 2],
        edge_properties={
            "geometry": [north, south, "LINESTRING (2 0, 1 -1, 0 0)", None, *[None] * 4],
            "name": [*[None] * 4, "Red", "Blue", "Blue", "Red"],
        },
    )
    links = find_links(source_of_graph(graph))
    assert links.edges == [[0], [1, 2], [3], [4, 7], [5, 6]]
    assert links.is_one_way.tolist() == [True, False, True, False, False]


def test_links_of_one_effect_share_a_row_even_across_a_traffic_island(report_of):
    street = [(1, 2, 1, "Main"), (2, 3, 1, "Main"), (4, 5, 1, "Main"), (5, 6, 1, "Bridge"), (6, 7, 1, "Main")]
    others = [(0, 1, 1, "West"), (7, 8, 1, "East"), (0, 8, 50, "Ring"), (6, 9, 1, "Quay")]
    island = [(3, 10, 1, "Main"), (10, 4, 1, "Main"), (4, 11, 1, "Main"), (11, 3, 1, "Main")]
    data = report_of(frp.criticality(two_way([*street, *others], island), [(1, 9, 1), (9, 1, 1), (8, 9, 5)]))
    sections = integers(data["sectionOfLink"])
    assert len({sections[link] for link in range(4)}) == 1
    assert sections[4] != sections[0]  # other trips use it
    assert texts(data["titles"])[sections[0]] == "Main / Bridge"
    assert texts(data["wheres"])[sections[0]] == "between West and Quay"


@pytest.mark.parametrize(("side", "title"), [(0.0002, "Unnamed roundabout"), (0.002, "Unnamed link")])
def test_a_small_nameless_ring_is_a_roundabout(report_of, side, title):
    graph = two_way(
        [(0, 1, 1, "Main"), (4, 0, 1, "Main")], [(1, 2, 1, None), (2, 3, 1, None), (3, 1, 1, None)]
    )
    points = {0: (7.39, 43.7), 1: (7.4, 43.7), 2: (7.4 + side, 43.7), 3: (7.4, 43.7 + side)}
    assert set(texts(report_of(frp.criticality(graph), coordinates=points)["titles"])) == {"Main", title}


@pytest.mark.parametrize(
    ("keys", "names", "title"),
    [
        ([1, 2, 3], ["High Street"] * 2, "High Street"),
        (["Bank", "Oval", "Angel"], ["Northern"] * 2, "Bank \N{RIGHTWARDS ARROW} Oval"),
        (["R1", "R2", "R3"], ["circuit 1", "circuit 2"], "R1 \N{RIGHTWARDS ARROW} R2"),
    ],
)
def test_a_link_goes_by_its_street_or_by_its_ends(report_of, keys, names, title):
    graph = frp.Graph.from_edges(keys[:2], keys[1:], edge_properties={"name": names})
    assert texts(report_of(frp.criticality(graph, [(*keys[:2], 1)]))["titles"])[0] == title


def test_a_dead_end_is_listed_by_its_first_link(report_of):
    ring = [(node, (node + 1) % 8, 1) for node in range(8)]
    data = report_of(frp.criticality(two_way([*ring, (0, 8, 1), (8, 9, 1), (9, 10, 1)])))
    first, second, third = integers(data["sectionOfLink"])[8:]
    assert data["stories"][str(first)]["cutOff"] == [8, 9, 10]
    assert sorted(integers(data["beyondACut"])) == sorted([second, third])


def test_a_listed_demand_names_its_trips_and_a_one_way_link_gets_a_way_round(report_of):
    """No way leads from B to C but the link itself. Yet the trip from A has another."""
    graph = frp.Graph.from_edges([*"ABCA"], [*"BCDD"], [10, 20, 30, 210])
    data = report_of(frp.criticality(graph, [("A", "D", 5)]), unit="s")
    (story,) = (story for story in data["stories"].values() if story["isWhole"])
    assert story["lines"][0] == "Worst hit: A to D (+2.5 min)."
    assert story["wayRound"] == [3]


def test_the_end_of_a_lost_trip_that_is_cut_off_is_the_one_on_the_far_side(report_of):
    ring = [(node, (node + 1) % 8, 1) for node in range(8)]
    data = report_of(frp.criticality(two_way([*ring, (0, 8, 1)]), [(8, 4, 5)]))
    story = data["stories"][str(integers(data["sectionOfLink"])[8])]
    assert story["lines"] == ["Cut off: 1 node (8).", "No route is left from 8 to 4."]


def test_the_worst_get_their_stories_first(report_of, monkeypatch):
    monkeypatch.setattr("neo4j_frp.report.closures.stories._WORK", 0)
    monkeypatch.setattr("neo4j_frp.report.closures.stories._LEAST_STORIES", 2)
    data = report_of(frp.criticality(random_town(0)))
    told = {int(section) for section, story in data["stories"].items() if story["isWhole"]}
    assert told == {np.argmax(floats(data["extra"])), np.argmax(floats(data["lost"]))}


def test_a_result_by_two_way_groups_is_drawn_as_it_is(report_of, monkeypatch):
    graph = two_way([(1, 2, 1), (2, 3, 1), (1, 3, 5)])
    worked_out_again = report_of(frp.criticality(graph))
    monkeypatch.delattr("neo4j_frp.report.closures.both_ways.run_blocks")
    assert report_of(frp.criticality(graph, groups=frp.two_way_groups(graph))) == worked_out_again
    for options in ({"groups": {"two": [0, 1]}}, {"fail": "nodes"}, {"faults": 2}):
        with pytest.raises(InputError, match="single edges"):
            report_of(frp.criticality(graph, **options))
    with pytest.raises(InputError, match="The unit is 5"):
        report_of(frp.criticality(graph), unit=5)


@pytest.mark.parametrize(
    ("points", "is_geographic"),
    [
        ([(7.41, 43.7), (7.42, 43.8)], True),
        ([(-0.2, 51.4), (0.1, 51.6)], True),
        ([(-120.5, 40), (150.5, -30)], True),
        ([(0.1, 0.2), (9.5, 8.5)], False),
        ([(10, 20), (30, 40)], False),
        ([(500_000.5, 0), (500_100.5, 9)], False),
        ([], False),
    ],
)
def test_only_longitudes_and_latitudes_have_a_scale(report_of, points, is_geographic):
    data = report_of(frp.criticality(two_way([(0, 1, 1)])), coordinates=dict(enumerate(points)))
    assert (data["mercator"] is not None) == is_geographic


@pytest.mark.parametrize(
    "graph",
    [
        frp.Graph.from_edges([], [], nodes=[1]),
        frp.Graph.from_edges([1], [1]),
        frp.Graph.from_edges([1], [2], [math.inf]),
        frp.Graph.from_edges([1, 2, 1], [2, 3, 3], [-2.5, 1, 0]),
        frp.Graph.from_edges([1, 2, 1], [2, 3, 3], [1, 1, 5], zones=[2]),
    ],
)
def test_odd_graphs_have_a_page(report_of, graph):
    assert len(integers(report_of(frp.criticality(graph))["tail"])) == graph.edge_count
