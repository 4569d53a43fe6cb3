"""Replace or remove stored results, under the handle's lock, so that a record always names whole rows.

That takes one transaction if the server has the memory. If not, rows are written in steps beside the old
ones, under a spare prefix; one small commit turns the record to them; and the same again brings them home.
Merely touching a relationship loads its lists into the transaction, so no larger switch is possible.
"""

import logging
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Atomically, OutOfRoom, Run, Server
from neo4j_frp.database.catalog import BuildSpec
from neo4j_frp.database.write.records import Record, records_of
from neo4j_frp.errors import DatabaseError, FrpError, InputError, in_bytes

log = logging.getLogger(__name__)

T = TypeVar("T")

SPARE = "Spare"
BYTES_A_ROW = 1000  # of the server's heap, without lists
BYTES_A_STEP = 16_000_000  # and a message
MOST_BYTES = 32 * 10**9
_ATTEMPTS = 5


class Changed(Exception):
    """The graph or the handle is no longer what the result was computed from."""


class Change(NamedTuple):
    """One entity's new properties."""

    row: int
    values: list[Any]  # as the record's names
    heap_bytes: int


class Result(ABC):
    """Rows to store under `record`, or under a copy of it with another `row_prefix`."""

    record: Record

    @abstractmethod
    def changes(self) -> Iterable[Change]: ...

    @abstractmethod
    def check_free(self, run: Run, record: Record, ours: list[Record]) -> None:
        """Refuse to overwrite a property that belongs to none of our earlier records."""

    @abstractmethod
    def put(self, run: Run, record: Record, changes: Sequence[Change]) -> None:
        """Raises `Changed` if an entity is not what it was."""


def until_unchanged(attempt: Callable[[], T], atomically: Atomically | None) -> T:
    for _ in range(_ATTEMPTS):
        with suppress(Changed):
            return attempt()
    raise DatabaseError(
        f"The graph changed {_ATTEMPTS} times before the result could be stored. "
        f"{'Commit your own changes to it, or try' if atomically else 'Try'} again later."
    )


def store(server: Server, recipe: BuildSpec, result: Result, atomically: Atomically | None) -> None:
    """`atomically` stands for someone else's transaction, which cannot be split."""
    record = result.record
    if record.heap_bytes > MOST_BYTES:
        raise InputError(
            f"That is about {in_bytes(record.heap_bytes)} to write, and the limit is {in_bytes(MOST_BYTES)}. "
            "Ask for less, or keep it out of the database."
        )

    def lock(run: Run) -> None:
        handle = run(cypher.LOCK_HANDLE, name=record.oracle)
        if not handle or BuildSpec.stored_in(handle[0][0]) != recipe:
            raise Changed

    def replace(run: Run) -> None:
        lock(run)
        _erase(server, run, records_of(run, record.oracle, record), successor=record)
        result.check_free(run, record, [])
        record.save(run)  # first, so that another attempt in a caller's transaction finds what to erase
        for changes in _batches(result.changes()):
            result.put(run, record, changes)

    if _at_once(server, replace, atomically):
        return
    with _in_steps(server, lock, record.oracle, record) as steps:
        ours = records_of(server.read, record.oracle, record)
        spare = record.model_copy(update={"row_prefix": record.prefix + SPARE})
        stages = [spare] * any(old.row_prefix is None for old in ours) + [record]
        for stage in stages:
            result.check_free(server.read, stage, ours)
        for stage in stages:
            steps.write(result, stage)


def remove_all(server: Server, oracle: str, atomically: Atomically | None) -> bool:
    """The handle goes last, so that an unfinished drop shows. Return whether there was anything."""
    found = []

    def remove(run: Run) -> None:
        handle = run(cypher.LOCK_HANDLE, name=oracle)
        records = records_of(run, oracle)
        if records and not handle and run(cypher.LOCK_HANDLE, name=oracle):
            raise Changed  # it was dropped and built again while we waited
        found.append(bool(handle or records))
        _erase(server, run, records)
        if handle:
            run(cypher.DELETE_HANDLE, name=oracle)

    while not _at_once(server, remove, atomically):  # again, if someone has written meanwhile
        with _in_steps(server, lambda run: run(cypher.LOCK_HANDLE, name=oracle), oracle, None) as steps:
            steps.switch_to(None)
    return any(found)


