"""What the benchmarks share: networks, queries, scipy to compare with, and ways to measure and to report."""

import argparse
import multiprocessing
import os
import random
import resource
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from neo4j_frp.graph import Key

T = TypeVar("T")

DATA = Path(os.environ.get("FRP_DATA", Path(__file__).parents[2] / "shared" / "data"))
FILES = {
    "new-york": "new-york/NY-rebuilt.gr.xz",
    "bremen": "bremen/bremen_dist.gr.xz",
    "rome": "rome99/rome99.gr",
    "usa-ne": "usa-ne/NE.pace.gr.xz",
    "internet-as": "internet-as/as-22july06.gml.xz",
    "flights": "flights-neo4j-admin/fliesTo.csv",
}


def arguments(
    description: str | None,
    networks: Iterable[str] = ("new-york", "bremen"),
    *,
    plot: bool = False,
    **counts: int,
) -> argparse.Namespace:
    """Parse a benchmark's command line.

    Args:
        description: For `--help`.
        networks: Those to measure if the command names none.
        plot: Whether there is a `--plot FILE`.
        counts: Further integer options, with their defaults: `pairs=100` adds `--pairs`.
    """
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("networks", nargs="*", default=list(networks), help="known names, or graph files")
    for name, default in counts.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    if plot:
        parser.add_argument("--plot", type=Path, help="write a picture to this file")
    return parser.parse_args()


# Networks


def network(name: str, side: int = 300) -> frp.Graph:
    """One of `FILES` or any graph file, as a directed graph. For a missing one, a grid stands in."""
    path = DATA / FILES[name] if name in FILES else Path(name)
    if name in FILES and not path.exists():
        print(f"{path} is missing: measuring a random {side} x {side} grid as {name}.", file=sys.stderr)
        return grid(side)
    graph = frp.read_graph(path)
    if graph.directed:
        return graph
    sources = np.array(graph.keys.of(graph.tail))
    targets = np.array(graph.keys.of(graph.head))
    if name == "usa-ne":  # its roads have no weights
        return two_way(sources, targets, _random_weights(graph.edge_count))
    return two_way(sources, targets, graph.plain_weights())


def two_way(sources: ArrayLike, targets: ArrayLike, weights: ArrayLike) -> frp.Graph:
    """A directed graph with these edges, and after them each of them in reverse."""
    return frp.Graph.from_edges(
        np.concatenate([sources, targets]),
        np.concatenate([targets, sources]),
        np.concatenate([weights, weights]),
    )


def lattice(rows: int, columns: int) -> frp.Graph:
    """An undirected grid without weights. Its nodes are numbered from 0, row by row."""
    nodes = np.arange(rows * columns).reshape(rows, columns)
    left = nodes[:, :-1].ravel()
    right = nodes[:, 1:].ravel()
    above = nodes[:-1].ravel()
    below = nodes[1:].ravel()
    return frp.Graph.from_edges(np.concatenate([left, above]), np.concatenate([right, below]), directed=False)


def grid(side: int) -> frp.Graph:
    """A square grid of two-way roads with random weights, the same in every run."""
    unweighted = lattice(side, side)
    return two_way(unweighted.tail, unweighted.head, _random_weights(unweighted.edge_count))


def dense(n: int) -> frp.Graph:
    """A complete graph on 0 to n - 1. Edge (i, j) costs about (i - j) squared, so routes take short steps."""
    sources = np.repeat(np.arange(n), n)
    targets = np.tile(np.arange(n), n)
    noise = np.random.default_rng(0).integers(10, size=n * n)
    return frp.Graph.from_edges(sources, targets, 10 * (sources - targets) ** 2 + noise)


def misleading(hops: int, crowd: int) -> frp.Graph:
    """The worst case of the `trees` table engine, for the route from 0 to `hops`.

    Each edge of the route has a dearer parallel one. A clique of `crowd` nodes is cheap to enter from the
    route's far end, but its only way out leads back to the route's middle.
    """
    route = np.arange(hops)
    clique = hops + 1 + np.arange(crowd)
    middle = hops // 2
    inside_clique = np.random.default_rng(0).integers(1, 100, crowd * crowd)
    parts = [
        _edges(sources=route, targets=route + 1, weights=0),
        _edges(sources=route, targets=route + 1, weights=1000 + route),
        _edges(sources=hops - 1, targets=clique, weights=1),
        _edges(sources=middle, targets=clique, weights=10),
        _edges(sources=clique, targets=middle, weights=1),
        _edges(sources=np.tile(clique, crowd), targets=np.repeat(clique, crowd), weights=inside_clique),
    ]
    sources, targets, weights = np.hstack(parts)
    return frp.Graph.from_edges(sources, targets, weights)


