"""The flag `--geojson`.

A command has the parameter `geojson: GeoJson = None`. Before the long work it makes a `MapFile`, which
refuses what cannot be written. Afterwards it hands that the result's features.
"""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from neo4j_frp.cli.failures import Failures
from neo4j_frp.cli.network import OpenNetwork
from neo4j_frp.errors import InputError, choices
from neo4j_frp.operations.printable import counted

if TYPE_CHECKING:
    from neo4j_frp.graph.features import Feature

GeoJson = Annotated[
    Path | None, Option("--geojson", metavar="FILE", help="Also write the result as GeoJSON, for a GIS.")
]


class MapFile:
    """Without a path it does nothing."""

    def __init__(self, path: Path | None, opened: OpenNetwork) -> None:
        self._path = path
        self._opened = opened
        if path is not None:
            _check_path(Path(path), opened)
            opened.degrees(needed_by="--geojson")

    def write(self, features: Iterable["Feature"], failed: Failures) -> None:
        """Pass a generator, which is run only if there is a path. What has failed already is added."""
        if self._path is None:
            return
        from neo4j_frp.report.geojson.writer import GeoJsonWriter

        opened = self._opened
        positions = opened.degrees(needed_by="--geojson")
        writer = GeoJsonWriter(positions, opened.geography, opened.frozen.captions)
        count = writer.write(Path(self._path), chain(features, self._closed_features(failed)))
        choices.warning(f"Wrote {counted(count, 'feature')} to {self._path}.")

    def _closed_features(self, failed: Failures) -> Iterator["Feature"]:
        from neo4j_frp.graph.features import Step, link_feature, node_feature

        frozen = self._opened.frozen
        edges = self._opened.geography.closed_edges() + frozen.edge_names(frozen.edge_numbers(failed.edges))
        for edge in dict.fromkeys(edges):
            yield link_feature(Step(edge, *frozen.edge_ends(edge)), {}, kind="closed")
        for key in dict.fromkeys(failed.nodes):
            if key in frozen.graph.keys:
                yield node_feature(key, {}, kind="closed")


def _check_path(path: Path, opened: OpenNetwork) -> None:
    # `os.path` never raises, as for a name that is too long.
    is_usable = os.path.isdir(path.parent) and not os.path.isdir(path)  # noqa: PTH112
    if not is_usable or path.suffix.lower() not in (".geojson", ".json"):
        raise InputError(f"Cannot write GeoJSON to {path}. Name a .geojson file in a folder that exists.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}, as its folder is read-only. Choose another.")
    for name, value in opened.given.items():
        if name != "geojson" and isinstance(value, str | Path) and _is_same_file(path, value):
            raise InputError(
                f"--geojson would overwrite {value}, which this command uses. Choose another file."
            )


def _is_same_file(path: Path, other: str | Path) -> bool:
    try:
        return path.samefile(other)
    except (OSError, ValueError):  # one of them may be still to come, as a checkpoint is
        return os.path.normpath(path) == os.path.normpath(other)
