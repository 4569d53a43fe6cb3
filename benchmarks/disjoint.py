"""Disjoint routes and the nearest facility, against scipy's Dijkstra, in processor time.

The routes' total cost is checked against Suurballe's method written out with scipy, on a graph in which
every node is split.
"""

import time
from collections.abc import Callable
from functools import partial
from statistics import mean, median
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, connected_pairs, network, print_table
from neo4j_frp.graph import Key

_PAIRS_CHECKED = 5
_ROUNDS_A_PAIR = 3
_ROUNDS = 5  # for the nearest facility


def processor_time(function: Callable[..., Any], *args: object, **kwargs: object) -> tuple[float, Any]:
    start = time.process_time()
    result = function(*args, **kwargs)
    return time.process_time() - start, result


def least_total(graph: frp.Graph, source: Key, target: Key, disjoint: str) -> float:
    """The cost of two disjoint routes; of one, if there are no two."""
    n = graph.node_count
    s, t = graph.keys.nodes([source, target]).tolist()
    tail, head, weight = graph.tail.astype(np.int64), graph.head.astype(np.int64), graph.weight
    if disjoint == "nodes":  # a node's edges leave from a copy of it
        tail = np.concatenate([tail + n, np.arange(n)])
        head = np.concatenate([head, np.arange(n) + n])
        weight = np.concatenate([weight, np.zeros(n)])
        s += n

    def search(tail: np.ndarray, head: np.ndarray, weight: np.ndarray) -> Any:
        order = np.argsort(tail, kind="stable")  # by hand, so that parallel edges stay separate entries
        starts = np.searchsorted(tail[order], np.arange(2 * n + 1))
        arrays = (weight[order], head[order].astype(np.int32), starts.astype(np.int32))
        return dijkstra(csr_array(arrays, shape=(2 * n, 2 * n)), indices=s, return_predecessors=True)

    first, parent = search(tail, head, weight)
    is_reached = first[tail] < np.inf
    tail, head, weight = tail[is_reached], head[is_reached], weight[is_reached]
    slack = first[tail] + weight - first[head]
    tree_edges = np.flatnonzero((parent[head] == tail) & (slack == 0))
    edge_into = dict(zip(head[tree_edges].tolist(), tree_edges.tolist(), strict=True))
    node = t
    while node != s:
        edge = edge_into[node]
        tail[edge], head[edge] = head[edge], tail[edge]
        node = parent[node]
    second, _ = search(tail, head, slack)
    return float(first[t] if second[t] == np.inf else 2 * first[t] + second[t])


def measure_disjoint(name: str, graph: frp.Graph, pair_count: int) -> list[list[object]]:
    scipy = Scipy(graph)
    pairs = connected_pairs(graph, pair_count)
    rows = []
    for disjoint in ("edges", "nodes"):
        find = partial(frp.disjoint_paths, graph, disjoint=disjoint)
        find(*pairs[0])  # warm up
        theirs, ours, found = [], [], []
        for source, target in pairs:
            own_times = []
            for _ in range(_ROUNDS_A_PAIR):
                theirs.append(processor_time(scipy.tree, source)[0])
                seconds, routes = processor_time(find, source, target)
                own_times.append(seconds)
            ours.append(median(own_times))
            found.append(routes)
        same = all(
            np.isclose(sum(route.distance for route in routes), least_total(graph, *pair, disjoint))
            for pair, routes in zip(pairs[:_PAIRS_CHECKED], found, strict=False)
        )
        tree = median(theirs)
        with_two = f"{sum(len(routes) == 2 for routes in found)} of {len(pairs)}"
        times = [f"{1e3 * tree:.1f}", f"{1e3 * mean(ours):.1f}"]
        rows.append(
            [name, disjoint, with_two, *times, f"{mean(ours) / tree:.2f}", f"{max(ours) / tree:.2f}", same]
        )
    return rows


def measure_nearest(name: str, graph: frp.Graph) -> list[list[object]]:
    matrix = Scipy(graph).matrix
    oracle = frp.build_oracle(graph, "search")
    rng = np.random.default_rng(0)
    rows = []
    for count, share_reached in [(1, 0.01), (100, 0.5), (100, 1)]:
        nodes = rng.choice(graph.node_count, count, replace=False)
        facilities = graph.keys.of(nodes)
        limit = np.inf
        if share_reached < 1:
            distances = [row.distance for row in oracle.nearest(facilities)]
            limit = float(np.quantile(distances, share_reached, method="lower"))
        theirs, ours, listing = [], [], []
        for _ in range(_ROUNDS):
            seconds, (expected, _, _) = processor_time(
                dijkstra, matrix, indices=nodes, min_only=True, return_predecessors=True, limit=limit
            )
            theirs.append(seconds)
            seconds, found = processor_time(oracle.nearest, facilities, limit)
            ours.append(seconds)
            listing.append(processor_time(sum, (row.distance for row in found))[0])
        reached = np.flatnonzero(expected < np.inf)
        same = [(row.node, row.distance) for row in found] == list(
            zip(graph.keys.of(reached), expected[reached].tolist(), strict=True)
        )
        times = [f"{1e3 * median(each):.2f}" for each in (theirs, ours, listing)]
        rows.append([name, count, f"{len(found):,}", *times, f"{median(theirs) / median(ours):.1f}x", same])
    return rows


def main() -> None:
    args = arguments(__doc__, pairs=30)
    graphs = {name: network(name) for name in args.networks}
    header = ["network", "disjoint", "have two routes", "scipy tree, ms", "ours, ms", "in trees", "at worst"]
    rows = [row for name, graph in graphs.items() for row in measure_disjoint(name, graph, args.pairs)]
    print_table([*header, "same cost"], rows)
    header = ["network", "facilities", "nodes reached", "scipy, ms", "ours, ms", "a loop over the rows, ms"]
    rows = [row for name, graph in graphs.items() for row in measure_nearest(name, graph)]
    print_table([*header, "speed-up", "same distances"], rows)


if __name__ == "__main__":
    main()
