"""Every engine side by side, on sparse and dense graphs of growing size. One edge of the route fails."""

import numpy as np

import neo4j_frp as frp
from benchmarks.common import arguments, connected_pairs, dense, lattice, print_table, route_failures, timed

ORACLES = {
    "search": {},
    "hierarchy": {},
    "bernstein-karger": {},
    "gupta-singh": {},
    "weimann-yuster": {},
    "weimann-yuster, Yuster-Zwick": {"variant": "yuster-zwick"},
}
TABLES = [
    ("trees", 1),
    ("cubic", 1),
    ("interval", 1),
    ("weimann-yuster", 1),
    ("trees", 2),
    ("cubic", 2),
    ("interval", 2),
]
LIMIT = "1GB"


def graphs(sides: list[int], sizes: list[int]) -> dict[str, frp.Graph]:
    grids = {f"grid {side**2:,}": lattice(side, side) for side in sides}
    return grids | {f"dense {n}": dense(n) for n in sizes}


def oracle_cell(graph: frp.Graph, name: str, count: int) -> str:
    """Build time, size, and batched time a query. Queries start at eight sources."""
    search, pairs = frp.build_oracle(graph, "search"), connected_pairs(graph, count)
    sources = [s for s, _ in pairs[:8]]
    columns = list(
        zip(*route_failures(search, [(sources[i % 8], t) for i, (_, t) in enumerate(pairs)], 1), strict=True)
    )
    try:
        build, oracle = timed(
            frp.build_oracle,
            graph,
            name.partition(",")[0],
            sources=sources,
            memory_limit=LIMIT,
            **ORACLES[name],
        )
    except frp.InputError:
        return "refused"
    columns = [column[: 100 if "weimann" in name else count] for column in columns]
    assert oracle.distances(*columns).tolist() == search.distances(*columns).tolist()
    query = np.median([timed(oracle.distances, *columns)[0] for _ in range(3)]) / len(columns[0])
    size = sum(array.nbytes for array in oracle._arrays().values())
    return f"{rounded(1e3 * build)} / {rounded(size / 1e6)} / {rounded(1e6 * query)}"


def table_cell(graph: frp.Graph, engine: str, faults: int) -> str:
    ends, expected = (0, graph.node_count - 1), frp.build_oracle(graph, "search")
    try:
        seconds, table = timed(frp.replacement_paths, graph, *ends, faults, engine=engine, memory_limit=LIMIT)
    except frp.InputError:
        return "refused"
    assert all(row.distance == expected.distance(*ends, row.failed) for row in table.rows()[:50])
    return rounded(1e3 * seconds)


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}"


if __name__ == "__main__":
    args = arguments(__doc__, [], queries=1000)
    frp.build_oracle(lattice(40, 40), "hierarchy")
    for small in graphs([4], [16]).values():  # load the kernels
        _ = [oracle_cell(small, name, 8) for name in ORACLES], [table_cell(small, *each) for each in TABLES]
    all_graphs = graphs([10, 20, 45], [100, 300])
    print_table(
        ["build, ms / MB / query, µs", *all_graphs],
        [
            [name, *(oracle_cell(graph, name, args.queries) for graph in all_graphs.values())]
            for name in ORACLES
        ],
    )
    print_table(
        ["table, ms", "faults", *all_graphs],
        [[*each, *(table_cell(graph, *each) for graph in all_graphs.values())] for each in TABLES],
    )