def _erase(server: Server, run: Run, records: list[Record], successor: Record | None = None) -> None:
    """A successor needs room too, and takes over the record's node."""
    needed = sum(record.heap_bytes for record in [*records, successor] if record)
    if needed > BYTES_A_STEP and needed > (room := server.transaction_room()):
        raise OutOfRoom(
            f"This needs about {in_bytes(needed)} in one transaction, and Neo4j can spare {in_bytes(room)}. "
            "Use the frp command or Python, which write in steps, or give Neo4j more heap."
        )
    for record in records:
        record.erase(run)
        if record.draft or not successor:
            record.delete(run)


def _at_once(server: Server, work: Callable[[Run], None], atomically: Atomically | None) -> bool:
    if atomically:
        atomically(work)
        return True
    with suppress(OutOfRoom):
        server.atomically(work)
        return True
    return False


def _batches(changes: Iterable[Change]) -> Iterator[list[Change]]:
    batch, size = list[Change](), 0
    for change in changes:
        batch.append(change)
        if (size := size + change.heap_bytes) >= BYTES_A_STEP:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


@contextmanager
def _in_steps(
    server: Server, lock: Callable[[Run], object], oracle: str, like: Record | None
) -> Iterator["_Steps"]:
    """A transaction of its own holds the handle's lock, which so ends when this process does.

    Neo4j cannot see a deadlock between that transaction and a step, hence the timeout.
    """
    size = sum(each.heap_bytes for each in [*records_of(server.read, oracle, like), *filter(None, [like])])
    with server.holding_locks(lock, timeout=120 + size / 1e6) as held:
        steps = _Steps(server, held, partial(records_of, oracle=oracle, like=like))
        steps.sweep()
        try:
            yield steps
        except (FrpError, Changed):
            with suppress(FrpError, Changed):
                steps.sweep()
            raise


class _Steps:
    def __init__(
        self, server: Server, held: Callable[[], bool], records: Callable[[Run], list[Record]]
    ) -> None:
        self._server, self._held, self._records = server, held, records

    def write(self, result: Result, record: Record) -> None:
        draft = _as_draft(record)
        self._step(None, draft.save)
        for changes in _batches(result.changes()):
            log.info("Writing in steps: row %s", f"{changes[0].row:,}")
            self._halving(draft, changes, lambda run, part: result.put(run, record, part))
        self.switch_to(draft)

    def switch_to(self, draft: Record | None) -> None:
        """In one commit the records become drafts, and this draft the record."""

        def switch(run: Run) -> None:
            for old in self._records(run):
                if not old.draft:
                    _make_draft(run, old)
            if draft:
                draft.delete(run)
                draft.model_copy(update={"draft": None}).save(run)

        self._step(draft, switch)
        self.sweep()

    def sweep(self) -> None:
        """Erase each draft's rows. It gets a new id first, which stops any earlier writer."""
        for old in self._records(self._server.read):
            if old.draft:
                draft = self._step(old, partial(_make_draft, record=old))
                ids = draft.find_rows(self._server.read)
                count = 1 + BYTES_A_STEP * len(ids) // max(draft.heap_bytes, BYTES_A_ROW * len(ids), 1)
                for start in range(0, len(ids), count):
                    log.info("Erasing in steps: row %s", f"{start:,}")
                    self._halving(draft, ids[start : start + count], draft.erase)
                self._step(draft, draft.delete)

    def _halving(self, draft: Record, items: Sequence[T], work: Callable[[Run, Sequence[T]], None]) -> None:
        """Other tables' lists on the same entities take memory too, which no estimate knows."""
        try:
            self._step(draft, lambda run: work(run, items))
        except OutOfRoom:
            if len(items) == 1:
                raise
            for half in (items[: len(items) // 2], items[len(items) // 2 :]):
                self._halving(draft, half, work)

    def _step(self, draft: Record | None, work: Callable[[Run], T]) -> T:
        def step(run: Run) -> T:
            if not self._held() or (draft and not run(cypher.LOCK_DRAFT, draft=draft.draft)):
                raise Changed
            return work(run)

        return self._server.atomically(step)


def _as_draft(record: Record) -> Record:
    return record.model_copy(update={"draft": secrets.token_hex(12)})


def _make_draft(run: Run, record: Record) -> Record:
    record.delete(run)
    (draft := _as_draft(record)).save(run)
    return draft
