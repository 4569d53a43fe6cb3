"""What a run of the feed means for one snapshot, or for one reading.

A change is a kind, an id (a node's number, or a relationship's element id), a name and a value:

    +n, -n            a node was created, deleted
    +label, -label    it gained, lost the label of that name
    +r, -r            a relationship was created, with its type and its two nodes' ids; deleted
    n=, r=            a property was set, or with no value removed

Replaying changes that a reading has already, in whole or in part, does no harm, as long as the run ends no
earlier than the reading did.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.feed import Change
from neo4j_frp.database.read.reading import MISSING, Reading
from neo4j_frp.database.read.snapshot import Finder, Snapshot, effective_weight
from neo4j_frp.graph import Graph
from neo4j_frp.graph.details import ZONE
from neo4j_frp.graph.weights import EXACT
from neo4j_frp.kernels.csr import Ints

_OF_A_HANDLE = {"name", "projection", "options", "engine", "requestedEngine", "formatVersion", "builtAt"}


class Edits:
    """The net effect on the projection. A property that it does not read is no edit."""

    def __init__(self, finder: Finder, projection: Projection, changes: list[Change]) -> None:
        """The finder is that of the snapshot or reading which is to be edited."""
        self._finder, self._projection = finder, projection
        self.handles = False  # whether one may have changed
        self.needs_export = bool(changes) and projection.query is not None  # the feed does not tell enough
        self._nodes: defaultdict[int, dict[str, Any]] = defaultdict(dict)  # node -> its new properties
        self._rows: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        self._gone_nodes: set[int] = set()
        self._gone_rows: set[int] = set()
        self._new_nodes: dict[int, tuple[set[str], dict[str, Any]]] = {}  # id -> labels, properties
        self._new_rows: dict[str, tuple[str, list[int], dict[str, Any]]] = {}  # id -> type, ends, properties
        for kind, id, name, value in () if self.needs_export else changes:
            (self._note_relationship if kind in ("+r", "-r", "r=") else self._note_node)(
                kind, id, name, value
            )
        self._new_nodes = {id: new for id, new in self._new_nodes.items() if self._is_projected(new[0])}
        self._new_rows = {id: new for id, new in self._new_rows.items() if all(map(self._has_node, new[1]))}
        if self._has_cut_value():
            self.needs_export = True

    def __bool__(self) -> bool:
        return self.needs_export or self._reshapes or bool(self._nodes or self._rows)

    def patched(self, old: Snapshot) -> tuple[Snapshot, Ints] | None:
        """The new snapshot and the rows that differ, if only closures and plain weights changed."""
        projection, graph = self._projection, old.graph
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

    def applied(self, old: Reading) -> Reading:
        """A copy of the reading with all the edits."""
        projection = self._projection
        edited = replace(
            old,
            node_keys=list(old.node_keys),
            node_closed=_flags(old.node_closed, self._nodes, projection.failed_property),
            weights=list(old.weights),
            closed=_flags(old.closed, self._rows, projection.failed_property),
            relationship_keys=list(old.relationship_keys),
        )
        for node, properties in self._nodes.items():
            if projection.key in properties:
                edited.node_keys[node] = properties[projection.key]
        for row, properties in self._rows.items():
            if projection.weight in properties:
                edited.weights[row] = properties[projection.weight]
            if projection.relationship_key in properties:
                kind, _ = old.relationship_keys[row]
                edited.relationship_keys[row] = [kind, properties[projection.relationship_key]]

        kept_nodes, kept_rows = np.ones(len(old.node_ids), np.bool_), np.ones(len(old.sources), np.bool_)
        kept_nodes[list(self._gone_nodes)] = False
        kept_rows[list(self._gone_rows)] = False
        return edited.only(nodes=kept_nodes, rows=kept_rows).plus(self._created())

    def _created(self) -> Reading:
        projection, failed = self._projection, self._projection.failed_property
        nodes = [properties for _, properties in self._new_nodes.values()]
        rows = [properties for _, _, properties in self._new_rows.values()]
        ends = np.array([ends for _, ends, _ in self._new_rows.values()], np.int64).reshape(-1, 2)
        row_keys = []
        if name := projection.relationship_key:
            row_keys = [[kind, properties.get(name)] for kind, _, properties in self._new_rows.values()]
        return Reading(
            node_ids=np.array(list(self._new_nodes), np.int64),
            node_keys=[node.get(projection.key, MISSING) for node in nodes],
            node_closed=np.array([node.get(failed) is True for node in nodes], np.bool_),
            zones=np.empty(0, np.int64),
            sources=ends[:, 0],
            targets=ends[:, 1],
            element_ids=np.array(list(self._new_rows), np.bytes_),
            weights=[row.get(projection.weight) if projection.weight else 1 for row in rows],
            closed=np.array([row.get(failed) is True for row in rows], np.bool_),
            relationship_keys=row_keys,
        )

    def _has_cut_value(self) -> bool:
        """The feed sends an empty map in place of long text, a list, a point or a time."""
        projection = self._projection
        nodes = [*self._nodes.values(), *(properties for _, properties in self._new_nodes.values())]
        rows = [*self._rows.values(), *(properties for _, _, properties in self._new_rows.values())]
        values = [node.get(projection.key) for node in nodes]
        for name in filter(None, (projection.weight, projection.relationship_key)):
            values += [row.get(name) for row in rows]
        return {} in values

    @property
    def _reshapes(self) -> bool:
        return bool(self._gone_nodes or self._gone_rows or self._new_nodes or self._new_rows)

    def _note_node(self, kind: str, id: int, name: str, value: Any) -> None:
        projection, new, node = self._projection, self._new_nodes.get(id), self._finder.node(id)
        self.handles |= name == "FrpOracle" or (node is None and (kind == "-n" or name in _OF_A_HANDLE))
        if kind in ("+n", "-n"):
            self._gone_nodes.update({node} - {None})  # type: ignore[arg-type]
            self._new_nodes.pop(id, None)
            if kind == "+n":
                self._new_nodes[id] = set(), {}
        elif kind == "n=":
            self.needs_export |= name == ZONE
            if new:
                new[1][name] = value
            elif node is not None and name in (projection.key, projection.failed_property):
                self._nodes[node][name] = value
        elif new:
            (new[0].add if kind == "+label" else new[0].discard)(name)
        elif name in OUR_LABELS or (name in projection.labels and (kind == "+label") == (node is None)):
            self.needs_export = True  # the node's relationships, or its other labels, are unknown

    def _note_relationship(self, kind: str, id: str, name: str, value: Any) -> None:
        p = self._projection
        if kind == "r=" and name not in (p.weight, p.failed_property, p.relationship_key):
            return
        rows = self._finder.rows(id)  # a reading may hold an id twice, if Neo4j has used it again
        if kind != "r=":
            self._gone_rows.update(rows)
            self._new_rows.pop(id, None)
            if kind == "+r" and (not p.types or name in p.types):
                self._new_rows[id] = name, value, {}
        elif id in self._new_rows:
            self._new_rows[id][2][name] = value
        else:
            for row in rows:
                self._rows[row][name] = value

    def _is_projected(self, labels: set[str]) -> bool:
        wanted = self._projection.labels
        return labels.isdisjoint(OUR_LABELS) and (not wanted or not labels.isdisjoint(wanted))

    def _has_node(self, id: int) -> bool:
        node = self._finder.node(id)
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
