"""Bernstein-Karger: size against the naive table, and query time as the graph grows."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, figure, grid, network, print_table, timed

GRID_SIDES = (10, 14, 20, 28, 40, 56, 70)

# The naive table has a record for each pair: its distance, the excess without its first edge, its last edge,
# an offset, a depth and a preorder position. Then it has an entry for each node inside the pair's path.
NAIVE_BYTES_A_PAIR = 22
NAIVE_BYTES_AN_ENTRY = 4


class Result(NamedTuple):
    """One graph's figures. The last four are microseconds a query."""

    nodes: int
    hops: float  # the mean number of edges of a route
    build_seconds: float
    bytes_a_pair: float
    batched: float
    one_by_one: float
    scipy: float
    hierarchy: float

    @property
    def naive_bytes_a_pair(self) -> float:
        return NAIVE_BYTES_A_PAIR + NAIVE_BYTES_AN_ENTRY * (self.hops - 1)

    def columns(self) -> dict[str, float]:
        return {
            "nodes": self.nodes,
            "hops": self.hops,
            "build, s": self.build_seconds,
            "bytes a pair": self.bytes_a_pair,
            "naive": self.naive_bytes_a_pair,
            "`distances`, µs": self.batched,
            "vs scipy": self.scipy / self.batched,
            "vs hierarchy": self.hierarchy / self.batched,
            "`distance`, µs": self.one_by_one,
        }


def draw_queries(oracle: frp.Oracle, count: int) -> tuple[list[tuple], float]:
    """Random pairs, each with a failed edge of its route; and the routes' mean number of edges."""
    graph = oracle.graph
    rng = np.random.default_rng(0)
    sources, targets = rng.integers(graph.node_count, size=(2, count))
    queries = []
    hops = []
    for s, t in zip(graph.keys.of(sources), graph.keys.of(targets), strict=True):
        route = oracle.route(s, t)
        if route and route.edges:
            failed = route.edges[rng.integers(len(route.edges))]
            queries.append((s, t, [failed]))
            hops.append(len(route.edges))
    return queries, np.mean(hops)


def measure(graph: frp.Graph, count: int) -> Result:
    build_seconds, oracle = timed(frp.build_oracle, graph, "bernstein-karger")
    queries, hops = draw_queries(oracle, count)
    columns = [list(column) for column in zip(*queries, strict=True)]

    hierarchy = frp.build_oracle(graph, "hierarchy")
    scipy = Scipy(graph)
    assert oracle.distances(*columns).tolist() == hierarchy.distances(*columns).tolist()
    assert all(oracle.distance(*query) == scipy.distance(*query) for query in queries[:100])

    def microseconds_a_query(answer_all: Callable[[], object]) -> float:
        return 1e6 * np.median([timed(answer_all)[0] for _ in range(3)]) / len(queries)

    size = sum(array.nbytes for array in oracle._arrays().values())
    return Result(
        nodes=graph.node_count,
        hops=hops,
        build_seconds=build_seconds,
        bytes_a_pair=size / graph.node_count**2,
        batched=microseconds_a_query(lambda: oracle.distances(*columns)),
        scipy=1e6 * np.mean([timed(scipy.tree, s)[0] for s, _, _ in queries[:300]]),
        hierarchy=microseconds_a_query(lambda: hierarchy.distances(*columns)),
        one_by_one=microseconds_a_query(lambda: [oracle.distance(*query) for query in queries]),
    )


def plot(grids: list[Result], file: Path) -> None:
    nodes = [result.nodes for result in grids]
    with figure(file, 2) as (size, time):
        size.plot(nodes, [result.naive_bytes_a_pair for result in grids], "s--", label="naive table")
        size.plot(nodes, [result.bytes_a_pair for result in grids], "o-", label="bernstein-karger")
        size.set(xscale="log", xlabel="nodes of a square grid", ylabel="bytes a pair", ylim=0)
        time.plot(nodes, [result.hierarchy for result in grids], "s--", label="hierarchy")
        time.plot(nodes, [result.batched for result in grids], "o-", label="bernstein-karger")
        time.set(xscale="log", yscale="log", xlabel="nodes of a square grid", ylabel="µs a query in a batch")


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.2g}"


def main() -> None:
    args = arguments(__doc__, ["rome"], plot=True, queries=50_000)
    warm_up = measure(grid(5), 100)  # this loads the kernels
    grids = {f"grid {side}²": measure(grid(side), args.queries) for side in GRID_SIDES}
    networks = {name: measure(network(name, side=58), args.queries) for name in args.networks}

    rows = [[name, *map(rounded, result.columns().values())] for name, result in (grids | networks).items()]
    print_table(["graph", *warm_up.columns()], rows)
    if args.plot:
        plot(list(grids.values()), args.plot)


if __name__ == "__main__":
    main()
