"""The immutable weighted graph that every engine starts from."""

import math
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import xxhash
from numpy.typing import NDArray

from neo4j_frp.environment import memory_size
from neo4j_frp.errors import InputError, NotFoundError, in_bytes, short_repr
from neo4j_frp.graph import convert
from neo4j_frp.graph.arcs import Arcs, priced_arcs
from neo4j_frp.graph.columns import as_column, is_integer
from neo4j_frp.graph.details import Details
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.graph.route import Route
from neo4j_frp.graph.weights import check_sums, read_weights
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.scratch import ScratchPool

MAX_SIZE = 2**30  # kernels pack an arc and one more bit into 32 bits
_BYTES_AN_EDGE = 100  # while a graph is made
_NO_ZONES = np.empty(0, np.uint32)


class Graph:
    """Nodes with integer or text keys, and weighted edges known by their position in the input.

    Make one with `read_graph` or a `from_` method. Its public members are those that the manual
    describes; the rest serve the engines.
    """

    def __init__(
        self,
        keys: Keys,
        tail: Ids,
        head: Ids,
        weight: Floats,
        *,
        directed: bool,
        integral: bool,
        zones: Ids = _NO_ZONES,
    ) -> None:
        self.check_size(len(keys), len(tail))
        if len(zones) and not directed:
            raise InputError("Only a directed graph can have zones. Give each direction its own edge.")
        self.keys = keys
        self.tail = frozen(tail)  # edge -> node it leaves
        self.head = frozen(head)  # edge -> node it enters
        self.weight = frozen(weight)  # edge -> the user's weight; infinite when closed
        self.directed = directed
        self.integral = integral
        self.zone_nodes = frozen(zones)  # ascending
        self.details = Details()
        self.scratch = ScratchPool()

    @staticmethod
    def check_size(nodes: int, edges: int) -> None:
        if max(nodes, edges) >= MAX_SIZE:
            raise InputError("A graph holds fewer than 2^30 nodes and 2^30 edges. Use a part of this one.")
        if (needed := _BYTES_AN_EDGE * max(nodes, edges)) > 10**8 and needed > (memory := memory_size()):
            raise InputError(
                f"This graph needs about {in_bytes(needed)}, and there are {in_bytes(memory)} of memory. Use "
                "a part of it, or a larger machine."
            )

    @classmethod
    def from_edges(
        cls,
        sources: Iterable[Key],
        targets: Iterable[Key],
        weights: Iterable[float] | None = None,
        directed: bool = True,
        *,
        nodes: Iterable[Key] = (),
        zones: Iterable[Key] = (),
    ) -> "Graph":
        """Edge i leads from `sources[i]` to `targets[i]` and weighs `weights[i]`, or 1 without weights.

        Parallel edges, loops, zero and negative weights are legal; infinity closes an edge.
        `nodes` adds keys that may have no edge. `zones` may start or end a route, but no route
        passes through one.

        >>> Graph.from_edges(["A", "B"], ["B", "C"], [4, 2.5])
        Graph(3 nodes, 2 directed edges)
        """
        if not isinstance(directed, bool | np.bool_):
            raise InputError(f"directed must be True or False, not {short_repr(directed)}.")
        starts, ends = as_column(sources, "sources"), as_column(targets, "targets")
        cls.check_size(len(more := as_column(nodes, "nodes")), len(starts))
        costs = np.ones(len(starts), np.int64) if weights is None else as_column(weights, "weights")
        if not len(starts) == len(ends) == len(costs):
            raise InputError(
                f"There are {len(starts)} sources, {len(ends)} targets and {len(costs)} weights. "
                "Give one of each per edge."
            )
        keys, (tail, head, _) = Keys.number(starts, ends, more)

        def describe(edge: int) -> str:
            return "Edge {} from {} to {}".format(edge, *map(short_repr, keys.of([tail[edge], head[edge]])))

        weight, integral = read_weights(costs, describe, "Give it a number, or infinity to close it.")
        check_sums(weight, len(keys), integral=integral)
        barred = np.unique(keys.nodes(as_column(zones, "zones")))
        return cls(keys, tail, head, weight, directed=bool(directed), integral=integral, zones=barred)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str | None = "weight") -> "Graph":
        """Edges come in the order of `graph.edges`. If none has a `weight`, each counts as 1."""
        return convert.from_networkx(cls, graph, weight)

    @classmethod
    def from_scipy(cls, matrix: Any, directed: bool = True) -> "Graph":
        """Keys are row numbers. Each stored entry is an edge, zeros too; undirected, with its mirror."""
        return convert.from_scipy(cls, matrix, directed)

    @classmethod
    def from_pandas(
        cls,
        frame: Any,
        source: Hashable = "source",
        target: Hashable = "target",
        weight: Hashable = "weight",
        directed: bool = True,
    ) -> "Graph":
        """Edge i is row i. With `weight=None`, or only two columns, each counts as 1."""
        return convert.from_pandas(cls, frame, source, target, weight, directed)

    def to_networkx(self) -> Any:
        """A multigraph in which each edge's key is its position here."""
        return convert.to_networkx(self)

    def to_scipy(self) -> Any:
        """A CSR array in the order of `nodes`, with the cheapest open edge between each two."""
        return convert.to_scipy(self)

    def to_pandas(self) -> Any:
        """A row for each edge, with `source`, `target`, `weight` and, if edges have names, `name`."""
        return convert.to_pandas(self)

    @property
    def node_count(self) -> int:
        return len(self.keys)

    @property
    def edge_count(self) -> int:
        return len(self.tail)

    @property
    def nodes(self) -> list[Key]:
        """All keys in ascending order, integers first."""
        return self.keys.of(np.arange(self.node_count))

    @property
    def zones(self) -> list[Key]:
        return self.keys.of(self.zone_nodes)

    @cached_property
    def coordinates(self) -> dict[Key, tuple[float, float]]:
        """(x, y) or (longitude, latitude), for the nodes that came with them."""
        points = [] if self.details.points is None else self.details.points.tolist()
        return {key: (x, y) for key, (x, y) in zip(self.nodes, points, strict=False) if not math.isnan(x)}

    @cached_property
    def names(self) -> dict[Key, str]:
        """For the nodes that came with one."""
        return {key: name for key, name in zip(self.nodes, self.details.names or (), strict=False) if name}

    def edge(self, position: int) -> tuple[Key, Key, float]:
        """The source key, target key and weight of an edge."""
        self.check_edge(position)
        source, target = self.keys.of([self.tail[position], self.head[position]])
        return source, target, float(self.weight[position])

    @cached_property
    def fingerprint(self) -> str:
        """A 128-bit hash of the keys, the edges in order, their weights, the zones and `directed`."""
        digest = xxhash.xxh3_128(b"directed" if self.directed else b"undirected")
        for array in self.to_arrays().values():
            digest.update(len(array).to_bytes(8, "little"))
            digest.update(array.data)
        return digest.hexdigest()

    def __repr__(self) -> str:
        return (
            f"Graph({self.node_count} nodes, {self.edge_count} {'' if self.directed else 'un'}directed edges)"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Graph.from_arrays, directed=self.directed, integral=self.integral), (self.to_arrays(),)

    def check_edge(self, position: int) -> None:
        if not (is_integer(position) and 0 <= position < self.edge_count):
            raise NotFoundError(
                f"There is no edge {short_repr(position)}. Name an edge by its 0-based position among the "
                f"{self.edge_count} of the input, or by a (source key, target key) pair."
            )

    @cached_property
    def arcs(self) -> Arcs:
        """Raises `NegativeCycleError` if no price function exists."""
        return priced_arcs(
            self.keys, self.tail, self.head, self.weight, directed=self.directed, integral=self.integral
        )

    def plain_weights(self) -> list[float]:
        """As they were given: integers, if all were."""
        weights: list[float] = self.weight.tolist()
        return [each if each == math.inf else int(each) for each in weights] if self.integral else weights

    def reweighted(self, weight: Floats) -> "Graph":
        return Graph(
            self.keys,
            self.tail,
            self.head,
            weight,
            directed=self.directed,
            integral=self.integral,
            zones=self.zone_nodes,
        )

    def barred_edges(self, source: int) -> Ids:
        """Those that no route from this node may take: the edges out of other zones."""
        return np.extract(self.tail[self._zone_exits] != source, self._zone_exits)

    def leaving(self, source: int) -> "Graph":
        """A graph without zones that has the same routes from this node."""
        if not len(self.zone_nodes):
            return self
        weight = self.weight.copy()
        weight[self.barred_edges(source)] = np.inf
        graph = self.raised(weight)
        graph.zone_nodes = _NO_ZONES
        return graph

    def raised(self, weight: Floats) -> "Graph":
        """This graph with no weight lower than it was priced for. Its arcs, prices and scratch are shared."""
        graph = self.reweighted(weight)
        graph.scratch = self.scratch
        graph.arcs = self.arcs.raised(self.tail, self.head, weight)
        return graph

    def route_along(self, source: int, edges: Ids, distance: float) -> Route[int]:
        """Name the path that follows these edges from a node, less any zero-weight loops in it."""
        # An undirected edge may be walked either way; xor with both its ends gives the other one.
        hops = np.concatenate(([np.uint32(source)], self.tail[edges] ^ self.head[edges]))
        nodes, path = np.bitwise_xor.accumulate(hops).tolist(), edges.tolist()
        if len(set(nodes)) < len(nodes):
            last_visit = {node: i for i, node in enumerate(nodes)}
            kept = [last_visit[source]]
            while kept[-1] < len(path):
                kept.append(last_visit[nodes[kept[-1] + 1]])
            nodes, path = [nodes[i] for i in kept], [path[i] for i in kept[:-1]]
        return Route(distance, self.keys.of(nodes), path)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        zones = {"zones": self.zone_nodes} if len(self.zone_nodes) else {}
        return {**self.keys.to_arrays(), "tail": self.tail, "head": self.head, "weight": self.weight, **zones}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], *, directed: bool, integral: bool) -> "Graph":
        """The reverse of `to_arrays`. Raises `ValueError` for arrays that would lead a kernel astray."""
        keys, tail, head, weight = Keys.from_arrays(arrays), arrays["tail"], arrays["head"], arrays["weight"]
        if (
            [array.dtype for array in (tail, head, weight)] != [np.dtype(t) for t in ("u4", "u4", "f8")]
            or not tail.shape == head.shape == weight.shape == (len(tail),)
            or (len(tail) and (max(tail.max(), head.max()) >= len(keys) or not weight.min() > -np.inf))
        ):
            raise ValueError("its arrays do not form a graph")
        return cls(
            keys,
            tail,
            head,
            weight,
            directed=directed,
            integral=integral,
            zones=arrays.get("zones", _NO_ZONES),
        )

    @cached_property
    def _zone_exits(self) -> Ids:
        return np.flatnonzero(np.isin(self.tail, self.zone_nodes)).astype(np.uint32)


def check_graph(graph: object) -> None:
    if not isinstance(graph, Graph):
        raise InputError(
            f"Expected a Graph, not {short_repr(graph)}. Make one with Graph.from_edges or read_graph."
        )
