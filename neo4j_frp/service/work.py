"""What each route does: from a body to the library's calls, and back."""

import math
from typing import Any

import numpy as np
from pydantic.alias_generators import to_camel

from neo4j_frp.caller import holding, stop_if_abandoned
from neo4j_frp.database import Database, Projection
from neo4j_frp.database.bolt.server import Atomically
from neo4j_frp.database.live import LiveOracle
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.graph import Route
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.service import bodies
from neo4j_frp.tables.options import TableOptions

MOST_ROWS = 100_000

_CONFIG_KEYS = {
    to_camel(name): name for name in (*Projection.model_fields, "engine", *OracleOptions.model_fields)
}


def distance(oracle: LiveOracle, ask: bodies.Lookup) -> dict[str, Any]:
    return _distance(oracle.distance(ask.source, ask.target, ask.failed_edges, ask.failed_nodes))


def distances(oracle: LiveOracle, ask: bodies.Batch) -> dict[str, Any]:
    found = oracle.distances(ask.sources, ask.targets, ask.failed_edges, ask.failed_nodes)
    return {"distances": list(map(finite, found.tolist()))}


def route(oracle: LiveOracle, ask: bodies.Lookup) -> dict[str, Any]:
    return route_body(*oracle._route(ask.source, ask.target, ask.failed_edges, ask.failed_nodes))


def table(oracle: LiveOracle, ask: bodies.TableRequest) -> dict[str, Any]:
    live = oracle._replacement_paths(
        ask.source, ask.target, ask.faults, ask.fail, ask.engine, _options(ask), check_rows
    )
    view, found, rows, index = live._view, live._table, [], (ask.fail == "nodes") - 1
    whole = found.route.edges if found.route else []
    for row, named in zip(found.rows(), live.rows(), strict=True):
        stop_if_abandoned()
        index += len(row.failed) == 1
        detour = found.detour(row.failed)
        rows.append(
            _distance(row.distance)
            | {"index": index, "failed": named.failed, "delta": finite(row.delta)}
            | {"detour": detour and _difference(view, whole, detour.edges)}
        )
    return route_body(view, found.route) | {
        "faults": ask.faults,
        "fail": ask.fail,
        "engine": found.engine,
        "rows": rows,
    }


def write(oracle: LiveOracle, ask: bodies.Write, atomically: Atomically | None) -> dict[str, Any]:
    live = oracle._write(
        ask.source, ask.target, ask.prefix, ask.faults, ask.fail, ask.engine, _options(ask), atomically
    )
    written = {"prefix": ask.prefix, "rows": len(live._table.rows()), "engine": live.engine}
    return _distance(live.route.distance if live.route else math.inf) | written


def build_arguments(config: dict[str, Any]) -> tuple[Projection, str, dict[str, Any]]:
    for key in config.keys() - _CONFIG_KEYS.keys():
        raise InputError(
            f"There is no config key {short_repr(key)}.{suggest(key, _CONFIG_KEYS) or ' See the manual.'}"
        )
    values = {_CONFIG_KEYS[key]: value for key, value in config.items() if value is not None}
    projection = Projection(**{name: values.pop(name) for name in Projection.model_fields if name in values})
    engine = values.pop("engine", "auto")
    OracleOptions(**values)
    return projection, engine, values


def build(database: Database, name: str, arguments: tuple[Any, ...], atomically: Atomically | None) -> Any:
    with holding(refresh.BUILDING):
        handle, state = database._prepare(name, *arguments)
    stop_if_abandoned()
    database._install(handle, state, atomically)
    return handle.model_dump(mode="json", by_alias=True)


def _options(ask: bodies.TableRequest) -> dict[str, Any]:
    return {name: getattr(ask, name) for name in TableOptions.model_fields}


def check_rows(rows: float, fix: str = "Use fewer faults, or write the table.") -> None:
    if rows > MOST_ROWS:
        raise InputError(f"That is about {rows:,.0f} rows, and an answer takes up to {MOST_ROWS:,}. {fix}")


def finite(value: float) -> float | None:
    return value if value < math.inf else None


def _distance(value: float) -> dict[str, Any]:
    return {"reachable": value < math.inf, "distance": finite(value)}


def route_body(view: Overlay, found: Route[int] | None) -> dict[str, Any]:
    length, nodes, edges = found or (math.inf, [], [])
    costs = [0.0, *np.cumsum(view.oracle.graph.weight[edges])[:-1].tolist(), length][: len(nodes)]
    return _distance(length) | {"nodes": nodes, "edges": view.element_ids(edges), "costs": costs}


def _difference(view: Overlay, route: list[int], detour: list[int]) -> dict[str, Any]:
    def shared(a: list[int], b: list[int]) -> int:
        return next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))

    first = shared(route, detour)
    last = shared(route[first:][::-1], detour[first:][::-1])
    return {
        "leaves": first,
        "edges": view.element_ids(detour[first : len(detour) - last]),
        "rejoins": len(route) - last,
    }
