"""How oracles read their arguments and options, and refuse bad ones."""

import inspect
import math

import numpy as np
import pytest

import neo4j_frp as frp
from neo4j_frp.oracles.options import OracleOptions

GRAPH = frp.Graph.from_edges(
    ["Ash", "Ash", "Ash", "Birch", 7], ["Birch", "Birch", 7, "Ash", "Birch"], [1, 2, 4, 1, 4]
)


@pytest.fixture
def oracle():
    return frp.build_oracle(GRAPH)


def test_a_pair_names_every_edge_in_that_direction(oracle):
    assert oracle.distance("Ash", "Birch", failed_edges=[0]) == 2
    assert oracle.distance("Ash", "Birch", failed_edges=[("Ash", "Birch")]) == 8
    assert oracle.distance("Birch", "Ash", failed_edges=[("Ash", "Birch")]) == 1


def test_numpy_arguments(oracle):
    assert oracle.distance("Ash", np.int32(7), np.array([2])) == math.inf
    failed_edges = np.array([[0, 1], [0, 4]])
    assert oracle.distances(np.array(["Ash", "Ash"]), ["Birch", "Birch"], failed_edges).tolist() == [8, 2]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (("Asch", 7), "Did you mean 'Ash'"),
        (("Ash", "7"), "the integer 7"),
        (("Ash", 7.0), "integers or text"),
        (("Ash", 7, [5]), "no edge 5"),
        (("Ash", 7, [-1]), "no edge -1"),
        (("Ash", 7, [True]), "no edge True"),
        (("Ash", 7, ("Ash", "Birch")), "no edge 'Ash'"),
        (("Ash", 7, [(7, "Ash")]), "No edge leads from 7 to 'Ash'"),
        (("Ash", 7, 3), "must be a list"),
        (("Ash", 7, [], "Birch"), "must be a list"),
        (("Ash", 7, [], ["Oak"]), "'Oak'"),
    ],
)
def test_unknown_names_are_errors(oracle, query, message):
    with pytest.raises(frp.InputError, match=message):
        oracle.distance(*query)


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        (([7], [7, 7]), "1 sources and 2 targets"),
        (([7, 8], [7, 7]), "key 8"),
        (([7, 7], [7, 7], [[0]]), "one list for each"),
        (([7, 7], [7, 7], [0, 1]), "one list for each"),
    ],
)
def test_bad_batches(oracle, batch, message):
    with pytest.raises(frp.InputError, match=message):
        oracle.distances(*batch)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "serch"}, "Did you mean 'search'"),
        ({"fault": 1}, "Did you mean 'faults'"),
        ({"faults": -1}, "faults=-1"),
        ({"fail": "links"}, "'edges' or 'nodes'"),
        ({"sources": ["Oak"]}, "'Oak'"),
        ({"memory_limit": "plenty"}, "memory_limit='plenty'"),
        ({"memory_limit": 100}, "needs about .* but memory_limit is 100"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(frp.InputError, match=message):
        frp.build_oracle(GRAPH, **options)


def test_every_option_is_a_keyword_that_reaches_the_oracle():
    options = {
        "seed": 0,
        "memory_limit": 10**9,
        "error_probability": 0.01,
        "alpha": 0.5,
        "sources": (7,),
        "faults": 0,
        "fail": "nodes",
        "variant": "yuster-zwick",
    }
    assert list(inspect.signature(frp.build_oracle).parameters) == ["graph", "engine", *options]
    assert options.keys() == OracleOptions.model_fields.keys()
    assert frp.build_oracle(GRAPH, "search", **options)._options == OracleOptions(**options)
    assert frp.build_oracle(GRAPH, "search")._options == OracleOptions()


def test_options_narrow_nothing():
    oracle = frp.build_oracle(GRAPH, sources=[7], faults=1, fail="nodes", seed=1, memory_limit="1GB")
    assert oracle.distance("Ash", "Birch", [0, 1]) == 8
