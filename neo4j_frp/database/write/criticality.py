"""Criticality as properties of relationships or nodes. Those whose failure does no harm get none."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.kernels.impact import EXTRA, LOST
from neo4j_frp.analysis.criticality.result import RankedFailures
from neo4j_frp.database.bolt import row_queries
from neo4j_frp.database.bolt.server import Run, Server, single_value
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.write.records import CriticalityRecord, Record
from neo4j_frp.database.write.rows import (
    BYTES_A_ROW,
    AnalysisRows,
    GraphChanged,
    RowValues,
    node_element_ids,
    refuse_projected_names,
)
from neo4j_frp.graph import Key


def check_criticality_prefix(prefix: str, projection: Projection) -> None:
    refuse_projected_names(prefix, CriticalityRecord.names_under(check_name(prefix, "prefix")), projection)


class _Entity(NamedTuple):
    element_id: str
    end_keys: tuple[Key, ...]  # a relationship's two, or a node's own
    lost_demand: float
    extra_cost: float


class ImpactRows(AnalysisRows):
    """Those of a criticality or a coverage. A subclass makes the record."""

    def __init__(self, server: Server, replica: Replica, result: RankedFailures) -> None:
        self._key = replica.spec.projection.key
        self._entities = _harmful_entities(server, replica, result)
        self.count = len(self._entities)
        self.heap_bytes = BYTES_A_ROW * self.count

    def rows(self) -> Iterator[RowValues]:
        for number, entity in enumerate(self._entities):
            yield RowValues(number, [entity.lost_demand, entity.extra_cost], BYTES_A_ROW)

    def put(self, run: Run, record: Record, rows: Sequence[RowValues]) -> None:
        names = record.property_names
        updates = []
        for row in rows:
            entity = self._entities[row.number]
            values = dict(zip(names, row.values, strict=True))
            updates.append({"id": entity.element_id, "ends": entity.end_keys, "values": values})
        query = row_queries.set_properties_if_same_ends(record.fail)
        if single_value(run(query, rows=updates, key=self._key)) != len(updates):
            raise GraphChanged


class CriticalityRows(ImpactRows):
    def __init__(
        self, server: Server, replica: Replica, result: RankedFailures, *, oracle: str, prefix: str
    ) -> None:
        super().__init__(server, replica, result)
        self.record = CriticalityRecord(
            oracle=oracle,
            prefix=prefix,
            fail=result.fail,
            fingerprint=replica.overlay.snapshot.open_graph.fingerprint,
            heap_bytes=self.heap_bytes,
            demand=result.demand,
            unreachable_demand=result.unreachable_demand,
        )


def _harmful_entities(server: Server, replica: Replica, result: RankedFailures) -> list[_Entity]:
    snapshot = replica.overlay.snapshot
    graph = snapshot.graph
    impacts = result._impact[:, [LOST, EXTRA]]
    harmful = np.flatnonzero(impacts.any(axis=1))
    end_keys: list[tuple[Key, ...]]
    if result.fail == "edges":
        element_ids = [id.decode() for id in snapshot.element_ids[harmful].tolist()]
        sources = graph.keys.of(graph.tail[harmful])
        targets = graph.keys.of(graph.head[harmful])
        end_keys = list(zip(sources, targets, strict=True))
    else:
        element_ids = node_element_ids(server, snapshot, harmful)
        end_keys = [(key,) for key in graph.keys.of(harmful)]

    entities: dict[str, _Entity] = {}
    for element_id, ends, (lost, extra) in zip(element_ids, end_keys, impacts[harmful].tolist(), strict=True):
        other_direction = entities.get(element_id)  # a query may return a relationship twice
        if other_direction is not None:
            lost += other_direction.lost_demand
            extra += other_direction.extra_cost
        entities[element_id] = _Entity(element_id, ends, lost, extra)
    return list(entities.values())
