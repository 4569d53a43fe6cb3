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


def size_and_opening_time(oracle: frp.Oracle, pair: tuple) -> tuple[int, float]:
    """The bytes of the saved oracle, and the seconds to open it and answer a first query."""
    with tempfile.TemporaryDirectory() as folder:
        oracle.save(folder)
        size = sum(file.stat().st_size for file in Path(folder).iterdir())

        def open_and_ask() -> float:
            return frp.load_oracle(folder).distance(*pair)

        return size, np.median([timed(open_and_ask)[0] for _ in range(5)])


def one_by_one(oracle: frp.Oracle, queries: list[tuple]) -> list[float]:
    return [oracle.distance(*query) for query in queries]


def measure(name: str, count: int) -> list[str]:
    """One row of the table, from `count` queries with one failure on the route."""
    frp.build_oracle(grid(40), "hierarchy").distance(0, 1)  # load the kernels
    graph = network(name)
    build_seconds, hierarchy = timed(frp.build_oracle, graph, "hierarchy")
    peak = peak_bytes()

    pairs = connected_pairs(graph, count)
    scipy = Scipy(graph)
    scipy_seconds = np.mean([timed(scipy.tree, source)[0] for source, _ in pairs[:10]])
    saved_bytes, opening_seconds = size_and_opening_time(hierarchy, pairs[0])

    queries = route_failures(hierarchy, pairs, 1)
    hierarchy_seconds, answers = timed(one_by_one, hierarchy, queries)
    search_seconds, expected = timed(one_by_one, frp.build_oracle(graph, "search"), queries)
    assert answers == expected
    return [
        name,
        f"{graph.node_count:,}",
        f"{build_seconds:.1f}",
        f"{peak / 1e6:,.0f}",
        f"{saved_bytes / 1e6:,.0f}",
        f"{opening_seconds / scipy_seconds:.1f}",
        f"{1e6 * hierarchy_seconds / count:,.0f}",
        f"{1e6 * search_seconds / count:,.0f}",
        frp.build_oracle(graph).engine,
    ]


if __name__ == "__main__":
    args = arguments(__doc__, ["bremen", "new-york", "usa-ne", "internet-as", "flights"], pairs=300)
    header = ["network", "nodes", "build, s", "peak MB", "saved MB", "open, scipy runs"]
    rows = [in_new_process(measure, name, args.pairs) for name in args.networks]
    print_table([*header, "hierarchy, µs", "search, µs", "`auto`"], rows)
