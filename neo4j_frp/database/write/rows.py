"""What every kind of stored result offers to `storing`, and what they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from neo4j_frp.database.bolt import catalog_queries, export_queries, row_queries
from neo4j_frp.database.bolt.server import Run, Server, single_value
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.database.write.records import Record, in_chunks
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Key

T = TypeVar("T")

BYTES_A_ROW = 1000  # of the server's heap, without lists
BYTES_A_BATCH = 16_000_000  # for one message, and for one step of a write in steps


class GraphChanged(Exception):
    """The graph or the handle is no longer what the result was computed from."""


class RowValues(NamedTuple):
    """One entity's new properties."""

    number: int  # of the row, among those of its result
    values: list[Any]  # in the order of the record's `property_names`
    heap_bytes: int


class RowsToStore(ABC):
    """A result, to be stored under `record`, or under a copy of that with another `row_prefix`."""

    record: Record

    @abstractmethod
    def rows(self) -> Iterable[RowValues]: ...

    @abstractmethod
    def check_free(self, run: Run, record: Record, ours: list[Record]) -> None:
        """Refuse to overwrite a property that belongs to none of our earlier records."""

    @abstractmethod
    def put(self, run: Run, record: Record, rows: Sequence[RowValues]) -> None:
        """Write these rows. Raises `GraphChanged` if an entity is not what it was."""

    def batches(self) -> Iterator[list[RowValues]]:
        return batched(self.rows(), lambda row: row.heap_bytes)


class AnalysisRows(RowsToStore):
    """Those of an `AnalysisRecord`. Of all oracles, only one may store each kind under a prefix."""

    def check_free(self, run: Run, record: Record, ours: list[Record]) -> None:
        names = record.property_names
        others = run(
            catalog_queries.other_oracles_with_prefix(record.LABEL),
            oracle=record.oracle,
            prefix=record.prefix,
        )
        already_ours = any(old.rows_on == record.rows_on and old.property_names == names for old in ours)
        if others:
            owner = f"the oracle {short_repr(others[0]['oracle'])}'s"
        elif not already_ours and single_value(run(row_queries.any_with(record.rows_on, names))):
            owner = "your own"
        else:
            return
        raise InputError(
            f"The prefix {short_repr(record.prefix)} would overwrite {owner} "
            f"{' or '.join(map(short_repr, names))}. Choose another prefix."
        )


def batched(
    items: Iterable[T], heap_bytes_of: Callable[[T], int], *, most_items: int | None = None
) -> Iterator[list[T]]:
    """A batch ends with the item that brings it to `BYTES_A_BATCH`, or to `most_items`."""
    batch: list[T] = []
    size = 0
    for item in items:
        batch.append(item)
        size += heap_bytes_of(item)
        if size >= BYTES_A_BATCH or len(batch) == most_items:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch


def refuse_projected_names(prefix: str, names: list[str], projection: Projection) -> None:
    projected = (projection.key, projection.weight, projection.failed_property, projection.relationship_key)
    for name in names:
        if name in projected:
            raise InputError(
                f"The prefix {short_repr(prefix)} would overwrite {short_repr(name)}, "
                "which the projection reads. Choose another prefix."
            )


def of_one_type(keys: list[Key]) -> list[Key]:
    """A list in Neo4j cannot hold both integers and text."""
    if len(set(map(type, keys))) > 1:
        return [str(key) for key in keys]
    return keys


def node_element_ids(server: Server, snapshot: Snapshot, nodes: Any) -> list[str]:
    """An export knows nodes by their numeric ids only."""
    element_ids = []
    for ids in in_chunks(snapshot.node_ids[nodes].tolist()):
        element_ids += single_value(server.read(export_queries.NODE_ELEMENT_IDS, ids=ids))
    if len(element_ids) < len(nodes):
        raise GraphChanged
    return element_ids
