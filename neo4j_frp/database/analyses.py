"""The analyses of a live oracle, in the database's names."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from neo4j.graph import Node
from neo4j.spatial import Point

from neo4j_frp import analysis
from neo4j_frp.analysis.criticality.study import CriticalityOptions, Impact, Trip
from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Atomically
from neo4j_frp.database.names import check_name
from neo4j_frp.database.read import export
from neo4j_frp.database.sync.oracle_sync import OracleSync, State
from neo4j_frp.database.sync.overlay import Overlay, RelationshipName
from neo4j_frp.database.write.criticality import check_impact_prefix, write_impacts
from neo4j_frp.database.write.storing import until_unchanged
from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph import Key, Route

_PLACES = (("location",), ("longitude", "latitude"), ("lon", "lat"), ("x", "y"))


class LiveCriticality:
    """A `Criticality` of the database as it was when the sweep began."""

    def __init__(self, view: Overlay, result: analysis.Criticality, top: int | None) -> None:
        self.fail, self.faults, self.demand = result.fail, result.faults, result.demand
        self.unreachable_demand = result.unreachable_demand
        self._view, self._result, self._top = view, result, top

    def rows(self) -> list[Impact]:
        rows, ids = self._result.rows(), self._view.snapshot.element_ids
        if self.fail == "edges":
            rows = [
                Impact(tuple(dict.fromkeys(ids[int(row)].decode() for row in each.failed)), *each[1:])
                for each in rows
            ]
        if (
            self._result._top is None
            and self._result._names is None
            and len({row.failed for row in rows}) < len(rows)
        ):
            rows = _merged(rows)
        return rows[: self._top]

    def hit(self, failed: Iterable[RelationshipName | Key], count: int = 100) -> list[Trip]:
        names: Any = failed
        return self._result.hit(_rows(self._view, names) if self.fail == "edges" else names, count)

    def __repr__(self) -> str:
        return repr(self._result)


class Analyses(ABC):
    _tracker: OracleSync

    @abstractmethod
    def _state(self) -> State: ...

    def k_shortest_paths(self, source: Key, target: Key, k: int, **limits: Any) -> list[Route[str]]:
        """Up to k open, loopless routes, cheapest first. The limits are `max_cost` and `time_limit`."""
        view, routes = self._paths(source, target, k, limits)
        return [Route(route.distance, route.nodes, view.element_ids(route.edges)) for route in routes]

    def vickrey_prices(self, source: Key, target: Key) -> dict[str, float]:
        """By element id, in route order. `write_replacement_paths` stores them."""
        view, prices = self._prices(source, target)
        return dict(zip(view.element_ids(list(prices)), prices.values(), strict=True))

    def groups(self, property: str) -> dict[str, list[str]]:
        """For each value of a relationship property, or item of a list there, the element ids with it."""
        return self._groups(self._state(), property)

    def criticality(self, demand: Iterable[Any] | str | None = None, **options: Any) -> LiveCriticality:
        """As in memory. `demand` may also be Cypher that returns `source`, `target` and `volume`, and
        `groups` the name of a property."""
        return self._criticality(self._state(), demand, **options)

    def write_criticality(
        self, demand: Iterable[Any] | str | None = None, prefix: str = "frp", **options: Any
    ) -> LiveCriticality:
        """Store each relationship's (or node's) impact, in place of this oracle's last under `prefix`."""
        return self._write_criticality(demand, prefix, options, None)[0]

    def _paths(
        self, source: Key, target: Key, k: int, limits: dict[str, Any]
    ) -> tuple[Overlay, list[Route[int]]]:
        view = self._state().view
        closed = view.is_closed(source) | view.is_closed(target)
        return view, analysis.k_shortest_paths(view.oracle.graph, source, target, k, **limits) * (not closed)

    def _prices(self, source: Key, target: Key) -> tuple[Overlay, dict[int, float]]:
        view = self._state().view
        return view, analysis.vickrey_prices(view.oracle, *view.nodes([source, target]))

    def _groups(self, state: State, property: str) -> dict[str, list[str]]:
        groups: defaultdict[str, list[str]] = defaultdict(list)
        query = cypher.relationships_with(state.recipe.projection, check_name(property, "property"))
        for id, value in self._tracker.server.read(query):
            for name in (value if isinstance(value, list) else [value]) * bool(
                state.view.snapshot.finder.rows(id)
            ):
                groups[str(name)].append(id)
        if not groups:
            raise NotFoundError(
                f"No projected relationship has the property {short_repr(property)}. Check its name."
            )
        return dict(sorted(groups.items()))

    def _criticality(
        self, state: State, demand: Any, groups: Any = None, top: Any = None, **options: Any
    ) -> LiveCriticality:
        view, top = state.view, CriticalityOptions(top=top).top
        if isinstance(demand, str):
            demand = self._demand(state, demand)
        if isinstance(groups, str):
            groups = self._groups(state, groups)
        if isinstance(groups, Mapping):
            groups = {name: _rows(view, members) for name, members in groups.items()}
        ids = view.snapshot.element_ids
        # A relationship that comes twice has two rows, which must be added up before the top is cut off.
        may_repeat = state.recipe.projection.query is not None and options.get("fail") != "nodes"
        twice = may_repeat and len(np.unique(ids)) < len(ids)
        if twice and options.get("faults") == 2:
            raise InputError(
                "The worst pairs need each relationship once. Project it once, with directed=False."
            )
        result = analysis.criticality(
            view.snapshot.open_graph, demand, groups=groups, top=None if twice else top, **options
        )
        return LiveCriticality(view, result, top)

    def _write_criticality(
        self, demand: Any, prefix: str, options: dict[str, Any], atomically: Atomically | None
    ) -> tuple[LiveCriticality, int]:
        if options.get("groups") is not None or options.get("faults", 1) != 1:
            raise InputError(
                "Only single relationships or nodes have a place to be stored. Leave out groups and faults."
            )
        demand = demand if demand is None or isinstance(demand, str) else list(demand)

        def attempt() -> tuple[LiveCriticality, int]:
            state = self._state()
            check_impact_prefix(prefix, state.recipe.projection)
            result = self._criticality(state, demand, **options)
            return result, write_impacts(self._tracker, state, result._result, prefix, atomically)

        return until_unchanged(attempt, atomically)

    def _demand(self, state: State, query: str) -> list[tuple[Any, ...]]:
        key, records = state.recipe.projection.key, self._tracker.server.read(query)
        if records and not {"source", "target", "volume"} <= set(records[0].keys()):
            raise InputError("The demand query must return source, target and volume. Name its columns so.")
        triples = ((record["source"], record["target"], record["volume"]) for record in records)
        return [
            tuple(each.get(key) if isinstance(each, Node) else each for each in triple) for triple in triples
        ]

    def _coordinates(self, view: Overlay, names: tuple[str, ...] | None) -> dict[Key, tuple[float, float]]:
        """From a point property or two numbers; without names, the first of the usual ones in use."""
        snapshot, places = view.snapshot, {}
        keys = snapshot.graph.nodes
        for properties in [names] if names else _PLACES:
            for start in range(0, len(keys), export.CHUNK):
                ids = snapshot.node_ids[start : start + export.CHUNK].tolist()
                for i, values in self._tracker.server.read(cypher.NODE_VALUES, ids=ids, names=properties)[0][
                    0
                ]:
                    pair = tuple(values[0][:2] if isinstance(values[0], Point) else values)
                    if len(pair) == 2 and all(type(each) in (int, float) for each in pair):
                        places[keys[start + i]] = pair
            if places:
                return places
        if names:
            raise NotFoundError(
                f"No node has coordinates in {short_repr(','.join(names))}. Name a point, or two numbers."
            )
        return places


def _rows(view: Overlay, names: Iterable[RelationshipName]) -> list[int]:
    rows: list[int] = view.row_of_edge[view.edges(names)].tolist()
    return rows


def _merged(rows: list[Impact]) -> list[Impact]:
    """An origin uses a relationship in only one of its two directions, so their impacts add up."""
    sums: defaultdict[tuple[Key, ...], Any] = defaultdict(float)
    for row in rows:
        sums[row.failed] += np.array(row[1:4])
    return sorted(
        (Impact(failed, *costs.tolist()) for failed, costs in sums.items()),
        key=lambda row: (-row[1], -row[2]),
    )
