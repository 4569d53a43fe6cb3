"""The hierarchy against RoutingKit, search and scipy: one thread, one call a query, answers compared."""

import argparse
import math
import random
from collections.abc import Callable
from pathlib import Path

import numpy as np
import routingkit_cch as rk

import neo4j_frp as frp
from benchmarks.common import DATA, Scipy, connected_pairs, network, print_table, route_failures, timed

COORDINATES = DATA / "new-york" / "NY-rebuilt.co.xz"
BLOCKS = 10  # contestants take turns, so that a noisy moment hits them all


class RoutingKit:
    """Inertial order; a query updates the shared metric, runs, and restores it."""

    def __init__(self, graph: frp.Graph, longitude: list[float], latitude: list[float]) -> None:
        tail, head, self.weights = graph.tail.tolist(), graph.head.tolist(), graph.weight.astype(int).tolist()
        order = rk.compute_order_inertial(graph.node_count, tail, head, latitude, longitude)
        self.cch = rk.CCH(order, tail, head, False)
        self.metric = rk.CCHMetric(self.cch, self.weights)
        self.updater = rk.CCHMetricPartialUpdater(self.cch)
        self.first_key = graph.keys.of([0])[0]
        self.query = None

    def distance(self, s: int, t: int, failed: list[int]) -> float:
        if failed:
            self.query = None  # the metric cannot change while a query object lives
            self.updater.apply(self.metric, dict.fromkeys(failed, 2**31 - 1))
        self.query = self.query or rk.CCHQuery(self.metric)
        distance = self.query.run(s - self.first_key, t - self.first_key).distance
        if failed:
            self.query = None
            self.updater.apply(self.metric, {edge: self.weights[edge] for edge in failed})
        return math.inf if distance is None else distance


def coordinates(graph: frp.Graph) -> list[list[float]]:
    if not COORDINATES.exists():  # the grid that stands in
        return [each.tolist() for each in np.divmod(np.arange(graph.node_count), 300.0)]
    return (np.loadtxt(COORDINATES, comments=("c", "p"), usecols=(2, 3)).T / 1e6).tolist()


def scenarios(oracle: frp.Oracle, count: int) -> dict[str, list[tuple]]:
    graph, csr, rng = oracle.graph, oracle.graph.arcs.forward, random.Random(3)
    pairs = connected_pairs(graph, count)
    routes = {pair: oracle.route(*pair) for pair in pairs}

    def district(key: int, size: int) -> list[int]:
        nodes = [graph.keys.node(key)]
        seen = set(nodes)
        for u in nodes:
            if len(nodes) >= size:
                break
            new = set(csr.head[csr.first_out[u] : csr.first_out[u + 1]].tolist()) - seen
            nodes += sorted(new)
            seen |= new
        return nodes

    def cluster(key: int) -> list[int]:
        return [
            e for u in district(key, 100) for e in csr.edge[csr.first_out[u] : csr.first_out[u + 1]].tolist()
        ][:100]

    def wall(key: int, size: int) -> list[int]:
        inside = np.zeros(graph.node_count, bool)
        inside[district(key, size)] = True
        return np.flatnonzero(inside[graph.head] & ~inside[graph.tail]).tolist()

    def elsewhere(pair: tuple) -> list[int]:
        return list(set(rng.sample(range(graph.edge_count), 30)) - set(routes[pair].edges))[:10]

    few = pairs[: count // 10]
    return {
        "none": [(*pair, []) for pair in pairs],
        **{f"{k} on the route": route_failures(oracle, pairs, k) for k in (1, 3, 10)},
        "10 off the route": [(*pair, elsewhere(pair)) for pair in pairs],
        "100 clustered": [(*pair, cluster(rng.choice(routes[pair].nodes))) for pair in few],
        **{
            f"cut round {size:,} nodes": [(s, t, wall(t, size)) for s, t in few]
            for size in (20, 2000, 50_000)
        },
    }


def race(contestants: dict[str, Callable[..., float]], queries: list[tuple]) -> dict[str, np.ndarray]:
    """Microseconds for each query. The slow contestants get every tenth of a long list."""
    times: dict[str, list[float]] = {name: [] for name in contestants}
    for block in range(BLOCKS):
        part, expected = queries[block::BLOCKS], None
        for name, distance in contestants.items():
            share = part[: max(10, len(part) // 10)] if name in ("search", "scipy") else part
            seconds, answers = zip(*(timed(distance, *query) for query in share), strict=True)
            expected = expected or answers
            assert answers == expected[: len(answers)], name
            times[name] += seconds
    return {name: 1e6 * np.array(each) for name, each in times.items()}


def plot(results: dict[str, dict[str, np.ndarray]], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for name, marker in [("hierarchy", "o"), ("RoutingKit", "s"), ("search", "^"), ("scipy", "x")]:
        axes.plot(
            [times[name].mean() for times in results.values()],
            list(results),
            marker,
            label=name,
            markersize=8,
        )
    axes.set(xscale="log", xlabel="mean µs a query (less is better)", title="New York, by failed edges")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(file, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=1000)
    parser.add_argument("--plot", type=Path, help="write a picture to this file")
    args = parser.parse_args()

    graph = network("new-york")
    frp.build_oracle(network("bremen"), "hierarchy")  # load the kernels
    our_build, oracle = timed(frp.build_oracle, graph, "hierarchy")
    their_build, peer = timed(RoutingKit, graph, *coordinates(graph))
    print(f"Build: {our_build:.1f} s; RoutingKit {their_build:.1f} s ({their_build / our_build:.1f}x).\n")

    contestants = {
        "hierarchy": oracle.distance,
        "RoutingKit": peer.distance,
        "search": frp.build_oracle(graph, "search").distance,
        "scipy": Scipy(graph).distance,
    }
    results, rows = {}, []
    for name, queries in scenarios(oracle, args.pairs).items():
        columns = list(zip(*queries, strict=True))
        oracle.distances(*columns)
        batch = 1e6 * timed(oracle.distances, *columns)[0] / len(queries)
        results[name] = times = race(contestants, queries)
        ours, theirs, *others = times.values()
        tails = (
            f"{each:,.0f}" for times in (ours, theirs) for each in (times.mean(), np.percentile(times, 99))
        )
        ratios = (f"{other.mean() / ours.mean():.1f}x" for other in (theirs, *others))
        rows.append([name, *tails, *ratios, f"{batch:,.0f}"])
    header = ["failures", "mean, µs", "p99", "RoutingKit", "p99", "vs RoutingKit", "vs search", "vs scipy"]
    print_table([*header, "`distances`, µs"], rows)
    if args.plot:
        plot(results, args.plot)


if __name__ == "__main__":
    main()
