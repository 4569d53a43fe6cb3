"""Properties from Python's own objects, and back into them."""

import math
from datetime import date, timedelta

import networkx
import numpy as np
import pandas
import pytest

import neo4j_frp as frp

EDGE_PROPERTIES = {
    "name": ["High Street", None, "Ring"],
    "line": [11, None, 2**60 + 1],
    "capacity": [0.5, 2.0, None],
    "lit": [True, None, False],
    "ducts": [["a", "b"], ["a"], None],
    "built": [date(2026, 3, 1), None, None],
}
NODE_PROPERTIES = {"name": ["Bonn", None, "Ulm"], "zone": [1, 2, None]}


def town():
    return frp.Graph.from_edges(
        [1, 2, 3], [2, 3, 1], [4, 5, 6], edge_properties=EDGE_PROPERTIES, node_properties=NODE_PROPERTIES
    )


def test_they_name_things_and_leave_the_fingerprint_alone():
    graph = town()
    assert (graph.edge_properties, graph.node_properties) == (EDGE_PROPERTIES, NODE_PROPERTIES)
    assert graph.names == {1: "Bonn", 3: "Ulm"}
    assert graph.groups("ducts") == {"a": [0, 1], "b": [0]}
    assert graph.fingerprint == frp.Graph.from_edges([1, 2, 3], [2, 3, 1], [4, 5, 6]).fingerprint


def test_they_are_copied_into_plain_values():
    capacity = np.array([1.5, math.nan])
    lines = pandas.Series([7, None], dtype="Int64")
    graph = frp.Graph.from_edges([1, 2], [2, 3], edge_properties={"capacity": capacity, "line": lines})
    capacity[0] = 9
    assert repr(graph.edge_properties) == "{'capacity': [1.5, None], 'line': [7, None]}"


def test_those_of_nodes_go_by_key_or_in_the_order_of_the_nodes_given():
    properties = {"size": [30, 10], "port": {2: True}}
    graph = frp.Graph.from_edges([1], [2], nodes=[3, 1], node_properties=properties)
    assert graph.node_properties == {"size": [10, None, 30], "port": [None, True, None]}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: frp.Graph.from_edges([1], [2], edge_properties={"line": [1, 2]}), "2 values for 1 edges"),
        (lambda: frp.Graph.from_edges([1], [2], edge_properties={"line": "a"}), "must be a list"),
        (lambda: frp.Graph.from_edges([1], [2], edge_properties=[1]), "by each property's name"),
        (lambda: frp.Graph.from_edges([1], [2], node_properties={"size": {3: 1}}), "No node has the key 3"),
        (lambda: town().groups("lines"), "Did you mean 'line'"),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(frp.InputError, match=message):
        make()


def test_there_and_back(caplog):
    graph = town()
    via_networkx = frp.Graph.from_networkx(graph.to_networkx())
    assert (via_networkx.edge_properties, via_networkx.node_properties) == (EDGE_PROPERTIES, NODE_PROPERTIES)
    nodes = pandas.DataFrame(graph.node_properties, index=graph.nodes)
    via_pandas = frp.Graph.from_pandas(graph.to_pandas(), nodes=nodes)
    assert (via_pandas.edge_properties, via_pandas.node_properties) == (EDGE_PROPERTIES, NODE_PROPERTIES)
    assert caplog.messages == []


def test_a_property_gives_way_to_the_weight_and_says_so(caplog):
    frame = pandas.DataFrame({"source": [1], "target": [2], "weight": [7.5], "time": [3]})
    graph = frp.Graph.from_pandas(frame, weight="time")
    assert graph.to_networkx().edges[1, 2, 0] == {"weight": 3, "weight_2": 7.5, "time": 3}
    assert "'weight' is called 'weight_2'" in caplog.text


def test_a_frame_may_have_float_keys_durations_and_its_ends_in_the_index():
    frame = pandas.DataFrame(
        {"u": [1.0, 2.0], "v": [2, 3], "key": 0, "time": pandas.to_timedelta(["90s", "1D"])}
    )
    graph = frp.Graph.from_pandas(frame.set_index(["u", "v", "key"]), "u", "v", "time")
    frame.loc[0, "key"] = 5
    assert [graph.edge(0), graph.edge(1)] == [(1, 2, 90), (2, 3, 86_400)]
    assert graph.edge_properties == {"time": [timedelta(seconds=90), timedelta(days=1)], "key": [0, 0]}


def test_a_frame_gives_directions_as_a_file_does():
    frame = pandas.DataFrame({"source": [1, 2], "target": [2, 3], "cost": [5, -1], "reverse_cost": [None, 4]})
    graph = frp.Graph.from_pandas(frame, weight="cost")
    assert list(map(graph.edge, range(3))) == [(1, 2, 5), (2, 3, math.inf), (3, 2, 4)]
    assert frp.Graph.from_pandas(frame, weight="cost", direction=False).edge(1) == (2, 3, -1)


def test_hops_for_want_of_a_weight_name_the_length(caplog):
    street = {"osmid": 7, "oneway": False, "reversed": False, "lanes": "2", "length": "80.5"}
    network = networkx.MultiDiGraph([(1.0, 2, street)])
    assert frp.Graph.from_networkx(network).edge(0) == (1, 2, 1)
    (message,) = caplog.messages
    assert "such as 'length', 'lanes'" in message
    caplog.clear()
    graph = frp.Graph.from_networkx(network, weight="length")
    assert (graph.edge_count, graph.edge(0), caplog.messages) == (1, (1, 2, 80.5), [])


@pytest.mark.parametrize(
    "keys", [(2, "2"), (2, "2.0"), ("Zürich", "Zu\u0308rich"), ("a b", "a\u00a0b"), ("a", "a ")]
)
def test_keys_that_look_alike_stay_two_nodes_with_a_warning(keys, caplog):
    assert frp.Graph.from_edges(keys[:1], keys[1:]).node_count == 2
    assert "look alike" in caplog.text
