"""The `(:FrpTable)` node that records a stored table, and finding that table's rows again."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any, Literal

import neo4j
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from neo4j_frp.database import cypher
from neo4j_frp.database.catalog import FORMAT_VERSION, Moment, check_format
from neo4j_frp.database.server import Run
from neo4j_frp.errors import StorageError, brief
from neo4j_frp.graph import Key

SUFFIXES = ("Index", "Reachable", "Distance", "Delta", "Price", "Detour")
# No suffix ends in another, so two prefixes never share a name.
SECOND_SUFFIXES = {
    "edges": ("SecondDistances", "SecondIds", "SecondWeights", "SecondSources", "SecondTargets"),
    "nodes": ("SecondDistances", "SecondKeys"),
}


def property_names(prefix: str, faults: int, fail: str) -> list[str]:
    return [prefix + suffix for suffix in SUFFIXES + (SECOND_SUFFIXES.get(fail, ()) if faults == 2 else ())]


class TableRecord(BaseModel):
    """The properties of a `(:FrpTable)` node."""

    model_config = ConfigDict(alias_generator=to_camel, populate_by_name=True)

    oracle: str
    prefix: str
    format_version: int = FORMAT_VERSION
    engine: str
    faults: int = 1
    fail: Literal["edges", "nodes"]
    source: Key
    target: Key
    reachable: bool
    distance: float | None = None
    fingerprint: str
    # Enough to find the rows again, even after the oracle was rebuilt on another projection.
    route: list[Key]
    element_ids: list[str]  # hints, one a row
    labels: list[str]
    key: str
    written_at: Moment = Field(default_factory=lambda: datetime.now(UTC))  # saved with the server's clock

    @property
    def places(self) -> range:
        return range(self.fail == "nodes", len(self.route) - 1)

    @property
    def names(self) -> list[str]:
        return property_names(self.prefix, self.faults, self.fail)

    def ends(self, place: int) -> list[Key]:
        return self.route[place : place + (2 if self.fail == "edges" else 1)]


def erase_rows(run: Run, oracle: str, prefix: str) -> list[TableRecord]:
    """Remove the properties of this oracle's table under a prefix. Return other oracles' tables under it."""
    records = [_parse(properties) for (properties,) in run(cypher.TABLES_UNDER_PREFIX, prefix=prefix)]
    others = [record for record in records if record.oracle != oracle]
    for record in records:
        if record.oracle == oracle:
            # Our hint for a deleted row may now name a row that a later table wrote.
            taken = {
                id for other in others if other.written_at > record.written_at for id in other.element_ids
            }
            blank = dict.fromkeys(record.names)
            rows = [{"id": id, "values": blank} for id in _find_rows(run, record, taken)]
            run(cypher.set_properties(record.fail), rows=rows)
    return others


def _find_rows(run: Run, record: TableRecord, taken: set[str]) -> list[str]:
    """The rows' element ids today: by hint where the entity still carries that row, else by keys."""
    wanted = dict(zip(record.places, record.element_ids, strict=False))
    common = {"key": record.key, "names": record.names[:2]}
    found = []

    def collect(query: str, is_the_one: Callable[[int, neo4j.Record], bool], **parameters: Any) -> None:
        for entity in run(query, **common, **parameters):
            place, reachable = entity["values"]
            marked = type(place) is int and place in wanted and type(reachable) is bool
            if marked and entity["id"] not in taken and is_the_one(place, entity):
                found.append(entity["id"])
                del wanted[place]

    hints = [{"id": id} for id in record.element_ids]
    collect(cypher.lock_and_inspect(record.fail), lambda place, x: x["id"] == wanted[place], rows=hints)
    if wanted:
        collect(
            cypher.inspect_by_keys(record.fail, record.labels, record.key),
            lambda place, x: record.ends(place) in (x["ends"], x["ends"][::-1]),
            keys=[record.route[place] for place in wanted],
        )
    return found


def _parse(properties: dict[str, Any]) -> TableRecord:
    what = f"The FrpTable node of {brief(properties['oracle'])} with prefix {brief(properties['prefix'])}"
    check_format(properties, what)
    try:
        return TableRecord.model_validate(properties)
    except ValidationError as error:
        raise StorageError(
            f"{what} has lost its {error.errors()[0]['loc'][0]}, so its rows cannot be found. Delete that "
            "node and the properties under its prefix by hand."
        ) from None
