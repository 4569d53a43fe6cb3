"""Link loads under every single failure, against netgraph-core and against scipy's distances alone.

All three run on one core, and are timed in processor time. The two peers start again for each failure, so
they are timed on a sample of the failures, and their times are extrapolated. Our time is that of the whole
call, from the demand's rows to the rows of the result.
"""

import argparse
import sys
import time
from collections.abc import Callable
from statistics import mean, median
from typing import Any

import netgraph_core as netgraph
import numpy as np
import topohub
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import DATA, Scipy, grid, in_new_process, peak_bytes, print_table, two_way
from neo4j_frp.workers import on_this_thread

_ROCKETFUEL = DATA / "rocketfuel" / "rf1239_real_hard"
_NETWORKS = ["provider 300", "provider 1000", "provider 3000", "backbone africa", "backbone emea"]
_SLOW_NETWORKS = ["backbone eastern", "backbone world", "grid 55"]
_ROUTERS_A_SITE = 10
_SCIPY_FAILURES_A_ROUND = 8
_UNITS = 2**12  # netgraph-core counts traffic in whole units: so many make one of the demand's


def processor_time(function: Callable[..., Any], *args: object) -> tuple[float, Any]:
    start = time.process_time()
    with on_this_thread():
        result = function(*args)
    return time.process_time() - start, result


def our_loads(graph: frp.Graph, demand: Any) -> frp.Loads:
    loads = frp.link_loads(graph, demand, capacity=1e7)
    loads.rows()
    loads.failures()
    return loads


def scipy_distances(peer: Scipy, failed: int, sources: Any = None) -> None:
    entry = peer.entry_of_edge[failed]
    weight = peer.matrix.data[entry]
    peer.matrix.data[entry] = np.inf
    dijkstra(peer.matrix, indices=sources)
    peer.matrix.data[entry] = weight


class Netgraph:
    """Each demand is placed by itself, and all share the shortest paths of one failure.

    That is faster than placing them in one batch. The capacities are so large that nothing is dropped.
    """

    def __init__(self, graph: frp.Graph, demand: Any) -> None:
        capacities = [2**48] * graph.edge_count
        costs = graph.weight.astype(np.int64)
        self.graph = netgraph.Graph(graph.node_count, graph.tail, graph.head, capacities, costs, 1 / _UNITS)
        self.demand = [
            (graph.keys.node(source), graph.keys.node(target), int(volume * _UNITS))
            for source, target, volume in demand
            if volume > 0
        ]

    def loads(self, failed: int) -> np.ndarray:
        positions = self.graph.input_positions()
        allowed = self.graph.eligibility(excluded_edges=np.flatnonzero(positions == failed))
        ledger = netgraph.FlowLedger(self.graph)
        cache = netgraph.ShortestPathCache(self.graph)
        ecmp = netgraph.FlowPolicyConfig(routing=netgraph.ShortestPaths(), admission=netgraph.Admission.LOSSY)
        for source, target, units in self.demand:
            netgraph.FlowPolicy(ledger, source, target, ecmp, allowed, cache).place(units)
        loads = np.empty(len(positions))
        loads[positions] = ledger.carried() / _UNITS
        return loads


def full_matrix(graph: frp.Graph) -> np.ndarray:
    """A random volume between every two nodes, as an array with a row for each pair."""
    nodes = np.array(graph.nodes)
    volumes = np.random.default_rng(0).integers(1, 1000, len(nodes) ** 2)
    demand = np.column_stack([np.repeat(nodes, len(nodes)), np.tile(nodes, len(nodes)), volumes])
    return demand[demand[:, 0] != demand[:, 1]]


def rocketfuel() -> tuple[frp.Graph, Any]:
    path = _ROCKETFUEL.with_suffix(".graph")
    if not path.exists():
        print(f"{path} is missing: measuring a random 18 x 18 grid in its place.", file=sys.stderr)
        graph = grid(18)
        return graph, full_matrix(graph).tolist()
    graph = frp.read_graph(path, weight="weight")
    return graph, frp.read_demand(_ROCKETFUEL.with_suffix(".0000.demands.xz"), graph)


