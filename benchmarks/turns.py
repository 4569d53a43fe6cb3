"""What forbidden turns cost: the same questions with and without them, in processor time.

One turn is forbidden at each of some random junctions. Distances are checked against scipy's Dijkstra on the
graph in which each edge is a node, and each legal turn an edge.
"""

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import arguments, connected_pairs, network, print_table, route_failures
from neo4j_frp.graph import Key

_SHARE_OF_JUNCTIONS = 0.02
_PAIRS_CHECKED = 5
_TABLES = 20
_ORIGINS = 4
_ROUNDS = 3


def all_turns(graph: frp.Graph) -> csr_array:
    """At [edge, next edge], the weight of the next edge."""
    edges = np.arange(graph.edge_count)
    shape = (graph.edge_count, graph.node_count)
    enters = csr_array((np.ones(graph.edge_count), (edges, graph.head)), shape=shape)
    leaves = csr_array((graph.weight, (edges, graph.tail)), shape=shape)
    return enters @ leaves.T


def with_turns(graph: frp.Graph) -> frp.Graph:
    rng = np.random.default_rng(0)
    turns = np.column_stack(all_turns(graph).nonzero())
    turns = rng.permutation(turns[graph.tail[turns[:, 0]] != graph.head[turns[:, 1]]])  # no U-turns
    _, one_a_junction = np.unique(graph.head[turns[:, 0]], return_index=True)
    chosen = rng.choice(one_a_junction, int(_SHARE_OF_JUNCTIONS * graph.node_count), replace=False)
    ends = (graph.keys.of(graph.tail), graph.keys.of(graph.head))
    return frp.Graph.from_edges(*ends, graph.plain_weights(), forbidden_turns=turns[chosen])


def check(oracle: frp.Oracle, pairs: list[tuple[Key, Key]]) -> None:
    graph = oracle.graph
    legal = all_turns(graph)
    legal[graph.turns[:, 0], graph.turns[:, 1]] = np.inf
    for source, target in pairs:
        first_edges = np.flatnonzero(graph.tail == graph.keys.node(source))
        distances = dijkstra(legal, indices=first_edges) + graph.weight[first_edges, np.newaxis]
        assert oracle.distance(source, target) == distances[:, graph.head == graph.keys.node(target)].min()


def seconds(work: Callable[[], Any], rounds: int = _ROUNDS) -> float:
    times = []
    for _ in range(rounds):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return median(times)


def measure(graph: frp.Graph, pairs: list[tuple[Key, Key]]) -> dict[str, float]:
    """The milliseconds of each kind of work."""
    start = time.process_time()
    oracle = frp.build_oracle(graph, "hierarchy")
    found = {"build": time.process_time() - start}
    if graph.has_turns:
        check(oracle, pairs[:_PAIRS_CHECKED])

    queries = route_failures(oracle, pairs, 1)
    found["distance, one failure"] = seconds(lambda: [oracle.distance(*each) for each in queries]) / len(
        queries
    )

    def make_tables(fail: str) -> None:
        for source, target in pairs[:_TABLES]:
            frp.replacement_paths(oracle, source, target, fail=fail)

    for fail in ("edges", "nodes"):
        found[f"table of {fail}"] = seconds(partial(make_tables, fail)) / _TABLES
    found["criticality, an origin"] = seconds(lambda: frp.criticality(graph, sample=_ORIGINS)) / _ORIGINS
    return {name: 1000 * value for name, value in found.items()}


def main() -> None:
    options = arguments(__doc__, networks=["new-york"], pairs=200)
    for name in options.networks:
        graph = network(name)
        pairs = connected_pairs(graph, options.pairs)
        frp.build_oracle(graph, "hierarchy")  # loads the kernels
        without = measure(graph, pairs)
        restricted = with_turns(graph)
        found = measure(restricted, pairs)
        print(f"{name}, with {len(restricted.forbidden_turns):,} forbidden turns")
        rows = [
            [work, f"{without[work]:,.3f}", f"{cost:,.3f}", f"{cost / without[work]:.2f}"]
            for work, cost in found.items()
        ]
        print_table(["Work", "Without, ms", "With, ms", "Ratio"], rows)


if __name__ == "__main__":
    main()
