"""A snapshot that takes edits in place, at the cost of what they touch.

Nothing in it moves. A deleted node or row keeps its position, and a new one takes a spare position at the
end. A new relationship may also take the row of a deleted one with the same ends.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.changes import Edits, NewRelationship
from neo4j_frp.database.read.closures import closes, is_unclear
from neo4j_frp.database.read.editing import edited_reading
from neo4j_frp.database.read.id_index import EditedIdIndex, IdIndex
from neo4j_frp.database.read.reading import Reading
from neo4j_frp.database.read.snapshot import Snapshot, end_codes, take_snapshot
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.arcs import Arcs
from neo4j_frp.graph.edited_keys import EditedKeys
from neo4j_frp.graph.turns import renumbered
from neo4j_frp.kernels.csr import Floats, Ints

A = TypeVar("A", bound=NDArray[Any])


@dataclass
class PlacedRelationship:
    element_id: str
    new: NewRelationship
    tail: int
    head: int
    row: int


@dataclass(kw_only=True)
class PlacedEdits:
    """Edits that `placing` has checked, with a position for all that is new."""

    edits: Edits
    new_nodes: dict[int, int]  # id -> node
    new_keys: dict[int, Key]  # by node, for the new and the renamed ones
    new_relationships: list[PlacedRelationship]
    weighed_rows: Ints  # the rows with a new weight, be they new or not
    weights: Floats
    integral: bool  # whether those are all integers
    defaulted: int  # how many of them are the default


class WorkingSnapshot:
    """It has what lookups need of a `Snapshot`. Only `graph.keys` and `ids` tell what is deleted.

    Args:
        original: Its projection is no query, so each relationship has one row.
        arcs: Those of the original's graph, with any weights.
        spare: How many nodes, and how many rows, may be added.
    """

    def __init__(self, original: Snapshot, projection: Projection, arcs: Arcs, *, spare: int) -> None:
        graph = original.graph
        self.original = original
        self.projection = projection
        self.ids = EditedIdIndex(original.ids)
        self.graph = graph  # as if nothing were closed
        self.relationship_count = graph.edge_count
        self.relationship_keys = original.relationship_keys.copy()
        self.turn_statements = original.turn_statements  # `placing` lets no edit touch their rows
        self.defaulted = 0
        self.unclear_closures: list[Any] = []
        self._arcs = arcs
        self._keys = EditedKeys(graph.keys)
        self._integral = graph.integral
        self._has_same_nodes = True
        self._has_same_rows = True

        # By node
        self.node_ids = _with_spare(original.node_ids, spare)
        self.node_closed = _with_spare(original.node_closed, spare)
        self._node_deleted = np.zeros_like(self.node_closed)
        # By row
        self._tail = _with_spare(graph.tail, spare)
        self._head = _with_spare(graph.head, spare)
        self._weight = _with_spare(graph.weight, spare)
        self._own_closed = _with_spare(original.own_closed, spare)
        self.row_deleted = np.zeros_like(self._own_closed)
        self._renew_graph(graph.edge_count)

    @property
    def spare_nodes(self) -> int:
        return len(self.node_ids) - self.graph.node_count

    @property
    def spare_rows(self) -> int:
        return len(self._tail) - self.graph.edge_count

    @property
    def added_rows(self) -> Ints:
        return np.arange(self.original.graph.edge_count, self.graph.edge_count)

    @property
    def has_grown(self) -> bool:
        """Whether any spare position is taken."""
        before = self.original.graph
        return self.graph.node_count > before.node_count or self.graph.edge_count > before.edge_count

    @property
    def has_same_nodes(self) -> bool:
        """Whether no node was added, deleted or renamed. They are then still in the order of their keys."""
        return self._has_same_nodes

    def copy(self) -> "WorkingSnapshot":
        twin = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray | list | EditedIdIndex | EditedKeys):
                setattr(twin, name, value.copy())
        twin._renew_graph(self.graph.edge_count)
        return twin

    def open_weights(self, rows: Ints) -> Floats:
        """The weights as lookups must see them: infinite where closed or deleted."""
        an_end_closed = self.node_closed[self._tail[rows]] | self.node_closed[self._head[rows]]
        is_shut = an_end_closed | self._own_closed[rows] | self.row_deleted[rows]
        return np.where(is_shut, np.inf, self._weight[rows])

    def rows_between(self, tail: int, head: int) -> list[int]:
        """The rows that are stored in this direction, with the deleted ones."""
        rows = []
        if tail < self.original.graph.node_count:
            csr = self._arcs.forward
            arcs_out = slice(csr.first_out[tail], csr.first_out[tail + 1])
            rows = csr.edge[arcs_out][csr.head[arcs_out] == head].tolist()
        rows += self._added_rows_at(tail)
        return [row for row in set(rows) if self._tail[row] == tail and self._head[row] == head]

    def apply(self, placed: PlacedEdits) -> Ints:
        """Return the distinct rows whose open weights may have changed."""
        edits = placed.edits
        self.defaulted = placed.defaulted
        self.unclear_closures = []
        touched = [*edits.changed_rows, *edits.deleted_rows]
        self._set_closures(edits.changed_rows.items(), self._own_closed)
        for node in self._set_closures(edits.changed_nodes.items(), self.node_closed):
            touched += self._rows_at(node)

        row_count = self.graph.edge_count
        is_restructured = edits.add_or_delete or bool(placed.new_keys)
        if is_restructured:
            self._has_same_rows = False
            self._delete_rows(edits.deleted_rows)
            self._edit_nodes(placed)
            for relationship in placed.new_relationships:
                self._add_relationship(relationship)
                touched.append(relationship.row)
                row_count = max(row_count, relationship.row + 1)
        self._weight[placed.weighed_rows] = placed.weights
        self._integral = self._integral and placed.integral
        if is_restructured or self._integral != self.graph.integral:
            self._renew_graph(row_count)
        return np.unique(np.array(touched, np.int64))

    def sorted(self, edits: Edits | None = None) -> Snapshot:
        """What an export would give now, or after some further edits. It takes O(m log m) time at most.

        Raises `InputError` if those edits bring a key or a weight that cannot be used.
        """
        if edits is None and self._has_same_nodes and not self.has_grown:
            return self._sorted_among_parallel_rows()
        all_edits = copy(edits or Edits(self.ids, self.projection, changes=[]))
        all_edits.deleted_nodes = all_edits.deleted_nodes.union(np.flatnonzero(self._node_deleted).tolist())
        all_edits.deleted_rows = all_edits.deleted_rows.union(np.flatnonzero(self.row_deleted).tolist())
        return take_snapshot(edited_reading(self._as_reading(), all_edits), self.projection)

    def _rows_at(self, node: int) -> list[int]:
        """Those into and out of a node, with the deleted ones. A row may come twice."""
        rows = self._added_rows_at(node)
        if node < self.original.graph.node_count:
            for csr in (self._arcs.forward, self._arcs.backward):
                rows += csr.edge[csr.first_out[node] : csr.first_out[node + 1]].tolist()
        return rows

    def _added_rows_at(self, node: int) -> list[int]:
        if not self.has_grown:
            return []
        added = self.added_rows
        rows: list[int] = added[(self._tail[added] == node) | (self._head[added] == node)].tolist()
        return rows

    def _set_closures(self, changed: Iterable[tuple[int, dict[str, Any]]], closed: NDArray[Any]) -> list[int]:
        """Return the positions whose properties say anything of a closure."""
        name = self.projection.failed_property
        positions = []
        for position, properties in changed:
            if name in properties:
                positions.append(position)
                closed[position] = closes(properties[name])
                if is_unclear(properties[name]):
                    self.unclear_closures.append(properties[name])
        return positions

    def _delete_rows(self, rows: set[int]) -> None:
        self.relationship_count -= len(rows)
        for row in rows:
            self.row_deleted[row] = True
            self.ids.set_row(row, None)

    def _edit_nodes(self, placed: PlacedEdits) -> None:
        deleted = placed.edits.deleted_nodes
        if deleted or placed.new_keys:
            self._has_same_nodes = False
        self._keys.edit(deleted=deleted, new_keys=placed.new_keys)
        for node in deleted:
            self._node_deleted[node] = True
            self.ids.set_node(node, None)
        for id, node in placed.new_nodes.items():
            self.node_ids[node] = id
            self.ids.set_node(node, id)
            self._set_closures([(node, placed.edits.new_nodes[id].properties)], self.node_closed)

    def _add_relationship(self, relationship: PlacedRelationship) -> None:
        row = relationship.row
        new = relationship.new
        self.relationship_count += 1
        self.ids.set_row(row, relationship.element_id)
        self._tail[row] = relationship.tail
        self._head[row] = relationship.head
        self.row_deleted[row] = False
        self._own_closed[row] = False
        self._set_closures([(row, new.properties)], self._own_closed)
        if self.projection.relationship_key:
            if row == len(self.relationship_keys):
                self.relationship_keys.append(None)
            self.relationship_keys[row] = new.type_and_key(self.projection)

    def _renew_graph(self, row_count: int) -> None:
        """The graph is made of views, so it shows later weights too."""
        self.graph = Graph(
            self._keys,
            self._tail[:row_count],
            self._head[:row_count],
            self._weight[:row_count],
            directed=self.graph.directed,
            integral=self._integral,
            zones=self.graph.zone_nodes,
            turns=self.graph.turns,
        )

    def _sorted_among_parallel_rows(self) -> Snapshot:
        """The rows are still in the order of their ends, so this takes only linear time."""
        original = self.original
        rows = np.flatnonzero(~self.row_deleted[: self.graph.edge_count])
        ends = end_codes(self._tail[rows], self._head[rows])
        weight = self._weight[rows]
        is_out_of_order = (ends[1:] == ends[:-1]) & (weight[1:] < weight[:-1])
        if is_out_of_order.any():
            places = np.flatnonzero(np.isin(ends, ends[1:][is_out_of_order]))
            rows[places] = rows[places[np.lexsort((weight[places], ends[places]))]]
        snapshot = original
        if is_out_of_order.any() or not self._has_same_rows:
            element_ids = self.ids.all_element_ids(self.graph.edge_count)[rows]
            keys = self.relationship_keys
            snapshot = replace(
                original,
                element_ids=element_ids,
                ids=IdIndex(original.node_ids, element_ids),
                relationship_keys=[keys[row] for row in rows.tolist()] if keys else [],
            )

        graph = Graph(
            original.graph.keys,
            self._tail[rows],
            self._head[rows],
            self._weight[rows],
            directed=self.graph.directed,
            integral=self._integral,
            zones=self.graph.zone_nodes,
            turns=renumbered(self.graph.turns, old_edges=rows),
        )
        node_closed = self.node_closed[: graph.node_count].copy()
        own_closed = self._own_closed[rows]
        closed = own_closed | node_closed[graph.tail] | node_closed[graph.head]
        return replace(snapshot, graph=graph, node_closed=node_closed, own_closed=own_closed, closed=closed)

    def _as_reading(self) -> Reading:
        """With the deleted nodes and rows, so that every position stays as it is."""
        graph = self.graph
        return Reading(
            node_ids=self.node_ids[: graph.node_count],
            node_keys=graph.keys.of(np.arange(graph.node_count)),
            node_closed=self.node_closed[: graph.node_count],
            zones=self.node_ids[graph.zone_nodes],
            sources=self.node_ids[graph.tail],
            targets=self.node_ids[graph.head],
            element_ids=self.ids.all_element_ids(graph.edge_count),
            weights=graph.plain_weights(),
            closed=self._own_closed[: graph.edge_count],
            relationship_keys=self.relationship_keys,
            turn_statements=self.turn_statements,
        )


def _with_spare(array: A, spare: int) -> A:
    return np.append(array, np.zeros(spare, array.dtype))  # type: ignore[return-value]
