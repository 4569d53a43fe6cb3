"""A table as properties along its route.

Each relationship (or inner node) of the route gets a row: what its failure costs, and the detour. With two
faults, the failures on that detour are added to the row as parallel lists.
"""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import neo4j
import numpy as np

from neo4j_frp.database.bolt import export_queries, row_queries
from neo4j_frp.database.bolt.server import Run, Server
from neo4j_frp.database.catalog import format_version
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.weights import effective_weight
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.write.records import (
    SECOND_FAILURE_SUFFIXES,
    Record,
    TableRecord,
    in_chunks,
    table_property_names,
)
from neo4j_frp.database.write.rows import (
    BYTES_A_ROW,
    GraphChanged,
    RowsToStore,
    RowValues,
    node_element_ids,
    refuse_projected_names,
)
from neo4j_frp.errors import InputError, in_bytes, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.graph.route import failure_places
from neo4j_frp.tables import Row, Table

MOST_ROWS = 5_000_000
_STORED_BYTES_A_SECOND_FAILURE = 80
_SAMPLED_ROWS = 8  # from which a table's size is estimated


def check_stored_rows(rows: float) -> None:
    if rows > MOST_ROWS:
        size = in_bytes(rows * _STORED_BYTES_A_SECOND_FAILURE)
        raise InputError(
            f"The table would store about {rows:,.0f} rows ({size}), and the limit is {MOST_ROWS:,}. "
            "Ask for less, or keep it out of the database."
        )


def check_table_request(prefix: str, faults: int, fail: str, projection: Projection) -> None:
    if is_integer(faults) and faults > 2:
        raise InputError(
            f"Cannot store faults={faults}: stored rows hold up to two failures. Use faults=2, or keep the "
            "table out of the database."
        )
    names = table_property_names(check_name(prefix, "prefix"), faults, str(fail), key=projection.key)
    refuse_projected_names(prefix, names, projection)


