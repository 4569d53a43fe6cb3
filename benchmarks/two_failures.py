"""Whole two-failure tables, rows included: against one scipy Dijkstra a row, and on dense graphs."""

import gc
import random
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
    misleading,
    network,
    print_table,
    timed,
)
from neo4j_frp.tables.cubic.off_route import OffRoute

SIZES = (100, 141, 200, 283, 400, 566, 800, 1131, 1600)
PATIENCE = 4  # seconds; an engine that takes longer gets no larger graph
FAMILIES = {"dense": dense, "dense, misleading": lambda n: misleading(n // 2, n // 2)}


def rows(graph: frp.Graph, s: int, t: int, engine: str) -> list[frp.Row]:
    if engine == "cubic by oracle":
        with patch.object(OffRoute, "work", lambda spine: -1):
            return rows(graph, s, t, "cubic")
    return frp.replacement_paths(graph, s, t, 2, engine=engine).rows()


def on_roads(graph: frp.Graph, count: int) -> list[str]:
    """Routes are cut at 100 edges. The loop is timed on a sample of rows, whose answers are compared."""
    scipy, search, rng = Scipy(graph), frp.build_oracle(graph, "search"), random.Random(0)
    seconds, sizes = {"loop": 0.0, "trees": 0.0, "cubic": 0.0}, []
    for s, far in connected_pairs(graph, count):
        t = search.route(s, far).nodes[:101][-1]
        seconds["cubic"] += timed(rows, graph, s, t, "cubic")[0]
        table = rows(graph, s, t, "trees")
        seconds["trees"] += np.median([timed(rows, graph, s, t, "trees")[0] for _ in range(3)])
        sample = rng.sample(table, min(20, len(table)))
        assert all(row.distance == scipy.distance(s, t, row.failed) for row in sample)
        seconds["loop"] += len(table) * np.mean([timed(scipy.tree, s)[0] for _ in sample])
        sizes.append(len(table))
    ratios = (f"{seconds['loop'] / seconds[engine]:,.0f}x" for engine in ("trees", "cubic"))
    return [f"{np.mean(sizes):,.0f}", *(f"{1e3 * each / count:,.1f}" for each in seconds.values()), *ratios]


def growth(family: str, engine: str) -> list[float]:
    seconds: list[float] = []
    for n in SIZES:
        graph = FAMILIES[family](n)
        frp.build_oracle(graph, "search")
        gc.collect()
        seconds.append(timed(rows, graph, 0, n // 2, engine)[0])
        if seconds[-1] > PATIENCE:
            break
    return seconds


def exponent(seconds: list[float]) -> float:
    """Fitted on the four largest graphs, as fixed costs weigh on the small ones."""
    return np.polyfit(np.log(SIZES[: len(seconds)])[-4:], np.log(seconds)[-4:], 1)[0]


def plot(results: dict[tuple[str, str], list[float]], file: Path) -> None:
    with figure(file, 2) as panels:
        for (family, engine), seconds in results.items():
            axes = panels[list(FAMILIES).index(family)]
            axes.loglog(
                SIZES[: len(seconds)], seconds, "o-", label=f"{engine}: $n^{{{exponent(seconds):.1f}}}$"
            )
            axes.set(title=family, xlabel="nodes, half of them on the route", ylabel="seconds")
            axes.set_xticks(SIZES[::2], SIZES[::2])
            axes.set_xticks([], minor=True)
            axes.set_ylim(0.003, 200)


if __name__ == "__main__":
    args = arguments(__doc__, ["rome", "new-york"], plot=True, pairs=30)
    engines = ("trees", "cubic", "cubic by oracle")
    for engine in engines:  # load the kernels
        rows(misleading(9, 9), 0, 9, engine)
    header = ["network", "rows", "scipy loop, ms", "trees, ms", "cubic, ms", "trees vs loop", "cubic vs loop"]
    print_table(header, [[name, *on_roads(network(name), args.pairs)] for name in args.networks])

    results = {(family, engine): growth(family, engine) for family in FAMILIES for engine in engines}
    print_table(
        ["graphs", "engine", "exponent", *(f"n = {n}" for n in SIZES)],
        [[*key, f"{exponent(each):.1f}", *(f"{x:.3f}" for x in each)] for key, each in results.items()],
    )
    if args.plot:
        plot(results, args.plot)