def _edges(sources: ArrayLike, targets: ArrayLike, weights: ArrayLike) -> np.ndarray:
    """The three as rows of one array. A single number stands for all edges."""
    return np.array(np.broadcast_arrays(sources, targets, weights))


def _random_weights(count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(1, 1000, count)


# Queries


def connected_pairs(graph: frp.Graph, count: int) -> list[tuple[Key, Key]]:
    """Uniform random pairs that have a route, the same in every run."""
    oracle = frp.build_oracle(graph, "search")
    rng = np.random.default_rng(1)
    pairs: list[tuple[Key, Key]] = []
    while len(pairs) < count:
        source, target = graph.keys.of(rng.integers(graph.node_count, size=2))
        if source != target and oracle.distance(source, target) < np.inf:
            pairs.append((source, target))
    return pairs


def route_failures(oracle: frp.Oracle, pairs: list[tuple[Key, Key]], count: int) -> list[tuple]:
    """For each pair, the arguments of `Oracle.distance` with so many of its route's edges failed."""
    rng = random.Random(count)
    queries = []
    for source, target in pairs:
        edges = oracle.route(source, target).edges
        failed = rng.sample(edges, min(count, len(edges)))
        queries.append((source, target, failed))
    return queries


class Scipy:
    """scipy's Dijkstra on a directed graph, to compare speed with and to check answers against."""

    def __init__(self, graph: frp.Graph) -> None:
        self.graph = graph
        # The matrix is put together by hand, so that parallel edges stay separate entries.
        edge_of_entry = np.argsort(graph.tail, kind="stable")
        row_starts = np.searchsorted(graph.tail[edge_of_entry], np.arange(graph.node_count + 1))
        columns = graph.head[edge_of_entry]
        self.matrix = csr_array(
            (graph.weight[edge_of_entry], columns.astype(np.int32), row_starts.astype(np.int32)),
            shape=(graph.node_count, graph.node_count),
        )
        self.entry_of_edge = np.argsort(edge_of_entry)

    def tree(self, source: Key, limit: float = np.inf) -> np.ndarray:
        """The distances from a node to all nodes within the limit, in the order of `graph.nodes`."""
        return dijkstra(self.matrix, indices=self.graph.keys.node(source), limit=limit)

    def distance(
        self,
        source: Key,
        target: Key,
        edges: Iterable[int] = (),
        nodes: Iterable[Key] = (),
        limit: float = np.inf,
    ) -> float:
        """The distance with those edges closed, and all edges out of those nodes."""
        failed_nodes = [self.graph.keys.node(key) for key in nodes]
        edges_out = np.flatnonzero(np.isin(self.graph.tail, failed_nodes))
        entries = self.entry_of_edge[[*edges, *edges_out]]
        weights = self.matrix.data[entries]
        self.matrix.data[entries] = np.inf
        distance = float(self.tree(source, limit)[self.graph.keys.node(target)])
        self.matrix.data[entries] = weights
        return distance


# Measuring


def timed(function: Callable[..., T], *args: object, **kwargs: object) -> tuple[float, T]:
    """Call a function. Return the seconds that it took, and its result."""
    start = time.perf_counter()
    result = function(*args, **kwargs)
    return time.perf_counter() - start, result


def peak_bytes() -> int:
    """The most memory that this process has held. On Linux, `ru_maxrss` would include its parent's."""
    if sys.platform == "linux":
        _, _, after_label = Path("/proc/self/status").read_text().partition("VmHWM:")
        kibibytes = int(after_label.split()[0])
        return 1024 * kibibytes
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def in_new_process(function: Callable[..., T], *args: object) -> T:
    """Call a function in a process of its own, so that the memory measured is this work's alone."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, args)


# Reporting


def print_table(header: list[str], rows: Iterable[Iterable[object]]) -> None:
    """Print a Markdown table."""
    rule = ["---"] * len(header)
    for row in [header, rule, *rows]:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


@contextmanager
def figure(file: Path, panels: int) -> Iterator[Any]:
    """Yield so many matplotlib axes, side by side, and save them to the file after the block."""
    from matplotlib.figure import Figure

    picture = Figure(figsize=(8, 3.6), layout="constrained")
    all_axes = picture.subplots(1, panels, squeeze=False)[0]
    yield all_axes
    for axes in all_axes:
        axes.grid(alpha=0.3)
        axes.legend(framealpha=0.9, edgecolor="none", loc="upper left")
    picture.savefig(file, dpi=110)
