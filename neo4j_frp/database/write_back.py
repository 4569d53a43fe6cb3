"""Store a table as properties along its route.

A write is one transaction under the handle's lock, so a table is replaced whole or not at all.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from neo4j_frp.database import cypher
from neo4j_frp.database.catalog import Recipe
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.row_values import row_values, storable
from neo4j_frp.database.server import Atomically, Run, Server
from neo4j_frp.database.snapshot import effective_weight
from neo4j_frp.database.table_records import TableRecord, erase_rows, property_names
from neo4j_frp.database.tracker import State
from neo4j_frp.errors import DatabaseError, InputError, brief, in_bytes
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.tables import Row, Table

log = logging.getLogger(__name__)

T = TypeVar("T")

_ATTEMPTS = 5
MOST_ROWS = 500_000
_BYTES_A_ROW = 80  # of a second failure
ROWS_A_MESSAGE = 20_000


class Changed(Exception):
    """The route or the handle is no longer what the table was computed from. Nothing was written."""


def until_unchanged(attempt: Callable[[], T], atomically: Atomically | None) -> T:
    for _ in range(_ATTEMPTS):
        with suppress(Changed):
            return attempt()
    raise DatabaseError(
        f"The graph changed {_ATTEMPTS} times before the result could be stored, so nothing was written. "
        f"{'Commit your own changes to it, or try' if atomically else 'Try'} again later."
    )


def lock_handle(run: Run, oracle: str, state: State) -> None:
    handle = run(cypher.LOCK_HANDLE, name=oracle)
    if not handle or Recipe.stored_in(handle[0][0]) != state.recipe:
        raise Changed


def check_rows(rows: float) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"The table would store about {rows:,.0f} rows ({in_bytes(rows * _BYTES_A_ROW)}), and one "
            f"transaction takes up to {MOST_ROWS:,}. Ask for less, or keep it out of the database."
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
            f"The prefix {brief(prefix)} would overwrite {brief(name)}, which the projection reads. "
            "Choose another prefix."
        )


def write_table(
    server: Server, oracle: str, state: State, table: Table, prefix: str, atomically: Atomically | None
) -> None:
    projection, view, route = state.recipe.projection, state.view, table.route
    if route is None:
        element_ids = []
    elif table.fail == "edges":
        element_ids = view.element_ids(route.edges)
    else:
        ids = view.snapshot.node_ids[view.snapshot.graph.keys.nodes(route.nodes[1:-1])].tolist()
        element_ids = server.read(cypher.NODE_ELEMENT_IDS, ids=ids)[0][0]
    record = TableRecord(
        oracle=oracle,
        prefix=prefix,
        engine=table.engine,
        faults=table.faults,
        fail=table.fail,
        source=table.source,
        target=table.target,
        reachable=route is not None,
        distance=route.distance if route else None,
        fingerprint=view.snapshot.open_graph.fingerprint,
        route=storable(route.nodes) if route else [],
        element_ids=element_ids,
        labels=list(projection.labels),
        key=projection.key,
    )
    rows = table.rows()
    values = row_values(server, state, table, rows, record)

    def replace(run: Run) -> None:
        lock_handle(run, oracle, state)
        others = erase_rows(run, oracle, prefix)
        _check_route(run, record, state, [row for row in rows if len(row.failed) == 1], others)
        changes = [{"id": id, "values": each} for id, each in zip(element_ids, values, strict=True)]
        messages = 1 + len(rows) // ROWS_A_MESSAGE
        for i in range(messages):
            run(cypher.set_properties(table.fail), rows=changes[i::messages])
        run(cypher.SAVE_TABLE, table=record.model_dump(by_alias=True))

    log.info("Writing %d rows", len(rows))
    (atomically or server.atomically)(replace)


def _check_route(
    run: Run, record: TableRecord, state: State, rows: list[Row], others: list[TableRecord]
) -> None:
    """Lock what will be written to. Ids are recycled, so see that each is what it was, and is free."""
    projection, view, names = state.recipe.projection, state.view, record.names
    entities = run(
        cypher.lock_and_inspect(record.fail),
        rows=[{"id": id} for id in record.element_ids],
        key=record.key,
        names=[projection.weight or "", projection.relationship_key or "", *names],
    )
    by_id = {entity["id"]: entity for entity in entities}
    if len(by_id) != len(record.places):
        raise Changed
    for place, id, row in zip(record.places, record.element_ids, rows, strict=True):
        _, ends, kinds, (weight, key, *present) = by_id[id]
        if record.fail == "nodes":
            same = ends == record.ends(place) and (
                not projection.labels or set(kinds) & set(projection.labels)
            )
        else:
            edge = int(row.failed[0])
            *then, old_weight = view.oracle.graph.edge(edge)
            keys = view.snapshot.relationship_keys
            same = (
                (ends == then or (projection.query is not None and ends[::-1] == then))
                and (not projection.types or kinds[0] in projection.types)
                and (not projection.weight or effective_weight(weight, projection) == old_weight)
                and (not keys or keys[view.row_of_edge[edge]] == [kinds[0], key])
            )
        if not same:
            raise Changed
        for name, value in zip(names, present, strict=True):
            if value is not None:
                owner = next((other.oracle for other in others if id in other.element_ids), None)
                whose = f"the oracle {brief(owner)}'s" if owner else "your own"
                where = "the node {}" if record.fail == "nodes" else "the relationship from {} to {}"
                raise InputError(
                    f"The prefix {brief(record.prefix)} would overwrite {whose} property {brief(name)} on "
                    f"{where.format(*map(brief, ends))}. Choose another prefix."
                )
