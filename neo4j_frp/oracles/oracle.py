"""What every oracle offers, and what an engine must supply for it.

The public methods of `Oracle` check their arguments, and turn keys into numbers. An engine computes, in
private methods, which other parts of this package call too. To write one, subclass one of these:

- `Engine`, if its index answers every query;
- `PartialOracle` in `partial.py`, if its index answers some queries, and a search is to answer the rest;
- `Oracle` itself, only to wrap another oracle, as `zones.py`, `turns.py` and `scenario/` do.

| Method              | Its job                                  | `Engine` | `PartialOracle` |
|---------------------|------------------------------------------|----------|-----------------|
| `_path`             | one query, with its edges                | must     | done for you    |
| `_distance`         | one query, faster without its edges      | may      | done for you    |
| `_look_up`          | one distance from the index, or NaN      |          | must            |
| `_trace`            | the edges of such a distance             |          | must            |
| `_fill`             | a part of a batch, on one thread         | must     | must            |
| `_queries_per_part` | how large such a part may be             | must     | must            |
| `_matrix`           | many to many, faster than by search      | may      | may             |
| `_raised`           | follow heavier weights, without building | must     | may             |
| `_refitted`         | follow any other change, if it can       | must     | may             |
| `_editable`         | a copy whose weights may be changed      | may      |                 |
| `_change_weights`   | change some of them, in place            | may      |                 |
| `_arrays`           | the index, for saving                    | if any   | must            |
| `_restore`          | the oracle, from what was saved          | if any   | must            |

Each method's docstring has its contract. They all share these rules:

- `s` and `t` are the numbers of the source and the target. `edges` and `nodes` are those of the failures, in
  contiguous `uint32` arrays, in any order and perhaps with repeats. All are valid.
- Without a route, the distance is infinite. That includes a failed source or target, even if they are the
  same node; otherwise a node's distance from itself is 0.
- A graph may have loops, parallel edges, and weights that are zero, negative or infinite; `graph.arcs` has
  them without negative ones. An engine never sees zones or forbidden turns. Nor need it mind that potentials
  swamp tiny weights: `Oracle` checks such answers itself.
- Many threads call one oracle at once. Keep the index read-only, and borrow scratch from a `ScratchPool`.

Last, give the class its `engine` name, and list it in `planner.py`.
"""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.environment import core_count
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import EdgeName, edge_array, node_numbers, read_batch
from neo4j_frp.graph.own_weights import path_by_own_weights
from neo4j_frp.kernels.batch import Batch, query
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.matrix import check_matrix_size, matrix_by_search
from neo4j_frp.oracles.nearest import NearestRows, nearest
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.scenario.changes import Changes
from neo4j_frp.workers import on_all_cores

_NO_FAILURES = np.empty(0, np.uint32)
_SCENARIO_CLASS = "neo4j_frp.oracles.scenario.oracle:Scenario"  # a subclass, so it cannot be imported here
_PARTS_PER_CORE = 8  # of a batch, so that the cores finish at about the same time


