"""A route as computed on one state of the graph, with the properties that it is stored as."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xxhash

from neo4j_frp.analysis.routes.named import StoredRoute, summary_of
from neo4j_frp.analysis.routes.tables import RouteTable, no_route, solve_routes
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.routes.graph_state import GraphState
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Key

_BYTES_A_ROUTE = 6000  # of the server's heap, for its two nodes without their lists
_BYTES_A_NUMBER = 32


class Moment(NamedTuple):
    """A state of the graph, which holds every commit before `as_of` by the server's clock."""

    state: GraphState
    as_of: datetime

    @property
    def frozen(self) -> FrozenOracle:
        return self.state.frozen

    @property
    def fingerprint(self) -> str:
        return self.state.fingerprint


Freeze = Callable[[], FrozenOracle]


class Wanted(NamedTuple):
    """What a user asks to have stored under a name."""

    source: Key
    target: Key
    keep_current: bool


@dataclass
class SolvedRoute:
    """It holds arrays, and makes the far larger lists of keys only when they are asked for."""

    name: str
    wanted: Wanted
    table: RouteTable
    moment: Moment

    @property
    def summary(self) -> StoredRoute:
        return summary_of(self.name, self.wanted.source, self.wanted.target, self.table)

    def element_ids(self) -> list[str]:
        return self.moment.frozen.overlay.element_ids(self.table.edges.astype(np.int64))

    def detail(self) -> dict[str, Any]:
        """The properties of its `FrpRouteDetail` node."""
        table = self.table
        keys = self.moment.frozen.oracle.graph.keys
        return {
            "nodes": keys.of(table.nodes),
            "firstElementId": next(iter(self.element_ids()), None),  # a hint for scripts that draw it
            "deltas": table.deltas.tolist(),
            "nodeDeltas": table.node_deltas.tolist(),
            "detourOf": table.detours.of_edge,
            "nodeDetourOf": table.detours.of_node,
            "detourLeaves": table.detours.leaves,
            "detourRejoins": table.detours.rejoins,
            "detourStarts": table.detours.starts,
            "detourNodes": keys.of(table.detours.nodes),
        }

    def properties(self) -> dict[str, Any]:
        """Those of its `FrpRoute` node. `None` removes one."""
        table = self.table
        return {
            "source": self.wanted.source,
            "target": self.wanted.target,
            "reachable": table.reachable,
            "distance": table.distance if table.reachable else None,
            "worstDelta": table.worst_delta if table.reachable else None,
            "cutCount": table.cut_count,
            "fragile": not table.reachable or table.cut_count > 0 or table.node_cut_count > 0,
            "keepCurrent": self.wanted.keep_current,
            "digest": self.digest,
            "fingerprint": self.moment.fingerprint,
            "writtenAt": self.moment.as_of,
            "confirmedAt": self.moment.as_of,
        }

    @cached_property
    def digest(self) -> str:
        """It changes with anything that is stored of the route, but for the times and the fingerprint."""
        content = (tuple(self.wanted), self.table.distance, self.detail(), self.element_ids())
        return xxhash.xxh3_128_hexdigest(ascii(content).encode())

    @property
    def heap_bytes(self) -> int:
        """About what a transaction needs to replace its two nodes."""
        table = self.table
        source = self.wanted.source
        bytes_a_key = 80 + 3 * len(source) if isinstance(source, str) else _BYTES_A_NUMBER
        key_count = len(table.nodes) + len(table.detours.nodes)
        return _BYTES_A_ROUTE + bytes_a_key * key_count + 4 * _BYTES_A_NUMBER * len(table.nodes)


def solve(moment: Moment, wanted: Mapping[str, Wanted], client: Any = None) -> list[SolvedRoute]:
    """A route is unreachable if one of its ends is closed, or is no longer in the projection."""
    frozen = moment.frozen
    pair_of = {}
    for name, (source, target, _) in wanted.items():
        if frozen.has_nodes([source, target]) and not (frozen.is_closed(source) or frozen.is_closed(target)):
            pair_of[name] = (source, target)
    pairs = list(dict.fromkeys(pair_of.values()))  # circuits often share their ends
    table_of = dict(zip(pairs, solve_routes(frozen.oracle, pairs, client), strict=True))

    routes = []
    for name, each in wanted.items():
        table = table_of[pair_of[name]] if name in pair_of else no_route()
        _refuse_mixed_keys(frozen, table)
        routes.append(SolvedRoute(name, each, table, moment))
    return routes


def _refuse_mixed_keys(frozen: FrozenOracle, table: RouteTable) -> None:
    keys = frozen.oracle.graph.keys
    first_text = len(keys) - len(keys.texts)  # nodes are numbered with the integers first
    for nodes in (table.nodes, table.detours.nodes):
        if len(nodes) > 0 and nodes.min() < first_text <= nodes.max():
            raise InputError(
                "A route or its detours pass nodes with integer keys and nodes with text keys, and Neo4j "
                "cannot store both in one list. Give all keys one type."
            )
