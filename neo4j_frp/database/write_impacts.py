"""Store criticality on relationships or nodes, in one transaction under the handle's lock."""

from collections import defaultdict
from typing import Any

import numpy as np

from neo4j_frp.analysis import Criticality
from neo4j_frp.database import cypher
from neo4j_frp.database.catalog import FORMAT_VERSION, check_format
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.server import Atomically, Run
from neo4j_frp.database.tracker import State, Tracker
from neo4j_frp.database.write_back import ROWS_A_MESSAGE, Changed, check_rows, lock_handle, refuse_projected
from neo4j_frp.errors import InputError, brief
from neo4j_frp.kernels.impact import EXTRA, LOST


def check_impact_prefix(prefix: str, projection: Projection) -> None:
    refuse_projected(prefix, _names(check_name(prefix, "prefix")), projection)


def write_impacts(
    tracker: Tracker, state: State, result: Criticality, prefix: str, atomically: Atomically | None
) -> int:
    """Return how many entities have an impact. The others get no property."""
    graph, impact, names = result._sweep.graph, result._sums.impact[:, [LOST, EXTRA]], _names(prefix)
    snapshot, harmful = state.view.snapshot, np.flatnonzero(impact.any(axis=1))
    check_rows(len(harmful))
    if result.fail == "edges":
        ids = [each.decode() for each in snapshot.element_ids[harmful].tolist()]
        ends = list(zip(graph.keys.of(graph.tail[harmful]), graph.keys.of(graph.head[harmful]), strict=True))
    else:
        ids = tracker.server.read(cypher.NODE_ELEMENT_IDS, ids=snapshot.node_ids[harmful].tolist())[0][0]
        ends = [(key,) for key in graph.keys.of(harmful)]  # type: ignore[misc]
    if len(ids) < len(ends):
        raise Changed
    sums: defaultdict[str, Any] = defaultdict(lambda: np.zeros(2))  # a query may return a relationship twice
    for id, costs in zip(ids, impact[harmful], strict=True):
        sums[id] += costs
    rows = [
        {"id": id, "ends": keys, "values": dict(zip(names, sums[id].tolist(), strict=True))}
        for id, keys in dict(zip(ids, ends, strict=True)).items()
    ]
    record = {"oracle": tracker.name, "prefix": prefix, "formatVersion": FORMAT_VERSION, "fail": result.fail}
    record |= {
        "demand": result.demand,
        "unreachableDemand": result.unreachable_demand,
        "fingerprint": graph.fingerprint,
    }

    def replace(run: Run) -> None:
        lock_handle(run, tracker.name, state)
        erase_impacts(run, tracker.name, prefix)
        others = run(cypher.IMPACT_RECORDS, name=None, prefix=prefix)
        if others or run(cypher.any_with(result.fail, names))[0][0]:
            whose = f"the oracle {brief(others[0][0].get('oracle'))}'s" if others else "your own"
            raise InputError(
                f"The prefix {brief(prefix)} would overwrite {whose} {brief(names[0])} or "
                f"{brief(names[1])}. Choose another prefix."
            )
        run(cypher.SAVE_IMPACT_RECORD, record=record)  # first, so that another attempt finds what to erase
        for start in range(0, len(rows), ROWS_A_MESSAGE):
            part = rows[start : start + ROWS_A_MESSAGE]
            if run(cypher.set_if_same(result.fail), rows=part, key=state.recipe.projection.key)[0][0] != len(
                part
            ):
                raise Changed

    (atomically or tracker.server.atomically)(replace)
    return len(rows)


def erase_impacts(run: Run, oracle: str, prefix: str | None) -> bool:
    """Under one prefix, or all. Return whether there were any."""
    records = run(cypher.IMPACT_RECORDS, name=oracle, prefix=prefix)
    for (record,) in records:
        check_format(record, f"The FrpCriticality node of {brief(oracle)}")
        run(
            cypher.remove_everywhere(
                "nodes" if record.get("fail") == "nodes" else "edges", _names(str(record.get("prefix")))
            )
        )
    run(cypher.DELETE_IMPACT_RECORDS, name=oracle, prefix=prefix)
    return bool(records)


def _names(prefix: str) -> list[str]:
    return [f"{prefix}LostDemand", f"{prefix}ExtraCost"]
