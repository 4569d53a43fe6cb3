"""A whole one-failure table, rows included, against one scipy Dijkstra from the same source."""

import random
from typing import Literal

import numpy as np

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, connected_pairs, network, print_table, timed


def measure(graph: frp.Graph, fail: Literal["edges", "nodes"], count: int) -> list[str]:
    def rows(s: int | str, t: int | str, network: frp.Graph | frp.Oracle = graph) -> list[frp.Row]:
        return frp.replacement_paths(network, s, t, fail=fail).rows()

    scipy, pairs, rng = Scipy(graph), connected_pairs(graph, count), random.Random(2)
    oracle = frp.build_oracle(graph, "hierarchy")
    for pair in pairs[:20]:  # load the kernels
        rows(*pair)
        rows(*pair, oracle)
    ours, indexed, theirs, sizes = [], [], [], []
    for s, t in pairs:
        theirs.append(timed(scipy.tree, s)[0])
        seconds, table = timed(rows, s, t)
        ours.append(seconds)
        indexed.append(timed(rows, s, t, oracle)[0])
        sizes.append(len(table))
        for row in rng.sample(table, min(2, len(table))):
            assert row.distance == scipy.distance(s, t, **{fail: row.failed})
    unit = np.mean(theirs)
    return [
        f"{np.mean(sizes):.0f}",
        f"{1e3 * np.mean(ours):.1f}",
        f"{1e3 * unit:.1f}",
        *(f"{seconds / unit:.2f}" for seconds in (np.mean(ours), max(ours), np.mean(indexed))),
    ]


if __name__ == "__main__":
    args = arguments(__doc__, pairs=100)
    graphs = {name: network(name) for name in args.networks}
    print_table(
        ["network", "fail", "rows", "table, ms", "scipy, ms", "ratio: mean", "worst", "given a hierarchy"],
        [
            [name, fail, *measure(graphs[name], fail, args.pairs)]
            for name in graphs
            for fail in ("edges", "nodes")
        ],
    )
