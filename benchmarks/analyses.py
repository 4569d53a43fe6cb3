"""Criticality against a scipy loop, groups, coverage, worst pairs, k shortest paths against igraph, Dask."""

import random
import time
import warnings
from collections.abc import Callable

import igraph
import numpy as np
from distributed import Client, LocalCluster
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import DATA, Scipy, arguments, connected_pairs, grid, network, print_table, timed
from neo4j_frp.analysis.criticality.demand import Demand
from neo4j_frp.analysis.criticality.problem import Problem

Trips = list[tuple[int | str, int | str, float]]  # source, target, volume

ORIGINS_TIMED_WITH_SCIPY = 10


def chicago() -> tuple[frp.Graph, Trips]:
    """Without the data folder, a grid with about as many trips stands in."""
    if not (DATA / "tntp").exists():
        graph = grid(30)
        return graph, random_trips(graph, origins=387, targets_each=240)
    graph = frp.read_graph(DATA / "tntp/ChicagoSketch_net.tntp")
    return graph, frp.read_demand(DATA / "tntp/ChicagoSketch_trips.tntp.xz", graph)


def rocketfuel() -> tuple[frp.Graph, Trips]:
    """Without the data folder, a grid with about as many trips stands in."""
    if not (DATA / "rocketfuel").exists():
        graph = grid(18)
        return graph, random_trips(graph, origins=315, targets_each=314)
    graph = frp.read_graph(DATA / "rocketfuel/rf1239_real_hard.graph")
    return graph, frp.read_demand(DATA / "rocketfuel/rf1239_real_hard.0000.demands.xz", graph)


def random_trips(graph: frp.Graph, *, origins: int, targets_each: int) -> Trips:
    rng = random.Random(0)
    keys = graph.nodes
    trips = []
    for source in rng.sample(keys, origins):
        for target in rng.sample(keys, targets_each):
            trips.append((source, target, rng.randint(1, 9)))
    return trips


def edges_in_use(
    graph: frp.Graph, distances: np.ndarray, parents: np.ndarray, targets: np.ndarray
) -> np.ndarray:
    """The edges of scipy's tree that lead to a target. A node without a parent has a negative one."""
    leads_to_target = np.zeros(graph.node_count, bool)
    for node in targets.tolist():
        while node >= 0 and not leads_to_target[node]:
            leads_to_target[node] = True
            node = parents[node]
    leaves_parent = parents[graph.head] == graph.tail
    is_shortest = distances[graph.tail] + graph.weight == distances[graph.head]  # among parallel edges
    return np.flatnonzero(leads_to_target[graph.head] & leaves_parent & is_shortest)


def scipy_loop(scipy: Scipy, trips: Trips) -> np.ndarray:
    """For one origin's trips: a Dijkstra for each edge that they use. Return each edge's extra cost."""
    graph = scipy.graph
    source_keys, target_keys, volumes = zip(*trips, strict=True)
    origin = graph.keys.node(source_keys[0])
    targets = graph.keys.nodes(list(target_keys))
    volumes = np.array(volumes)
    distances, parents = dijkstra(scipy.matrix, indices=origin, return_predecessors=True)

    extra_cost = np.zeros(graph.edge_count)
    for edge in edges_in_use(graph, distances, parents, targets):
        entry = scipy.entry_of_edge[edge]
        scipy.matrix.data[entry] = np.inf
        delays = dijkstra(scipy.matrix, indices=origin)[targets] - distances[targets]
        scipy.matrix.data[entry] = graph.weight[edge]
        has_route = delays < np.inf
        extra_cost[edge] = volumes[has_route] @ delays[has_route]
    return extra_cost


def checked_scipy_seconds(scipy: Scipy, trips: Trips) -> float:
    """Time the loop on one origin's trips, and check that its answers are ours."""
    if not trips:
        return 0
    seconds, extra_cost = timed(scipy_loop, scipy, trips)
    for row in frp.criticality(scipy.graph, trips).rows():
        assert np.isclose(row.extra_cost, extra_cost[row.failed[0]])
    return seconds