def against_peers(rounds: int) -> None:
    graph, demand = rocketfuel()
    loads = our_loads(graph, demand)
    scipy = Scipy(graph)
    peer = Netgraph(graph, demand)
    rng = np.random.default_rng(0)
    ours, of_netgraph, of_scipy, differences = [], [], [], []
    for failed in rng.choice(graph.edge_count, rounds, replace=False).tolist():
        ours.append(processor_time(our_loads, graph, demand)[0])
        seconds, expected = processor_time(peer.loads, failed)
        of_netgraph.append(seconds)
        for edge in rng.choice(graph.edge_count, _SCIPY_FAILURES_A_ROUND).tolist():
            of_scipy.append(processor_time(scipy_distances, scipy, edge)[0])
        found = np.array([row.load for row in loads.under([failed])])
        differences.append(abs(found - expected).max() / expected.max())
    assert max(differences) < 1e-6, differences

    print(f"Rocketfuel: {graph.node_count} nodes, {graph.edge_count:,} failures, {loads.demand}; one core.")
    print(f"No load differs from netgraph-core's by more than {max(differences):.0e} of the greatest.\n")
    our_seconds = median(ours)
    rows = [["link_loads", f"{graph.edge_count:,}", f"{our_seconds:.2f}", 1]]
    for name, times in [("netgraph-core", of_netgraph), ("scipy, distances alone", of_scipy)]:
        seconds = median(times) * graph.edge_count
        rows.append([name, len(times), f"{seconds:,.0f}", f"{seconds / our_seconds:,.0f}"])
    print_table(["", "Failures timed", "Seconds for all", "Times ours"], rows)


def backbone(name: str) -> frp.Graph:
    """One of TopoHub's synthetic backbones, with long chains of nodes. The metric is whole kilometres."""
    links = topohub.get(f"backbone/{name}")["edges"]
    kilometres = [max(1, round(link["dist"])) for link in links]
    return two_way([link["source"] for link in links], [link["target"] for link in links], kilometres)


def provider(router_count: int) -> frp.Graph:
    """A random network with few hops and many ties, like a provider's.

    Each site has two core routers, to both of which its other routers are linked. Each core router is linked
    to those of the three nearest sites, and of one anywhere.
    """
    rng = np.random.default_rng(0)
    places = rng.random((router_count // _ROUTERS_A_SITE, 2))
    metrics = {}
    for site, place in enumerate(places):
        first = site * _ROUTERS_A_SITE
        away = np.linalg.norm(places - place, axis=1)
        nearest_first = away.argsort()[1:]
        for core in (0, 1):
            for router in range(first + core + 1, first + _ROUTERS_A_SITE):
                metrics[first + core, router] = 1
            for other in [*nearest_first[:3], rng.choice(nearest_first)]:
                ends = sorted([first + core, other * _ROUTERS_A_SITE + core])
                metrics[tuple(ends)] = 2 + round(20 * away[other])
    sources, targets = np.array(list(metrics)).T
    return two_way(sources, targets, list(metrics.values()))


def named_network(name: str) -> frp.Graph:
    kind, which = name.split()
    if kind == "backbone":
        return backbone(which)
    return provider(int(which)) if kind == "provider" else grid(int(which))


def growth_row(name: str) -> list[object]:
    graph = named_network(name)
    demand = full_matrix(graph)
    our_loads(graph, demand[:1])  # loads the kernels
    seconds = processor_time(our_loads, graph, demand)[0]
    memory = peak_bytes()

    scipy = Scipy(graph)
    rng = np.random.default_rng(0)
    sources = rng.choice(graph.node_count, 100, replace=False)
    failures = rng.choice(graph.edge_count, 5).tolist()
    a_tree = mean(processor_time(scipy_distances, scipy, edge, sources)[0] for edge in failures) / len(
        sources
    )
    scipy_seconds = a_tree * graph.node_count * graph.edge_count
    return [
        name,
        f"{graph.node_count:,}",
        f"{graph.edge_count:,}",
        f"{seconds:.2f}",
        f"{memory / 1e6:,.0f}",
        f"{scipy_seconds:,.0f}",
        f"{scipy_seconds / seconds:,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="failures on which netgraph-core is timed")
    parser.add_argument("--slow", action="store_true", help="add three large networks with long routes")
    options = parser.parse_args()
    against_peers(options.rounds)
    names = _NETWORKS + _SLOW_NETWORKS if options.slow else _NETWORKS
    print("A demand between every two nodes, and every single failure; one core.\n")
    print_table(
        ["Network", "Nodes", "Failures", "Seconds", "Peak MB", "scipy's seconds", "Times ours"],
        [in_new_process(growth_row, name) for name in names],
    )


if __name__ == "__main__":
    main()
