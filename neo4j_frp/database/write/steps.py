"""Write or erase a result that is too large for one transaction, so that readers still see whole rows.

The new rows are written beside the old ones, under a spare prefix, with a draft as their record. One small
commit then turns the record to them, and the old rows are erased. The same again brings the rows under the
user's own prefix. No larger switch is possible: merely touching a relationship loads its lists into the
transaction.
"""

import logging
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from neo4j_frp.database.bolt import catalog_queries
from neo4j_frp.database.bolt.server import Run, Server, TransactionTooLarge
from neo4j_frp.database.write import rows
from neo4j_frp.database.write.records import Record
from neo4j_frp.database.write.rows import GraphChanged, RowsToStore
from neo4j_frp.errors import FrpError

log = logging.getLogger(__name__)

T = TypeVar("T")

SPARE_SUFFIX = "Spare"
_LOCK_SECONDS = 120  # and one more for each megabyte


@contextmanager
def in_steps(
    server: Server,
    lock_handle: Callable[[Run], object],
    find_records: Callable[[Run], list[Record]],
    *,
    new_bytes: int,
) -> Iterator["Steps"]:
    """Hold the handle's lock in a transaction of its own, so that the lock ends when this process does.

    Neo4j cannot see a deadlock between that transaction and a step, hence the timeout.
    """
    old_bytes = sum(record.heap_bytes for record in find_records(server.read))
    timeout = _LOCK_SECONDS + (old_bytes + new_bytes) / 1e6
    with server.holding_locks(lock_handle, timeout=timeout) as lock_is_held:
        steps = Steps(server, lock_is_held, find_records)
        steps.erase_drafts()  # what an interrupted write has left
        try:
            yield steps
        except (FrpError, GraphChanged):
            with suppress(FrpError, GraphChanged):
                steps.erase_drafts()
            raise


class Steps:
    """Each step is a transaction, which first makes sure that nobody else has taken over."""

    def __init__(
        self, server: Server, lock_is_held: Callable[[], bool], find_records: Callable[[Run], list[Record]]
    ) -> None:
        self._server = server
        self._lock_is_held = lock_is_held
        self._find_records = find_records

    def replace_with(self, result: RowsToStore) -> None:
        record = result.record
        ours = self._find_records(self._server.read)
        stages = [record]
        if any(old.row_prefix is None for old in ours):  # the old rows lie where the new ones belong
            stages.insert(0, record.model_copy(update={"row_prefix": record.prefix + SPARE_SUFFIX}))
        for stage in stages:
            result.check_free(self._server.read, stage, ours)
        for stage in stages:
            self._write(result, stage)

    def remove_records(self) -> None:
        self._switch_to(None)

    def erase_drafts(self) -> None:
        """Erase each draft and its rows. It gets a new id first, which stops any earlier writer."""
        for old in self._find_records(self._server.read):
            if not old.draft:
                continue
            draft = self._step(partial(_turn_into_draft, record=old), draft=old)
            ids = draft.find_rows(self._server.read)
            total_bytes = max(draft.heap_bytes, rows.BYTES_A_ROW * len(ids), 1)
            rows_a_step = 1 + rows.BYTES_A_BATCH * len(ids) // total_bytes
            for start in range(0, len(ids), rows_a_step):
                log.info("Erasing in steps: row %s", f"{start:,}")
                self._step_or_halves(draft.erase_rows, ids[start : start + rows_a_step], draft=draft)
            self._step(draft.delete, draft=draft)

    def _write(self, result: RowsToStore, record: Record) -> None:
        draft = _as_draft(record)
        self._step(draft.save, draft=None)
        for batch in result.batches():
            log.info("Writing in steps: row %s", f"{batch[0].number:,}")
            self._step_or_halves(lambda run, part: result.put(run, record, part), batch, draft=draft)
        self._switch_to(draft)

    def _switch_to(self, draft: Record | None) -> None:
        """In one commit the records become drafts, and this draft becomes the record."""

        def switch(run: Run) -> None:
            for old in self._find_records(run):
                if not old.draft:
                    _turn_into_draft(run, old)
            if draft is not None:
                draft.delete(run)
                draft.model_copy(update={"draft": None}).save(run)

        self._step(switch, draft=draft)
        self.erase_drafts()

    def _step_or_halves(
        self, work: Callable[[Run, Sequence[T]], None], items: Sequence[T], *, draft: Record
    ) -> None:
        """Other tables' lists on the same entities take memory too, which no estimate knows."""
        try:
            self._step(lambda run: work(run, items), draft=draft)
        except TransactionTooLarge:
            if len(items) == 1:
                raise
            middle = len(items) // 2
            self._step_or_halves(work, items[:middle], draft=draft)
            self._step_or_halves(work, items[middle:], draft=draft)

    def _step(self, work: Callable[[Run], T], *, draft: Record | None) -> T:
        """Do the work, if we still hold the handle's lock, and the draft is still ours."""

        def step(run: Run) -> T:
            if not self._lock_is_held():
                raise GraphChanged
            if draft is not None and not run(catalog_queries.LOCK_DRAFT, draft=draft.draft):
                raise GraphChanged
            return work(run)

        return self._server.atomically(step)


def _as_draft(record: Record) -> Record:
    return record.model_copy(update={"draft": secrets.token_hex(12)})


def _turn_into_draft(run: Run, record: Record) -> Record:
    record.delete(run)
    draft = _as_draft(record)
    draft.save(run)
    return draft
