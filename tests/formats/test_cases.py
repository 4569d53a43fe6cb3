"""Small files as other programs write them. Each must give the right distance, and say what it chose."""

import math
from pathlib import Path

import pytest

import neo4j_frp as frp

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("name", "source", "target", "distance", "said"),
    [
        ("reverse-cost.csv", 1, 3, 20, "way back: 3. Rows that are closed from source to target: 1."),
        ("reverse-cost.csv", 3, 1, 9, "read from 'reverse_cost'"),
        ("gmns-link.csv", 2, 1, 3, "read from 'directed'"),
        ("gephi.csv", "c", "a", 5, "the graph is undirected"),
        ("float-keys.csv", 1, 3, 12, "'2' and '2.0' are read as one node"),
        ("two-unicode-forms.csv", "Bern", "Chur", 3, "'Zu\\u0308rich'"),
        (
            "two-weights.csv",
            "A",
            "B",
            100,
            "is 'length'. The weight option names another, such as 'travel_time'",
        ),
        ("thousands-point-tab.tsv", 1, 2, 1.2, "line 2 has '1.200' under 'length'. It is read as 1.2"),
        ("thousands-comma.csv", "A", "B", 1234.75, None),
        ("excel-cp1252.csv", "Zürich", "Genève", 2.5, "read as cp1252, which gives 'Zürich'"),
        ("german.csv", "A", "C", 5.5, "is 'Länge'"),
        ("headerless.txt", 1, 3, 4.5, "has no header"),
        ("pandas-index.csv", "A", "C", 2, "each edge counts as 1"),
        ("clock-times.csv", "A", "C", 390, "counted in seconds"),
        ("apoc-export.csv", 0, 1, 4, None),
        ("proposed.osm", 1, 2, pytest.approx(2486, abs=1), "proposed, under construction or gone"),
        ("ferry.osm", 1, 2, pytest.approx(1112, abs=1), None),
    ],
)
def test_each_gives_the_right_distance_and_says_its_choice_once(name, source, target, distance, said, caplog):
    graph = frp.read_graph(CASES / name)
    assert frp.build_oracle(graph, "search").distance(source, target) == distance
    if said is None:
        assert caplog.messages == []
    else:
        assert caplog.text.count(said) == 1


def test_rows_keep_their_positions_and_the_ways_back_follow():
    graph = frp.read_graph(CASES / "reverse-cost.csv")
    rows = [(1, 2, 5), (2, 3, math.inf), (1, 3, 20)]
    assert list(map(graph.edge, range(graph.edge_count))) == [*rows, (2, 1, 5), (3, 2, 4), (3, 1, 20)]
    assert graph.integral
    assert graph.groups("id") == {"1": [0, 3], "2": [1, 4], "3": [2, 5]}
    assert graph.edge_properties["frpReversed"] == [False] * 3 + [True] * 3


def test_a_missing_value_is_no_junction():
    with pytest.raises(frp.InputError, match=r"line [34] has '#N/A' .* missing value"):
        frp.read_graph(CASES / "missing-key.csv")


def test_passengers_are_a_volume():
    graph = frp.Graph.from_edges(["Zürich"], ["Köln"])
    assert frp.read_demand(CASES / "demand-passengers.csv", graph) == [("Zürich", "Köln", 3)]
