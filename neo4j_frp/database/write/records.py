"""The nodes that record what we stored on the user's graph, and finding those properties again.

A *row* is our properties on one relationship or node. A *record* is the node that says whose rows lie under a
prefix. A *draft* is a record, under the label `FrpDraft`, of rows that are being written or erased.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal, TypeVar

import neo4j
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from neo4j_frp.database.bolt import catalog_queries, row_queries
from neo4j_frp.database.bolt.server import Run
from neo4j_frp.database.catalog import Timestamp, check_format, format_version
from neo4j_frp.database.names import DRAFT_LABEL
from neo4j_frp.errors import StorageError, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.graph.route import failure_places

# No suffix ends in another, so two prefixes never share a name.
TABLE_SUFFIXES = ("Index", "Reachable", "Distance", "Delta", "Price", "Detour")
SECOND_FAILURE_SUFFIXES = {
    "edges": ("SecondDistances", "SecondIds", "SecondWeights", "SecondSources", "SecondTargets"),
    "nodes": ("SecondDistances", "SecondKeys"),
}
# Where nodes go by element id, no key finds a row in a copy of the database. So it says where it was written.
FIRST_ID_SUFFIX = "WrittenOn"
CRITICALITY_SUFFIXES = ("LostDemand", "ExtraCost")
COVERAGE_SUFFIXES = ("CoverageLost", "CoverageCost")
# These do end in each other, so loads refuse a prefix that ends in "Worst" or "Reverse".
LOAD_SUFFIXES = ("Load", "Utilization", "WorstLoad", "WorstUtilization", "WorstFailure", "WorstFailureId")
REVERSE_LOAD_SUFFIXES = tuple(f"Reverse{suffix}" for suffix in LOAD_SUFFIXES)
_IDS_A_QUERY = 10_000


def table_property_names(prefix: str, faults: int, fail: str, *, key: str | None) -> list[str]:
    suffixes = list(TABLE_SUFFIXES)
    if faults == 2:
        suffixes += SECOND_FAILURE_SUFFIXES.get(fail, ())
    if key is None:
        suffixes.append(FIRST_ID_SUFFIX)
    return [prefix + suffix for suffix in suffixes]


def in_chunks(ids: Sequence[Any]) -> Iterator[Sequence[Any]]:
    for start in range(0, len(ids), _IDS_A_QUERY):
        yield ids[start : start + _IDS_A_QUERY]


class Record(BaseModel):
    """Its fields are the node's properties, in camel case."""

    model_config = ConfigDict(alias_generator=to_camel, populate_by_name=True)
    LABEL: ClassVar[str]

    oracle: str
    prefix: str
    row_prefix: str | None = None  # while the rows lie under another
    format_version: int = 1
    fail: Literal["edges", "nodes"]
    fingerprint: str
    heap_bytes: int = 0  # about what one transaction needs to write or erase the rows
    written_at: Timestamp = Field(default_factory=lambda: datetime.now(UTC))  # saved with the server's clock
    draft: str | None = None  # a draft's own id

    @property
    @abstractmethod
    def property_names(self) -> list[str]:
        """Those of a row."""

    @property
    def rows_on(self) -> Literal["edges", "nodes"]:
        """What carries the rows."""
        return self.fail

    @abstractmethod
    def find_rows(self, run: Run) -> list[str]:
        """The element ids that the rows have today."""

    def erase_rows(self, run: Run, ids: Sequence[str]) -> None:
        for chunk in in_chunks(ids):
            run(
                row_queries.remove_properties(self.rows_on),
                ids=chunk,
                blank=dict.fromkeys(self.property_names),
            )

    def erase_all_rows(self, run: Run) -> None:
        self.erase_rows(run, self.find_rows(run))

    def save(self, run: Run) -> None:
        properties = self.model_dump(by_alias=True)
        if self.draft:
            run(catalog_queries.SAVE_DRAFT, record=properties | {"of": self.LABEL})
        else:
            run(catalog_queries.save_record(self.LABEL), record=properties)

    def delete(self, run: Run) -> None:
        if self.draft:
            run(catalog_queries.DELETE_DRAFT, draft=self.draft)
        else:
            run(catalog_queries.delete_record(self.LABEL), oracle=self.oracle, prefix=self.prefix)


