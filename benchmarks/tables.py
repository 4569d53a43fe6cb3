"""A whole one-failure table, rows included, against one scipy Dijkstra from the same source."""

import random
from typing import Literal

import numpy as np

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, connected_pairs, network, print_table, timed

HEADER = ["network", "fail", "rows", "table, ms", "scipy, ms", "ratio: mean", "worst", "given a hierarchy"]
WARM_UP_PAIRS = 20
CHECKED_ROWS = 2  # of each table, against scipy


def measure(graph: frp.Graph, fail: Literal["edges", "nodes"], pair_count: int) -> list[str]:
    """The columns of `HEADER` from "rows" on."""

    def table_rows(graph_or_oracle: frp.Graph | frp.Oracle, s: int | str, t: int | str) -> list[frp.Row]:
        return frp.replacement_paths(graph_or_oracle, s, t, fail=fail).rows()

    scipy = Scipy(graph)
    hierarchy = frp.build_oracle(graph, "hierarchy")
    pairs = connected_pairs(graph, pair_count)
    for s, t in pairs[:WARM_UP_PAIRS]:  # load the kernels
        table_rows(graph, s, t)
        table_rows(hierarchy, s, t)

    rng = random.Random(2)
    scipy_seconds = []
    table_seconds = []
    hierarchy_seconds = []
    row_counts = []
    for s, t in pairs:
        seconds, _ = timed(scipy.tree, s)
        scipy_seconds.append(seconds)
        seconds, rows = timed(table_rows, graph, s, t)
        table_seconds.append(seconds)
        seconds, _ = timed(table_rows, hierarchy, s, t)
        hierarchy_seconds.append(seconds)
        row_counts.append(len(rows))
        for row in rng.sample(rows, min(CHECKED_ROWS, len(rows))):
            assert row.distance == scipy.distance(s, t, **{fail: row.failed})

    one_dijkstra = np.mean(scipy_seconds)
    return [
        f"{np.mean(row_counts):.0f}",
        f"{1e3 * np.mean(table_seconds):.1f}",
        f"{1e3 * one_dijkstra:.1f}",
        f"{np.mean(table_seconds) / one_dijkstra:.2f}",
        f"{max(table_seconds) / one_dijkstra:.2f}",
        f"{np.mean(hierarchy_seconds) / one_dijkstra:.2f}",
    ]


def main() -> None:
    args = arguments(__doc__, pairs=100)
    lines = []
    for name in args.networks:
        graph = network(name)
        for fail in ("edges", "nodes"):
            lines.append([name, fail, *measure(graph, fail, args.pairs)])
    print_table(HEADER, lines)


if __name__ == "__main__":
    main()
