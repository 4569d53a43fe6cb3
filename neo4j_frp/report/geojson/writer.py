"""Write features to a file, a block at a time, so that they need never be in memory together."""

import json
import logging
import math
import secrets
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import numpy as np

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.errors import StorageError
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.details import WAY_ID
from neo4j_frp.graph.features import Feature, NodeValue, Step
from neo4j_frp.graph.geography import LARGEST_DEGREES, Geography, Positions
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.node_names import names_by_key
from neo4j_frp.graph.properties import items_of
from neo4j_frp.graph.shapes import GEOMETRY, line_between
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.report.geojson.geometry import Geometry, line_geometry, point_geometry

log = logging.getLogger(__name__)

_FEATURES_IN_A_BLOCK = 5_000
_LARGEST_EXACT_INTEGER = 2**53  # in JavaScript
_ROAD_PROPERTIES = (WAY_ID, "highway")  # a single link has them too


class GeoJsonWriter:
    """It writes one file. The positions must be degrees."""

    def __init__(self, positions: Positions, geography: Geography, captions: Captions) -> None:
        self._positions = positions
        self._geography = geography
        self._captions = captions
        keys = positions.keys
        # A GIS gives a column one type.
        self._keys_are_text = bool(keys.texts) or any(
            abs(int(key)) > _LARGEST_EXACT_INTEGER for key in keys.of([0, len(keys) - 1])
        )
        self._count = 0
        self._unplaced_count = 0
        self._incomplete_count = 0
        self._projected_edges: set[Any] = set()

    def write(self, path: Path, features: Iterable[Feature]) -> int:
        """Replace the file whole, or else leave it as it is. Return the number of features."""
        draft = path.with_name(f".{secrets.token_hex(8)}.part")
        try:
            try:
                with draft.open("x", encoding="utf-8", errors="replace") as file:
                    file.writelines(self._pieces(iter(features)))
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise StorageError(f"Cannot write {path}: {error.strerror}. Choose another file.") from error
        self._warn_of_gaps(path)
        return self._count

    def _pieces(self, features: Iterator[Feature]) -> Iterator[str]:
        yield '{"type": "FeatureCollection", '
        credit = self._geography.credit
        if credit:  # GDAL shows a description, and web maps look for an attribution
            yield f'"description": {_as_json(credit)}, "attribution": {_as_json(credit)}, '
        yield '"features": ['
        while block := list(islice(features, _FEATURES_IN_A_BLOCK)):
            stop_if_abandoned()
            log.info("Writing GeoJSON: %s features", f"{self._count + len(block):,}")
            for record in self._records(block):
                yield f"{',' if self._count else ''}\n{_as_json(record)}"
                self._count += 1
        yield "\n]}\n"

    def _records(self, block: list[Feature]) -> Iterator[dict[str, Any]]:
        edges = list({step.edge for feature in block for step in feature.steps})
        edge_names = dict(zip(edges, self._captions.of_edges(edges), strict=True))
        node_names = names_by_key(self._captions, _nodes_in(block))
        shapes = self._values_by_edge(GEOMETRY, edges)
        road_values = {}
        if self._geography.credit:
            road_values = {name: self._values_by_edge(name, edges) for name in _ROAD_PROPERTIES}

        for feature in block:
            names = [edge_names[step.edge] for step in feature.steps]
            names += [node_names.get(key, "") for key in feature.nodes]
            properties = {"kind": feature.kind, "name": _joined(names)}
            properties |= self._flat(feature.properties, node_names)
            if "edge" in properties:
                for name, value_of in road_values.items():
                    properties[name] = _joined(items_of(value_of[properties["edge"]]))
            if self._geography.unit:
                properties["unit"] = self._geography.unit
            yield {"type": "Feature", "properties": properties, "geometry": self._geometry(feature, shapes)}

    def _values_by_edge(self, name: str, edges: list[Any]) -> dict[Any, Any]:
        return dict(zip(edges, self._geography.edge_values(name, edges), strict=True))

    def _flat(self, properties: Mapping[str, Any], node_names: Mapping[Key, str]) -> dict[str, Any]:
        flat: dict[str, Any] = {}
        for name, value in properties.items():
            if isinstance(value, NodeValue):
                flat[name] = str(value.key) if self._keys_are_text else value.key
                if node_names:
                    flat[f"{name}Name"] = node_names.get(value.key)
            elif isinstance(value, float) and not math.isfinite(value):
                flat[name] = None
            else:
                flat[name] = value
        return flat

    def _geometry(self, feature: Feature, shapes: Mapping[Any, Any]) -> Geometry | None:
        if feature.steps:
            lines = (self._line(step, shapes[step.edge]) for step in feature.steps)
            placed = [line for line in lines if line is not None]
            geometry = line_geometry(placed)
        else:
            points = map(self._positions.point, feature.nodes)
            placed = [point for point in points if np.isfinite(point).all()]
            geometry = point_geometry(placed)
        if geometry is None:
            self._unplaced_count += 1
        elif len(placed) < len(feature.steps or feature.nodes):
            self._incomplete_count += 1
        return geometry

    def _line(self, step: Step, shape: object) -> Floats | None:
        start = self._positions.point(step.start)
        end = self._positions.point(step.end)
        line = line_between(start, end, shape)
        if shape is not None and line is not None and (abs(line) > LARGEST_DEGREES).any():
            self._projected_edges.add(step.edge)
            return line_between(start, end)
        return line

    def _warn_of_gaps(self, path: Path) -> None:
        if self._unplaced_count or self._incomplete_count:
            log.warning(
                f"Some nodes have no coordinates. Of the {self._count:,} features in {path}, that leaves "
                f"{self._unplaced_count:,} without a place, and {self._incomplete_count:,} with a gap."
            )
        if self._projected_edges:
            log.warning(
                f"Links whose {GEOMETRY} is not in longitude and latitude are drawn straight "
                f"({len(self._projected_edges):,} in all)."
            )


def _nodes_in(features: list[Feature]) -> list[Key]:
    keys = {key for feature in features for key in feature.nodes}
    for feature in features:
        keys.update(value.key for value in feature.properties.values() if isinstance(value, NodeValue))
    return list(keys)


def _joined(values: Iterable[Any]) -> str | None:
    """As one text. A street comes once, however many of its links follow each other."""
    texts = (str(value) for value in values if value not in (None, ""))
    return "; ".join(text for text, _ in groupby(texts)) or None


def _as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
