"""What criticality and coverage share: a request for failures in order of harm, and how those are shown."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any, ClassVar, Literal

from pydantic import Field, StrictInt

from neo4j_frp import analysis
from neo4j_frp.caller import refuse_unless_in_time
from neo4j_frp.errors import InputError
from neo4j_frp.graph.features import Feature, failure_feature
from neo4j_frp.operations.labels import Labels, named_record, named_rows
from neo4j_frp.operations.network import FrozenNetwork, Ranking
from neo4j_frp.operations.operation import Body, FailuresRequest, finite, part_slices
from neo4j_frp.operations.printable import Printable, Rows, listed
from neo4j_frp.operations.worst_streets import worst_streets

_MOST_ROWS_WITH_TRIPS = 100  # for a remote caller


class RankingRequest(FailuresRequest):
    fail: Literal["edges", "nodes"] = "edges"
    top: StrictInt | None = None
    group_property: str | None = None
    hit: StrictInt = Field(default=0, ge=0, le=1000, description="The trips to list for each row.")

    def check_row_count(self, frozen: FrozenNetwork) -> None:
        """Refuse a row for each edge or node, if that is too many to send."""
        if self.group_property:
            return
        rows = frozen.graph.edge_count if self.fail == "edges" else frozen.graph.node_count
        if self.top is not None:
            rows = min(rows, self.top)
        self.check_rows(rows, fix="Set top, or write it.")

    def check_hit(self) -> None:
        if self.is_remote and self.hit and (self.top is None or self.top > _MOST_ROWS_WITH_TRIPS):
            raise InputError(
                "Finding who is hit takes a pass over the demand for each row. "
                f"Set top to {_MOST_ROWS_WITH_TRIPS} or less."
            )


class Trip(Body):
    source: int | str
    target: int | str
    volume: float
    delta: float | None


class Impact(Body):
    failed: list[int | str]
    node_ids: list[int] | None = Field(default=None, description="Neo4j's numbers for failed nodes.")
    group: str | None
    lost_demand: float
    extra_cost: float
    delayed_demand: float | None
    hit: list[Trip] = Field(default=[])


class Impacts(Body):
    demand: str
    unreachable_demand: float
    rows: list[Impact]


@dataclass
class RankingResult(Printable):
    frozen: FrozenNetwork
    request: RankingRequest
    ranking: Ranking
    groups_are_two_way: bool = False  # for the command: each group is the links between two nodes
    shown: int | None = None  # for the command: how many rows it prints, if a map needs more
    by_street: bool = False  # for the command: its text has the worst link of each of the worst streets

    _LOST_IN_WORDS: ClassVar[str] = "cut off"
    _LOSS_TITLE: ClassVar[str] = "Closures that cut off most trips:"

    def body(self) -> Body:
        return self._body_of(self.ranking.rows())

    def parts(self) -> Iterator[Body]:
        impacts = self.ranking.rows()
        for rows in part_slices(len(impacts)):
            yield self._body_of(impacts[rows])

    def as_rows(self) -> Rows:
        records = self._records()
        columns = list(records[0]) if records else ["failed", "lostDemand", "extraCost"]
        named = named_rows(self.frozen, Rows(columns, records), self.request.fail)
        if not any("sourceName" in trip for record in named.records for trip in record.get("hit", ())):
            return named
        # The trips are one cell, which stays as it is without names. So their names get a column.
        with_hit_names = []
        for record, named_row in zip(records, named.records, strict=True):
            hit_names = [[trip["sourceName"], trip["targetName"]] for trip in named_row["hit"]]
            with_hit_names.append({**named_row, "hit": record["hit"], "hitNames": hit_names})
        return Rows([*named.columns, "hitNames"], with_hit_names)

    def as_json(self) -> dict[str, Any]:
        result = {
            "demand": self.ranking.demand,
            "unreachableDemand": self.ranking.unreachable_demand,
            "rows": self._records(),
        }
        return named_record(self.frozen, result, self.request.fail)

    def as_features(self) -> Iterator[Feature]:
        for rank, impact in enumerate(self.ranking.rows(), start=1):
            properties: dict[str, Any] = {"rank": rank}
            if impact.group is not None:
                properties["group"] = impact.group
            yield failure_feature(self._failure_record(impact), properties | _harm(impact))

    def as_text(self) -> Iterator[str | Rows]:
        tables = self._street_tables() if self.by_street else {"": self._records()}
        labels = Labels(self.frozen, chain.from_iterable(tables.values()), self.request.fail)
        yield from self._lines_above(labels)
        for title, records in tables.items():
            shown = [self._in_words(record, labels) for record in records]
            if title:
                yield ""
                yield title if shown else f"{title} None."
            if shown:
                yield labels.rounded(Rows(list(shown[0]), shown))
        if self.by_street:
            yield ""
            yield "Each street has only its worst link here. --top, --csv and --json list all links."
        yield from self._lines_below(labels)

    def _street_tables(self) -> dict[str, list[dict[str, Any]]]:
        """The records under each title."""
        by_loss, by_cost = worst_streets(self.frozen, self.ranking.rows())
        return {
            self._LOSS_TITLE: self._records_of(by_loss),
            "Closures that cause most detours:": self._records_of(by_cost),
        }

    def _body_of(self, impacts: list[analysis.Impact]) -> Body:
        nodes_fail = self.request.fail == "nodes"
        rows = []
        for impact, trips in self._with_trips(impacts):
            rows.append(
                Impact(
                    failed=list(impact.failed),
                    node_ids=self.frozen.node_ids(impact.failed) if nodes_fail else None,
                    group=impact.group,
                    lost_demand=impact.lost_demand,
                    extra_cost=impact.extra_cost,
                    delayed_demand=impact.delayed_demand,
                    hit=[_trip_body(trip) for trip in trips],
                )
            )
        return self._body_with(rows)

    def _body_with(self, rows: list[Impact]) -> Body:
        return Impacts(
            demand=self.ranking.demand, unreachable_demand=self.ranking.unreachable_demand, rows=rows
        )

    def _lines_above(self, labels: Labels) -> Iterator[str]:
        yield f"Demand: {self.ranking.demand}."

    def _lines_below(self, labels: Labels) -> Iterator[str]:
        if self.ranking.unreachable_demand:
            volume = labels.count(self.ranking.unreachable_demand)
            yield f"A volume of {volume} has no route even now, and is left out."

    def _trip_in_words(self, trip: Mapping[str, Any], labels: Labels) -> str:
        return labels.link(trip["source"], trip["target"])

    def _in_words(self, record: Mapping[str, Any], labels: Labels) -> dict[str, Any]:
        shown = {
            "failed": self._failure_in_words(record, labels),
            self._LOST_IN_WORDS: record["lostDemand"],
            "extra cost": record["extraCost"],
        }
        if record["delayedDemand"] is not None:
            shown["delayed"] = record["delayedDemand"]
        if "hit" in record:
            shown["hit"] = listed([self._trip_in_words(trip, labels) for trip in record["hit"]])
        return shown

    def _failure_in_words(self, record: Mapping[str, Any], labels: Labels) -> str:
        group: str | None = record.get("group")
        if not group:
            return labels.failures(record)
        if not self.groups_are_two_way:
            return group
        ends = record["links"][0]
        if labels.are_of_roads:
            return labels.named_link(record["failed"][0], *ends, both_ways=True)
        shown_ends = [labels.node(key) for key in ends]
        if shown_ends != ends:  # the group's own name is made of their keys
            group = " - ".join(map(str, shown_ends))
        return group + labels.along(record["failed"])

    def _records(self) -> list[dict[str, Any]]:
        return self._records_of(self.ranking.rows()[: self.shown])

    def _records_of(self, impacts: list[analysis.Impact]) -> list[dict[str, Any]]:
        records = []
        for impact, trips in self._with_trips(impacts):
            record = self._failure_record(impact) | _harm(impact)
            if self.request.hit:
                record["hit"] = [trip._asdict() for trip in trips]
            records.append(record)
        return records

    def _failure_record(self, impact: analysis.Impact) -> dict[str, Any]:
        record: dict[str, Any] = {}
        if impact.group is not None:
            record["group"] = impact.group
        record["failed"] = list(impact.failed)
        if self.request.fail == "edges":
            record["links"] = [list(self.frozen.edge_ends(edge)) for edge in impact.failed]
        return record

    def _with_trips(
        self, impacts: list[analysis.Impact]
    ) -> Iterator[tuple[analysis.Impact, list[analysis.Trip]]]:
        for position, impact in enumerate(impacts):
            if not self.request.hit:
                yield impact, []
                continue
            start = time.thread_time()
            trips = self.ranking.hit(impact.failed, self.request.hit)
            if position == 0:  # each row costs about the same, so this one tells how long the rest will take
                seconds_a_row = time.thread_time() - start
                refuse_unless_in_time(seconds_a_row * (len(impacts) - 1), fix="Lower top")
            yield impact, trips


def _harm(impact: analysis.Impact) -> dict[str, Any]:
    return {
        "lostDemand": impact.lost_demand,
        "extraCost": impact.extra_cost,
        "delayedDemand": impact.delayed_demand,
    }


def _trip_body(trip: analysis.Trip) -> Trip:
    return Trip(source=trip.source, target=trip.target, volume=trip.volume, delta=finite(trip.delta))
