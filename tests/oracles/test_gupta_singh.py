"""Rows and labels each decide answers, sources share labels, and other graphs are refused."""

import itertools
import math
from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from benchmarks.common import lattice
from neo4j_frp.oracles.gupta_singh import build
from neo4j_frp.oracles.gupta_singh.kernels import index as lookups
from tests import strategies
from tests.reference import Case

ENGINE = "gupta-singh"
SIZE = 40  # nodes of a cycle or a ladder

# From Python, a kernel's helpers would run uncompiled.
excess_avoiding = numba.njit(lookups.excess_avoiding)


def unweighted(node_count, ends):
    return Case(list(range(node_count)), [(u, v, 1) for u, v in ends], directed=False)


def comb(teeth, leaves=0):
    """A path from node `teeth` down to node 0, whose edge i joins nodes i + 1 and i.

    Each node of the path has a detour of its own to node 0, and the nearer the node, the less that adds.
    The leaves, which are the last nodes, hang from the path's far end.
    """
    ends = [(i + 1, i) for i in range(teeth)]
    node_count = teeth + 1
    for tooth in range(1, teeth + 1):
        inner_nodes = range(node_count, node_count + 2 * tooth)
        ends += itertools.pairwise([tooth, *inner_nodes, 0])
        node_count += len(inner_nodes)
    ends += [(node_count + leaf, teeth) for leaf in range(leaves)]
    return unweighted(node_count + leaves, ends)


@st.composite
def multigraphs(draw):
    """With loops, parallel edges and closed ones. The open edges weigh the same, but not 1."""
    case = draw(strategies.cases("undirected", most_nodes=30))
    edges = [(u, v, math.inf if weight == 6 else 2.5) for u, v, weight in case.edges]
    return Case(case.nodes, edges, directed=False)


@st.composite
def cycles_with_chords(draw):
    nodes = st.sampled_from(range(SIZE))
    chords = draw(st.lists(st.tuples(nodes, nodes), max_size=5))
    return unweighted(SIZE, [(i, (i + 1) % SIZE) for i in range(SIZE)] + chords)


@st.composite
def ladders_with_missing_rungs(draw):
    rails = [(i, i + 2) for i in range(SIZE - 2)]
    rungs = [(i, i + 1) for i in range(0, SIZE, 2) if draw(st.booleans())]
    return unweighted(SIZE, rails + rungs)


FAMILIES = {
    "multigraph": multigraphs(),
    "cycle": cycles_with_chords(),
    "ladder": ladders_with_missing_rungs(),
    "comb": st.builds(comb, teeth=st.integers(3, 9), leaves=st.just(3)),
}


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=25)
@given(data=st.data(), seed=st.integers(0, 1000))
def test_the_tables_answer_every_failed_edge(family, no_search, data, seed):
    case = data.draw(FAMILIES[family])
    nodes = strategies.nodes_of(case)
    sources = data.draw(st.lists(nodes, min_size=1, max_size=9))
    oracle = frp.build_oracle(case.graph(), ENGINE, sources=sources, seed=seed)

    # Any query is answered, by search if need be.
    for _ in range(4):
        s, t, failed_edges, failed_nodes = data.draw(strategies.queries(case))
        for start in (s, sources[0]):
            query = (start, t, failed_edges, failed_nodes)
            case.check_route(oracle.route(*query), *query)

    # The tables alone give every distance from a source without one edge.
    no_search(oracle)
    single_edges = [[edge] for edge in range(len(case.edges))]
    if single_edges:
        columns = list(zip(*itertools.product(set(sources), case.nodes, single_edges), strict=True))
        expected = frp.build_oracle(oracle.graph, "search").distances(*columns)
        assert oracle.distances(*columns).tolist() == expected.tolist()

    # They also give routes, from a source and to it.
    targets = data.draw(st.lists(nodes, min_size=3, max_size=3))
    for s, t in itertools.product(sources[:2], targets):
        route = oracle.route(s, t)
        if route and route.edges:
            failed = [data.draw(st.sampled_from(route.edges))]
            case.check_route(oracle.route(s, t, failed), s, t, failed)
            case.check_route(oracle.route(t, s, failed), t, s, failed)


