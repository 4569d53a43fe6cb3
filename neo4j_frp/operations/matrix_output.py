"""How the command prints a matrix. It may have millions of entries, so they stay in their array."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from neo4j_frp.graph import Key
from neo4j_frp.graph.node_names import names_by_key
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import FrozenNetwork
from neo4j_frp.operations.operation import part_slices
from neo4j_frp.operations.printable import LongPrintable, LongRows, Rows, counted, more_line

_MOST_COLUMNS = 8  # of a grid for people


@dataclass
class MatrixOutput(LongPrintable):
    frozen: FrozenNetwork
    sources: list[Key]
    targets: list[Key]
    distances: Floats  # [source, target]
    top: int  # how many rows people are shown

    def as_rows(self) -> LongRows:
        """A row for each pair."""
        columns = ["source", "target", "reachable", "distance"]
        names = self._names()
        if names:
            columns += ["sourceName", "targetName"]
        return LongRows(columns, self._blocks(names))

    def as_json(self) -> dict[str, Any]:
        result = {
            "sources": self.sources,
            "targets": self.targets,
            "distances": (row.tolist() for row in self.distances),
        }
        names = self._names()
        if names:
            result["sourceNames"] = list(map(names.get, self.sources))
            result["targetNames"] = list(map(names.get, self.targets))
        return result

    def as_text(self) -> Iterator[str | Rows]:
        cut_off = sum(int(np.count_nonzero(row == np.inf)) for row in self.distances)
        sizes = f"{counted(len(self.sources), 'source')} to {counted(len(self.targets), 'target')}"
        yield f"From {sizes}: {counted(cut_off, 'pair')} cut off."
        if len(self.targets) <= _MOST_COLUMNS:
            yield from self._grid(self.sources, self.targets, self.distances, corner="from \\ to")
        elif len(self.sources) <= _MOST_COLUMNS:
            yield from self._grid(self.targets, self.sources, self.distances.T, corner="to \\ from")
        else:
            yield from self._first_pairs()

    def _grid(
        self, down: list[Key], across: list[Key], cells: Floats, *, corner: str
    ) -> Iterator[str | Rows]:
        shown = down[: self.top]
        labels = Labels(self.frozen, [{"nodes": [*shown, *across]}])
        columns = [corner, *(str(labels.node(key)) for key in across)]
        if len(set(columns)) < len(columns):  # as for the keys 1 and "1"
            yield from self._first_pairs()
            return
        rows = zip(shown, cells[: self.top].tolist(), strict=True)
        records = [dict(zip(columns, [labels.node(key), *row], strict=True)) for key, row in rows]
        yield labels.rounded(Rows(columns, records), costs=columns[1:])
        if len(down) > len(shown):
            yield more_line(len(down) - len(shown))

    def _first_pairs(self) -> Iterator[str | Rows]:
        sources, targets, distances = self._pairs(slice(0, self.top))
        labels = Labels(self.frozen, [{"nodes": [*sources, *targets]}])
        records = [
            {"source": labels.node(source), "target": labels.node(target), "distance": distance}
            for source, target, distance in zip(sources, targets, distances.tolist(), strict=True)
        ]
        yield labels.rounded(Rows(["source", "target", "distance"], records))
        if self.distances.size > len(records):
            yield more_line(self.distances.size - len(records))

    def _blocks(self, names: Mapping[Key, str]) -> Iterator[list[list[Any]]]:
        for part in part_slices(self.distances.size):
            sources, targets, distances = self._pairs(part)
            block = [sources, targets, (distances < np.inf).tolist(), distances.tolist()]
            if names:
                block += [list(map(names.get, sources)), list(map(names.get, targets))]
            yield block

    def _pairs(self, part: slice) -> tuple[list[Key], list[Key], Floats]:
        """The source, the target and the distance of some entries, counted row after row."""
        entries = np.arange(*part.indices(self.distances.size))
        rows, columns = np.divmod(entries, len(self.targets))
        sources = list(map(self.sources.__getitem__, rows.tolist()))
        targets = list(map(self.targets.__getitem__, columns.tolist()))
        return sources, targets, self.distances[rows, columns]

    def _names(self) -> dict[Key, str]:
        return names_by_key(self.frozen.captions, list({*self.sources, *self.targets}))
