"""Bernstein-Karger: size against the naive table, and query time as the graph grows."""

from pathlib import Path

import numpy as np

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, figure, grid, network, print_table, timed

SIDES = (10, 14, 20, 28, 40, 56, 70)
NAIVE_PAIR, WORD = (
    22,
    4,
)  # bytes: distance, first-edge excess, last edge, offset, depth and preorder; an entry


def measure(graph: frp.Graph, count: int) -> dict[str, float]:
    build, oracle = timed(frp.build_oracle, graph, "bernstein-karger")
    n, rng, scipy = graph.node_count, np.random.default_rng(0), Scipy(graph)
    pairs = zip(*map(graph.keys.of, rng.integers(n, size=(2, count))), strict=True)
    routes = [route for pair in pairs if (route := oracle.route(*pair)) and route.edges]
    drawn = np.array([(r.nodes[0], r.nodes[-1], r.edges[rng.integers(len(r.edges))]) for r in routes])
    columns = [each.tolist() for each in (drawn[:, 0], drawn[:, 1], drawn[:, 2:])]
    queries = list(zip(*columns, strict=True))
    hierarchy = frp.build_oracle(graph, "hierarchy")
    assert oracle.distances(*columns).tolist() == hierarchy.distances(*columns).tolist()
    assert all(oracle.distance(*query) == scipy.distance(*query) for query in queries[:100])

    def each(work: object) -> float:
        return 1e6 * np.median([timed(work)[0] for _ in range(3)]) / len(queries)

    hops = np.mean([len(route.edges) for route in routes])
    batched = each(lambda: oracle.distances(*columns))
    return {
        "nodes": n,
        "hops": hops,
        "build, s": build,
        "bytes a pair": sum(array.nbytes for array in oracle._arrays().values()) / n**2,
        "naive": NAIVE_PAIR + WORD * (hops - 1),
        "`distances`, µs": batched,
        "vs scipy": 1e6 * np.mean([timed(scipy.tree, s)[0] for s, _, _ in queries[:300]]) / batched,
        "vs hierarchy": each(lambda: hierarchy.distances(*columns)) / batched,
        "`distance`, µs": each(lambda: [oracle.distance(*query) for query in queries]),
    }


def plot(grids: list[dict[str, float]], file: Path) -> None:
    nodes = [each["nodes"] for each in grids]
    with figure(file, 2) as (size, time):
        size.plot(nodes, [each["naive"] for each in grids], "s--", label="naive table")
        size.plot(nodes, [each["bytes a pair"] for each in grids], "o-", label="bernstein-karger")
        size.set(xscale="log", xlabel="nodes of a square grid", ylabel="bytes a pair", ylim=0)
        time.plot(
            nodes,
            [each["`distances`, µs"] * each["vs hierarchy"] for each in grids],
            "s--",
            label="hierarchy",
        )
        time.plot(nodes, [each["`distances`, µs"] for each in grids], "o-", label="bernstein-karger")
        time.set(xscale="log", yscale="log", xlabel="nodes of a square grid", ylabel="µs a query in a batch")


if __name__ == "__main__":
    args = arguments(__doc__, ["rome"], plot=True, queries=50_000)
    measure(grid(5), 100)  # load the kernels
    graphs = {f"grid {side}²": grid(side) for side in SIDES} | {
        name: network(name, 58) for name in args.networks
    }
    results = {name: measure(graph, args.queries) for name, graph in graphs.items()}
    rows = [
        [name, *(f"{x:,.0f}" if x >= 20 else f"{x:.2g}" for x in row.values())]
        for name, row in results.items()
    ]
    print_table(["graph", *next(iter(results.values()))], rows)
    if args.plot:
        plot(list(results.values())[: len(SIDES)], args.plot)