class TableRows(RowsToStore):
    record: TableRecord

    def __init__(self, server: Server, replica: Replica, table: Table, *, oracle: str, prefix: str) -> None:
        self._projection = replica.spec.projection
        self._overlay = replica.overlay
        self._table = table

        self._first_failures: list[Row] = []
        self._second_failures: dict[Key, list[Row]] = {}  # by the first failure
        for row in table.rows():
            if len(row.failed) == 1:
                self._first_failures.append(row)
                self._second_failures[row.failed[0]] = []
            else:
                self._second_failures[row.failed[0]].append(row)
        self._stored_names = self._name_second_failures(server)

        route = table.route
        self.record = TableRecord(
            oracle=oracle,
            prefix=prefix,
            format_version=format_version(self._projection.key),
            engine=table.engine,
            faults=table.faults,
            fail=table.fail,
            source=table.source,
            target=table.target,
            reachable=route is not None,
            distance=route.distance if route else None,
            fingerprint=self._overlay.snapshot.open_graph.fingerprint,
            route=_storable(route.nodes) if route else [],
            element_ids=self._element_ids_on_route(server),
            labels=list(self._projection.labels),
            key=self._projection.key,
        )
        self._indexes = self.record.indexes
        self.record.heap_bytes = self._estimate_heap_bytes()

    def rows(self) -> Iterator[RowValues]:
        return map(self._row_values, range(len(self._first_failures)))

    def check_free(self, run: Run, record: Record, ours: list[Record]) -> None:
        our_names: dict[str, set[str]] = {}  # element id -> the properties that our earlier records put there
        for old in ours:
            if old.fail == record.fail:
                for element_id in old.find_rows(run):
                    our_names.setdefault(element_id, set()).update(old.property_names)
        query = row_queries.inspect(record.fail)
        for ids in in_chunks(self.record.element_ids):
            for entity in run(query, ids=ids, key=self.record.key, names=[], others=record.property_names):
                self._refuse_if_taken(run, entity, our_names=our_names.get(entity["id"], set()))

    def put(self, run: Run, record: Record, rows: Sequence[RowValues]) -> None:
        """Lock what will be written to. Neo4j reuses ids, so see that each is what it was, and is free."""
        names = record.property_names
        ids = [self.record.element_ids[row.number] for row in rows]
        found = run(
            row_queries.inspect(record.fail, lock=True),
            ids=ids,
            key=self.record.key,
            names=[self._projection.weight or "", self._projection.relationship_key or ""],
            others=names,
        )
        entities = {entity["id"]: entity for entity in found}
        updates = []
        for element_id, row in zip(ids, rows, strict=True):
            if element_id not in entities or not self._is_unchanged(entities[element_id], row.number):
                raise GraphChanged
            self._refuse_if_taken(run, entities[element_id], our_names=set())
            # A row that cuts the target off has only the first two values.
            values = dict(zip(names, row.values, strict=False))
            if self.record.key is None:
                values[names[-1]] = element_id  # see `FIRST_ID_SUFFIX`
            updates.append({"id": element_id, "values": values})
        run(row_queries.set_properties(record.fail), rows=updates)

    def _element_ids_on_route(self, server: Server) -> list[str]:
        route = self._table.route
        if route is None:
            return []
        if self._table.fail == "edges":
            return self._overlay.element_ids(route.edges)
        snapshot = self._overlay.snapshot
        keys = [route.nodes[place] for place in failure_places(route.nodes, fail="nodes")]
        return node_element_ids(server, snapshot, snapshot.graph.keys.nodes(keys))

    def _name_second_failures(self, server: Server) -> dict[Any, tuple[Any, ...]]:
        """What is stored to name each: a node's key, or a relationship's id, weight and two end keys."""
        failures = list({row.failed[1] for rows in self._second_failures.values() for row in rows})
        if self._table.fail == "nodes":
            return {key: (key,) for key in failures}

        graph = self._overlay.oracle.graph
        edges = np.array(failures, np.int64)
        element_ids = self._overlay.element_ids(edges)
        start_keys: dict[str, Key] = {}
        if self._projection.query is not None and element_ids:  # it may travel a relationship backwards
            found = server.read(export_queries.START_KEYS, ids=element_ids, key=self._projection.key)
            start_keys = {record["id"]: record["key"] for record in found}

        weights = graph.weight[edges].tolist()
        sources = graph.keys.of(graph.tail[edges])
        targets = graph.keys.of(graph.head[edges])
        names = {}
        for i, element_id in enumerate(element_ids):
            start, end = sources[i], targets[i]
            if start_keys.get(element_id) == end:
                start, end = end, start
            names[failures[i]] = (element_id, weights[i], start, end)
        return names

    def _estimate_heap_bytes(self) -> int:
        count = len(self._first_failures)
        if count == 0:
            return 0
        evenly_spread = {int((i + 0.5) * count / _SAMPLED_ROWS) for i in range(_SAMPLED_ROWS)}
        return int(count * fmean(self._row_values(number).heap_bytes for number in evenly_spread))

    def _row_values(self, number: int) -> RowValues:
        """In the order of `TABLE_SUFFIXES`, and then of `SECOND_FAILURE_SUFFIXES`."""
        row = self._first_failures[number]
        values: list[Any] = [self._indexes[number], row.reachable]
        lists = []
        detour = self._table.detour(row.failed)
        if detour is not None:
            price = row.delta
            if self._table.fail == "edges":
                price += float(self._overlay.oracle.graph.weight[int(row.failed[0])])
            values += [row.distance, row.delta, price]
            lists.append(_storable(detour.nodes))
            if self._table.faults == 2:
                lists += self._second_failure_lists(row)
        heap_bytes = 2 * BYTES_A_ROW + sum(map(_heap_bytes_of_list, lists))
        return RowValues(number, values + lists, heap_bytes)

    def _second_failure_lists(self, first: Row) -> list[list[Any]]:
        entries = [
            (row.distance, *self._stored_names[row.failed[1]])
            for row in self._second_failures[first.failed[0]]
        ]
        list_count = len(SECOND_FAILURE_SUFFIXES[self._table.fail])
        return [_storable([entry[column] for entry in entries]) for column in range(list_count)]

    def _is_unchanged(self, entity: neo4j.Record, number: int) -> bool:
        if self._table.fail == "nodes":
            return self._is_same_node(entity, number)
        return self._is_same_relationship(entity, number)

    def _is_same_node(self, entity: neo4j.Record, number: int) -> bool:
        labels = self._projection.labels
        if labels and set(entity["kinds"]).isdisjoint(labels):
            return False
        return bool(entity["ends"] == self.record.end_keys(self._indexes[number]))

    def _is_same_relationship(self, entity: neo4j.Record, number: int) -> bool:
        projection = self._projection
        (type,) = entity["kinds"]
        weight, relationship_key = entity["values"]
        edge = int(self._first_failures[number].failed[0])
        source, target, old_weight = self._overlay.oracle.graph.edge(edge)

        travelled_backwards = projection.query is not None and entity["ends"] == [target, source]
        if entity["ends"] != [source, target] and not travelled_backwards:
            return False
        if projection.types and type not in projection.types:
            return False
        if projection.weight and effective_weight(weight, projection) != old_weight:
            return False
        old_keys = self._overlay.snapshot.relationship_keys
        return not old_keys or old_keys[self._overlay.row_of_edge[edge]] == [type, relationship_key]

    def _refuse_if_taken(self, run: Run, entity: neo4j.Record, *, our_names: set[str]) -> None:
        taken = [name for name in entity["present"] if name not in our_names]
        if not taken:
            return
        owner = "your own"
        for other in self.record.tables_of_other_oracles(run):
            if entity["id"] in other.element_ids:
                owner = f"the oracle {short_repr(other.oracle)}'s"
                break
        ends = " to ".join(map(short_repr, entity["ends"]))
        where = f"the node {ends}" if self._table.fail == "nodes" else f"the relationship from {ends}"
        raise InputError(
            f"The prefix {short_repr(self.record.prefix)} would overwrite {owner} property "
            f"{short_repr(taken[0])} on {where}. Choose another prefix."
        )


def _heap_bytes_of_list(values: list[Any]) -> int:
    """About what the server needs to hold it in a transaction."""
    if values and isinstance(values[0], str):
        return len(values) * (80 + 3 * len(values[0]))
    return len(values) * 32


def _storable(values: list[Any]) -> list[Any]:
    if len(set(map(type, values))) > 1:
        raise InputError(
            "A route passes nodes with integer keys and nodes with text keys, and Neo4j cannot store both "
            "in one list. Give all keys one type."
        )
    return values
