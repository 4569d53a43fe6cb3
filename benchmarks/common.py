"""The networks, the scipy peer and the stopwatch that the benchmarks share."""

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
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp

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
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("networks", nargs="*", default=list(networks), help="known names, or graph files")
    for name, default in counts.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    if plot:
        parser.add_argument("--plot", type=Path, help="write a picture to this file")
    return parser.parse_args()


def network(name: str, side: int = 300) -> frp.Graph:
    """A known network or any graph file. Without the data folder, a grid stands in and says so."""
    path = DATA / FILES[name] if name in FILES else Path(name)
    if name in FILES and not path.exists():
        print(f"{path} is missing: measuring a random {side} x {side} grid as {name}.", file=sys.stderr)
        return grid(side)
    graph = frp.read_graph(path)
    if graph.directed:
        return graph
    a, b = (np.array(graph.keys.of(end)) for end in (graph.tail, graph.head))
    if name == "usa-ne":  # roads without weights get random ones
        return two_way(a, b, np.random.default_rng(0).integers(1, 1000, len(a)))
    return two_way(a, b, graph.plain_weights())


def two_way(a: np.ndarray, b: np.ndarray, weights: np.ndarray) -> frp.Graph:
    return frp.Graph.from_edges(np.r_[a, b], np.r_[b, a], np.r_[weights, weights])


def lattice(rows: int, columns: int) -> frp.Graph:
    """Undirected, and without weights."""
    ids = np.arange(rows * columns).reshape(rows, columns)
    a = np.concatenate([ids[:, :-1].ravel(), ids[:-1].ravel()])
    b = np.concatenate([ids[:, 1:].ravel(), ids[1:].ravel()])
    return frp.Graph.from_edges(a, b, directed=False)


def grid(side: int) -> frp.Graph:
    plain = lattice(side, side)
    return two_way(plain.tail, plain.head, np.random.default_rng(0).integers(1, 1000, plain.edge_count))


def dense(n: int) -> frp.Graph:
    """A complete graph whose edges cost about the square of their span, so that routes take short steps."""
    a, b = (each.ravel() for each in np.indices((n, n)))
    return frp.Graph.from_edges(a, b, 10 * (a - b) ** 2 + np.random.default_rng(0).integers(10, size=n * n))


def misleading(hops: int, crowd: int) -> frp.Graph:
    """The worst case of the two trees, from 0 to `hops`: a route whose links have dearer twins, and a clique.

    The clique hangs from the route's far end, but its way on leads back to the middle.
    """
    route, clique = np.arange(hops), hops + 1 + np.arange(crowd)
    a, b = (each.ravel() for each in np.meshgrid(clique, clique))
    parts = [
        (route, route + 1, 0),
        (route, route + 1, 1000 + route),
        (hops - 1, clique, 1),
        (hops // 2, clique, 10),
        (clique, hops // 2, 1),
        (a, b, np.random.default_rng(0).integers(1, 100, len(a))),
    ]
    return frp.Graph.from_edges(*np.hstack([np.broadcast_arrays(*part) for part in parts]))


def timed(function: Callable[..., T], *args: object, **kwargs: object) -> tuple[float, T]:
    start = time.perf_counter()
    result = function(*args, **kwargs)
    return time.perf_counter() - start, result


def peak_bytes() -> int:
    """This process's own peak. On Linux `ru_maxrss` would include its parent's."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def in_new_process(function: Callable[..., T], *args: object) -> T:
    """So that the memory measured is this work's alone."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, args)


class Scipy:
    """The peer and the referee, for directed graphs. Parallel edges stay separate entries of its matrix."""

    def __init__(self, graph: frp.Graph) -> None:
        self.graph = graph
        order = np.argsort(graph.tail, kind="stable")
        first = np.searchsorted(graph.tail[order], np.arange(graph.node_count + 1)).astype(np.int32)
        shape = (graph.node_count, graph.node_count)
        self.matrix = csr_array((graph.weight[order], graph.head[order].astype(np.int32), first), shape)
        self._entry = np.argsort(order)

    def tree(self, source: int | str) -> np.ndarray:
        return dijkstra(self.matrix, indices=self.graph.keys.node(source))

    def distance(
        self, source: int | str, target: int | str, edges: Iterable[int] = (), nodes: Iterable[int | str] = ()
    ) -> float:
        leaving = np.isin(self.graph.tail, [self.graph.keys.node(key) for key in nodes])
        entries = self._entry[[*edges, *np.flatnonzero(leaving)]]
        weights = self.matrix.data[entries]
        self.matrix.data[entries] = np.inf
        distance = float(self.tree(source)[self.graph.keys.node(target)])
        self.matrix.data[entries] = weights
        return distance


def connected_pairs(graph: frp.Graph, count: int) -> list[tuple[int | str, int | str]]:
    """Uniform random pairs that have a route, the same in every run."""
    oracle, rng = frp.build_oracle(graph, "search"), np.random.default_rng(1)
    pairs: list[tuple[int | str, int | str]] = []
    while len(pairs) < count:
        s, t = graph.keys.of(rng.integers(graph.node_count, size=2))
        if s != t and oracle.distance(s, t) < np.inf:
            pairs.append((s, t))
    return pairs


def route_failures(oracle: frp.Oracle, pairs: list, count: int) -> list[tuple]:
    """Each pair as a query, with so many of its route's edges failed."""
    rng = random.Random(count)
    routes = [oracle.route(s, t).edges for s, t in pairs]
    return [
        (*pair, rng.sample(edges, min(count, len(edges)))) for pair, edges in zip(pairs, routes, strict=True)
    ]


def print_table(header: list[str], rows: Iterable[Iterable[object]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


@contextmanager
def figure(file: Path, panels: int) -> Iterator[Any]:
    """Axes side by side, saved after the block."""
    from matplotlib.figure import Figure

    picture = Figure(figsize=(8, 3.6), layout="constrained")
    all_axes = picture.subplots(1, panels, squeeze=False)[0]
    yield all_axes
    for axes in all_axes:
        axes.grid(alpha=0.3)
        axes.legend(framealpha=0.9, edgecolor="none", loc="upper left")
    picture.savefig(file, dpi=110)
