"""Replace or remove stored results, under the handle's lock, so that a record always names whole rows.

That takes one transaction if the server has the memory, and otherwise many: see `steps`. A caller's own
transaction cannot be split, so there a result that is too large is refused.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from neo4j_frp.database.bolt import catalog_queries, route_queries
from neo4j_frp.database.bolt.server import InTransaction, Run, Server, TransactionTooLarge
from neo4j_frp.database.catalog import BuildSpec
from neo4j_frp.database.write import rows
from neo4j_frp.database.write.records import Record, all_records, records_replaced_by
from neo4j_frp.database.write.rows import GraphChanged, RowsToStore
from neo4j_frp.database.write.steps import in_steps
from neo4j_frp.errors import DatabaseError, InputError, in_bytes

T = TypeVar("T")

MOST_BYTES = 32 * 10**9
_ATTEMPTS = 5


def until_unchanged(attempt: Callable[[], T], callers_transaction: InTransaction | None) -> T:
    """Compute and store a result again while the graph changes under it."""
    for _ in range(_ATTEMPTS):
        with suppress(GraphChanged):
            return attempt()
    fix = "Try again later."
    if callers_transaction is not None:
        fix = "Commit your own changes to it, or try again later."
    raise DatabaseError(f"The graph changed {_ATTEMPTS} times before the result could be stored. {fix}")


def store(
    server: Server, spec: BuildSpec, result: RowsToStore, callers_transaction: InTransaction | None
) -> None:
    """Put the result in place of the oracle's last one of that kind and prefix."""
    record = result.record
    if record.heap_bytes > MOST_BYTES:
        raise InputError(
            f"That is about {in_bytes(record.heap_bytes)} to write, and the limit is {in_bytes(MOST_BYTES)}. "
            "Ask for less, or keep it out of the database."
        )

    def lock_handle(run: Run) -> None:
        locked = run(catalog_queries.LOCK_HANDLE, name=record.oracle)
        if not locked or BuildSpec.stored_in(locked[0]["handle"]) != spec:
            raise GraphChanged

    def replace(run: Run) -> None:
        lock_handle(run)
        old_records = records_replaced_by(run, record)
        _check_memory(server, [*old_records, record])
        for old in old_records:
            old.erase_all_rows(run)
            if old.draft:  # the node of a record stays, and is taken over by the new one
                old.delete(run)
        result.check_free(run, record, ours=[])
        record.save(run)  # first, so that another attempt in a caller's transaction finds what to erase
        for batch in result.batches():
            result.put(run, record, batch)

    if _try_in_one_transaction(server, replace, callers_transaction):
        return
    find_records = partial(records_replaced_by, record=record)
    with in_steps(server, lock_handle, find_records, new_bytes=record.heap_bytes) as steps:
        steps.replace_with(result)


def remove_all(server: Server, oracle: str, callers_transaction: InTransaction | None) -> bool:
    """Remove an oracle's results and then its handle, so that an unfinished drop shows.

    Return whether there was anything to remove.
    """
    found_anything = False

    def lock_handle(run: Run) -> bool:
        return bool(run(catalog_queries.LOCK_HANDLE, name=oracle))

    def remove(run: Run) -> None:
        nonlocal found_anything
        has_handle = lock_handle(run)
        records = all_records(run, oracle)
        if records and not has_handle and lock_handle(run):
            raise GraphChanged  # it was dropped and built again while we waited
        if run(route_queries.PREFIXES, oracle=oracle):
            raise GraphChanged  # routes are removed beforehand, so someone has stored them since
        if has_handle or records:
            found_anything = True
        _check_memory(server, records)
        for record in records:
            record.erase_all_rows(run)
            record.delete(run)
        if has_handle:
            run(catalog_queries.DELETE_HANDLE, name=oracle)

    # After the steps only the handle is left, unless someone has written meanwhile.
    while not _try_in_one_transaction(server, remove, callers_transaction):
        with in_steps(server, lock_handle, partial(all_records, oracle=oracle), new_bytes=0) as steps:
            steps.remove_records()
    return found_anything


def _check_memory(server: Server, records: list[Record]) -> None:
    """Refuse to touch the rows of all these records in one transaction, if they would not fit."""
    needed = sum(record.heap_bytes for record in records)
    if needed <= rows.BYTES_A_BATCH:
        return
    available = server.transaction_memory()
    if needed > available:
        raise TransactionTooLarge(
            f"This needs about {in_bytes(needed)} in one transaction, and Neo4j can spare "
            f"{in_bytes(available)}. Use the frp command or Python, which write in steps, "
            "or give Neo4j more heap."
        )


def _try_in_one_transaction(
    server: Server, work: Callable[[Run], None], callers_transaction: InTransaction | None
) -> bool:
    """Return `False` if the work must be done in steps."""
    if callers_transaction is not None:
        callers_transaction(work)
        return True
    try:
        server.atomically(work)
    except TransactionTooLarge:
        return False
    return True
