"""Link loads as properties of relationships: one set for each direction in which they can be travelled."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from neo4j_frp.analysis import LinkLoad
from neo4j_frp.analysis.loads.options import LoadsOptions
from neo4j_frp.database.bolt import row_queries
from neo4j_frp.database.bolt.server import Run, single_value
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.write.records import LOAD_SUFFIXES, LoadsRecord, Record
from neo4j_frp.database.write.rows import (
    BYTES_A_ROW,
    AnalysisRows,
    GraphChanged,
    RowValues,
    of_one_type,
    refuse_projected_names,
)
from neo4j_frp.errors import InputError, short_repr

_BYTES_A_LINK = 2 * BYTES_A_ROW
_DIRECTION_SIZE = len(LOAD_SUFFIXES)


def check_loads_prefix(prefix: str, projection: Projection) -> None:
    names = LoadsRecord.names_under(check_name(prefix, "prefix"))
    if prefix.endswith(("Worst", "Reverse")):
        raise InputError(
            f"The prefix {short_repr(prefix)} would share its properties' names with the loads under a "
            "shorter one. Choose a prefix that ends neither in Worst nor in Reverse."
        )
    refuse_projected_names(prefix, names, projection)


class NamedLoads(Protocol):
    """As much of a `LiveLoads` as is stored. Its edges are element ids."""

    demand: str
    unreachable_demand: float

    def rows(self) -> list[LinkLoad]: ...


class LoadRows(AnalysisRows):
    """A row is a relationship. Its values are those of its first link, and then those of any link back."""

    record: LoadsRecord

    def __init__(
        self, replica: Replica, loads: NamedLoads, options: LoadsOptions, *, oracle: str, prefix: str
    ) -> None:
        links = loads.rows()
        self._key = replica.spec.projection.key
        self._links_of: dict[Any, list[LinkLoad]] = {}
        for link in links:
            self._links_of.setdefault(link.edge, []).append(link)
        self._relationships = list(self._links_of.values())
        self.count = len(self._relationships)
        self.record = LoadsRecord(
            oracle=oracle,
            prefix=prefix,
            fail=options.fail,
            fingerprint=replica.overlay.snapshot.open_graph.fingerprint,
            heap_bytes=_BYTES_A_LINK * len(links),
            demand=loads.demand,
            unreachable_demand=loads.unreachable_demand,
            failures=options.failures,
            group_property=options.groups if isinstance(options.groups, str) else None,
            capacity_property=options.capacity if isinstance(options.capacity, str) else None,
            capacity=None if isinstance(options.capacity, str) else options.capacity,
            max_utilization=_greatest([link.utilization for link in links]),
            worst_utilization=_greatest([link.worst_utilization for link in links]),
        )

    def rows(self) -> Iterator[RowValues]:
        for number, links in enumerate(self._relationships):
            values = [value for link in links for value in self._values_of(link)]
            if len(links) == 1:
                values += [None] * _DIRECTION_SIZE
            yield RowValues(number, values, _BYTES_A_LINK * len(links))

    def put(self, run: Run, record: Record, rows: Sequence[RowValues]) -> None:
        """A query may return a relationship against its direction, which only the database knows."""
        names = record.property_names
        updates = []
        for row in rows:
            link = self._relationships[row.number][0]
            swapped = row.values[_DIRECTION_SIZE:] + row.values[:_DIRECTION_SIZE]
            updates.append(
                {
                    "id": link.edge,
                    "ends": [link.source, link.target],
                    "values": _without_nulls(names, row.values),
                    "reversed": _without_nulls(names, swapped),
                }
            )
        query = row_queries.set_properties_by_direction()
        if single_value(run(query, rows=updates, key=self._key)) != len(updates):
            raise GraphChanged

    def _values_of(self, link: LinkLoad) -> list[Any]:
        """In the order of `LOAD_SUFFIXES`."""
        failure, failure_id = self._worst_failure(link)
        return [link.load, link.utilization, link.worst_load, link.worst_utilization, failure, failure_id]

    def _worst_failure(self, link: LinkLoad) -> tuple[Any, Any]:
        """By keys or by name, which a copy of the database keeps; and a single relationship's element id."""
        if not link.worst_failure:
            return None, None
        first = link.worst_failure[0]
        if self.record.failures == "nodes":
            return first, None
        if self.record.failures == "groups":
            return link.worst_group, None
        failed = self._links_of[first][0]
        ends = of_one_type([failed.source, failed.target])
        return ends, first if self.record.failures == "edges" else None


def _greatest(utilizations: list[float | None]) -> float | None:
    return max((each for each in utilizations if each is not None), default=None)


def _without_nulls(names: list[str], values: list[Any]) -> dict[str, Any]:
    return {name: value for name, value in zip(names, values, strict=True) if value is not None}
