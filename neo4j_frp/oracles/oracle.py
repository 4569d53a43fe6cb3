"""What every oracle engine offers. This class checks and translates; the engines compute."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.failures import EdgeName, edge_numbers, node_numbers, read_batch
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.workers import on_all_cores

_NOTHING = np.empty(0, np.uint32)


class Oracle(ABC):
    """Exact distances and routes when edges and nodes fail. Any number of threads may share one.

    A failed edge is its position in the input, or a `(source key, target key)` pair, which names
    every edge from the one to the other.
    """

    engine: ClassVar[str]

    def __init__(self, graph: Graph, options: OracleOptions) -> None:
        self.graph = graph
        self.reason = ""  # why the planner chose this engine
        self._options = options

    def distance(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[EdgeName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> float:
        """The length of the shortest route that avoids the failures; `math.inf` when there is none."""
        return self._distance(*self._query(source, target, failed_edges, failed_nodes))

    def route(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[EdgeName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> Route[int] | None:
        """A shortest route that avoids the failures; `None` when there is none."""
        s, t, edges, nodes = self._query(source, target, failed_edges, failed_nodes)
        distance, path = self._path(s, t, edges, nodes)
        return None if distance == np.inf else self.graph.route_along(s, path, distance)

    def distances(
        self,
        sources: Iterable[Key],
        targets: Iterable[Key],
        failed_edges: Iterable[Iterable[EdgeName]] | None = None,
        failed_nodes: Iterable[Iterable[Key]] | None = None,
    ) -> Floats:
        """Answer query i from `sources[i]` to `targets[i]` with its own lists of failures, on all cores."""
        return self._answer(read_batch(self.graph, sources, targets, failed_edges, failed_nodes))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the oracle to a folder for `load_oracle`, replacing whole any oracle saved there."""
        storage.save(
            Path(folder), storage.Saved(self.engine, self._options, self.graph, self.reason, self._arrays())
        )

    def __repr__(self) -> str:
        return f"<{self.engine} oracle of {self.graph!r}>"

    def _query(
        self, source: Key, target: Key, edges: Iterable[EdgeName] | None, nodes: Iterable[Key] | None
    ) -> tuple[int, int, Ids, Ids]:
        graph = self.graph
        return (
            graph.keys.node(source),
            graph.keys.node(target),
            _NOTHING if edges is None else np.array(edge_numbers(graph, edges), np.uint32),
            _NOTHING if nodes is None else np.array(node_numbers(graph, nodes), np.uint32),
        )

    def _arrays(self) -> dict[str, NDArray[Any]]:
        """What to save beside the graph."""
        return {}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> "Oracle":
        return cls(saved.graph, saved.options)

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        return self._path(s, t, edges, nodes)[0]

    @abstractmethod
    def _refitted(self, graph: Graph) -> "Oracle | None":
        """An oracle for a later state of the graph, if this one's slow preparation still serves."""

    @abstractmethod
    def _raised(self, weight: Floats) -> "Oracle":
        """An oracle for the same edges with no weight lower than it was built on. Nothing is built again."""

    @abstractmethod
    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        """The distance without those edges and nodes, and the edges of a path that has it."""

    @abstractmethod
    def _answer(self, batch: Batch) -> Floats: ...


class Engine(Oracle):
    """An oracle with kernels of its own."""

    def _answer(self, batch: Batch) -> Floats:
        out = np.full(len(batch.sources), np.nan)
        self._fill_on_all_cores(batch, out)
        return out

    def _fill_on_all_cores(self, batch: Batch, out: Floats) -> None:
        # Parts are small enough to balance the cores and to let Ctrl-C through between them.
        most = self._queries_per_part()
        size = max(1, most // 100, min(len(out) // (8 * core_count()), most))

        def answer(part: int) -> None:
            start, stop = part * size, (part + 1) * size
            self._fill(batch.part(start, stop), out[start:stop])

        on_all_cores("Answering queries", -(-len(out) // size), answer)

    @abstractmethod
    def _fill(self, batch: Batch, out: Floats) -> None:
        """Answer a batch on this thread, without holding the GIL."""

    @abstractmethod
    def _queries_per_part(self) -> int:
        """How many queries take a fraction of a second at worst."""