def criticality_seconds(graph: frp.Graph, trips: Trips, faults: int = 1) -> float:
    seconds, _ = timed(lambda: frp.criticality(graph, trips, faults=faults).rows())
    return seconds


def against_scipy(name: str, graph: frp.Graph, trips: Trips) -> list[str]:
    """The loop would take too long on all origins, so its time is scaled up from a few."""
    origins = sorted({source for source, _, _ in trips})
    scipy = Scipy(graph)
    seconds_by_origin = []
    for origin in random.Random(0).sample(origins, ORIGINS_TIMED_WITH_SCIPY):
        own_trips = [
            (source, target, volume) for source, target, volume in trips if source == origin and volume > 0
        ]
        seconds_by_origin.append(checked_scipy_seconds(scipy, own_trips))
    theirs = np.mean(seconds_by_origin) * len(origins)
    ours = np.median([criticality_seconds(graph, trips) for _ in range(3)])
    return [
        name,
        f"{len(origins):,}",
        f"{len(trips):,}",
        f"{theirs:.1f}",
        f"{ours:.3f}",
        f"{theirs / ours:,.0f}x",
    ]


def processor_seconds(*calls: Callable[[], object], rounds: int = 3) -> list[float]:
    """The median processor time of each call. They take turns, so that a busy machine slows them alike."""
    seconds = np.empty((rounds, len(calls)))
    for turn in range(rounds):
        for place, call in enumerate(calls):
            start = time.process_time()
            call()
            seconds[turn, place] = time.process_time() - start
    return np.median(seconds, axis=0).tolist()


def monaco() -> frp.Graph:
    """Without the data folder, a grid of about as many nodes stands in."""
    file = DATA / "osm/monaco.osm.pbf"
    return frp.read_graph(file) if file.exists() else grid(120)


def two_way_against_single(name: str, graph: frp.Graph, *, origins: int) -> list[object]:
    """Making the groups counts towards their time. The worst is checked against trees grown without it."""
    result = frp.criticality(graph, groups=frp.two_way_groups(graph), sample=1)
    worst = max(result.rows(), key=lambda row: row.extra_cost)
    trips = result.hit(worst.failed, count=graph.node_count)
    assert np.isclose(
        worst.extra_cost, sum(trip.volume * trip.delta for trip in trips if trip.delta < np.inf)
    )

    single, two_way = processor_seconds(
        lambda: frp.criticality(graph, sample=origins, top=20).rows(),
        lambda: frp.criticality(graph, groups=frp.two_way_groups(graph), sample=origins, top=20).rows(),
    )
    return [name, origins, f"{single:.2f}", f"{two_way:.2f}", f"{two_way / single:.2f}"]


def coverage_against_one_origin(
    graph: frp.Graph, *, facility_count: int, covered_share: float
) -> list[object]:
    """The limit is such that this share of the nodes is covered. `nearest` checks the worst row.

    The origin is the first facility, with every node as a target. Reading those trips is not timed.
    """
    facilities = random.Random(0).sample(graph.nodes, facility_count)
    oracle = frp.build_oracle(graph, "search")
    max_cost = float(np.quantile([row.distance for row in oracle.nearest(facilities)], covered_share))
    result = frp.coverage(graph, facilities, max_cost, top=1)
    (worst,) = result.rows()
    still_covered = oracle.scenario(worst.failed).nearest(facilities, max_cost)
    assert worst.lost_demand == result.covered_demand - len(still_covered)

    trips = [(facilities[0], target, 1) for target in graph.nodes]
    sweep = Problem(graph, Demand.listed(graph, trips), nodes_fail=False, groups=None, pairs_fail=False)
    origin, edges, nodes = processor_seconds(
        lambda: sweep.solve_block(0),
        lambda: frp.coverage(graph, facilities, max_cost, top=20).rows(),
        lambda: frp.coverage(graph, facilities, max_cost, top=20, fail="nodes").rows(),
    )
    seconds = [f"{each:.2f}" for each in (origin, edges, nodes)]
    return [facility_count, f"{covered_share:.0%}", *seconds, f"{edges / origin:.2f}"]


