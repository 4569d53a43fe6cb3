"""How the hierarchy grows with the network, and whether the planner picks the faster engine."""

import tempfile
from pathlib import Path

import numpy as np

import neo4j_frp as frp
from benchmarks.common import (
    Scipy,
    arguments,
    connected_pairs,
    grid,
    in_new_process,
    network,
    peak_bytes,
    print_table,
    route_failures,
    timed,
)


def measure(name: str, count: int) -> list[str]:
    frp.build_oracle(grid(40), "hierarchy").distance(0, 1)  # load the kernels
    graph = network(name)
    build, oracle = timed(frp.build_oracle, graph, "hierarchy")
    peak = peak_bytes()

    scipy, search, pairs = Scipy(graph), frp.build_oracle(graph, "search"), connected_pairs(graph, count)
    unit = np.mean([timed(scipy.tree, s)[0] for s, _ in pairs[:10]])
    with tempfile.TemporaryDirectory() as folder:
        oracle.save(folder)
        size = sum(file.stat().st_size for file in Path(folder).iterdir())
        opening = np.median([timed(lambda: frp.load_oracle(folder).distance(*pairs[0]))[0] for _ in range(5)])

    queries = route_failures(oracle, pairs, 1)
    (ours, answers), (theirs, expected) = (
        timed(lambda each=each: [each.distance(*query) for query in queries]) for each in (oracle, search)
    )
    assert answers == expected
    sizes = f"{graph.node_count:,}", f"{build:.1f}", f"{peak / 1e6:,.0f}", f"{size / 1e6:,.0f}"
    times = f"{opening / unit:.1f}", f"{1e6 * ours / count:,.0f}", f"{1e6 * theirs / count:,.0f}"
    return [name, *sizes, *times, frp.build_oracle(graph).engine]


if __name__ == "__main__":
    args = arguments(__doc__, ["bremen", "new-york", "usa-ne", "internet-as", "flights"], pairs=300)
    header = ["network", "nodes", "build, s", "peak MB", "saved MB", "open, scipy runs"]
    rows = [in_new_process(measure, name, args.pairs) for name in args.networks]
    print_table([*header, "hierarchy, µs", "search, µs", "`auto`"], rows)
