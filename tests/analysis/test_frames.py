"""`to_pandas()` on every result in memory. Results stay the tuples, lists and dictionaries that they were."""

import dataclasses
import json
import math
import pickle
import sys

import pydantic
import pytest

import neo4j_frp as frp

EDGE = ["edge", "source", "target", "name", "source_name", "target_name"]
SECOND_EDGE = [f"{name}_2" for name in EDGE]
ROW = ["failed", "distance", "delta", "reachable"]
IMPACT = ["failed", "lost_demand", "extra_cost", "delayed_demand"]
TRIPS = [(1, 4, 10)]


def town(**options):
    """The route from 1 to 4 is 1 2 3 4. Edge 3 is the way round its first two edges, and 5 is cut off."""
    return frp.Graph.from_edges(
        [1, 2, 3, 1],
        [2, 3, 4, 3],
        [1, 2, 1, 5],
        nodes=[5],
        edge_properties={"name": ["High Street", None, "Bridge", "Ring Road"]},
        node_properties={"name": {1: "Depot", 3: "Market", 4: "Port"}},
        **options,
    )


def cells(frame, *columns):
    """The rows as lists, with `None` for each missing value."""
    chosen = frame[list(columns)] if columns else frame
    return chosen.astype(object).where(chosen.notna(), None).to_numpy().tolist()


@pytest.mark.parametrize("zones", [[], [1, 4]])
def test_a_route_has_a_row_for_each_edge_whoever_made_it(zones):
    graph = town(zones=zones)
    for route in (
        frp.build_oracle(graph, "search").route(1, 4),
        frp.replacement_paths(graph, 1, 4).detour([3]),
        frp.k_shortest_paths(graph, 1, 4, 1)[0],
        next(frp.iter_shortest_paths(graph, 1, 4)),
    ):
        frame = route.to_pandas()
        assert list(frame) == [*EDGE, "weight", "distance"]
        assert cells(frame) == [
            [0, 1, 2, "High Street", "Depot", None, 1, 4],
            [1, 2, 3, None, None, "Market", 2, 4],
            [2, 3, 4, "Bridge", "Market", "Port", 1, 4],
        ]


def test_routes_and_prices_go_the_way_of_travel_and_failures_as_stored():
    graph = town(directed=False)
    table = frp.replacement_paths(graph, 4, 3)
    assert cells(table.route.to_pandas(), "source", "target") == [[4, 3]]
    assert cells(frp.vickrey_prices(graph, 4, 3).to_pandas(), "source", "target") == [[4, 3]]
    assert cells(table.to_pandas(), "source", "target") == [[3, 4]]


def test_a_route_is_still_a_plain_named_tuple():
    route = frp.build_oracle(town(), "search").route(1, 3)
    by_hand = frp.Route(3.0, [1, 2, 3], [0, 1])
    assert type(route) is frp.Route
    assert route == by_hand == (3.0, [1, 2, 3], [0, 1])
    assert repr(route) == "Route(distance=3.0, nodes=[1, 2, 3], edges=[0, 1])"
    assert route._asdict() == {"distance": 3.0, "nodes": [1, 2, 3], "edges": [0, 1]}
    assert pydantic.TypeAdapter(frp.Route).validate_python(tuple(route)) == route
    assert pickle.dumps(route) == pickle.dumps(by_hand)
    unpickled = pickle.loads(pickle.dumps(route))
    assert cells(unpickled.to_pandas())[0] == [0, 1, 2, None, None, None, None, 3]


def test_alternatives_and_prices():
    routes = frp.k_shortest_paths(town(), 1, 3, 5)
    assert cells(routes.to_pandas(), "route", "edge", "name", "weight", "distance") == [
        [0, 0, "High Street", 1, 3],
        [0, 1, None, 2, 3],
        [1, 3, "Ring Road", 5, 5],
    ]
    prices = frp.vickrey_prices(town(), 1, 4).to_pandas()
    assert list(prices) == [*EDGE, "weight", "price"]
    assert cells(prices, "name", "price") == [["High Street", 3], [None, 4], ["Bridge", math.inf]]


def test_a_table_and_its_lists():
    table = frp.replacement_paths(town(), 1, 4)
    assert list(table.to_pandas()) == [*EDGE, *ROW]
    assert cells(table.to_pandas())[0] == [0, 1, 2, "High Street", "Depot", None, (0,), 6, 2, True]
    assert cells(table.cuts().to_pandas(), "name", "delta", "reachable") == [["Bridge", math.inf, False]]
    assert cells(table.worst(1).to_pandas(), "edge") == [[0]]
    assert cells(table.rows()[1:].to_pandas(), "edge") == [[1], [2]]
    of_nodes = frp.replacement_paths(town(), 1, 4, fail="nodes").to_pandas()
    assert list(of_nodes) == ["node", "name", *ROW]
    assert cells(of_nodes, "node", "name", "delta") == [[2, None, 2], [3, "Market", math.inf]]