def groups_and_coverage(rome: frp.Graph) -> None:
    print_table(
        ["network", "origins", "single links, core-s", "two-way groups, core-s", "ratio"],
        [
            two_way_against_single("Monaco", monaco(), origins=64),
            two_way_against_single("Rome", rome, origins=500),
        ],
    )
    new_york = network("new-york")
    print_table(
        ["New York: facilities", "covered", "one origin, core-s", "coverage", "with nodes failing", "ratio"],
        [
            coverage_against_one_origin(new_york, facility_count=count, covered_share=share)
            for count, share in ((1, 1.0), (50, 1.0), (50, 0.8))
        ],
    )


def worst_pairs(name: str, graph: frp.Graph, trips: Trips) -> list[object]:
    return [name, graph.edge_count, len(trips), f"{criticality_seconds(graph, trips, faults=2):.1f}"]


def against_igraph(graph: frp.Graph, *, k: int, pair_count: int) -> list[object]:
    edge_list = np.column_stack([graph.tail, graph.head]).tolist()
    peer = igraph.Graph(graph.node_count, edge_list, directed=True)
    pairs = connected_pairs(graph, pair_count)
    frp.k_shortest_paths(graph, *pairs[0], k)  # load the kernels

    ours = []
    theirs = []
    for source, target in pairs:
        seconds, routes = timed(frp.k_shortest_paths, graph, source, target, k)
        ours.append(seconds)
        ends = graph.keys.nodes([source, target]).tolist()
        weights = graph.weight.tolist()
        seconds, paths = timed(peer.get_k_shortest_paths, *ends, k, weights=weights, output="epath")
        theirs.append(seconds)
        assert [route.distance for route in routes] == [graph.weight[path].sum() for path in paths]
    return [
        k,
        f"{1e3 * np.mean(theirs):,.0f}",
        f"{1e3 * np.mean(ours):.1f}",
        f"{sum(theirs) / sum(ours):,.0f}x",
    ]


def all_pairs_seconds(graph: frp.Graph, client: Client | None = None) -> str:
    seconds, _ = timed(frp.criticality, graph, client=client)
    return f"{seconds:.1f}"


def on_workers(graph: frp.Graph, worker_count: int) -> str:
    cluster = LocalCluster(
        n_workers=worker_count, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        frp.criticality(grid(40), client=client)  # load the kernels
        return all_pairs_seconds(graph, client)


def main() -> None:
    args = arguments(__doc__, [], pairs=6)
    warnings.simplefilter("ignore")
    rome = network("rome", side=58)

    print_table(
        ["network", "origins", "trips", "scipy loop, s", "ours, s", "speed-up"],
        [
            against_scipy("Rome", rome, random_trips(rome, origins=200, targets_each=10)),
            against_scipy("Rome", rome, random_trips(rome, origins=200, targets_each=200)),
            against_scipy("Chicago Sketch", *chicago()),
        ],
    )
    groups_and_coverage(rome)
    print_table(
        ["worst pairs", "links", "trips", "s"],
        [
            worst_pairs("Rocketfuel", *rocketfuel()),
            worst_pairs("Rome", rome, random_trips(rome, origins=50, targets_each=20)),
        ],
    )
    print_table(
        ["k", "igraph, ms", "ours, ms", "speed-up"],
        [against_igraph(network("bremen"), k=10, pair_count=args.pairs)],
    )
    print_table(
        ["Rome, all pairs: two threads, s", "one worker", "two"],
        [[all_pairs_seconds(rome), on_workers(rome, worker_count=1), on_workers(rome, worker_count=2)]],
    )


if __name__ == "__main__":
    main()
