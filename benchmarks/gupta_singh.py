"""Gupta-Singh: words for each source and target, and a batched query against scipy's breadth-first search."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, lattice, network, print_table, timed, two_way


def unweighted(name: str) -> frp.Graph:
    graph = network(name)
    once = graph.tail < graph.head
    return frp.Graph.from_edges(graph.tail[once], graph.head[once], directed=False)


def measure(graph: frp.Graph, source_count: int, count: int) -> list[str]:
    rng, n = np.random.default_rng(0), graph.node_count
    sources = graph.keys.of(rng.choice(n, source_count, replace=False))
    build, oracle = timed(frp.build_oracle, graph, "gupta-singh", sources=sources)
    pairs = zip(rng.choice(sources, count).tolist(), graph.keys.of(rng.integers(n, size=count)), strict=True)
    routes = (route for pair in pairs if (route := oracle.route(*pair)) and route.edges)
    drawn = np.array([(r.nodes[0], r.nodes[-1], r.edges[rng.integers(len(r.edges))]) for r in routes])
    columns = [each.tolist() for each in (drawn[:, 0], drawn[:, 1], drawn[:, 2:])]
    few = [column[:300] for column in columns]
    searching, expected = timed(frp.build_oracle(graph, "search").distances, *few)
    assert oracle.distances(*few).tolist() == expected.tolist()

    ours = np.median([timed(oracle.distances, *columns)[0] for _ in range(5)]) / len(drawn)
    matrix = Scipy(two_way(graph.tail, graph.head, graph.weight)).matrix
    theirs = np.mean([timed(breadth_first_order, matrix, s)[0] for s in graph.keys.nodes(few[0][:50])])
    words = sum(array.nbytes for array in oracle._arrays().values()) / 4 / (source_count * n)
    ratios = f"{theirs / ours:,.0f}x", f"{searching / len(expected) / ours:,.0f}x"
    return [
        source_count,
        f"{build:.2f}",
        f"{words:.1f}",
        f"{1e6 * ours:.2f}",
        f"{1e6 * theirs:,.0f}",
        *ratios,
    ]


if __name__ == "__main__":
    args = arguments(__doc__, ["internet-as", "new-york"], queries=20_000)
    measure(lattice(9, 9), 2, 400)  # load the kernels
    graphs = {"100 x 100": lattice(100, 100), "2 x 5000": lattice(2, 5000)}
    graphs |= {name: unweighted(name) for name in args.networks}
    header = [
        "graph",
        "sources",
        "build, s",
        "32-bit words",
        "`distances`, µs",
        "scipy, µs",
        "vs scipy",
        "vs search",
    ]
    sizes = {name: (1, 16) if graph.node_count < 100_000 else (4,) for name, graph in graphs.items()}
    print_table(
        header,
        [[name, *measure(graphs[name], each, args.queries)] for name in graphs for each in sizes[name]],
    )
