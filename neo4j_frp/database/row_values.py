"""A table's rows as the properties of the route's relationships or nodes."""

from typing import Any

import numpy as np

from neo4j_frp.database import cypher
from neo4j_frp.database.server import Server
from neo4j_frp.database.table_records import TableRecord
from neo4j_frp.database.tracker import State
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Key
from neo4j_frp.tables import Row, Table


def row_values(
    server: Server, state: State, table: Table, rows: list[Row], record: TableRecord
) -> list[dict[str, Any]]:
    """One map for each first failure. The rows that add a second one become parallel lists in it."""
    seconds: dict[Key, list[Row]] = {row.failed[0]: [] for row in rows}
    for row in rows:
        if len(row.failed) == 2:
            seconds[row.failed[0]].append(row)
    named = list({row.failed[1] for row in rows if len(row.failed) == 2})
    identities = _identify(server, state, named) if table.fail == "edges" else [(key,) for key in named]
    identity = dict(zip(named, identities, strict=True))

    values = []
    for place, row in enumerate((row for row in rows if len(row.failed) == 1), record.places.start):
        cells: list[Any] = [place, row.reachable]
        if detour := table.detour(row.failed):
            own_weight = state.view.oracle.graph.edge(int(row.failed[0]))[2] if table.fail == "edges" else 0.0
            cells += [row.distance, row.delta, own_weight + row.delta, storable(detour.nodes)]
            pairs = [(pair.distance, *identity[pair.failed[1]]) for pair in seconds[row.failed[0]]]
            cells += [storable([pair[i] for pair in pairs]) for i in range(len(record.names) - len(cells))]
        values.append(dict(zip(record.names, cells, strict=False)))
    return values


def storable(values: list[Any]) -> list[Any]:
    if len(set(map(type, values))) > 1:
        raise InputError(
            "A route passes nodes with integer keys and nodes with text keys, and Neo4j cannot store both "
            "in one list. Give all keys one type."
        )
    return values


def _identify(server: Server, state: State, edges: list[Any]) -> list[tuple[Any, ...]]:
    """Each relationship's element id, its weight, and the keys of its start and end nodes."""
    graph, projection, at = state.view.oracle.graph, state.recipe.projection, np.array(edges, np.int64)
    ids = state.view.element_ids(at)
    ends = list(zip(graph.keys.of(graph.tail[at]), graph.keys.of(graph.head[at]), strict=True))
    if projection.query is not None and ids:  # it may travel a relationship backwards
        starts = dict(map(tuple, server.read(cypher.START_KEYS, ids=ids, key=projection.key)))
        ends = [pair[::-1] if starts.get(id) == pair[1] else pair for id, pair in zip(ids, ends, strict=True)]
    return [
        (id, weight, *pair) for id, weight, pair in zip(ids, graph.weight[at].tolist(), ends, strict=True)
    ]
