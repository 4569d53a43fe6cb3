"""Whole two-failure tables, rows included: against one scipy Dijkstra a row, and on dense graphs.

It also compares the time that `cubic` foresees for building its single-failure oracle with the time taken.
"""

import gc
import random
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

import neo4j_frp as frp
from benchmarks.common import (
    Scipy,
    arguments,
    connected_pairs,
    dense,
    figure,
    grid,
    misleading,
    network,
    print_table,
    timed,
)
from neo4j_frp.tables.answers import NOTHING
from neo4j_frp.tables.cubic.auxiliary import AuxiliaryGraph
from neo4j_frp.tables.cubic.build_work import estimate_build_work
from neo4j_frp.tables.cubic.engine import SecondFailures
from neo4j_frp.tables.cubic.off_route import OffRoute
from neo4j_frp.tables.routed_graph import RoutedGraph
from neo4j_frp.tables.trees.engine import Trees

ENGINES = ("trees", "cubic", "cubic by oracle")
LONGEST_ROUTE = 100  # edges; longer routes on roads are cut short
SAMPLED_ROWS = 20  # of each table on roads, on which the scipy loop is timed and the answers are compared

FAMILIES = {"dense": dense, "dense, misleading": lambda n: misleading(n // 2, n // 2)}
SIZES = (100, 141, 200, 283, 400, 566, 800, 1131, 1600)  # nodes
LONGEST_RUN = 4  # seconds; an engine that takes longer gets no larger graph
FITTED_SIZES = 4  # an exponent is fitted on the largest graphs only, as fixed costs weigh on the small ones


def misleading_detour(route_edges: int, detour_nodes: int, clique_nodes: int) -> frp.Graph:
    """The worst case of the searches in `cubic`, from node 0 to node `route_edges`.

    The only detour round the route is a long chain whose links have dearer twins. A clique hangs from the
    chain's far end, but its way on leads back to the middle. So each pair of a failure on the route and one
    on the chain's second half takes a search through the whole clique.
    """
    route = np.arange(route_edges + 1)
    chain = len(route) + np.arange(detour_nodes)
    clique = len(route) + len(chain) + np.arange(clique_nodes)
    middle = chain[len(chain) // 2]
    clique_tails, clique_heads = (each.ravel() for each in np.meshgrid(clique, clique))
    groups = [  # tails, heads and weights
        (route[:-1], route[1:], 0),
        (route[:1], chain[:1], 1),
        (chain[:-1], chain[1:], 0),
        (chain[:-1], chain[1:], 1000 + chain[1:]),
        (chain[-1:], route[-1:], 1),
        (chain[-2], clique, 1),
        (middle, clique, 10),
        (clique, middle, 1),
        (clique_tails, clique_heads, np.random.default_rng(0).integers(1, 100, len(clique_tails))),
    ]
    tails, heads, weights = np.hstack([np.broadcast_arrays(*group) for group in groups])
    return frp.Graph.from_edges(tails, heads, weights)


def table_rows(graph: frp.Graph, s: int, t: int, engine: str) -> list[frp.Row]:
    """The rows by one of the `ENGINES`. "cubic by oracle" switches to Lemma 11 without any search."""
    if engine == "cubic by oracle":
        with patch.object(SecondFailures, "search_until_oracle_pays", lambda self, places: places):
            return table_rows(graph, s, t, "cubic")
    return frp.replacement_paths(graph, s, t, faults=2, engine=engine).rows()


def table_seconds(graph: frp.Graph, s: int, t: int, engine: str) -> float:
    seconds, _ = timed(table_rows, graph, s, t, engine)
    return seconds


def on_roads(graph: frp.Graph, pair_count: int) -> list[str]:
    """The mean rows; the mean times of the scipy loop, `trees` and `cubic`; and the two engines' gains."""
    scipy = Scipy(graph)
    search = frp.build_oracle(graph, "search")
    rng = random.Random(0)
    loop = 0.0
    trees = 0.0
    cubic = 0.0
    row_counts = []
    for s, far_target in connected_pairs(graph, pair_count):
        t = search.route(s, far_target).nodes[: LONGEST_ROUTE + 1][-1]
        cubic += table_seconds(graph, s, t, "cubic")
        rows = table_rows(graph, s, t, "trees")
        trees += np.median([table_seconds(graph, s, t, "trees") for _ in range(3)])
        sample = rng.sample(rows, min(SAMPLED_ROWS, len(rows)))
        assert all(row.distance == scipy.distance(s, t, row.failed) for row in sample)
        loop += len(rows) * np.mean([timed(scipy.tree, s)[0] for _ in sample])
        row_counts.append(len(rows))
    milliseconds = [f"{1e3 * total / pair_count:,.1f}" for total in (loop, trees, cubic)]
    return [f"{np.mean(row_counts):,.0f}", *milliseconds, f"{loop / trees:,.0f}x", f"{loop / cubic:,.0f}x"]


def growth(family: str, engine: str) -> list[float]:
    """The seconds for each of the `SIZES`, up to the first that takes too long."""
    seconds: list[float] = []
    for n in SIZES:
        graph = FAMILIES[family](n)
        frp.build_oracle(graph, "search")  # sorts the graph's arcs, which is not to be timed
        gc.collect()
        seconds.append(table_seconds(graph, 0, n // 2, engine))
        if seconds[-1] > LONGEST_RUN:
            break
    return seconds


def exponent(seconds: list[float]) -> float:
    """The power of n with which these times grow."""
    sizes = SIZES[: len(seconds)]
    slope, _ = np.polyfit(np.log(sizes[-FITTED_SIZES:]), np.log(seconds[-FITTED_SIZES:]), 1)
    return slope


def plot(results: dict[tuple[str, str], list[float]], file: Path) -> None:
    with figure(file, len(FAMILIES)) as panels:
        panel_of = dict(zip(FAMILIES, panels, strict=True))
        for (family, engine), seconds in results.items():
            axes = panel_of[family]
            label = f"{engine}: $n^{{{exponent(seconds):.1f}}}$"
            axes.loglog(SIZES[: len(seconds)], seconds, "o-", label=label)
            axes.set(title=family, xlabel="nodes, half of them on the route", ylabel="seconds")
            axes.set_xticks(SIZES[::2], SIZES[::2])
            axes.set_xticks([], minor=True)
            axes.set_ylim(0.003, 200)


def oracle_build(graph: frp.Graph, t: int) -> list[str]:
    """The processor seconds that are foreseen for Lemma 11's oracle from node 0 to t, and those it takes."""
    trees = Trees(graph, graph.keys.node(0), graph.keys.node(t), nodes_fail=False)
    routed = RoutedGraph(trees, NOTHING)
    auxiliary = AuxiliaryGraph(routed)
    foreseen = estimate_build_work(auxiliary.graph) / 1e9
    start = time.process_time()
    OffRoute(routed, auxiliary, memory_limit=None)
    return [f"{foreseen:.1f}", f"{time.process_time() - start:.1f}"]


def print_oracle_builds() -> None:
    lines = [
        ["grid", *oracle_build(grid(30), t=899)],
        ["dense", *oracle_build(dense(240), t=120)],
        ["dense, misleading", *oracle_build(misleading(220, 220), t=220)],
        ["misleading detour", *oracle_build(misleading_detour(250, 250, 170), t=250)],
    ]
    print_table(["graph", "oracle foreseen, s", "taken, s"], lines)


def main() -> None:
    args = arguments(__doc__, ["rome", "new-york"], plot=True, pairs=30)
    for engine in ENGINES:  # load the kernels
        table_rows(misleading(9, 9), 0, 9, engine)

    header = ["network", "rows", "scipy loop, ms", "trees, ms", "cubic, ms", "trees vs loop", "cubic vs loop"]
    print_table(header, [[name, *on_roads(network(name), args.pairs)] for name in args.networks])

    results = {(family, engine): growth(family, engine) for family in FAMILIES for engine in ENGINES}
    lines = []
    for (family, engine), seconds in results.items():
        lines.append([family, engine, f"{exponent(seconds):.1f}", *(f"{each:.3f}" for each in seconds)])
    print_table(["graphs", "engine", "exponent", *(f"n = {n}" for n in SIZES)], lines)
    if args.plot:
        plot(results, args.plot)

    print_oracle_builds()


if __name__ == "__main__":
    main()