class Oracle(ABC):
    """Answers "how far is it from A to B, and by which route, if these edges and nodes fail?".

    An oracle is prepared once for a graph, by `build_oracle` or `load_oracle`. Failures are arguments of each
    query and never change it, so any number of threads may share one. Its answers are exact, except that
    those of the `weimann-yuster` engine may be too high, with a small chance.

    A failed edge is its position in the graph's input, or a `(source key, target key)` pair, which names
    every edge from the one node to the other. A failed node is its key.

    Attributes:
        graph: The graph that it answers for. That of a scenario has its weights, and infinity for whatever
            has failed. It is made when it is asked for, in O(n + m) time.
        engine: The name of the method that it uses, such as `"hierarchy"`.
        reason: Why it has that engine, in a few sentences.

    Examples:
        >>> import neo4j_frp as frp
        >>> graph = frp.Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 1, 5])
        >>> oracle = frp.build_oracle(graph)
        >>> oracle.distance("A", "C")
        2.0
        >>> oracle.route("A", "C", failed_edges=[("A", "B")]).nodes
        ['A', 'C']
        >>> oracle.distances(["A", "A"], ["C", "C"], failed_edges=[[0], [0, 2]]).tolist()
        [5.0, inf]
    """

    engine: ClassVar[str]
    _failed_nodes = _NO_FAILURES  # in a scenario: the nodes that have no route even to themselves
    _version = 0  # how often `_set_weights` has changed it

    def __init__(self, graph: Graph, options: OracleOptions) -> None:
        self.graph = graph
        self.reason = ""
        self._options = options
        self._structure = graph  # for names and numbers; a scenario has it without making its own graph
        self._rough_below = graph.arcs.rounding.rough_below  # 0 on nearly every graph

    def distance(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[EdgeName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> float:
        """The length of the shortest route that avoids the failures.

        Args:
            source: The key of the node to start from.
            target: The key of the node to reach.
            failed_edges: The edges to avoid, as positions or `(source key, target key)` pairs.
            failed_nodes: The keys of the nodes to avoid.

        Returns:
            The sum of the route's weights. It is `math.inf` if there is no route, or if the source or the
            target has failed.

        Raises:
            NotFoundError: The graph has no such node or edge.
            InputError: An argument has the wrong form, such as one key in place of a list.

        Cost:
            It depends on the engine. `search` takes O(m log n) time at worst, for n nodes and m edges. On a
            road network, `hierarchy` takes tens of microseconds, and more for each failure on the route.
            Queries that run at the same time each need O(n + m) working memory, which is kept and reused.
        """
        s, t, edges, nodes = self._query(source, target, failed_edges, failed_nodes)
        distance = self._distance(s, t, edges, nodes)
        if self._rough_below and abs(distance) < self._rough_below:
            distance, _ = self._precise_path(s, t, edges, nodes)
        return distance

    def route(
        self,
        source: Key,
        target: Key,
        failed_edges: Iterable[EdgeName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
    ) -> Route[int] | None:
        """A shortest route that avoids the failures.

        Args:
            source: The key of the node to start from.
            target: The key of the node to reach.
            failed_edges: The edges to avoid, as positions or `(source key, target key)` pairs.
            failed_nodes: The keys of the nodes to avoid.

        Returns:
            The route, with its `distance`, the keys of its `nodes` and the positions of its `edges`. Of
            equally short routes it may be any. It is `None` if there is no route, or if the source or the
            target has failed.

        Raises:
            NotFoundError: The graph has no such node or edge.
            InputError: An argument has the wrong form, such as one key in place of a list.

        Cost:
            That of `distance`, and time for each edge of the route. `weimann-yuster` also searches for the
            route's pieces.
        """
        s, t, edges, nodes = self._query(source, target, failed_edges, failed_nodes)
        if self._rough_below:
            distance, path = self._precise_path(s, t, edges, nodes)
        else:
            distance, path = self._path(s, t, edges, nodes)
        if distance == math.inf:
            return None
        return self._route_along(s, path, distance)

    def distances(
        self,
        sources: Iterable[Key],
        targets: Iterable[Key],
        failed_edges: Iterable[Iterable[EdgeName]] | None = None,
        failed_nodes: Iterable[Iterable[Key]] | None = None,
    ) -> Floats:
        """Answer many queries at once, on all cores.

        Query i leads from `sources[i]` to `targets[i]`, and has its own lists of failures.

        Args:
            sources: For each query, the key of the node to start from.
            targets: For each query, the key of the node to reach.
            failed_edges: For each query, a list of the edges to avoid, such as `[[3], [], [4, 9]]`.
            failed_nodes: For each query, a list of the keys of the nodes to avoid.

        Returns:
            An array of floats that has, for each query, what `distance` would return.

        Raises:
            NotFoundError: The graph has no such node or edge.
            InputError: The arguments differ in length or have the wrong form, or there are more than 100
                million queries, or more than fit in memory.

        Cost:
            That of `distance` for each query, without the cost of a Python call, and shared among the cores.
            Memory grows with the number of queries and failures.
        """
        batch = read_batch(self._structure, sources, targets, failed_edges, failed_nodes)
        distances = self._answer(batch)
        if self._rough_below:
            self._mend_rough(batch, distances)
        return distances

    def matrix(self, sources: Iterable[Key], targets: Iterable[Key] | None = None) -> Floats:
        """The distance from each source to each target, on all cores. For failures, ask a `scenario`.

        Args:
            sources: The keys of the nodes to start from.
            targets: The keys of the nodes to reach. By default all nodes, in the order of `graph.nodes`.

        Returns:
            An array of floats, with a row for each source and a column for each target. An entry is infinite
            if there is no route. With float weights, its last digits may differ from those of `distance`.

        Raises:
            NotFoundError: The graph has no such node.
            InputError: An argument is not a list, or the matrix does not fit in memory.

        Cost:
            8 bytes an entry. On a road network, `hierarchy` takes some tens of nanoseconds an entry. The
            other engines search once from each source, or into each target if those are fewer.

        Examples:
            >>> import neo4j_frp as frp
            >>> oracle = frp.build_oracle(frp.Graph.from_edges(["A", "B"], ["B", "C"], [1, 2]))
            >>> oracle.matrix(["A", "B"]).tolist()
            [[0.0, 1.0, 3.0], [inf, 0.0, 2.0]]
        """
        keys = self._structure.keys
        source_nodes = keys.nodes(as_column(sources, "sources"))
        target_nodes = None if targets is None else keys.nodes(as_column(targets, "targets"))
        shape = (len(source_nodes), len(keys) if target_nodes is None else len(target_nodes))
        check_matrix_size(*shape)
        if 0 in shape:
            return np.empty(shape)
        return self._matrix(source_nodes, target_nodes)

    def nearest(
        self, facilities: Iterable[Key], max_cost: float | None = None, inbound: bool = False
    ) -> NearestRows:
        """The nearest facility of every node that one reaches. For failures, ask a `scenario`.

        A facility is its own nearest, unless it has failed. Of equally near ones, the first in the order of
        `graph.nodes` is taken. With one facility and a `max_cost`, the rows are its isochrone.

        Args:
            facilities: The keys of the nodes that serve the others, such as ambulance stations.
            max_cost: Leave out the nodes that are farther than this.
            inbound: Measure from the node to the facility, and not from the facility to the node.

        Returns:
            A row with `node`, `facility` and `distance` for each node that is reached, in the order of
            `graph.nodes`. The rows act as a read-only list, which has `to_pandas()`.

        Raises:
            NotFoundError: The graph has no such node.
            InputError: An argument has the wrong form, such as one key in place of a list.

        Cost:
            One Dijkstra search, on every engine. Without negative weights, it visits only the nodes within
            `max_cost`. Rows are made as they are read.
        """
        return nearest(self.graph, self._failed_nodes, facilities, max_cost, inbound)

    def scenario(
        self,
        failed_edges: Iterable[EdgeName] | None = None,
        failed_nodes: Iterable[Key] | None = None,
        weights: Mapping[Any, float] | None = None,
    ) -> "Oracle":
        """Fix some failures and changed weights once, to ask many questions about them.

        This oracle stays as it is, and any number of its scenarios may exist at once. A scenario of a
        scenario has the changes of both.

        Args:
            failed_edges: The edges that have failed, as positions or `(source key, target key)` pairs.
            failed_nodes: The keys of the nodes that have failed.
            weights: New weights, higher or lower, by the edges' positions or pairs. A failure outranks a
                weight.

        Returns:
            An oracle that shares this one's index. Tables and analyses accept it in place of a graph. Its
            queries may add failures of their own. It cannot be saved.

        Raises:
            NotFoundError: The graph has no such node or edge.
            InputError: An argument has the wrong form, or a weight cannot be used.
            NegativeCycleError: The weights make a cycle negative.

        Cost:
            Time and memory in proportion to the changes. For matrices, changed weights and many lookups, all
            scenarios of an oracle take turns on a copy of its weights, and a turn costs about 0.1 ms a
            change. With negative weights, a turn takes time in proportion to the whole index.

        Examples:
            >>> import neo4j_frp as frp
            >>> oracle = frp.build_oracle(frp.Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 1, 5]))
            >>> flood = oracle.scenario(failed_nodes=["B"], weights={2: 7})
            >>> flood.distance("A", "C"), oracle.distance("A", "C")
            (7.0, 2.0)
        """
        base, changes = self._with_changes()
        changes = changes.plus(self._structure, failed_edges, failed_nodes, weights)
        scenario: Oracle = resolve_name(_SCENARIO_CLASS)(base, changes)
        return scenario

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the oracle and its graph to a folder, for `load_oracle`.

        An oracle that is already there is replaced whole, and stays as it was if saving fails. Other files
        in the folder are left alone.

        Args:
            folder: Where to write. It is made if it does not exist.

        Raises:
            StorageError: The folder cannot be written to, or has a `manifest.json` that is not an oracle's.

        Cost:
            Time and disk space in proportion to the size of the graph and the engine's index.
        """
        saved = storage.Saved(
            engine=self.engine,
            options=self._options,
            graph=self.graph,
            reason=self.reason,
            arrays=self._arrays(),
        )
        storage.save(Path(folder), saved)

    def __repr__(self) -> str:
        return f"<{self.engine} oracle of {self.graph!r}>"

    def _query(
        self, source: Key, target: Key, edges: Iterable[EdgeName] | None, nodes: Iterable[Key] | None
    ) -> tuple[int, int, Ids, Ids]:
        """Turn a user's query into the arguments of `_path` and `_distance`."""
        graph = self._structure
        s = graph.keys.node(source)
        t = graph.keys.node(target)
        # An empty list is usual, and making an array of it would add a fifth to a short lookup.
        if edges is None or (type(edges) is list and not edges):
            failed_edges = _NO_FAILURES
        else:
            failed_edges = edge_array(graph, edges)
        if nodes is None or (type(nodes) is list and not nodes):
            failed_nodes = _NO_FAILURES
        else:
            failed_nodes = np.array(node_numbers(graph, nodes), np.uint32)
        return s, t, failed_edges, failed_nodes

    def _with_changes(self) -> tuple["Oracle", Changes]:
        """The oracle that has the index, and how this one differs from it."""
        return self, Changes()

    def _route_along(self, s: int, path: Ids, distance: float) -> Route[int]:
        return self.graph.route_along(s, path, distance)

    def _set_weights(self, edges: Ids, weights: Floats) -> None:
        """Give distinct edges any weights from 0 to infinity. Only on a copy, and while no query runs."""
        self._version += 1
        self._change_weights(edges, weights)

    def _precise_path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        """As `_path`, but a path whose weights are tiny beside the potentials is found without those."""
        distance, path = self._path(s, t, edges, nodes)
        if len(path) > 0 and self.graph.arcs.rounding.size_of(path) < self._rough_below:
            return path_by_own_weights(self.graph, s, t, edges, nodes)
        return distance, path

    def _mend_rough(self, batch: Batch, distances: Floats) -> None:
        """Replace each distance that may be rough by that of `_precise_path`."""
        rough = np.flatnonzero(abs(distances) < self._rough_below).tolist()

        def mend(task: int) -> None:
            s, t, edges, nodes = query(batch, rough[task])
            distances[rough[task]], _ = self._precise_path(int(s), int(t), edges, nodes)

        on_all_cores("Checking the smallest distances", len(rough), mend)

    # What an engine supplies: answers.

    @abstractmethod
    def _path(self, s: int, t: int, edges: Ids, nodes: Ids) -> tuple[float, Ids]:
        """The distance without those edges and nodes, and the edges of a loopless path that has it.

        The edges are in order from s, in an array that the caller may keep. There are none without a route.
        """

    def _distance(self, s: int, t: int, edges: Ids, nodes: Ids) -> float:
        """The distance of `_path`. Override it if the engine is faster when it need not list the edges."""
        distance, _ = self._path(s, t, edges, nodes)
        return distance

    @abstractmethod
    def _answer(self, batch: Batch) -> Floats:
        """The distance of each query, on all cores. `Engine` supplies this from `_fill`."""

    def _matrix(self, sources: Ids, targets: Ids | None) -> Floats:
        """A new array of the distances [source, target], which is not empty. `None` stands for all nodes."""
        return matrix_by_search(self.graph, sources, targets)

    # What an engine supplies: following a graph that changes. Both leave this oracle as it is.

    @abstractmethod
    def _raised(self, weight: Floats) -> "Oracle":
        """An oracle for the same edges with these weights, none lower than the first oracle was built on.

        An infinite weight closes its edge. A live oracle calls this while a lookup waits, so it must not
        build again. It also calls it on the result, perhaps to take a raise back.
        """

    @abstractmethod
    def _refitted(self, graph: Graph) -> "Oracle | None":
        """An oracle for a later state of the graph, if the slow part of this one's preparation still serves.

        Any weight, edge or node may have changed; nodes are matched by their keys. With `None`, the caller
        builds a new oracle.
        """

    # What an engine supplies: following changes at the cost of what they touch. It supplies both or neither.

    def _editable(self) -> "Oracle | None":
        """A copy with weights of its own, for `_set_weights`; `None` if this engine or graph allows none.

        The copy and its graph do change, so its owner uses it only for lookups, and hands out neither.
        """
        return None

    def _change_weights(self, edges: Ids, weights: Floats) -> None:
        """Do the work of `_set_weights`."""
        raise NotImplementedError

    # What an engine supplies: saving. An engine without an index needs neither.

    def _arrays(self) -> dict[str, NDArray[Any]]:
        """The index, as contiguous arrays to save beside the graph's.

        Their names become file names, and may have only lower-case letters and underscores. Begin them with
        a word of the engine's own. Names and layouts are a stored format, which later releases must read.
        """
        return {}

    @classmethod
    def _restore(cls, saved: storage.Saved) -> "Oracle":
        """The oracle again, from the read-only `saved.arrays` that `_arrays` gave."""
        return cls(saved.graph, saved.options)


class Engine(Oracle):
    """An oracle with kernels of its own. It answers a batch by sharing parts of it among the cores."""

    @abstractmethod
    def _fill(self, batch: Batch, out: Floats) -> None:
        """Write the distance of query q to `out[q]`, which is NaN so far.

        Several threads do this at once, so spend the time in one kernel, which releases the GIL.
        """

    @abstractmethod
    def _queries_per_part(self) -> int:
        """How many queries take a fraction of a second at worst. Ctrl-C gets through between two parts."""

    def _answer(self, batch: Batch) -> Floats:
        out = np.full(len(batch.sources), np.nan)
        self._fill_on_all_cores(batch, out)
        return out

    def _fill_on_all_cores(self, batch: Batch, out: Floats) -> None:
        largest_part = self._queries_per_part()
        smallest_part = max(1, largest_part // 100)  # a smaller one is not worth handing to a thread
        even_part = len(out) // (_PARTS_PER_CORE * core_count())
        part_size = max(smallest_part, min(even_part, largest_part))

        def answer_part(part: int) -> None:
            start = part * part_size
            stop = start + part_size
            self._fill(batch.part(start, stop), out[start:stop])

        on_all_cores("Answering queries", math.ceil(len(out) / part_size), answer_part)


def graph_of(network: Graph | Oracle) -> Graph:
    """The graph that a user has passed to an analysis, or that of the oracle or scenario in its place."""
    if isinstance(network, Graph):
        return network
    if isinstance(network, Oracle):
        return network.graph
    if hasattr(network, "write_replacement_paths"):  # no engine knows its class
        raise InputError(
            "This function takes a Graph or an Oracle. On a live oracle, call its method of the same name, "
            "as in roads.criticality(). In place of replacement_rows it has replacement_paths, and in place "
            "of iter_shortest_paths it has k_shortest_paths."
        )
    raise InputError(
        f"Expected a Graph or an Oracle, not {short_repr(network)}. Make a graph with Graph.from_edges or "
        "read_graph."
    )


def failed_nodes_of(network: Graph | Oracle) -> Ids:
    """The numbers of a scenario's failed nodes. Its graph only shows that their edges are closed."""
    if isinstance(network, Oracle):
        return network._failed_nodes
    return _NO_FAILURES
