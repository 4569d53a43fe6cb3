"""A snapshot and its oracle that follow the feed in place, so that a change costs only what it touches.

A lookup reads it inside `with copy:`, and so sees one whole state. Tables and analyses keep their graph
for longer, and need it sorted. They ask for an `Overlay`, which is made when the first of them does.
"""

import threading
from collections.abc import Callable

import numpy as np

from neo4j_frp.caller import holding
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.placing import place
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.database.read.working_snapshot import PlacedEdits, WorkingSnapshot
from neo4j_frp.database.sync.gate import Gate
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.errors import DatabaseError
from neo4j_frp.graph import Key
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.oracles import Oracle
from neo4j_frp.oracles.extended import ExtendedOracle

# How many new nodes, and new relationships, each engine takes before it is built again. Each new relationship
# adds about one query to every lookup meanwhile.
SPARE = {"hierarchy": 128, "search": 16}

# An edit waits for the lookups in flight about as long as a copy would take.
_LEAST_PATIENCE = 0.005  # seconds
_PATIENCE_AN_EDGE = 1e-7


class WorkingCopy:
    """It has what lookups need of an `Overlay`. Here a row is its own edge."""

    def __init__(self, snapshot: WorkingSnapshot, editable: Oracle, last_overlay: Overlay) -> None:
        self._gate = Gate()
        self.snapshot = snapshot
        self.oracle = self._extended(editable)
        self.last_overlay = last_overlay
        self.version = 0  # how often it was edited
        self._version_of_last_overlay = 0
        self._making_overlay = threading.Lock()
        self._patience = _LEAST_PATIENCE + _PATIENCE_AN_EDGE * snapshot.relationship_count
        self.is_half_edited = False

    @classmethod
    def of(cls, overlay: Overlay, projection: Projection) -> "WorkingCopy | None":
        """It takes O(n + m) time. `None` unless the engine, the projection and the weights allow one."""
        snapshot = overlay.snapshot
        if overlay.engine not in SPARE or projection.query is not None or (snapshot.graph.weight < 0).any():
            return None
        oracle: Oracle | None = overlay.oracle
        if overlay.has_deletions:
            oracle = overlay.base._refitted(snapshot.open_graph)
        editable = None if oracle is None else oracle._editable()
        if editable is None:
            return None
        working_snapshot = WorkingSnapshot(
            snapshot, projection, editable.graph.arcs, spare=SPARE[overlay.engine]
        )
        return cls(working_snapshot, editable, last_overlay=overlay)

    @property
    def engine(self) -> str:
        return self.oracle.inner.engine

    # For lookups

    def __enter__(self) -> None:
        self._gate.enter()
        if self.is_half_edited:
            self._gate.leave()
            raise DatabaseError("The oracle was interrupted while it caught up with a commit. Ask again.")

    def __exit__(self, *_: object) -> None:
        self._gate.leave()

    def edges_of(self, element_id: str) -> list[int]:
        return self.snapshot.ids.rows(element_id)

    def edges_between(self, source: Key, target: Key) -> list[int]:
        graph = self.snapshot.graph
        tail = graph.keys.node(source)
        head = graph.keys.node(target)
        rows = self.snapshot.rows_between(tail, head)
        if not graph.directed:
            rows += self.snapshot.rows_between(head, tail)
        return [row for row in rows if not self.snapshot.row_deleted[row]]

    def rows_of(self, edges: Ints) -> Ints:
        return edges

    def open_weights(self, edges: Ints) -> Floats:
        return self.snapshot.open_weights(edges)

    # For tables and analyses, outside `with`

    def overlay(self, lay_over: Callable[[Snapshot, Overlay], Overlay]) -> Overlay:
        """The present state, as one that never changes. `lay_over` makes it from the last one."""
        with holding(self._making_overlay):
            with self:
                version = self.version
                if version == self._version_of_last_overlay:
                    return self.last_overlay
                snapshot = self.snapshot.copy()
            self.last_overlay = lay_over(snapshot.sorted(), self.last_overlay)
            self._version_of_last_overlay = version
            return self.last_overlay

    # For one writer at a time

    def after(self, edits: Edits) -> "WorkingCopy | None":
        """This copy with the edits; or `None`, and no change, if they cannot be made in place.

        A lookup that takes longer than copying does keeps this copy to itself, and a new one is returned.
        """
        placed = place(self.snapshot, edits)
        if placed is None:
            return None
        try:
            if self._gate.shut(patience=self._patience):
                self._apply(placed)
                return self
        finally:
            self._gate.open()
        twin = self._copy()
        twin._apply(placed)
        return twin

    def _apply(self, placed: PlacedEdits) -> None:
        self.is_half_edited = True
        self.version += 1
        editable = self.oracle.inner
        rows = self.snapshot.apply(placed)
        known_rows = rows[rows < editable.graph.edge_count]
        editable._set_weights(known_rows.astype(np.uint32), self.snapshot.open_weights(known_rows))
        if len(known_rows) < len(rows) or self.snapshot.graph is not self.oracle.graph:
            self.oracle = self._extended(editable)
        self.is_half_edited = False

    def _extended(self, editable: Oracle) -> ExtendedOracle:
        snapshot = self.snapshot
        return ExtendedOracle(snapshot.graph, editable, snapshot.open_weights(snapshot.added_rows))

    def _copy(self) -> "WorkingCopy":
        editable = self.oracle.inner._editable()
        assert editable is not None  # it was made that way itself
        return WorkingCopy(self.snapshot.copy(), editable, self.last_overlay)
