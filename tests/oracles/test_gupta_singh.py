"""Rows and labels each decide answers, sources share labels, and other graphs are refused."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import lattice
from neo4j_frp.oracles.gupta_singh import build
from neo4j_frp.oracles.gupta_singh.kernels import index as lookups
from tests.oracles.test_engines import random_queries
from tests.reference import Case, random_case

ENGINE = "gupta-singh"


def comb(teeth, handles=0):
    """A path to node 0 with private detours to it, the nearer the cheaper. Handles hang from its end."""
    edges, n = [(i + 1, i, 1) for i in range(teeth)], teeth + 1
    for i in range(1, teeth + 1):
        stops = [i, *range(n, n + 2 * i), 0]
        edges, n = edges + [(u, v, 1) for u, v in itertools.pairwise(stops)], n + 2 * i
    return Case(list(range(n + handles)), edges + [(n + i, teeth, 1) for i in range(handles)], directed=False)


def family(name, seed):
    rng, n = random.Random(seed), 40
    if name == "comb":
        return comb(3 + seed % 7, 3)
    if name == "multigraph":
        case, _ = random_case("undirected", seed, 30)
        return Case(
            case.nodes, [(u, v, math.inf if w == 6 else 2.5) for u, v, w in case.edges], directed=False
        )
    ends = [(i, (i + 1) % n) for i in range(n)] + [rng.sample(range(n), 2) for _ in range(seed % 6)]
    if name == "ladder":
        ends = [(i, i + 2) for i in range(n - 2)] + [(i, i + 1) for i in range(0, n, 2) if rng.random() < 0.4]
    return Case(list(range(n)), [(u, v, 1) for u, v in ends], directed=False)


@pytest.mark.parametrize("name", ["multigraph", "cycle", "ladder", "comb"])
def test_the_tables_answer_every_failed_edge(name, no_search):
    for seed in range(20):
        case, rng = family(name, seed), random.Random(seed)
        sources = rng.choices(case.nodes, k=1 + seed % 9)
        oracle = frp.build_oracle(case.graph(), ENGINE, sources=sources, seed=seed)
        for query in random_queries(case, rng, 4) + [
            (sources[0], *q[1:]) for q in random_queries(case, rng, 4)
        ]:
            case.check_route(oracle.route(*query), *query)

        queries = list(
            itertools.product(set(sources), case.nodes, [[edge] for edge in range(len(case.edges))])
        )
        columns, search = (
            list(zip(*queries, strict=True)) or [[], []],
            frp.build_oracle(oracle.graph, "search"),
        )
        assert no_search(oracle).distances(*columns).tolist() == search.distances(*columns).tolist()
        for s, t in itertools.product(sources[:2], rng.choices(case.nodes, k=3)):
            if (route := oracle.route(s, t)) and route.edges:
                failed, ends = [rng.choice(route.edges)], rng.sample([s, t], 2)
                case.check_route(oracle.route(*ends, failed), *ends, failed)


def test_rows_first_labels_and_later_labels_each_decide_answers():
    fired, case = Counter(), comb(40)
    for seed in range(8):
        oracle = frp.build_oracle(case.graph(), ENGINE, sources=[40], seed=seed)
        index, pairs = oracle._index, oracle._index.pairs[0]
        first = index.labels[index.words[40 - pairs[pairs[0]["up"]]["depth"] : pairs[1]["row"]]]["excess"]
        for v in range(40):
            b = 0
            while pairs[pairs[b]["up"]]["depth"] >= pairs[v]["depth"]:
                b = int(pairs[b]["up"])
            excess, past = oracle.distance(40, 0, [v]) - 40, lookups.excess_past(index, 0, 0, b, v)
            assert excess == v + 2
            fired["row" if past > excess else "first label" if past in first else "later label"] += 1
    assert min(fired[each] for each in ("row", "first label", "later label")) >= 8


def test_sources_share_their_labels():
    case = comb(25, 40)
    one, many = (
        frp.build_oracle(case.graph(), ENGINE, sources=case.nodes[-count:])._index for count in (1, 40)
    )
    assert len(many.words) > 30 * len(one.words)
    assert len(one.labels) > 100
    assert len(many.labels) < 1.2 * len(one.labels)


def test_a_large_tree_is_searched_in_several_calls():
    graph = lattice(2, 3000)
    oracle, search = frp.build_oracle(graph, ENGINE, sources=[0]), frp.build_oracle(graph, "search")
    for t in range(2990, 3010):
        for edge in oracle.route(0, t).edges[::300]:
            assert oracle.distance(0, t, [edge]) == search.distance(0, t, [edge])


def test_it_is_saved_and_closures_are_laid_over_it(tmp_path):
    graph = lattice(9, 9)
    frp.build_oracle(graph, ENGINE, sources=[0, 40]).save(tmp_path)
    loaded, weight = frp.load_oracle(tmp_path), graph.weight.copy()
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
        (frp.Graph.from_edges([0, 0], [1, 1], [1, 3], False), {"sources": [0]}, "range from 1 to 3"),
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
