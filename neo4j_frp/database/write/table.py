"""A table as properties along its route."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import neo4j
import numpy as np

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Atomically, Run, Server
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.snapshot import effective_weight
from neo4j_frp.database.sync.oracle_sync import State
from neo4j_frp.database.write.records import Record, TableRecord, in_chunks, property_names
from neo4j_frp.database.write.storing import BYTES_A_ROW, Change, Changed, Result, store
from neo4j_frp.errors import InputError, in_bytes, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.tables import Row, Table

MOST_ROWS = 5_000_000
_STORED_BYTES_A_ROW = 80  # of a second failure
_SAMPLE = 8  # rows from which a table's size is estimated


def check_rows(rows: float) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"The table would store about {rows:,.0f} rows ({in_bytes(rows * _STORED_BYTES_A_ROW)}), and the "
            f"limit is {MOST_ROWS:,}. Ask for less, or keep it out of the database."
        )


def check_request(prefix: str, faults: int, fail: str, projection: Projection) -> None:
    if is_integer(faults) and faults > 2:
        raise InputError(
            f"Cannot store faults={faults}: stored rows hold up to two failures. Use faults=2, or keep the "
            "table out of the database."
        )
    refuse_projected(prefix, property_names(check_name(prefix, "prefix"), faults, str(fail)), projection)


def refuse_projected(prefix: str, names: list[str], projection: Projection) -> None:
    used = {projection.key, projection.weight, projection.failed_property, projection.relationship_key}
    for name in used.intersection(names):
        raise InputError(
            f"The prefix {short_repr(prefix)} would overwrite {short_repr(name)}, "
            "which the projection reads. Choose another prefix."
        )


def write_table(
    server: Server, oracle: str, state: State, table: Table, prefix: str, atomically: Atomically | None
) -> None:
    store(server, state.recipe, _TableRows(server, oracle, state, table, prefix), atomically)


class _TableRows(Result):
    """One change for each first failure. The rows that add a second one become parallel lists in it."""

    record: TableRecord

    def __init__(self, server: Server, oracle: str, state: State, table: Table, prefix: str) -> None:
        self._projection, self._view, self._table = state.recipe.projection, state.view, table
        rows, route = table.rows(), table.route
        self._firsts = [row for row in rows if len(row.failed) == 1]
        self._seconds: dict[Key, list[Row]] = {row.failed[0]: [] for row in self._firsts}
        for row in rows:
            if len(row.failed) == 2:
                self._seconds[row.failed[0]].append(row)
        named = list({row.failed[1] for row in rows if len(row.failed) == 2})
        if table.fail == "edges":
            identities, element_ids = (
                self._identify(server, named),
                self._view.element_ids(route.edges if route else []),
            )
        else:
            nodes = self._view.snapshot.graph.keys.nodes(route.nodes[1:-1] if route else [])
            identities, element_ids = [(key,) for key in named], node_element_ids(server, state, nodes)
        self._identity = dict(zip(named, identities, strict=True))
        self.record = TableRecord(
            oracle=oracle,
            prefix=prefix,
            engine=table.engine,
            faults=table.faults,
            fail=table.fail,
            source=table.source,
            target=table.target,
            reachable=route is not None,
            distance=route.distance if route else None,
            fingerprint=self._view.snapshot.open_graph.fingerprint,
            route=_storable(route.nodes) if route else [],
            element_ids=element_ids,
            labels=list(self._projection.labels),
            key=self._projection.key,
        )
        if count := len(self._firsts):
            sample = {int((i + 0.5) * count / _SAMPLE) for i in range(_SAMPLE)}
            self.record.heap_bytes = int(count * fmean(self._change(row).heap_bytes for row in sample))

    def changes(self) -> Iterator[Change]:
        return map(self._change, range(len(self._firsts)))

    def check_free(self, run: Run, record: Record, ours: list[Record]) -> None:
        owned = [(set(old.find_rows(run)), set(old.names)) for old in ours if old.fail == record.fail]
        for ids in in_chunks(self.record.element_ids):
            for entity in run(
                cypher.inspect(record.fail), ids=ids, key=self.record.key, names=[], others=record.names
            ):
                self._refuse_taken(
                    run, entity, set().union(*(names for rows, names in owned if entity["id"] in rows))
                )

    def put(self, run: Run, record: Record, changes: Sequence[Change]) -> None:
        """Lock what will be written to. Ids are recycled, so see that each is what it was, and is free."""
        ids, names = [self.record.element_ids[change.row] for change in changes], record.names
        read = [self._projection.weight or "", self._projection.relationship_key or ""]
        found = run(
            cypher.inspect(record.fail, lock=True), ids=ids, key=self.record.key, names=read, others=names
        )
        entities = {entity["id"]: entity for entity in found}
        for id, change in zip(ids, changes, strict=True):
            if id not in entities or not self._is_the_same(entities[id], change.row):
                raise Changed
            self._refuse_taken(run, entities[id], set())
        values = (dict(zip(names, change.values, strict=False)) for change in changes)
        rows = [{"id": id, "values": each} for id, each in zip(ids, values, strict=True)]
        run(cypher.set_properties(record.fail), rows=rows)

    def _change(self, index: int) -> Change:
        row, table = self._firsts[index], self._table
        cells: list[Any] = [self.record.places[index], row.reachable]
        lists = []
        if detour := table.detour(row.failed):
            own_weight = self._view.oracle.graph.edge(int(row.failed[0]))[2] if table.fail == "edges" else 0.0
            cells += [row.distance, row.delta, own_weight + row.delta]
            pairs = [
                (pair.distance, *self._identity[pair.failed[1]]) for pair in self._seconds[row.failed[0]]
            ]
            width = len(self.record.names) - len(cells) - 1
            lists = [_storable(detour.nodes), *(_storable([pair[i] for pair in pairs]) for i in range(width))]
        size = sum(
            len(each) * (80 + 3 * len(each[0]) if isinstance(each[0], str) else 32) for each in lists if each
        )
        return Change(index, cells + lists, 2 * BYTES_A_ROW + size)

    def _is_the_same(self, entity: neo4j.Record, index: int) -> bool:
        projection, view = self._projection, self._view
        _, ends, kinds, (weight, key), _ = entity
        if self._table.fail == "nodes":
            labelled = not projection.labels or not set(kinds).isdisjoint(projection.labels)
            return bool(labelled and ends == self.record.ends(self.record.places[index]))
        edge, keys = int(self._firsts[index].failed[0]), view.snapshot.relationship_keys
        *then, old_weight = view.oracle.graph.edge(edge)
        return bool(
            (ends == then or (projection.query is not None and ends[::-1] == then))
            and (not projection.types or kinds[0] in projection.types)
            and (not projection.weight or effective_weight(weight, projection) == old_weight)
            and (not keys or keys[view.row_of_edge[edge]] == [kinds[0], key])
        )

    def _refuse_taken(self, run: Run, entity: neo4j.Record, ours: set[str]) -> None:
        for name in (name for name in entity["present"] if name not in ours):
            owners = [other.oracle for other in self.record.rivals(run) if entity["id"] in other.element_ids]
            whose = f"the oracle {short_repr(owners[0])}'s" if owners else "your own"
            where = "the node {}" if self._table.fail == "nodes" else "the relationship from {} to {}"
            raise InputError(
                f"The prefix {short_repr(self.record.prefix)} would overwrite {whose} property "
                f"{short_repr(name)} on {where.format(*map(short_repr, entity['ends']))}. "
                "Choose another prefix."
            )

    def _identify(self, server: Server, edges: list[Any]) -> list[tuple[Any, ...]]:
        """Each relationship's element id, its weight, and the keys of its start and end nodes."""
        graph, at = self._view.oracle.graph, np.array(edges, np.int64)
        ids = self._view.element_ids(at)
        ends = list(zip(graph.keys.of(graph.tail[at]), graph.keys.of(graph.head[at]), strict=True))
        if self._projection.query is not None and ids:  # it may travel a relationship backwards
            starts = dict(map(tuple, server.read(cypher.START_KEYS, ids=ids, key=self._projection.key)))
            ends = [
                pair[::-1] if starts.get(id) == pair[1] else pair for id, pair in zip(ids, ends, strict=True)
            ]
        return [
            (id, weight, *pair) for id, weight, pair in zip(ids, graph.weight[at].tolist(), ends, strict=True)
        ]


def node_element_ids(server: Server, state: State, nodes: Any) -> list[str]:
    parts = in_chunks(state.view.snapshot.node_ids[nodes].tolist())
    found = [id for ids in parts for id in server.read(cypher.NODE_ELEMENT_IDS, ids=ids)[0][0]]
    if len(found) < len(nodes):
        raise Changed
    return found


def _storable(values: list[Any]) -> list[Any]:
    if len(set(map(type, values))) > 1:
        raise InputError(
            "A route passes nodes with integer keys and nodes with text keys, and Neo4j cannot store both "
            "in one list. Give all keys one type."
        )
    return values
