"""Every engine side by side, on sparse and dense graphs of growing size. One edge of the route fails."""

import numpy as np

import neo4j_frp as frp
from benchmarks.common import arguments, connected_pairs, dense, lattice, print_table, route_failures, timed

# A row's name -> the arguments of `build_oracle`.
ORACLES = {
    "search": {"engine": "search"},
    "hierarchy": {"engine": "hierarchy"},
    "bernstein-karger": {"engine": "bernstein-karger"},
    "gupta-singh": {"engine": "gupta-singh"},
    "weimann-yuster": {"engine": "weimann-yuster"},
    "weimann-yuster, Yuster-Zwick": {"engine": "weimann-yuster", "variant": "yuster-zwick"},
}
# Each row's engine and faults.
TABLES = [
    ("trees", 1),
    ("cubic", 1),
    ("interval", 1),
    ("weimann-yuster", 1),
    ("trees", 2),
    ("cubic", 2),
    ("interval", 2),
]
MEMORY_LIMIT = "1GB"
SOURCE_COUNT = 8
WEIMANN_YUSTER_QUERIES = 100  # it is slow, so it answers only the first


def graphs(grid_sides: list[int], dense_sizes: list[int]) -> dict[str, frp.Graph]:
    grids = {f"grid {side**2:,}": lattice(side, side) for side in grid_sides}
    return grids | {f"dense {n}": dense(n) for n in dense_sizes}


def oracle_cell(graph: frp.Graph, options: dict[str, str], count: int) -> str:
    """Build time, size, and batched time a query. All queries start at a few sources."""
    search = frp.build_oracle(graph, "search")
    random_pairs = connected_pairs(graph, count)
    sources = [s for s, _ in random_pairs[:SOURCE_COUNT]]
    pairs = [(sources[i % SOURCE_COUNT], t) for i, (_, t) in enumerate(random_pairs)]
    queries = route_failures(search, pairs, 1)
    if options["engine"] == "weimann-yuster":
        queries = queries[:WEIMANN_YUSTER_QUERIES]
    columns = list(zip(*queries, strict=True))

    try:
        build_seconds, oracle = timed(
            frp.build_oracle, graph, sources=sources, memory_limit=MEMORY_LIMIT, **options
        )
    except frp.InputError:
        return "refused"
    assert oracle.distances(*columns).tolist() == search.distances(*columns).tolist()
    query_seconds = np.median([timed(oracle.distances, *columns)[0] for _ in range(3)]) / len(queries)
    size = sum(array.nbytes for array in oracle._arrays().values())
    return f"{rounded(1e3 * build_seconds)} / {rounded(size / 1e6)} / {rounded(1e6 * query_seconds)}"


def table_cell(graph: frp.Graph, engine: str, faults: int) -> str:
    """The time of a table from the first node to the last."""
    s = 0
    t = graph.node_count - 1
    search = frp.build_oracle(graph, "search")
    try:
        seconds, table = timed(
            frp.replacement_paths, graph, s, t, faults=faults, engine=engine, memory_limit=MEMORY_LIMIT
        )
    except frp.InputError:
        return "refused"
    assert all(row.distance == search.distance(s, t, row.failed) for row in table.rows()[:50])
    return rounded(1e3 * seconds)


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}"


def load_kernels() -> None:
    frp.build_oracle(lattice(40, 40), "hierarchy")  # smaller graphs are ordered by other kernels
    for graph in graphs(grid_sides=[4], dense_sizes=[16]).values():
        for options in ORACLES.values():
            oracle_cell(graph, options, count=SOURCE_COUNT)
        for engine, faults in TABLES:
            table_cell(graph, engine, faults)


def main() -> None:
    args = arguments(__doc__, [], queries=1000)
    load_kernels()
    all_graphs = graphs(grid_sides=[10, 20, 45], dense_sizes=[100, 300])

    oracle_rows = []
    for name, options in ORACLES.items():
        cells = [oracle_cell(graph, options, args.queries) for graph in all_graphs.values()]
        oracle_rows.append([name, *cells])
    print_table(["build, ms / MB / query, µs", *all_graphs], oracle_rows)

    table_rows = []
    for engine, faults in TABLES:
        cells = [table_cell(graph, engine, faults) for graph in all_graphs.values()]
        table_rows.append([engine, faults, *cells])
    print_table(["table, ms", "faults", *all_graphs], table_rows)


if __name__ == "__main__":
    main()
