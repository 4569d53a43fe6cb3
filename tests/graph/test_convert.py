import math

import networkx
import numpy as np
import pandas
import pytest
import scipy.sparse
from scipy.sparse.csgraph import johnson

import neo4j_frp as frp
from tests.reference import KINDS, random_case


def edges(graph):
    found = map(graph.edge, range(graph.edge_count))
    return sorted(repr(edge if graph.directed else (*sorted(edge[:2], key=repr), edge[2])) for edge in found)


@pytest.mark.parametrize("kind", KINDS)
def test_there_and_back(kind):
    for seed in range(6):
        case, _ = random_case(kind, seed)
        graph = case.graph()
        back = frp.Graph.from_networkx(graph.to_networkx())
        assert (back.nodes, edges(back), back.integral) == (graph.nodes, edges(graph), graph.integral)
        back = frp.Graph.from_pandas(graph.to_pandas(), directed=graph.directed)
        assert [back.edge(i) for i in range(back.edge_count)] == case.edges

        oracle = frp.build_oracle(frp.Graph.from_scipy(graph.to_scipy(), graph.directed), "search")
        expected = [case.expect(case.distance(graph.nodes[0], t)) for t in graph.nodes]
        assert [oracle.distance(0, t) for t in range(graph.node_count)] == expected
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
            "2 to 3 has no weight",
        ),
        (lambda: frp.Graph.from_networkx(networkx.grid_2d_graph(2, 2)), "neither a 64-bit integer nor text"),
        (lambda: frp.Graph.from_scipy(np.eye(2)), "square sparse matrix"),
        (lambda: frp.Graph.from_scipy(scipy.sparse.csr_array([[0, 1], [2, 0]]), False), "0 and 1 differ"),
        (
            lambda: frp.Graph.from_pandas(pandas.DataFrame({"source": [1, math.nan], "target": 1})),
            "Row 1 has nothing",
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
