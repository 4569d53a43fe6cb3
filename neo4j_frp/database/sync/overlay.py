"""Today's snapshot, laid over an oracle that was built earlier."""

from copy import copy
from typing import Any

import numpy as np

from neo4j_frp.database.read.snapshot import Snapshot, end_codes
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import edges_between
from neo4j_frp.graph.turns import renumbered
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.oracles import Oracle


class Overlay:
    """It never changes. An *edge* is the oracle's number for a relationship, and a *row* the snapshot's."""

    version = 0  # as for a `WorkingCopy`: how often it was edited

    def __init__(self, snapshot: Snapshot, *, base: Oracle, oracle: Oracle, edge_of_row: Ints) -> None:
        self.snapshot = snapshot
        self.base = base  # as built
        self.oracle = oracle  # with today's closures, deletions and raised weights
        self.edge_of_row = edge_of_row
        self.row_of_edge = np.full(base.graph.edge_count, -1)  # -1 once deleted
        self.row_of_edge[edge_of_row] = np.arange(len(edge_of_row))

    @classmethod
    def over(cls, base: Oracle, snapshot: Snapshot) -> "Overlay | None":
        """Return `None` if the oracle is out of date: something is new or cheaper, or its turns differ."""
        old = base.graph
        new = snapshot.open_graph
        edge_of_row = _matching_edges(old, new)
        if edge_of_row is None or not np.array_equal(renumbered(old.turns, old_edges=edge_of_row), new.turns):
            return None
        weights = np.full(old.edge_count, np.inf)  # an edge that no row matches has been deleted
        weights[edge_of_row] = new.weight
        if (weights < old.weight).any():
            return None
        oracle = base if np.array_equal(weights, old.weight) else base._raised(weights)
        return cls(snapshot, base=base, oracle=oracle, edge_of_row=edge_of_row)

    def patched(self, snapshot: Snapshot, rows: Ints) -> "Overlay | None":
        """For a snapshot that differs only in these rows' weights and closures; `None` if one got cheaper."""
        edges = self.edge_of_row[rows]
        weights = self.oracle.graph.weight.copy()
        weights[edges] = np.where(snapshot.closed[rows], np.inf, snapshot.graph.weight[rows])
        if (weights[edges] < self.base.graph.weight[edges]).any():
            return None
        overlay = copy(self)
        overlay.snapshot = snapshot
        overlay.oracle = self.oracle._raised(weights)
        return overlay

    def __enter__(self) -> None:
        """Lookups say `with` for the sake of a `WorkingCopy`, which they may get instead."""

    def __exit__(self, *_: object) -> None:
        pass

    @property
    def engine(self) -> str:
        return self.base.engine

    @property
    def has_deletions(self) -> bool:
        """Without any, the oracle numbers nodes and edges as the snapshot does."""
        old = self.base.graph
        new = self.snapshot.graph
        return new.node_count < old.node_count or new.edge_count < old.edge_count

    def edges_of(self, element_id: str) -> list[int]:
        return [int(self.edge_of_row[row]) for row in self.snapshot.ids.rows(element_id)]

    def edges_between(self, source: Key, target: Key) -> list[int]:
        edges = edges_between(self.oracle.graph, source, target)
        return [edge for edge in edges if self.row_of_edge[edge] >= 0]

    def rows_of(self, edges: Ints) -> Ints:
        return self.row_of_edge[edges]

    def open_weights(self, edges: Ints) -> Floats:
        """Infinite where closed or deleted."""
        return self.oracle.graph.weight[edges]

    def element_ids(self, edges: list[Any] | Ints) -> list[str]:
        return self.snapshot.ids.element_ids(self.row_of_edge[edges])

    def warm_up(self) -> None:
        """Do now what the first lookup would have to: index the ids, and load the kernels."""
        self.snapshot.ids.warm_up()
        if self.oracle.graph.node_count > 0:
            (key,) = self.oracle.graph.keys.of([0])
            self.oracle.distance(key, key)


def _matching_edges(old: Graph, new: Graph) -> Ints | None:
    """For each edge of the new graph, an edge of the old one with the same ends; `None` if one has none.

    No identity is needed. Between two nodes, the k-th cheapest relationship of today takes the place of the
    k-th cheapest edge, which after deletions and raises is never dearer. Both graphs are sorted by ends.
    """
    old_node = old.keys.nodes_or_minus_one(new.keys)
    if old.directed != new.directed or (old_node < 0).any():
        return None
    if not np.array_equal(np.flatnonzero(np.isin(old_node, old.zone_nodes)), new.zone_nodes):
        return None

    old_ends = end_codes(old.tail, old.head)
    new_ends = end_codes(old_node[new.tail], old_node[new.head])
    if np.array_equal(old_ends, new_ends):
        return np.arange(new.edge_count)
    rank_among_parallel = np.arange(new.edge_count) - np.searchsorted(new_ends, new_ends)
    edges: Ints = np.searchsorted(old_ends, new_ends) + rank_among_parallel
    if edges.max(initial=-1) >= old.edge_count or (old_ends[edges] != new_ends).any():
        return None
    return edges
