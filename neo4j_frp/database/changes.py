"""What a run of the feed means for one snapshot.

A change is a kind, an id (a node's number, or a relationship's element id), a name and a value:

    +n, -n            a node was created, deleted
    +label, -label    it gained, lost the label of that name
    +r, -r            a relationship was created, with its type and its two nodes' ids; deleted
    n=, r=            a property was set, or with no value removed

Replaying changes that a snapshot has already does no harm, as long as the run ends no earlier than it does.
"""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from neo4j_frp.database.export import Reading
from neo4j_frp.database.feed import Change
from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.snapshot import Snapshot, effective_weight, take_snapshot
from neo4j_frp.graph import Graph
from neo4j_frp.graph.details import ZONE
from neo4j_frp.graph.weights import EXACT
from neo4j_frp.kernels.csr import Ints

_OF_A_HANDLE = {"name", "projection", "options", "engine", "requestedEngine", "formatVersion", "builtAt"}


class Edits:
    """The net effect on the projection. A property that it does not read is no edit."""

    def __init__(self, snapshot: Snapshot, projection: Projection, changes: list[Change]) -> None:
        self._snapshot, self._projection = snapshot, projection
        self.handles = False  # whether one may have changed
        self.export = bool(changes) and projection.query is not None  # whether only a reading can tell
        self._nodes: defaultdict[int, dict[str, Any]] = defaultdict(dict)  # node -> its new properties
        self._rows: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        self._gone_nodes: set[int] = set()
        self._gone_rows: set[int] = set()
        self._new_nodes: dict[int, tuple[set[str], dict[str, Any]]] = {}  # id -> labels, properties
        self._new_rows: dict[str, tuple[str, list[int], dict[str, Any]]] = {}  # id -> type, ends, properties
        for kind, id, name, value in () if self.export else changes:
            (self._note_relationship if kind in ("+r", "-r", "r=") else self._note_node)(
                kind, id, name, value
            )
        self._new_nodes = {id: new for id, new in self._new_nodes.items() if self._is_projected(new[0])}
        self._new_rows = {id: new for id, new in self._new_rows.items() if all(map(self._has_node, new[1]))}

    def __bool__(self) -> bool:
        return self.export or self._reshapes or bool(self._nodes or self._rows)

    def patched(self) -> tuple[Snapshot, Ints] | None:
        """The new snapshot and the rows that differ, if only closures and plain weights changed."""
        old, projection, graph = self._snapshot, self._projection, self._snapshot.graph
        failed, weight = projection.failed_property, projection.weight or ""
        weights = {
            row: effective_weight(new[weight], projection) for row, new in self._rows.items() if weight in new
        }
        if (
            self._reshapes
            or any(projection.key in new for new in self._nodes.values())
            or any(projection.relationship_key in new for new in self._rows.values())
            or not all(_keeps_order_and_sums(graph, row, value) for row, value in weights.items())
        ):
            return None
        if weights:
            values = graph.weight.copy()
            values[list(weights)] = np.add(list(weights.values()), 0.0)
            graph = graph.reweighted(values)
        own_closed, node_closed = (
            _flags(*each, failed) for each in [(old.own_closed, self._rows), (old.node_closed, self._nodes)]
        )
        closed, rows = old.closed.copy(), np.array(list(self._rows), np.int64)
        if self._nodes:
            rows = np.union1d(
                rows,
                np.flatnonzero(
                    np.isin(graph.tail, list(self._nodes)) | np.isin(graph.head, list(self._nodes))
                ),
            )
        closed[rows] = own_closed[rows] | node_closed[graph.tail[rows]] | node_closed[graph.head[rows]]
        return replace(old, graph=graph, node_closed=node_closed, own_closed=own_closed, closed=closed), rows

    def applied(self) -> Snapshot:
        """The new snapshot, from the old one's columns. It is checked as a reading is."""
        old, projection, graph = self._snapshot, self._projection, self._snapshot.graph
        failed, weight, key = projection.failed_property, projection.weight, projection.relationship_key
        node_keys: list[Any] = graph.nodes
        weights: list[Any] = graph.plain_weights()
        row_keys = list(old.relationship_keys)
        for node, new in self._nodes.items():
            node_keys[node] = new.get(projection.key, node_keys[node])
        for row, new in self._rows.items():
            weights[row] = new.get(weight or "", weights[row])
            if key in new:
                row_keys[row] = [row_keys[row][0], new[key or ""]]

        nodes, rows = np.ones(graph.node_count, np.bool_), np.ones(graph.edge_count, np.bool_)
        nodes[list(self._gone_nodes)], rows[list(self._gone_rows)] = False, False
        new_nodes, new_rows = [new for _, new in self._new_nodes.values()], list(self._new_rows.values())
        ends = np.array([ends for _, ends, _ in new_rows], np.int64).reshape(-1, 2)

        def closed(before: Any, added: list[dict[str, Any]]) -> Any:
            return np.append(before, np.array([new.get(failed) is True for new in added], np.bool_))

        reading = Reading(
            node_ids=np.append(old.node_ids[nodes], np.array(list(self._new_nodes), np.int64)),
            node_keys=[*compress(node_keys, nodes), *(new.get(projection.key) for new in new_nodes)],
            node_closed=closed(_flags(old.node_closed, self._nodes, failed)[nodes], new_nodes),
            zones=np.setdiff1d(old.node_ids[graph.zone_nodes], old.node_ids[~nodes]),
            sources=np.append(old.node_ids[graph.tail[rows]], ends[:, 0]),
            targets=np.append(old.node_ids[graph.head[rows]], ends[:, 1]),
            element_ids=np.append(old.element_ids[rows], np.array(list(self._new_rows), np.bytes_)),
            weights=[*compress(weights, rows), *(new.get(weight) if weight else 1 for *_, new in new_rows)],
            closed=closed(_flags(old.own_closed, self._rows, failed)[rows], [new for *_, new in new_rows]),
            relationship_keys=[
                *compress(row_keys, rows),
                *([kind, new.get(key)] for kind, _, new in new_rows if key),
            ],
            digest="",
        )
        return take_snapshot(reading, projection)

    @property
    def _reshapes(self) -> bool:
        return bool(self._gone_nodes or self._gone_rows or self._new_nodes or self._new_rows)

    def _note_node(self, kind: str, id: int, name: str, value: Any) -> None:
        projection, new, node = self._projection, self._new_nodes.get(id), self._snapshot.finder.node(id)
        self.handles |= name == "FrpOracle" or (node is None and (kind == "-n" or name in _OF_A_HANDLE))
        if kind in ("+n", "-n"):
            self._gone_nodes.update({node} - {None})  # type: ignore[arg-type]
            self._new_nodes.pop(id, None)
            if kind == "+n":
                self._new_nodes[id] = set(), {}
        elif kind == "n=":
            self.export |= name == ZONE
            if new:
                new[1][name] = value
            elif node is not None and name in (projection.key, projection.failed_property):
                self._nodes[node][name] = value
        elif new:
            (new[0].add if kind == "+label" else new[0].discard)(name)
        elif name in OUR_LABELS or (name in projection.labels and (kind == "+label") == (node is None)):
            self.export = True  # the node's relationships, or its other labels, are unknown

    def _note_relationship(self, kind: str, id: str, name: str, value: Any) -> None:
        p = self._projection
        if kind == "r=" and name not in (p.weight, p.failed_property, p.relationship_key):
            return
        row = self._snapshot.finder.row(id)
        if kind != "r=":
            self._gone_rows.update({row} - {None})  # type: ignore[arg-type]
            self._new_rows.pop(id, None)
            if kind == "+r" and (not p.types or name in p.types):
                self._new_rows[id] = name, value, {}
        elif id in self._new_rows:
            self._new_rows[id][2][name] = value
        elif row is not None:
            self._rows[row][name] = value

    def _is_projected(self, labels: set[str]) -> bool:
        wanted = self._projection.labels
        return labels.isdisjoint(OUR_LABELS) and (not wanted or not labels.isdisjoint(wanted))

    def _has_node(self, id: int) -> bool:
        node = self._snapshot.finder.node(id)
        return id in self._new_nodes or (node is not None and node not in self._gone_nodes)


def _flags(before: Any, edits: dict[int, dict[str, Any]], name: str) -> Any:
    flags = before.copy()
    for at, new in edits.items():
        if name in new:
            flags[at] = new[name] is True
    return flags


def _keeps_order_and_sums(graph: Graph, row: int, value: Any) -> bool:
    """Parallel edges are in order of weight, and a graph of integers must stay one."""
    near = slice(max(row - 1, 0), row + 2)
    alone = ((graph.tail[near] == graph.tail[row]) & (graph.head[near] == graph.head[row])).sum() == 1
    plain = type(value) is int or (type(value) is float and not graph.integral)
    return bool(alone and (value == math.inf or (plain and 4 * abs(value) * graph.node_count < EXACT)))