class TableRecord(Record):
    LABEL = "FrpTable"

    engine: str
    faults: int = 1
    source: Key
    target: Key
    reachable: bool
    distance: float | None = None
    # Enough to find the rows again, even after the oracle was rebuilt on another projection.
    route: list[Key]
    element_ids: list[str]  # one a row; only hints, as a copy of the database has others
    labels: list[str]
    key: str | None  # `None`, and so absent from the node, if nodes go by element id

    @property
    def property_names(self) -> list[str]:
        return table_property_names(self.row_prefix or self.prefix, self.faults, self.fail, key=self.key)

    @property
    def indexes(self) -> Sequence[int]:
        """Each row's place on the route. The route's first and last node cannot fail, and have no row."""
        return failure_places(self.route, fail=self.fail)

    def end_keys(self, index: int) -> list[Key]:
        """The two ends of the route's relationship at that place, or its one node there."""
        if self.fail == "edges":
            return self.route[index : index + 2]
        return self.route[index : index + 1]

    def find_rows(self, run: Run) -> list[str]:
        """By the hint where that entity still carries the row, and otherwise by keys or by a scan."""
        hints_left = dict(zip(self.indexes, self.element_ids, strict=False))  # of the rows not found yet
        found = []
        # Our hint for a deleted row may now name a row that a later table wrote.
        taken = set()
        for other in self.tables_of_other_oracles(run):
            if other.written_at > self.written_at:
                taken.update(other.element_ids)
        names = self.property_names[:2]
        if self.key is None:
            names.append(self.property_names[-1])
        parameters = {"key": self.key, "names": names, "others": []}

        def missing_index_on(entity: neo4j.Record) -> int | None:
            index, reachable = entity["values"][:2]
            looks_like_a_row = type(index) is int and type(reachable) is bool
            if looks_like_a_row and index in hints_left and entity["id"] not in taken:
                return int(index)
            return None

        for ids in in_chunks(self.element_ids):
            for entity in run(row_queries.inspect(self.fail), ids=ids, **parameters):
                index = missing_index_on(entity)
                if index is not None and entity["id"] == hints_left[index]:
                    found.append(entity["id"])
                    del hints_left[index]

        if self.key is None:
            for ids in in_chunks(list(hints_left.values())):
                for entity in run(row_queries.inspect_by_first_ids(self.fail), ids=ids, **parameters):
                    index = missing_index_on(entity)
                    if index is not None and entity["values"][-1] == hints_left[index]:
                        found.append(entity["id"])
                        del hints_left[index]
            return found

        for keys in in_chunks([self.route[index] for index in hints_left]):
            query = row_queries.inspect_by_keys(self.fail, self.labels, self.key)
            for entity in run(query, keys=keys, **parameters):
                index = missing_index_on(entity)
                if index is not None and self.end_keys(index) in (entity["ends"], entity["ends"][::-1]):
                    found.append(entity["id"])
                    del hints_left[index]
        return found

    def tables_of_other_oracles(self, run: Run) -> list["TableRecord"]:
        """Those under the same prefix."""
        found = run(catalog_queries.OTHER_ORACLES_TABLES, prefix=self.prefix, oracle=self.oracle)
        return _parse_all(TableRecord, found)


class AnalysisRecord(Record):
    """Of a criticality, a coverage or loads. Its rows may lie anywhere, so they are found by a scan."""

    SUFFIXES: ClassVar[tuple[str, ...]]

    demand: str
    unreachable_demand: float

    @classmethod
    def names_under(cls, prefix: str) -> list[str]:
        return [prefix + suffix for suffix in cls.SUFFIXES]

    @property
    def property_names(self) -> list[str]:
        return self.names_under(self.row_prefix or self.prefix)

    def find_rows(self, run: Run) -> list[str]:
        return [entity["id"] for entity in run(row_queries.all_with(self.rows_on, self.property_names))]

    def erase_all_rows(self, run: Run) -> None:
        run(row_queries.remove_everywhere(self.rows_on, self.property_names))


class CriticalityRecord(AnalysisRecord):
    LABEL = "FrpCriticality"
    SUFFIXES = CRITICALITY_SUFFIXES


class CoverageRecord(AnalysisRecord):
    """Its own fields only say what was asked. The rows can be found without them."""

    LABEL = "FrpCoverage"
    SUFFIXES = COVERAGE_SUFFIXES

    covered_demand: float | None = None
    facilities: list[Key] = Field(default=[])
    max_cost: float | None = None
    inbound: bool = False
    population_property: str | None = None


class LoadsRecord(AnalysisRecord):
    """As for a coverage, its own fields only say what was asked and found."""

    LABEL = "FrpLoads"
    SUFFIXES = LOAD_SUFFIXES + REVERSE_LOAD_SUFFIXES

    failures: Literal["edges", "nodes", "groups", "bothDirections"] = "edges"
    group_property: str | None = None
    capacity_property: str | None = None
    capacity: float | None = None
    max_utilization: float | None = None
    worst_utilization: float | None = None

    @property
    def rows_on(self) -> Literal["edges", "nodes"]:
        return "edges"  # whatever fails


def all_records(run: Run, oracle: str) -> list[Record]:
    """All of an oracle's records and drafts."""
    records: list[Record] = []
    kinds: tuple[type[Record], ...] = (TableRecord, CriticalityRecord, CoverageRecord, LoadsRecord)
    for kind in kinds:
        records += _parse_all(kind, run(catalog_queries.records(kind.LABEL, one_prefix=False), oracle=oracle))
    return records


def records_replaced_by(run: Run, record: Record) -> list[Record]:
    """The stored records and drafts with the same oracle, kind and prefix."""
    query = catalog_queries.records(record.LABEL, one_prefix=True)
    return _parse_all(type(record), run(query, oracle=record.oracle, prefix=record.prefix))


AnyRecord = TypeVar("AnyRecord", bound=Record)


def _parse_all(kind: type[AnyRecord], found: list[neo4j.Record]) -> list[AnyRecord]:
    """A node that is deleted while it is read has no properties, and is left out."""
    return [_parse(kind, each["record"]) for each in found if each["record"]]


def _parse(kind: type[AnyRecord], properties: dict[str, Any]) -> AnyRecord:
    label = DRAFT_LABEL if properties.get("draft") else kind.LABEL
    prefix = short_repr(properties.get("prefix"))
    what = f"The {label} node of {short_repr(properties['oracle'])} with prefix {prefix}"
    check_format(properties, what)
    if properties.get("formatVersion") == format_version(key=None):
        properties = {"key": None} | properties
    try:
        return kind.model_validate(properties)
    except ValidationError as error:
        lost_property = error.errors()[0]["loc"][0]
        raise StorageError(
            f"{what} has lost its {lost_property}, so its rows cannot be found. Delete that "
            "node and the properties under its prefix by hand."
        ) from None
