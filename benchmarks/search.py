"""The search oracle against scipy's Dijkstra, with failures drawn from the route."""

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, connected_pairs, network, print_table, route_failures, timed


def measure(graph: frp.Graph, failures: int, count: int) -> list[str]:
    """The figures of one row of the table, from `count` queries."""
    oracle = frp.build_oracle(graph, "search")
    scipy = Scipy(graph)
    queries = route_failures(oracle, connected_pairs(graph, count), failures)
    sources, targets, failed_edges = zip(*queries, strict=True)
    oracle.distances(sources, targets, failed_edges)  # load the kernel

    scipy_seconds = sum(timed(scipy.tree, source)[0] for source in sources)
    our_seconds, answers = timed(lambda: [oracle.distance(*query) for query in queries])
    batch_seconds, batch = timed(oracle.distances, sources, targets, failed_edges)
    assert answers == batch.tolist() == [scipy.distance(*query) for query in queries]
    return [
        f"{1e3 * scipy_seconds / count:.1f}",
        f"{1e3 * our_seconds / count:.2f}",
        f"{scipy_seconds / our_seconds:.1f}x",
        f"{scipy_seconds / batch_seconds:.1f}x",
    ]


if __name__ == "__main__":
    args = arguments(__doc__, pairs=100)
    rows = []
    for name in args.networks:
        graph = network(name)
        for failures in (1, 10):
            rows.append([name, failures, *measure(graph, failures, args.pairs)])
    header = ["network", "failures", "scipy, ms", "`distance`, ms", "speed-up", "`distances`, all cores"]
    print_table(header, rows)
