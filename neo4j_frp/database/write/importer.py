"""Put a graph from a file into the database."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

import numpy as np

from neo4j_frp.database.bolt import import_queries
from neo4j_frp.database.bolt.server import Run, Server, single_value
from neo4j_frp.database.names import check_label, check_name
from neo4j_frp.database.write import import_kinds
from neo4j_frp.database.write.import_columns import Columns, edge_columns, node_columns
from neo4j_frp.database.write.import_matching import Values, as_in_a_file, match
from neo4j_frp.database.write.import_values import heap_bytes
from neo4j_frp.database.write.rows import BYTES_A_BATCH
from neo4j_frp.errors import choices, short_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.properties import NO_TURNS, TURN_ID, properties_at
from neo4j_frp.graph.symmetry import pair_numbers

log = logging.getLogger(__name__)

T = TypeVar("T")

BATCH = 10_000  # rows a transaction, unless they are so wide that `BYTES_A_BATCH` is reached first


class Imported(NamedTuple):
    """What a projection must name to take in all of the graph."""

    label: str
    types: list[str]


def import_graph(
    server: Server, graph: Graph, *, label: str | None, key: str, type: str | None, weight: str
) -> Imported:
    """Merge nodes by label and key, and relationships by type and ends. A second run adds what is missing.

    Every node gets `label` beside the file's own labels, whereas `type` takes the place of the file's types.
    All refusals and all warnings about the file come before the first write.
    """
    common_label = check_label(import_kinds.DEFAULT_LABEL if label is None else label)
    common_type = check_name(import_kinds.DEFAULT_TYPE if type is None else type, "type")
    check_name(key)
    check_name(weight)

    by_label = import_kinds.nodes_by_label(graph)
    if by_label and label is None:
        choices.warning(
            f"Beside the file's labels, every node gets the label {common_label}, by which an import "
            "finds it again. Choose another with --label."
        )
    by_type = import_kinds.edges_by_type(server, graph, label=common_label, key=key, type=type, weight=weight)
    of_nodes = node_columns(graph, key=key, labels_as_property=by_label is None)
    of_edges = edge_columns(graph, weight=weight, types_as_property=by_type is None)
    by_type = by_type or {common_type: list(range(graph.edge_count))}

    if not server.read_latest(import_queries.KEY_INDEXES, label=common_label, key=key):
        server.write(import_queries.unique_key(common_label, key))
    _write_nodes(server, of_nodes, by_label or {}, label=common_label, key=key)
    _RelationshipWriter(graph, of_edges, label=common_label, key=key, weight=weight).write(server, by_type)
    return Imported(label=common_label, types=list(by_type))


def _write_nodes(
    server: Server, columns: Columns, by_label: dict[str, list[int]], *, label: str, key: str
) -> None:
    keys = columns[key]
    done = 0
    for batch in _batches(properties_at(columns, node) for node in range(len(keys))):
        server.write(import_queries.merge_nodes(label, key), rows=batch)
        done += len(batch)
        log.info("Importing: %s nodes", f"{done:,}")
    for other_label, nodes in by_label.items():
        for some_keys in _batches(keys[node] for node in nodes):
            server.write(import_queries.add_label(other_label, label=label, key=key), keys=some_keys)


# An edge as it is sent: the keys of its two ends, and its properties.
_EdgeRow = list[Any]


class _RelationshipWriter:
    """Writes all edges between two nodes in one transaction, since they are matched together."""

    def __init__(self, graph: Graph, columns: Columns, *, label: str, key: str, weight: str) -> None:
        self._graph = graph
        self._columns = columns
        self._label = label
        self._key = key
        self._weight = weight
        self._overwritten: set[str] = set()  # properties other than the weight

    def write(self, server: Server, by_type: dict[str, list[int]]) -> None:
        done = 0
        for type, edges in by_type.items():
            done_of_type = 0
            for pairs in _batches(self._rows_by_pair(edges)):
                server.atomically(partial(self._merge, type=type, pairs=pairs, done_of_type=done_of_type))
                done_of_type += sum(map(len, pairs))
                log.info("Importing: %s relationships", f"{done + done_of_type:,}")
            done += done_of_type
        if self._overwritten:
            names = ", ".join(map(short_repr, sorted(self._overwritten)))
            choices.warning(
                f"Relationships that were there already now have the file's values of {names}. "
                "To keep the links of two files apart, give each its own --type."
            )

    def _rows_by_pair(self, edges: list[int]) -> Iterator[list[_EdgeRow]]:
        tail = self._graph.tail[edges]
        head = self._graph.head[edges]
        if self._graph.directed:
            pairs = pair_numbers(tail, head)
        else:
            pairs = pair_numbers(np.minimum(tail, head), np.maximum(tail, head))
        sources = self._graph.keys.of(tail)
        targets = self._graph.keys.of(head)
        for _, group in groupby(np.argsort(pairs, kind="stable").tolist(), key=pairs.tolist().__getitem__):
            yield [[sources[i], targets[i], properties_at(self._columns, edges[i])] for i in group]

    def _merge(self, run: Run, *, type: str, pairs: list[list[_EdgeRow]], done_of_type: int) -> None:
        ids: dict[int, list[str]] = {}
        stored: dict[int, list[Values]] = {}
        # Each earlier edge has a relationship of its own. If those are all that there are, as in a first
        # import, these pairs have none, and looking would take almost as long as writing.
        if single_value(run(import_queries.count_of_type(type))) != done_of_type:
            ids, stored = self._read_stored(run, type, pairs)
        new_rows = []
        changes = []
        for number, rows in enumerate(pairs):
            if number not in stored:
                new_rows += rows
                continue
            edges = [properties for _, _, properties in rows]
            matched = match(edges, stored[number], weight=self._weight)
            new_rows += [row for edge, row in enumerate(rows) if edge not in matched]
            for edge, relationship in matched.items():
                changed = self._changed_values(stored[number][relationship], edges[edge])
                if changed:
                    changes.append([ids[number][relationship], changed])
        if new_rows:
            run(
                import_queries.create_relationships(label=self._label, key=self._key, type=type),
                rows=new_rows,
            )
        if changes:
            run(import_queries.UPDATE_RELATIONSHIPS, rows=changes)

    def _read_stored(
        self, run: Run, type: str, pairs: list[list[_EdgeRow]]
    ) -> tuple[dict[int, list[str]], dict[int, list[Values]]]:
        """By the number of each pair that is linked already: its relationships' ids, and their values."""
        query = import_queries.stored_relationships(
            label=self._label, key=self._key, type=type, directed=self._graph.directed
        )
        names = list(self._columns)
        sources = [rows[0][0] for rows in pairs]
        targets = [rows[0][1] for rows in pairs]
        ids = defaultdict(list)
        stored: defaultdict[int, list[Values]] = defaultdict(list)
        for number, id, values in single_value(run(query, sources=sources, targets=targets, names=names)):
            ids[number].append(id)
            stored[number].append({name: as_in_a_file(value) for name, value in values})
        return ids, stored

    def _changed_values(self, old: Values, new: Values) -> Values:
        changed = {name: value for name, value in new.items() if old.get(name) != value}
        for name in (TURN_ID, NO_TURNS):  # a file that forbids turns says which are allowed, too
            if name in old and name not in new:
                changed[name] = None
        self._overwritten.update(name for name in changed if name in old and name != self._weight)
        return changed


def _batches(rows: Iterable[T]) -> Iterator[list[T]]:
    batch = []
    size = 0
    for row in rows:
        batch.append(row)
        size += heap_bytes(row)
        if len(batch) >= BATCH or size >= BYTES_A_BATCH:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch
