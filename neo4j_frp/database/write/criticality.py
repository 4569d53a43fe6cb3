"""Criticality as properties of relationships or nodes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from neo4j_frp.analysis import Criticality
from neo4j_frp.analysis.criticality.kernels.impact import EXTRA, LOST
from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Atomically, Run
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.sync.oracle_sync import OracleSync, State
from neo4j_frp.database.write.records import ImpactRecord, Record, impact_names
from neo4j_frp.database.write.storing import BYTES_A_ROW, Change, Changed, Result, store
from neo4j_frp.database.write.table import node_element_ids, refuse_projected
from neo4j_frp.errors import InputError, short_repr


def check_impact_prefix(prefix: str, projection: Projection) -> None:
    refuse_projected(prefix, impact_names(check_name(prefix, "prefix")), projection)


def write_impacts(
    tracker: OracleSync, state: State, result: Criticality, prefix: str, atomically: Atomically | None
) -> int:
    """Return how many entities have an impact. The others get no property."""
    impacts = _Impacts(tracker, state, result, prefix)
    store(tracker.server, state.recipe, impacts, atomically)
    return len(impacts.entities)


class _Impacts(Result):
    def __init__(self, tracker: OracleSync, state: State, result: Criticality, prefix: str) -> None:
        graph, impact = result._sweep.graph, result._sums.impact[:, [LOST, EXTRA]]
        harmful, self._key = np.flatnonzero(impact.any(axis=1)), state.recipe.projection.key
        if result.fail == "edges":
            ids = [each.decode() for each in state.view.snapshot.element_ids[harmful].tolist()]
            ends: list[Any] = [graph.tail[harmful], graph.head[harmful]]
        else:
            ids, ends = node_element_ids(tracker.server, state, harmful), [harmful]
        self.entities = list(dict(zip(ids, zip(*map(graph.keys.of, ends), strict=True), strict=True)).items())
        self._sums: defaultdict[str, Any] = defaultdict(float)  # a query may return a relationship twice
        for id, costs in zip(ids, impact[harmful], strict=True):
            self._sums[id] += costs
        self.record = ImpactRecord(
            oracle=tracker.name,
            prefix=prefix,
            fail=result.fail,
            fingerprint=graph.fingerprint,
            heap_bytes=BYTES_A_ROW * len(self.entities),
            demand=result.demand,
            unreachable_demand=result.unreachable_demand,
        )

    def changes(self) -> Iterator[Change]:
        return (
            Change(row, self._sums[id].tolist(), BYTES_A_ROW) for row, (id, _) in enumerate(self.entities)
        )

    def check_free(self, run: Run, record: Record, ours: list[Record]) -> None:
        rivals = run(cypher.RIVAL_IMPACTS, oracle=record.oracle, prefix=record.prefix)
        owned = any((old.fail, old.names) == (record.fail, record.names) for old in ours)
        if rivals or (not owned and run(cypher.any_with(record.fail, record.names))[0][0]):
            whose = f"the oracle {short_repr(rivals[0][0])}'s" if rivals else "your own"
            raise InputError(
                f"The prefix {short_repr(record.prefix)} would overwrite {whose} "
                f"{' or '.join(map(short_repr, record.names))}. Choose another prefix."
            )

    def put(self, run: Run, record: Record, changes: Sequence[Change]) -> None:
        names, entities = record.names, (self.entities[change.row] for change in changes)
        rows = [
            {"id": id, "ends": ends, "values": dict(zip(names, change.values, strict=True))}
            for (id, ends), change in zip(entities, changes, strict=True)
        ]
        if run(cypher.set_if_same(record.fail), rows=rows, key=self._key)[0][0] != len(rows):
            raise Changed
