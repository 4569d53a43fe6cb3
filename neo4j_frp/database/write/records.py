"""The nodes that record what we stored on the user's graph, and finding those properties again."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal

import neo4j
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Run
from neo4j_frp.database.catalog import FORMAT_VERSION, Moment, check_format
from neo4j_frp.database.names import DRAFT
from neo4j_frp.errors import StorageError, short_repr
from neo4j_frp.graph import Key

SUFFIXES = ("Index", "Reachable", "Distance", "Delta", "Price", "Detour")
# No suffix ends in another, so two prefixes never share a name.
SECOND_SUFFIXES = {
    "edges": ("SecondDistances", "SecondIds", "SecondWeights", "SecondSources", "SecondTargets"),
    "nodes": ("SecondDistances", "SecondKeys"),
}
_IDS_A_QUERY = 10_000


def property_names(prefix: str, faults: int, fail: str) -> list[str]:
    return [prefix + suffix for suffix in SUFFIXES + (SECOND_SUFFIXES.get(fail, ()) if faults == 2 else ())]


def impact_names(prefix: str) -> list[str]:
    return [f"{prefix}LostDemand", f"{prefix}ExtraCost"]


def in_chunks(ids: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (ids[start : start + _IDS_A_QUERY] for start in range(0, len(ids), _IDS_A_QUERY))


class Record(BaseModel):
    """Under the label `FrpDraft`, it tells of rows that are being written or erased."""

    model_config = ConfigDict(alias_generator=to_camel, populate_by_name=True)
    LABEL: ClassVar[str]

    oracle: str
    prefix: str
    row_prefix: str | None = None  # while the rows lie under another
    format_version: int = FORMAT_VERSION
    fail: Literal["edges", "nodes"]
    fingerprint: str
    heap_bytes: int = 0  # about what one transaction needs to write or erase the rows
    written_at: Moment = Field(default_factory=lambda: datetime.now(UTC))  # saved with the server's clock
    draft: str | None = None  # a draft's own id

    @property
    @abstractmethod
    def names(self) -> list[str]: ...

    @abstractmethod
    def find_rows(self, run: Run) -> list[str]:
        """Their element ids today."""

    def erase(self, run: Run, ids: Sequence[str] | None = None) -> None:
        for part in in_chunks(self.find_rows(run) if ids is None else ids):
            run(cypher.remove_properties(self.fail), ids=part, blank=dict.fromkeys(self.names))

    def save(self, run: Run) -> None:
        properties = self.model_dump(by_alias=True)
        if self.draft:
            run(cypher.SAVE_DRAFT, record=properties | {"of": self.LABEL})
        else:
            run(cypher.save_record(self.LABEL), record=properties)

    def delete(self, run: Run) -> None:
        if self.draft:
            run(cypher.DELETE_DRAFT, draft=self.draft)
        else:
            run(cypher.delete_record(self.LABEL), oracle=self.oracle, prefix=self.prefix)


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
    element_ids: list[str]  # hints, one a row
    labels: list[str]
    key: str

    @property
    def places(self) -> range:
        return range(self.fail == "nodes", len(self.route) - 1)

    @property
    def names(self) -> list[str]:
        return property_names(self.row_prefix or self.prefix, self.faults, self.fail)

    def ends(self, place: int) -> list[Key]:
        return self.route[place : place + (2 if self.fail == "edges" else 1)]

    def find_rows(self, run: Run) -> list[str]:
        """By hint where the entity still carries that row, else by keys."""
        wanted, found = dict(zip(self.places, self.element_ids, strict=False)), []
        # Our hint for a deleted row may now name a row that a later table wrote.
        later = (each for each in self.rivals(run) if each.written_at > self.written_at)
        taken = {id for each in later for id in each.element_ids}

        def collect(query: str, is_the_one: Callable[[int, neo4j.Record], bool], **parameters: Any) -> None:
            for entity in run(query, key=self.key, names=self.names[:2], others=[], **parameters):
                place, reachable = entity["values"]
                marked = type(place) is int and place in wanted and type(reachable) is bool
                if marked and entity["id"] not in taken and is_the_one(place, entity):
                    found.append(entity["id"])
                    del wanted[place]

        for ids in in_chunks(self.element_ids):
            collect(cypher.inspect(self.fail), lambda place, x: x["id"] == wanted[place], ids=ids)
        for keys in in_chunks([self.route[place] for place in wanted]):
            collect(
                cypher.inspect_by_keys(self.fail, self.labels, self.key),
                lambda place, x: self.ends(place) in (x["ends"], x["ends"][::-1]),
                keys=keys,
            )
        return found

    def rivals(self, run: Run) -> list["TableRecord"]:
        """Other oracles' tables under this prefix."""
        found = run(cypher.RIVAL_TABLES, prefix=self.prefix, oracle=self.oracle)
        return [_parse(TableRecord, properties) for (properties,) in found if properties]


class ImpactRecord(Record):
    """Its rows may lie anywhere, so they are found by a scan."""

    LABEL = "FrpCriticality"

    demand: str
    unreachable_demand: float

    @property
    def names(self) -> list[str]:
        return impact_names(self.row_prefix or self.prefix)

    def find_rows(self, run: Run) -> list[str]:
        return [id for (id,) in run(cypher.all_with(self.fail, self.names))]

    def erase(self, run: Run, ids: Sequence[str] | None = None) -> None:
        if ids is None:
            run(cypher.remove_everywhere(self.fail, self.names))
        else:
            super().erase(run, ids)


def records_of(run: Run, oracle: str, like: Record | None = None) -> list[Record]:
    """An oracle's records and drafts: all, or those of one kind and prefix."""
    found: list[Record] = []
    kinds: list[type[Record]] = [type(like)] if like else [TableRecord, ImpactRecord]
    for kind in kinds:
        query = cypher.records(kind.LABEL, one_prefix=like is not None)
        found += [
            _parse(kind, each) for (each,) in run(query, oracle=oracle, prefix=like and like.prefix) if each
        ]
    return found


def _parse(kind: type[Any], properties: dict[str, Any]) -> Any:
    label = DRAFT if properties.get("draft") else kind.LABEL
    prefix = short_repr(properties.get("prefix"))
    what = f"The {label} node of {short_repr(properties['oracle'])} with prefix {prefix}"
    check_format(properties, what)
    try:
        return kind.model_validate(properties)
    except ValidationError as error:
        raise StorageError(
            f"{what} has lost its {error.errors()[0]['loc'][0]}, so its rows cannot be found. Delete that "
            "node and the properties under its prefix by hand."
        ) from None
