"""Which engine `auto` takes, and what is refused for its size."""

import re

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.environment import core_count
from neo4j_frp.oracles import budget, planner
from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle
from neo4j_frp.oracles.hierarchy.shape import Shape
from neo4j_frp.oracles.search.oracle import SearchOracle

ROADS = grid(90)


def test_roads_get_the_hierarchy_and_the_reason_is_saved(tmp_path):
    oracle = frp.build_oracle(ROADS)
    assert oracle.engine == "hierarchy"
    assert re.fullmatch(
        r"A search takes about .* The hierarchy takes about .* and needs .* MB\.", oracle.reason
    )
    oracle.save(tmp_path)
    assert frp.load_oracle(tmp_path).reason == oracle.reason


def test_a_graph_without_small_separators_gets_search():
    # Long, dear links leave searches as slow as they were, and join everything to everything.
    link_tails, link_heads = np.random.default_rng(0).integers(ROADS.node_count, size=(2, 3000))
    graph = frp.Graph.from_edges(
        np.concatenate([ROADS.tail, link_tails]),
        np.concatenate([ROADS.head, link_heads]),
        np.concatenate([ROADS.weight, np.full(3000, 1e6)]),
    )
    oracle = frp.build_oracle(graph)
    assert oracle.engine == "search"
    assert "hierarchy" in oracle.reason


def test_many_expected_failures_tip_the_balance():
    assert frp.build_oracle(ROADS, faults=40).engine == "search"


def test_a_small_graph_is_not_even_ordered(monkeypatch):
    monkeypatch.delattr(Shape, "of")
    assert "No hierarchy would beat" in frp.build_oracle(grid(5)).reason


@pytest.mark.parametrize(
    ("spare_bytes", "step_not_reached", "how_much"),
    [(1000, "of", "more than"), (4_000_000, "topology", "about")],
)
def test_what_cannot_fit_is_refused_before_it_is_allocated(
    monkeypatch, spare_bytes, step_not_reached, how_much
):
    monkeypatch.setattr("neo4j_frp.oracles.hierarchy.oracle.core_count", lambda: 2)
    monkeypatch.delattr(Shape, step_not_reached)
    limit = SearchOracle.bytes_needed(ROADS) + spare_bytes
    with pytest.raises(frp.InputError, match=f"needs {how_much} .* MB .* memory_limit is .* engine='search'"):
        frp.build_oracle(ROADS, "hierarchy", memory_limit=limit)
    oracle = frp.build_oracle(ROADS, memory_limit=limit)
    assert oracle.engine == "search"
    assert "memory_limit" in oracle.reason


def test_the_machine_is_the_default_limit(monkeypatch):
    monkeypatch.setattr(budget, "memory_size", lambda: HierarchyOracle.bytes_needed(ROADS, 30_000))
    with pytest.raises(frp.InputError, match="the machine has"):
        frp.build_oracle(ROADS, "hierarchy")


def test_the_estimate_covers_the_arrays():
    with_doubles = ROADS.reweighted(ROADS.weight / 7)
    oracle = frp.build_oracle(with_doubles, "hierarchy")
    index = oracle._index
    actual = sum(np.asarray(field).nbytes for field in (*index.topology, *index.layout, *index.metric))
    estimate = HierarchyOracle.bytes_needed(ROADS, len(oracle._index.topology.below))
    assert actual < estimate - SearchOracle.bytes_needed(ROADS) < actual + core_count() * 2**21


def test_every_engine_with_an_index_has_a_plan():
    assert planner._PLANS.keys() == planner.ENGINES.keys() - {"search"}
    assert [planner.class_of(name).engine for name in planner.ENGINES] == list(planner.ENGINES)
