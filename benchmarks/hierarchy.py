"""The hierarchy against RoutingKit, search and scipy: one thread, one call a query, answers compared.

RoutingKit takes only whole weights, so the hierarchy with fractions has the same ones, divided by `SCALE`.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import routingkit_cch as rk
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import (
    DATA,
    Scipy,
    arguments,
    connected_pairs,
    grid,
    network,
    print_table,
    route_failures,
    timed,
)

COORDINATES = DATA / "new-york" / "NY-rebuilt.co.xz"
BLOCKS = 10  # contestants take turns, so that a noisy moment hits them all
SLOW_CONTESTANTS = ("search", "scipy")
ROUTINGKIT_INFINITY = 2**31 - 1
SCALE = 1024  # a power of two, so that the fractions' sums are exact and can be compared
ROUNDS_OF_CHANGES = {1: 500, 100: 30, 20_000: 5}  # by the number of weights that change at once

Query = tuple[int, int, list[int]]  # source, target and failed edges
Times = dict[str, np.ndarray]  # contestant -> microseconds for each query


class RoutingKit:
    """Inertial order; a query updates the shared metric, runs, and restores it."""

    def __init__(self, graph: frp.Graph, longitude: list[float], latitude: list[float]) -> None:
        tail = graph.tail.tolist()
        head = graph.head.tolist()
        self.weights = graph.weight.astype(int).tolist()
        order = rk.compute_order_inertial(graph.node_count, tail, head, latitude, longitude)
        self.cch = rk.CCH(order, tail, head, False)
        self.metric = rk.CCHMetric(self.cch, self.weights)
        self.updater = rk.CCHMetricPartialUpdater(self.cch)
        self.first_key = graph.keys.of([0])[0]
        self.query = None

    def update_partly(self, weight_of_edge: dict[int, int]) -> None:
        self.query = None
        self.updater.apply(self.metric, weight_of_edge)

    def update_fully(self, weights: list[int]) -> None:
        self.query = None
        self.metric.reset(weights)

    def distance(self, s: int, t: int, failed: list[int]) -> float:
        if failed:
            self.query = None  # the metric cannot change while a query object lives
            self.updater.apply(self.metric, dict.fromkeys(failed, ROUTINGKIT_INFINITY))
        if self.query is None:
            self.query = rk.CCHQuery(self.metric)
        distance = self.query.run(s - self.first_key, t - self.first_key).distance
        if failed:
            self.query = None
            self.updater.apply(self.metric, {edge: self.weights[edge] for edge in failed})
        return math.inf if distance is None else distance


def coordinates(name: str, graph: frp.Graph) -> tuple[list[float], list[float]]:
    """The nodes' longitudes and latitudes, for RoutingKit's order.

    Where a network has none, each axis runs between two far-apart nodes, and a node's place on it is the
    difference of its distances from those.
    """
    if name == "new-york" and COORDINATES.exists():
        longitude, latitude = np.loadtxt(COORDINATES, comments=("c", "p"), usecols=(2, 3)).T / 1e6
        return longitude.tolist(), latitude.tolist()

    matrix = Scipy(graph).matrix

    def from_farthest(distances: np.ndarray) -> np.ndarray:
        """The distances from the node whose given one is greatest; 0 where there is no route."""
        from_there = dijkstra(matrix, directed=False, indices=int(distances.argmax()))
        return np.nan_to_num(from_there, posinf=0)

    from_a_junction = from_farthest(np.bincount(graph.tail))
    west = from_farthest(from_a_junction)
    east = from_farthest(west)
    south = from_farthest(np.minimum(west, east))
    north = from_farthest(south)
    return ((west - east) / west.max()).tolist(), ((south - north) / west.max()).tolist()


def district(graph: frp.Graph, key: int, size: int) -> list[int]:
    """The numbers of about so many nodes around one, found breadth first."""
    csr = graph.arcs.forward
    nodes = [graph.keys.node(key)]
    seen = set(nodes)
    for node in nodes:
        if len(nodes) >= size:
            break
        neighbours = csr.head[csr.first_out[node] : csr.first_out[node + 1]].tolist()
        new = set(neighbours) - seen
        nodes += sorted(new)
        seen |= new
    return nodes


def edges_near(graph: frp.Graph, key: int, count: int) -> list[int]:
    csr = graph.arcs.forward
    edges = []
    for node in district(graph, key, count):
        edges += csr.edge[csr.first_out[node] : csr.first_out[node + 1]].tolist()
    return edges[:count]


def edges_into_district(graph: frp.Graph, key: int, size: int) -> list[int]:
    inside = np.zeros(graph.node_count, bool)
    inside[district(graph, key, size)] = True
    return np.flatnonzero(inside[graph.head] & ~inside[graph.tail]).tolist()


def scenarios(oracle: frp.Oracle, count: int) -> dict[str, list[Query]]:
    """The queries of each row of the table. The slow rows have a tenth as many."""
    graph = oracle.graph
    rng = random.Random(3)
    pairs = connected_pairs(graph, count)
    few_pairs = pairs[: count // 10]

    def ten_off_the_route(s: int, t: int) -> list[int]:
        candidates = set(rng.sample(range(graph.edge_count), 30))
        return list(candidates - set(oracle.route(s, t).edges))[:10]

    def hundred_clustered(s: int, t: int) -> list[int]:
        centre = rng.choice(oracle.route(s, t).nodes)
        return edges_near(graph, centre, 100)

    queries = {"none": [(s, t, []) for s, t in pairs]}
    for failures in (1, 3, 10):
        queries[f"{failures} on the route"] = route_failures(oracle, pairs, failures)
    queries["10 off the route"] = [(s, t, ten_off_the_route(s, t)) for s, t in pairs]
    queries["100 clustered"] = [(s, t, hundred_clustered(s, t)) for s, t in few_pairs]
    for size in (20, 2000, 50_000):
        queries[f"cut round {size:,} nodes"] = [
            (s, t, edges_into_district(graph, t, size)) for s, t in few_pairs
        ]
    return queries


def race(contestants: dict[str, Callable[..., float]], queries: list[Query]) -> Times:
    """Time each query, and compare the answers. The slow contestants get a tenth of a long list."""
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    for block in range(BLOCKS):
        block_queries = queries[block::BLOCKS]
        expected = {}  # place in the block -> the first answer
        for name, distance in contestants.items():
            count = max(10, len(block_queries) // 10) if name in SLOW_CONTESTANTS else len(block_queries)
            for place, query in enumerate(block_queries[:count]):
                elapsed, answer = timed(distance, *query)
                seconds[name].append(elapsed)
                if name == "fractions":
                    answer *= SCALE
                assert answer == expected.setdefault(place, answer), name
    return {name: 1e6 * np.array(each) for name, each in seconds.items()}


def batch_microseconds(oracle: frp.Oracle, queries: list[Query]) -> float:
    """The time for each query when `distances` gets them all at once."""
    sources, targets, failed_edges = zip(*queries, strict=True)
    oracle.distances(sources, targets, failed_edges)  # load the kernel
    seconds, _ = timed(oracle.distances, sources, targets, failed_edges)
    return 1e6 * seconds / len(queries)


def table_row(scenario: str, times: Times, batch: float) -> list[str]:
    row = [scenario]
    for name in ("hierarchy", "RoutingKit"):
        row.append(f"{times[name].mean():,.1f}")
        row.append(f"{np.percentile(times[name], 99):,.0f}")
    for name in ("RoutingKit", "search", "scipy"):
        row.append(f"{times[name].mean() / times['hierarchy'].mean():.1f}x")
    row.append(f"{times['fractions'].mean():,.1f}")
    row.append(f"{times['RoutingKit'].mean() / times['fractions'].mean():.1f}x")
    row.append(f"{batch:,.1f}")
    return row


def plot(network_name: str, results: dict[str, Times], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for name, marker in [("hierarchy", "o"), ("RoutingKit", "s"), ("search", "^"), ("scipy", "x")]:
        means = [times[name].mean() for times in results.values()]
        axes.plot(means, list(results), marker, label=name, markersize=8)
    axes.set(
        xscale="log", xlabel="mean µs a query (less is better)", title=f"{network_name}, by failed edges"
    )
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(file, dpi=110)


def change_rows(oracle: frp.Oracle, fractions: frp.Oracle, peer: RoutingKit) -> list[list[str]]:
    """Give random edges from half to twice their weights, and time each way to follow that."""
    graph = oracle.graph
    editable = oracle._editable()
    editable_fractions = fractions._editable()
    for each in (editable, editable_fractions):
        each._set_weights(np.zeros(1, np.uint32), each.graph.weight[:1].copy())  # load the kernel
    pairs = connected_pairs(graph, 20)
    rng = np.random.default_rng(0)
    rows = []
    for wanted_count, rounds in ROUNDS_OF_CHANGES.items():
        count = min(wanted_count, graph.edge_count)
        seconds = defaultdict(list)
        for _ in range(rounds):
            edges = rng.choice(graph.edge_count, count, replace=False).astype(np.uint32)
            weights = np.round(graph.weight[edges] * 2 ** rng.uniform(-1, 1, count))
            weight_of_edge = dict(zip(edges.tolist(), weights.astype(int).tolist(), strict=True))
            seconds["hierarchy"].append(timed(editable._set_weights, edges, weights)[0])
            seconds["fractions"].append(timed(editable_fractions._set_weights, edges, weights / SCALE)[0])
            seconds["partial"].append(timed(peer.update_partly, weight_of_edge)[0])
        for s, t in pairs:
            assert (
                editable.distance(s, t)
                == SCALE * editable_fractions.distance(s, t)
                == peer.distance(s, t, [])
            )
        for _ in range(3):
            seconds["full"].append(timed(peer.update_fully, editable.graph.weight.astype(int).tolist())[0])
        rows.append([f"{count:,}", *(f"{1e3 * np.mean(each):,.2f}" for each in seconds.values())])
    return rows


def measure(name: str, pair_count: int) -> dict[str, Times]:
    """Print the tables of one network. Return the times of each kind of query."""
    graph = network(name)
    our_build, oracle = timed(frp.build_oracle, graph, "hierarchy")
    their_build, peer = timed(RoutingKit, graph, *coordinates(name, graph))
    print(f"{name}: built in {our_build:.1f} s; RoutingKit in {their_build:.1f} s.\n")

    sources = graph.keys.of(graph.tail)
    targets = graph.keys.of(graph.head)
    fractions = oracle._refitted(
        frp.Graph.from_edges(sources, targets, graph.weight / SCALE, nodes=graph.nodes)
    )
    contestants = {
        "hierarchy": oracle.distance,
        "RoutingKit": peer.distance,
        "fractions": fractions.distance,
        "search": frp.build_oracle(graph, "search").distance,
        "scipy": Scipy(graph).distance,
    }
    results = {}
    rows = []
    for scenario, queries in scenarios(oracle, pair_count).items():
        for distance in contestants.values():
            distance(*queries[0])  # load the kernels, and allocate the scratch
        batch = batch_microseconds(oracle, queries)
        results[scenario] = race(contestants, queries)
        rows.append(table_row(scenario, results[scenario], batch))
    header = ["failures", "mean, µs", "p99", "RoutingKit", "p99", "vs RoutingKit", "vs search", "vs scipy"]
    print_table([*header, "with fractions, µs", "vs RoutingKit", "`distances`, µs"], rows)

    header = ["weights changed", "mean, ms", "with fractions", "RoutingKit, partial", "RoutingKit, full"]
    print_table(header, change_rows(oracle, fractions, peer))
    return results


def main() -> None:
    args = arguments(__doc__, plot=True, pairs=1000)
    frp.build_oracle(grid(40), "hierarchy")  # load the kernels
    results = {name: measure(name, args.pairs) for name in args.networks}
    if args.plot:
        first_network = args.networks[0]
        plot(first_network, results[first_network], args.plot)


if __name__ == "__main__":
    main()
