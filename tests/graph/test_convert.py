import math
from collections import Counter

import networkx
import numpy as np
import pandas
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import johnson

import neo4j_frp as frp
from tests import strategies
from tests.reference import KINDS


def edges_in_order(graph):
    return [graph.edge(i) for i in range(graph.edge_count)]


def edges_in_any_order(graph):
    """The edges, counted. An undirected one is the same either way round."""
    counts = Counter()
    for source, target, weight in edges_in_order(graph):
        ends = (source, target) if graph.directed else frozenset([source, target])
        counts[ends, weight] += 1
    return counts


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(data=st.data())
def test_there_and_back(kind, data):
    case = data.draw(strategies.cases(kind))
    graph = case.graph()

    via_networkx = frp.Graph.from_networkx(graph.to_networkx())
    assert via_networkx.nodes == graph.nodes
    assert edges_in_any_order(via_networkx) == edges_in_any_order(graph)
    assert via_networkx.integral == graph.integral

    via_pandas = frp.Graph.from_pandas(graph.to_pandas(), directed=graph.directed)
    assert edges_in_order(via_pandas) == case.edges

    # A matrix has no keys: its node 0 is the first of `graph.nodes`.
    via_scipy = frp.Graph.from_scipy(graph.to_scipy(), graph.directed)
    oracle = frp.build_oracle(via_scipy, "search")
    expected = [case.expect(case.distance(graph.nodes[0], target)) for target in graph.nodes]
    assert [oracle.distance(0, target) for target in range(graph.node_count)] == expected
    if kind != "negative floats":  # scipy takes their rounding for a negative cycle
        assert johnson(graph.to_scipy(), indices=0).tolist() == expected


def test_networkx_carries_places_names_and_zones():
    network = networkx.DiGraph([("a", "b", {"name": "High Street"})])
    network.add_nodes_from([("a", {"pos": (1, 2), "frpZone": True}), ("c", {"x": 3, "y": 4, "name": "Ulm"})])
    graph = frp.Graph.from_networkx(frp.Graph.from_networkx(network).to_networkx())
    assert (graph.coordinates, graph.names, graph.zones) == ({"a": (1, 2), "c": (3, 4)}, {"c": "Ulm"}, ["a"])
    assert graph.to_pandas().to_numpy().tolist() == [["a", "b", 1, "High Street"]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: frp.Graph.from_networkx(networkx.Graph([(1, 2, {"km": 1})]), "kn"), "Known: 'km'"),
        (
            lambda: frp.Graph.from_networkx(networkx.Graph([(1, 2, {"weight": 1}), (2, 3)])),
            "2 to 3 has nothing under 'weight'",
        ),
        (lambda: frp.Graph.from_networkx(networkx.grid_2d_graph(2, 2)), "neither a 64-bit integer nor text"),
        (lambda: frp.Graph.from_scipy(np.eye(2)), "square sparse matrix"),
        (
            lambda: frp.Graph.from_scipy(scipy.sparse.csr_array([[0, 1], [2, 0]]), directed=False),
            "0 and 1 differ",
        ),
        (
            lambda: frp.Graph.from_pandas(pandas.DataFrame({"source": [1, math.nan], "target": 1})),
            "Row 1 of the frame has nothing",
        ),
        (
            lambda: frp.Graph.from_pandas(pandas.DataFrame({"source": [1], "target": 1, "km": 1})),
            "no column 'weight'",
        ),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(frp.InputError, match=message):
        make()