def test_a_second_failure_has_its_own_columns_and_keeps_large_keys_whole():
    large = 2**60 + 1
    graph = frp.Graph.from_edges([0, 0], [large, large], [1, 2], edge_properties={"name": ["old", "new"]})
    frame = frp.replacement_paths(graph, 0, large, faults=50).to_pandas()
    assert list(frame) == [*EDGE, *SECOND_EDGE, *ROW]
    assert cells(frame, "name", "name_2", "target_2") == [["old", None, None], ["old", "new", large]]


def test_the_rows_of_many_pairs():
    tables = frp.replacement_rows(town(), [(1, 2), (1, 5), (3, 4)])
    assert list(tables.to_pandas()) == ["route_source", "route_target", *EDGE, *ROW]
    assert cells(tables[2].to_pandas(), "name") == [["Bridge"]]
    tables.reverse()
    assert cells(tables.to_pandas(), "route_source", "route_target", "edge") == [[3, 4, 2], [1, 2, 0]]


def test_criticality_and_its_trips():
    result = frp.criticality(town(), TRIPS, top=2)
    assert list(result.to_pandas()) == [*EDGE, *IMPACT]
    assert cells(result.to_pandas(), "name", *IMPACT) == [
        ["Bridge", (2,), 10, 0, 0],
        ["High Street", (0,), 0, 20, 10],
    ]
    assert result.hit([0]).to_pandas().to_dict("records") == [
        {"source": 1, "target": 4, "source_name": "Depot", "target_name": "Port", "volume": 10, "delta": 2}
    ]
    assert cells(frp.criticality(town(), TRIPS, fail="nodes", top=1).to_pandas(), "node", "name") == [
        [1, "Depot"]
    ]
    pairs = frp.criticality(town(), [(1, 3, 1)], faults=2, top=1).to_pandas()
    assert cells(pairs, "name", "name_2", "delayed_demand") == [["High Street", "Ring Road", None]]


def test_a_group_has_one_row_with_lists():
    frame = frp.criticality(town(), TRIPS, groups={"east": [1, 3], "none": []}).to_pandas()
    assert list(frame) == ["group", *EDGE, *IMPACT]
    assert cells(frame, "group", "source", "name", "lost_demand") == [
        ["east", [2, 1], [None, "Ring Road"], 10],
        ["none", [], [], 0],
    ]


def results(target):
    """Every list and dictionary. They are all empty for a target that is cut off."""
    graph = town()
    pairs = frp.replacement_paths(graph, 1, target, faults=2)
    top = 0 if target == 5 else 3
    return [
        frp.k_shortest_paths(graph, 1, target, 3),
        frp.vickrey_prices(graph, 1, target),
        frp.replacement_rows(graph, [(1, target)][:top]),
        frp.replacement_paths(graph, 1, target, fail="nodes").rows(),
        pairs.rows(),
        pairs.worst(),
        pairs.cuts(),
        frp.criticality(graph, [(1, target, 1)], faults=2).rows(),
        frp.criticality(graph, groups={"all": [0, 1]}, top=top).rows(),
        frp.criticality(graph, [(1, target, 1)]).hit([0]),
    ]


def test_empty_results_keep_their_columns():
    for empty, full in zip(results(target=5), results(target=4), strict=True):
        assert len(empty.to_pandas()) == 0 < len(full.to_pandas())
        assert list(empty.to_pandas()) == list(full.to_pandas())
        assert list(empty.to_pandas().select_dtypes(float)) == list(full.to_pandas().select_dtypes(float))


def test_results_are_still_plain_lists_and_dictionaries():
    holder = dataclasses.make_dataclass("Holder", ["result"])
    for result in results(target=4):
        plain = pickle.loads(pickle.dumps(result))
        assert type(plain) in (list, dict)
        assert isinstance(result, type(plain))
        assert (result, repr(result), json.dumps(result)) == (plain, repr(plain), json.dumps(plain))
        rebuilt = dataclasses.asdict(holder(result))["result"]
        assert rebuilt == plain
        with pytest.raises(frp.InputError, match="on the original"):
            rebuilt.to_pandas()


def test_without_pandas_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(frp.FrpError, match="'formats' extra"):
        frp.replacement_paths(town(), 1, 4).to_pandas()
