"""The search oracle against scipy's Dijkstra, with failures drawn from the route."""

import numpy as np

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, connected_pairs, network, print_table, route_failures, timed


def measure(graph: frp.Graph, failures: int, count: int) -> list[str]:
    oracle, scipy = frp.build_oracle(graph, "search"), Scipy(graph)
    queries = route_failures(oracle, connected_pairs(graph, count), failures)
    columns = list(zip(*queries, strict=True))
    oracle.distances(*columns)  # load the kernel

    theirs = np.mean([timed(scipy.tree, s)[0] for s, _, _ in queries])
    seconds, answers = timed(lambda: [oracle.distance(*query) for query in queries])
    batch_seconds, batch = timed(oracle.distances, *columns)
    assert answers == batch.tolist() == [scipy.distance(*query) for query in queries]
    one, many = seconds / count, batch_seconds / count
    return [f"{1e3 * theirs:.1f}", f"{1e3 * one:.2f}", f"{theirs / one:.1f}x", f"{theirs / many:.1f}x"]


if __name__ == "__main__":
    args = arguments(__doc__, pairs=100)
    graphs = {name: network(name) for name in args.networks}
    print_table(
        ["network", "failures", "scipy, ms", "`distance`, ms", "speed-up", "`distances`, all cores"],
        [
            [name, failures, *measure(graphs[name], failures, args.pairs)]
            for name in graphs
            for failures in (1, 10)
        ],
    )
