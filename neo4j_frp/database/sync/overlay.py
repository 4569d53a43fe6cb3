"""A snapshot laid over an oracle that was built earlier, and the names that go with its numbers."""

from collections.abc import Iterable
from copy import copy
from typing import Any, TypeAlias

import numpy as np
from neo4j.graph import Relationship

from neo4j_frp.database.read.snapshot import Snapshot, end_codes
from neo4j_frp.errors import NotFoundError, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import Pair, edges_between, is_pair, no_edge_between
from neo4j_frp.kernels.csr import Ints
from neo4j_frp.oracles import Oracle

RelationshipName: TypeAlias = str | Relationship | Pair


class Overlay:
    """Immutable, so a lookup may finish on it while another thread moves on to the next.

    An *edge* is the oracle's number for a relationship, and a *row* is the snapshot's.
    """

    def __init__(self, snapshot: Snapshot, base: Oracle, oracle: Oracle, edge_of_row: Ints) -> None:
        self.snapshot = snapshot
        self.base = base  # as built
        self.oracle = oracle  # with today's closures, deletions and raised weights
        self._edge_of_row = edge_of_row
        self.row_of_edge = np.full(base.graph.edge_count, -1)  # -1 once deleted
        self.row_of_edge[edge_of_row] = np.arange(len(edge_of_row))

    @classmethod
    def over(cls, base: Oracle, snapshot: Snapshot) -> "Overlay | None":
        """Return `None` if the oracle is out of date: something is new, or cheaper than it was.

        No identity is needed. Between two nodes, the k-th cheapest relationship of today takes
        the place of the k-th cheapest edge, which after deletions and raises is never dearer.
        """
        old, new = base.graph, snapshot.open_graph
        node = old.keys.nodes_or_minus_one(new.keys)
        if old.directed != new.directed or (node < 0).any():
            return None
        if not np.array_equal(np.flatnonzero(np.isin(node, old.zone_nodes)), new.zone_nodes):
            return None
        old_ends, new_ends = end_codes(old.tail, old.head), end_codes(node[new.tail], node[new.head])
        edge = np.arange(new.edge_count)
        if not np.array_equal(old_ends, new_ends):
            edge += np.searchsorted(old_ends, new_ends) - np.searchsorted(new_ends, new_ends)
            if edge.max(initial=-1) >= old.edge_count or (old_ends[edge] != new_ends).any():
                return None
        weight = np.full(old.edge_count, np.inf)
        weight[edge] = new.weight
        if (weight < old.weight).any():
            return None
        return cls(snapshot, base, base if np.array_equal(weight, old.weight) else base._raised(weight), edge)

    def patched(self, snapshot: Snapshot, rows: Ints) -> "Overlay | None":
        """For a snapshot that differs only in these rows' weights and closures; `None` if one got cheaper."""
        edges, weight = self._edge_of_row[rows], self.oracle.graph.weight.copy()
        weight[edges] = np.where(snapshot.closed[rows], np.inf, snapshot.graph.weight[rows])
        if (weight[edges] < self.base.graph.weight[edges]).any():
            return None
        view = copy(self)
        view.snapshot, view.oracle = snapshot, self.oracle._raised(weight)
        return view

    def warm_up(self) -> None:
        """Do now what the first lookup would have to."""
        self.snapshot.finder.rows("")
        for key in self.oracle.graph.keys.of([0][: self.oracle.graph.node_count]):
            self.oracle.distance(key, key)

    def is_closed(self, key: Key) -> bool:
        """Raises `NotFoundError` for a deleted node, which the oracle would still know."""
        return bool(self.snapshot.node_closed[self.snapshot.graph.keys.node(key)])

    def nodes(self, keys: Iterable[Key] | None) -> list[Key]:
        found = [] if keys is None else list(as_column(keys, "failed_nodes"))
        for key in found:
            self.snapshot.graph.keys.node(key)
        return found

    def edges(self, names: Iterable[RelationshipName] | None) -> list[int]:
        return (
            []
            if names is None
            else [e for name in as_column(names, "failed_edges") for e in self._edges(name)]
        )

    def element_ids(self, edges: list[Any] | Ints) -> list[str]:
        return list(map(bytes.decode, self.snapshot.element_ids[self.row_of_edge[edges]].tolist()))

    def named(self, route: Route[int] | None) -> Route[str] | None:
        return route and Route(route.distance, route.nodes, self.element_ids(route.edges))

    def _edges(self, name: Any) -> list[int]:
        if is_pair(name):
            between = edges_between(self.oracle.graph, *self.nodes(name))
            if edges := [edge for edge in between if self.row_of_edge[edge] >= 0]:
                return edges
            raise no_edge_between(*name)
        name = name.element_id if isinstance(name, Relationship) else name
        if isinstance(name, str) and (rows := self.snapshot.finder.rows(name)):
            return [int(self._edge_of_row[row]) for row in rows]
        raise NotFoundError(
            f"The projection has no relationship {short_repr(name)}. Name one by its current element id, "
            "or by a (source key, target key) pair."
        )
