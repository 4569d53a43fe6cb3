"""The analyses' routes: from a body to the library's calls, and back."""

import time
from typing import Any

from neo4j_frp.caller import refuse_unless_in_time
from neo4j_frp.database.analyses import LiveCriticality
from neo4j_frp.database.bolt.server import Atomically
from neo4j_frp.database.live import LiveOracle
from neo4j_frp.errors import InputError
from neo4j_frp.service import bodies
from neo4j_frp.service.work import check_rows, finite, route_body


def paths(oracle: LiveOracle, ask: bodies.Paths) -> dict[str, Any]:
    limits = {"max_cost": ask.max_cost, "time_limit": ask.time_limit}
    view, routes = oracle._paths(ask.source, ask.target, ask.k, limits)
    return {"routes": [route_body(view, route) for route in routes]}


def prices(oracle: LiveOracle, ask: bodies.Pair) -> dict[str, Any]:
    view, found = oracle._prices(ask.source, ask.target)
    columns = view.element_ids(list(found)), view.oracle.graph.weight[list(found)].tolist(), found.values()
    rows = zip(*columns, strict=True)
    return {
        "prices": [
            {"edge": id, "weight": weight, "price": finite(price), "monopoly": finite(price) is None}
            for id, weight, price in rows
        ]
    }


def criticality(oracle: LiveOracle, ask: bodies.Sweep) -> dict[str, Any]:
    state = oracle._state()
    graph = state.view.snapshot.graph
    if ask.faults == 1 and not ask.group_property:
        count = graph.edge_count if ask.fail == "edges" else graph.node_count
        check_rows(count if ask.top is None else min(count, ask.top), "Set top, or write it.")
    options = ask.model_dump(include={"fail", "faults", "top", "sample", "seed"})
    if ask.hit and not (ask.top is not None and ask.top <= 100):
        raise InputError("Finding who is hit takes a sweep for each row. Set top to 100 or less.")
    result = oracle._criticality(state, ask.demand, ask.group_property, **options)
    rows = [row._asdict() for row in result.rows()]
    if ask.hit:
        _add_who_is_hit(rows, result, ask.hit)
    if ask.fail == "nodes":
        ids = state.view.snapshot.node_ids
        rows = [row | {"node_ids": ids[graph.keys.nodes(list(row["failed"]))].tolist()} for row in rows]
    return {"demand": result.demand, "unreachable_demand": result.unreachable_demand, "rows": rows}


def _add_who_is_hit(rows: list[dict[str, Any]], result: LiveCriticality, count: int) -> None:
    """Each row costs about the same, so the first tells whether the rest can be done in time."""
    for done, row in enumerate(rows, start=1):
        start = time.thread_time()
        trips = result.hit(row["failed"], count)
        row["hit"] = [trip._asdict() | {"delta": finite(trip.delta)} for trip in trips]
        if done == 1:
            refuse_unless_in_time((time.thread_time() - start) * (len(rows) - 1), fix="Lower top")


def write_criticality(
    oracle: LiveOracle, ask: bodies.WriteSweep, atomically: Atomically | None
) -> dict[str, Any]:
    options = ask.model_dump(include={"fail", "faults", "sample", "seed"}) | {"groups": ask.group_property}
    result, written = oracle._write_criticality(ask.demand, ask.prefix, options, atomically)
    return {
        "prefix": ask.prefix,
        "rows": written,
        "demand": result.demand,
        "unreachableDemand": result.unreachable_demand,
    }
