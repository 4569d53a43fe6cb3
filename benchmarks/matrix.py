"""Matrices and scenarios against RoutingKit and scipy, in processor time, with the answers compared.

RoutingKit takes only whole weights, so the hierarchy with fractions has the same ones, divided by `SCALE`.
"""

import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import routingkit_cch as rk

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, network, print_table
from benchmarks.hierarchy import ROUTINGKIT_INFINITY, SCALE, RoutingKit, coordinates

T = TypeVar("T")

CLOSED = 100  # links in each scenario
SHAPES = [(10, 10), (1, 1000), (100, 100), (1000, 1000)]
HELD = 500  # scenarios


class Clock:
    """The processor time of each contestant, on all threads, in milliseconds."""

    def __init__(self) -> None:
        self._times: defaultdict[str, list[float]] = defaultdict(list)

    def run(self, name: str, function: Callable[..., T], *args: object) -> T:
        start = time.process_time()
        result = function(*args)
        self._times[name].append(1e3 * (time.process_time() - start))
        return result

    def __getitem__(self, name: str) -> float:
        return float(np.median(self._times[name]))


def our_matrix(oracle: frp.Oracle, closed: list[int], sources: list, targets: list | None) -> np.ndarray:
    return oracle.scenario(closed).matrix(sources, targets)


def their_matrix(peer: RoutingKit, closed: list[int], sources: list, targets: list) -> list[list]:
    """Update, ask and restore. Its rows are left as lists."""
    peer.update_partly(dict.fromkeys(closed, ROUTINGKIT_INFINITY))
    query = rk.CCHOneToMany(peer.metric, [target - peer.first_key for target in targets])
    rows = [query.distances_from(source - peer.first_key) for source in sources]
    del query  # the metric cannot change while it lives
    peer.update_partly({edge: peer.weights[edge] for edge in closed})
    return rows


def scenario_matrices(name: str, oracle: frp.Oracle, fractions: frp.Oracle, rounds: int) -> list[list]:
    """Each round has a new scenario, so it also pays for taking the last one back."""
    graph = oracle.graph
    peer = RoutingKit(graph, *coordinates(name, graph))
    rng = np.random.default_rng(0)
    rows = []
    for source_count, target_count in SHAPES:
        clock = Clock()
        for _ in range(rounds):
            closed = rng.choice(graph.edge_count, CLOSED, replace=False).tolist()
            sources = graph.keys.of(rng.integers(graph.node_count, size=source_count))
            targets = graph.keys.of(rng.integers(graph.node_count, size=target_count))
            ours = clock.run("ours", our_matrix, oracle, closed, sources, targets)
            in_fractions = clock.run("fractions", our_matrix, fractions, closed, sources, targets)
            theirs = clock.run("theirs", their_matrix, peer, closed, sources, targets)
            clock.run("plain", oracle.matrix, sources, targets)
            assert (ours == np.nan_to_num(np.array(theirs, float), nan=np.inf)).all()
            assert (ours == SCALE * in_fractions).all()
        times = [f"{clock[each]:.1f}" for each in ("plain", "ours", "theirs")]
        ratios = [f"{clock['theirs'] / clock[each]:.1f}x" for each in ("ours", "fractions")]
        rows.append([name, f"{source_count:,} x {target_count:,}", *times, *ratios])
    return rows


def one_to_all(name: str, oracle: frp.Oracle, fractions: frp.Oracle, rounds: int) -> list:
    graph = oracle.graph
    scipy = Scipy(graph)
    search = frp.build_oracle(graph, "search")
    rng = np.random.default_rng(0)
    clock = Clock()
    for _ in range(3 * rounds):
        sources = graph.keys.of(rng.integers(graph.node_count, size=32))
        expected = clock.run("scipy", scipy.tree, sources[0])
        assert (clock.run("ours", oracle.matrix, sources[:1]) == expected).all()
        assert (SCALE * clock.run("fractions", fractions.matrix, sources[:1]) == expected).all()
        assert (clock.run("many", oracle.matrix, sources)[0] == expected).all()
        assert (clock.run("search", search.matrix, sources[:1]) == expected).all()
        closed = rng.choice(graph.edge_count, CLOSED, replace=False).tolist()
        clock.run("scenario", our_matrix, oracle, closed, sources[:1], None)
    times = [clock["ours"], clock["fractions"], clock["many"] / 32, clock["scenario"], clock["search"]]
    return [
        name,
        f"{clock['scipy']:.1f}",
        f"{times[0]:.2f}",
        *(f"{clock['scipy'] / each:.1f}x" for each in times),
    ]


def held_scenarios(name: str, oracle: frp.Oracle) -> list:
    """The shared copy of the weights exists already."""
    rng = np.random.default_rng(0)
    closures = [rng.choice(oracle.graph.edge_count, CLOSED).tolist() for _ in range(HELD)]
    clock = Clock()
    for closed in closures:
        clock.run("making", oracle.scenario, closed)
    tracemalloc.start()
    scenarios = [oracle.scenario(closed) for closed in closures]
    some_nodes = oracle.graph.keys.of(np.arange(20))
    for scenario in scenarios:
        scenario.matrix(some_nodes, some_nodes)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return [name, f"{clock['making']:.2f}", f"{size / HELD / 1000:.1f}"]


def main() -> None:
    options = arguments(__doc__, rounds=5)
    matrices, trees, held = [], [], []
    for name in options.networks:
        graph = network(name)
        oracle = frp.build_oracle(graph, "hierarchy")
        fractions = oracle._refitted(graph.reweighted(graph.weight / SCALE))
        for each in (oracle, fractions):  # load the kernels, and make the copy that scenarios share
            each.matrix(graph.nodes[:1])
            our_matrix(each, [0], graph.nodes[:10], None)
        matrices += scenario_matrices(name, oracle, fractions, options.rounds)
        trees.append(one_to_all(name, oracle, fractions, options.rounds))
        held.append(held_scenarios(name, oracle))

    times = ["Without a scenario, ms", "With a new one, ms", "RoutingKit, ms"]
    print_table(["Network", "Matrix", *times, "vs RoutingKit", "The same with fractions"], matrices)
    ratios = ["vs scipy", "With fractions", "32 sources at once", "With a new scenario", "`search` engine"]
    print_table(["Network", "scipy, ms", "One to all, ms", *ratios], trees)
    print_table(["Network", "Making a scenario, ms", "Memory of each, kB"], held)


if __name__ == "__main__":
    main()
