"""Criticality against the careful scipy loop, the worst pairs, k shortest paths against igraph, and Dask."""

import random
import warnings

import igraph
import numpy as np
from distributed import Client, LocalCluster
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import DATA, Scipy, arguments, connected_pairs, grid, network, print_table, timed


def chicago() -> tuple[frp.Graph, list]:
    if not (DATA / "tntp").exists():
        return random_demand(grid(30), 387, 240)
    graph = frp.read_graph(DATA / "tntp/ChicagoSketch_net.tntp")
    return graph, frp.read_demand(DATA / "tntp/ChicagoSketch_trips.tntp.xz", graph)


def rocketfuel() -> tuple[frp.Graph, list]:
    if not (DATA / "rocketfuel").exists():
        return random_demand(grid(18), 315, 314)
    graph = frp.read_graph(DATA / "rocketfuel/rf1239_real_hard.graph")
    return graph, frp.read_demand(DATA / "rocketfuel/rf1239_real_hard.0000.demands.xz", graph)


def random_demand(graph: frp.Graph, origins: int, targets: int) -> tuple[frp.Graph, list]:
    rng, keys = random.Random(0), graph.nodes
    return graph, [
        (s, t, rng.randint(1, 9)) for s in rng.sample(keys, origins) for t in rng.sample(keys, targets)
    ]


def scipy_loop(scipy: Scipy, trips: list) -> np.ndarray:
    """For one origin: a Dijkstra for each link that its demand uses. Return each link's extra cost."""
    graph, extra = scipy.graph, np.zeros(scipy.graph.edge_count)
    s, targets = graph.keys.node(trips[0][0]), graph.keys.nodes([t for _, t, _ in trips])
    volumes, (dist, before) = (
        np.array([v for *_, v in trips]),
        dijkstra(scipy.matrix, indices=s, return_predecessors=True),
    )
    used = np.zeros(graph.node_count, bool)
    for node in targets.tolist():
        while node >= 0 and not used[node]:
            used[node], node = True, before[node]
    tight = (before[graph.head] == graph.tail) & (dist[graph.tail] + graph.weight == dist[graph.head])
    for edge in np.flatnonzero(used[graph.head] & tight):
        scipy.matrix.data[scipy._entry[edge]] = np.inf
        delay = dijkstra(scipy.matrix, indices=s)[targets] - dist[targets]
        scipy.matrix.data[scipy._entry[edge]] = graph.weight[edge]
        extra[edge] = volumes[delay < np.inf] @ delay[delay < np.inf]
    return extra


def criticality(name: str, graph: frp.Graph, trips: list) -> list[str]:
    """The loop is timed on ten origins, whose answers are compared."""
    origins, scipy, seconds = sorted({s for s, _, _ in trips}), Scipy(graph), []
    for origin in random.Random(0).sample(origins, 10):
        own = [trip for trip in trips if trip[0] == origin and trip[2]]
        took, extra = timed(scipy_loop, scipy, own) if own else (0, np.zeros(graph.edge_count))
        assert all(
            np.isclose(row.extra_cost, extra[row.failed[0]]) for row in frp.criticality(graph, own).rows()
        )
        seconds.append(took)
    ours, loop = (
        np.median([timed(lambda: frp.criticality(graph, trips).rows())[0] for _ in range(3)]),
        np.mean(seconds) * len(origins),
    )
    return [
        name,
        f"{len(origins):,}",
        f"{len(trips):,}",
        f"{loop:.1f}",
        f"{ours:.3f}",
        f"{loop / ours:,.0f}x",
    ]


def against_igraph(graph: frp.Graph, k: int, count: int) -> list[str]:
    peer, ours, theirs = (
        igraph.Graph(graph.node_count, np.c_[graph.tail, graph.head].tolist(), directed=True),
        [],
        [],
    )
    frp.k_shortest_paths(graph, *connected_pairs(graph, 1)[0], k)
    for s, t in connected_pairs(graph, count):
        seconds, routes = timed(frp.k_shortest_paths, graph, s, t, k)
        ends = graph.keys.nodes([s, t]).tolist()
        took, paths = timed(
            peer.get_k_shortest_paths, *ends, k, weights=graph.weight.tolist(), output="epath"
        )
        assert [route.distance for route in routes] == [graph.weight[path].sum() for path in paths]
        ours.append(seconds)
        theirs.append(took)
    return [
        k,
        f"{1e3 * np.mean(theirs):,.0f}",
        f"{1e3 * np.mean(ours):.1f}",
        f"{sum(theirs) / sum(ours):,.0f}x",
    ]


def on_workers(graph: frp.Graph, workers: int) -> str:
    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        frp.criticality(grid(40), client=client)  # load the kernels
        return f"{timed(frp.criticality, graph, client=client)[0]:.1f}"


if __name__ == "__main__":
    args = arguments(__doc__, [], pairs=6)
    warnings.simplefilter("ignore")
    rome, (backbone, traffic) = network("rome", 58), rocketfuel()
    cases = [
        ("Rome", *random_demand(rome, 200, 10)),
        ("Rome", *random_demand(rome, 200, 200)),
        ("Chicago Sketch", *chicago()),
    ]
    print_table(
        ["network", "origins", "trips", "scipy loop, s", "ours, s", "speed-up"],
        [criticality(*each) for each in cases],
    )
    pairs = [("Rocketfuel", backbone, traffic), ("Rome", *random_demand(rome, 50, 20))]
    rows = [
        [
            name,
            g.edge_count,
            len(trips),
            f"{timed(lambda g=g, trips=trips: frp.criticality(g, trips, faults=2).rows())[0]:.1f}",
        ]
        for name, g, trips in pairs
    ]
    print_table(["worst pairs", "links", "trips", "s"], rows)
    print_table(
        ["k", "igraph, ms", "ours, ms", "speed-up"], [against_igraph(network("bremen"), 10, args.pairs)]
    )
    local = f"{timed(frp.criticality, rome)[0]:.1f}"
    print_table(
        ["Rome, all pairs: two threads, s", "one worker", "two"],
        [[local, on_workers(rome, 1), on_workers(rome, 2)]],
    )