def deciding_entry(index, edge, excess):
    """In a comb whose one source is the path's far end: where the excess at node 0 without this edge is."""
    pairs = index.pairs[0]
    target = 0
    lower_end = edge
    terminal = target
    while pairs[pairs[terminal]["up"]]["depth"] >= pairs[lower_end]["depth"]:
        terminal = int(pairs[terminal]["up"])
    by_label = excess_avoiding(index, source=0, t=target, terminal=terminal, edges_after=edge)
    if by_label > excess:
        return "row"

    # The target's row is the first. Its first labels follow its excesses.
    excess_count = pairs[target]["depth"] - pairs[pairs[target]["up"]]["depth"]
    first_labels = index.labels[index.words[excess_count : pairs[target + 1]["row"]]]
    return "first label" if by_label in first_labels["excess"] else "later label"


def test_rows_first_labels_and_later_labels_each_decide_answers():
    teeth = 40
    graph = comb(teeth).graph()
    decided = Counter()
    for seed in range(8):
        oracle = frp.build_oracle(graph, ENGINE, sources=[teeth], seed=seed)
        for edge in range(teeth):
            excess = oracle.distance(teeth, 0, [edge]) - teeth
            assert excess == edge + 2
            decided[deciding_entry(oracle._index, edge, excess)] += 1
    for entry in ("row", "first label", "later label"):
        assert decided[entry] >= 8, entry


def test_sources_share_their_labels():
    case = comb(teeth=25, leaves=40)
    one = frp.build_oracle(case.graph(), ENGINE, sources=case.nodes[-1:])._index
    many = frp.build_oracle(case.graph(), ENGINE, sources=case.nodes[-40:])._index
    assert len(many.words) > 30 * len(one.words)
    assert len(one.labels) > 100
    assert len(many.labels) < 1.2 * len(one.labels)


def test_a_large_tree_is_searched_in_several_calls():
    graph = lattice(2, 3000)
    oracle = frp.build_oracle(graph, ENGINE, sources=[0])
    search = frp.build_oracle(graph, "search")
    for t in range(2990, 3010):
        for edge in oracle.route(0, t).edges[::300]:
            assert oracle.distance(0, t, [edge]) == search.distance(0, t, [edge])


def test_it_is_saved_and_closures_are_laid_over_it(tmp_path):
    graph = lattice(9, 9)
    frp.build_oracle(graph, ENGINE, sources=[0, 40]).save(tmp_path)
    loaded = frp.load_oracle(tmp_path)
    weight = graph.weight.copy()
    weight[loaded.route(0, 80).edges[:3]] = [np.inf, 9, np.inf]
    for oracle in (loaded, loaded._raised(weight)):
        search = frp.build_oracle(oracle.graph, "search")
        for query in itertools.product([0, 40], range(81), [[], [0], [72]]):
            assert oracle.distance(*query) == search.distance(*query)


def test_auto_picks_it_given_sources():
    town = lattice(30, 30)
    assert frp.build_oracle(town, sources=[0, 5]).engine == ENGINE
    for options in ({}, {"sources": [0], "faults": 2}, {"sources": [0], "fail": "nodes"}):
        assert frp.build_oracle(town, **options).engine != ENGINE


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (frp.Graph.from_edges([0], [1]), {"sources": [0]}, "for undirected graphs"),
        (frp.Graph.from_edges([0, 0], [1, 1], [1, 3], directed=False), {"sources": [0]}, "range from 1 to 3"),
        (lattice(2, 2), {}, "needs sources"),
        (
            lattice(50, 50),
            {"sources": range(2500), "memory_limit": "50MB"},
            "needs about .* MB .* memory_limit",
        ),
    ],
)
def test_refusals(graph, options, message, monkeypatch):
    monkeypatch.delattr(build.Builder, "build")
    with pytest.raises(frp.InputError, match=message):
        frp.build_oracle(graph, ENGINE, **options)
