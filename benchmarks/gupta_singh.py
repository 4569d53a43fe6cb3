"""Gupta-Singh: words for each source and target, and a batched query against scipy's breadth-first search."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, lattice, network, print_table, timed, two_way

HEADER = [
    "graph",
    "sources",
    "build, s",
    "32-bit words",
    "`distances`, µs",
    "scipy, µs",
    "vs scipy",
    "vs search",
]
BYTES_A_WORD = 4
# The peers are slow, so they answer only the first queries.
SEARCH_QUERIES = 300
SCIPY_QUERIES = 50


def unweighted(name: str) -> frp.Graph:
    """A network without its weights, and with each two-way link as one undirected edge."""
    graph = network(name)
    one_way = graph.tail < graph.head
    return frp.Graph.from_edges(graph.tail[one_way], graph.head[one_way], directed=False)


def draw_queries(oracle: frp.Oracle, sources: list, count: int, rng: np.random.Generator) -> list[tuple]:
    """From a source to a random node, with a failed edge of the route."""
    graph = oracle.graph
    starts = rng.choice(sources, count).tolist()
    targets = graph.keys.of(rng.integers(graph.node_count, size=count))
    queries = []
    for s, t in zip(starts, targets, strict=True):
        route = oracle.route(s, t)
        if route and route.edges:
            failed = route.edges[rng.integers(len(route.edges))]
            queries.append((s, t, [failed]))
    return queries


def scipy_seconds(graph: frp.Graph, sources: list) -> float:
    """The mean time of a breadth-first search from each of these."""
    matrix = Scipy(two_way(graph.tail, graph.head, graph.weight)).matrix
    return np.mean([timed(breadth_first_order, matrix, node)[0] for node in graph.keys.nodes(sources)])


def measure(graph: frp.Graph, source_count: int, count: int) -> list[object]:
    """A row of the table, without the graph's name."""
    rng = np.random.default_rng(0)
    sources = graph.keys.of(rng.choice(graph.node_count, source_count, replace=False))
    build_seconds, oracle = timed(frp.build_oracle, graph, "gupta-singh", sources=sources)
    queries = draw_queries(oracle, sources, count, rng)
    columns = [list(column) for column in zip(*queries, strict=True)]

    first_queries = [column[:SEARCH_QUERIES] for column in columns]
    search_seconds, expected = timed(frp.build_oracle(graph, "search").distances, *first_queries)
    assert oracle.distances(*first_queries).tolist() == expected.tolist()

    # Seconds a query.
    ours = np.median([timed(oracle.distances, *columns)[0] for _ in range(5)]) / len(queries)
    search = search_seconds / len(expected)
    scipy = scipy_seconds(graph, [s for s, _, _ in queries[:SCIPY_QUERIES]])

    words = sum(array.nbytes for array in oracle._arrays().values()) / BYTES_A_WORD
    return [
        source_count,
        f"{build_seconds:.2f}",
        f"{words / (source_count * graph.node_count):.1f}",
        f"{1e6 * ours:.2f}",
        f"{1e6 * scipy:,.0f}",
        f"{scipy / ours:,.0f}x",
        f"{search / ours:,.0f}x",
    ]


def main() -> None:
    args = arguments(__doc__, ["internet-as", "new-york"], queries=20_000)
    measure(lattice(9, 9), source_count=2, count=400)  # this loads the kernels
    graphs = {"100 x 100": lattice(100, 100), "2 x 5000": lattice(2, 5000)}
    graphs |= {name: unweighted(name) for name in args.networks}

    rows = []
    for name, graph in graphs.items():
        source_counts = (1, 16) if graph.node_count < 100_000 else (4,)
        for source_count in source_counts:
            rows.append([name, *measure(graph, source_count, args.queries)])
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
