"""The `Geography` of an oracle. It holds no coordinates and no shapes, so they are read when needed."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
from neo4j.spatial import CartesianPoint, WGS84Point

from neo4j_frp.database.bolt import geography_queries, property_queries
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.read.property_values import read_values
from neo4j_frp.graph import Key
from neo4j_frp.graph.details import Unit, credit_for, unit_of
from neo4j_frp.graph.geography import Positions, edge_positions_at, means_longitude
from neo4j_frp.graph.snapping import NEEDS_DEGREES, Snapper

_SAMPLE_SIZE = 25  # relationships


class LiveGeography:
    def __init__(self, frozen: FrozenOracle) -> None:
        self._frozen = frozen
        self._server = frozen._server
        self._snapshot = frozen.overlay.snapshot

    @cached_property
    def unit(self) -> Unit | None:
        """That of the weight's property, or of another in which most relationships have the same number."""
        weight = self._frozen.replica.spec.projection.weight
        units: Counter[Unit | None] = Counter()
        for own_weight, properties in self._sample:
            names = [weight or "", *(name for name, value in properties.items() if value == own_weight)]
            known = [unit_of(name, properties) for name in names]
            units[next(filter(None, known), None)] += 1
        return max(units, key=units.__getitem__, default=None)

    @cached_property
    def credit(self) -> str | None:
        return credit_for({name for _, properties in self._sample for name in properties})

    def positions(self, property_names: tuple[str, ...] | None = None) -> Positions:
        """From a point property or two numbers. By default, from the usual ones."""
        coordinates = self._frozen.coordinates(property_names)
        if not coordinates:
            return Positions.of(self._snapshot.graph.keys, {})
        key, point = next(iter(coordinates.items()))
        return Positions.of(self._snapshot.graph.keys, coordinates, self._system_of(key, point))

    def edge_values(self, name: str, edges: Sequence[Any]) -> list[Any]:
        query = property_queries.relationship_values(name)
        value_of = read_values(self._server, query, list(dict.fromkeys(edges)))
        return list(map(value_of.get, edges))

    def edges_at(self, keys: Sequence[Key]) -> dict[Key, list[str]]:
        rows_at = edge_positions_at(self._snapshot.graph, keys)
        return {
            key: self._snapshot.ids.element_ids(np.array(rows, np.int64)) for key, rows in rows_at.items()
        }

    def closed_edges(self) -> list[str]:
        snapshot = self._snapshot
        is_closed = np.isinf(snapshot.open_graph.weight) & np.isfinite(snapshot.graph.weight)
        return snapshot.ids.element_ids(np.flatnonzero(is_closed))

    def node_at(self, *, latitude: float, longitude: float) -> Key:
        """See `LiveOracle.node_at`."""
        positions = self.positions()
        positions.check_degrees(needed_by=NEEDS_DEGREES)
        return Snapper(self._snapshot.graph, positions).node_at(latitude=latitude, longitude=longitude)

    def _system_of(self, key: Key, point: tuple[float, float]) -> Literal["degrees", "plane", "unknown"]:
        """What the property says from which this node's point has come."""
        (node_id,) = self._frozen.node_ids([key])
        for (properties,) in self._server.read(geography_queries.PROPERTIES_OF_NODE, id=node_id):
            for name, value in properties.items():
                if isinstance(value, WGS84Point) and value[:2] == point:
                    return "degrees"
                if means_longitude(name) and value == point[0]:
                    return "degrees"
            if any(isinstance(value, CartesianPoint) and value[:2] == point for value in properties.values()):
                return "plane"
        return "unknown"

    @cached_property
    def _sample(self) -> list[tuple[float, dict[str, Any]]]:
        """The weights and the properties of some relationships, from all over the graph."""
        graph = self._snapshot.graph
        rows = np.arange(0, graph.edge_count, max(1, graph.edge_count // _SAMPLE_SIZE))
        element_ids = self._snapshot.ids.element_ids(rows)
        weight_of = dict(zip(element_ids, graph.weight[rows].tolist(), strict=True))
        records = self._server.read(geography_queries.PROPERTIES_OF_RELATIONSHIPS, ids=element_ids)
        return [(weight_of[element_id], properties) for element_id, properties in records]
