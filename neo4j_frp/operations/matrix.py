"""How far is it from each of some nodes to each of some others?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import Field

from neo4j_frp.errors import InputError
from neo4j_frp.graph import Key
from neo4j_frp.graph.matrix import Matrix
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.operations.network import FrozenNetwork, Network
from neo4j_frp.operations.operation import ROWS_A_PART, Body, FailuresRequest, NodeKey, Operation

MOST_ENTRIES = 1_000_000  # in one answer over HTTP; for Cypher, so many are computed at a time


class MatrixRequest(FailuresRequest):
    sources: list[NodeKey]
    targets: list[NodeKey] | None = Field(default=None, description="By default, all nodes.")


class DistanceMatrix(Body):
    targets: list[Any] = Field(description="The key of each column.")
    distances: list[list[float | None]] = Field(description="A row for each source.")


class Block(Body):
    """For the plugin: some whole rows, or a piece of one."""

    first_source: int
    first_target: int
    source_ids: list[int]
    target_ids: list[int]
    distances: list[float]  # row after row; in JSON, infinity is null


@dataclass
class MatrixResult:
    """It is computed when it is first used, so that a large one can be sent without ever being whole."""

    network: Network
    request: MatrixRequest

    @property
    def sources(self) -> list[Key]:
        return self.request.sources

    @cached_property
    def targets(self) -> list[Key]:
        if self.request.targets is None:
            return list(self.frozen.graph.nodes)
        return self.request.targets

    @cached_property
    def frozen(self) -> FrozenNetwork:
        """Few entries with given targets do without it, since after a commit it costs more than they do."""
        return self.network.freeze()

    @cached_property
    def distances(self) -> Floats:
        """[source, target], and infinite when cut off."""
        return self.frozen.matrix(self.sources, self.request.targets).distances

    def body(self) -> DistanceMatrix:
        if self._entry_count > MOST_ENTRIES:
            raise InputError(
                f"A matrix of {len(self.sources):,} by {self._target_count:,} has {self._entry_count:,} "
                f"entries, and an answer takes up to {MOST_ENTRIES:,}. Ask for fewer sources at a time."
            )
        distances = self._whole().distances.tolist()
        return DistanceMatrix.model_construct(targets=self.targets, distances=distances)  # infinity is null

    def parts(self) -> Iterator[Block]:
        if self._entry_count <= MOST_ENTRIES:
            yield from _blocks(self._whole(), first_source=0)
            return
        self.frozen.matrix(self.sources, [])  # so that an unknown source is refused before any row is sent
        step = math.ceil(MOST_ENTRIES / self._target_count)
        for start in range(0, len(self.sources), step):
            some_rows = self.frozen.matrix(self.sources[start : start + step], self.request.targets)
            yield from _blocks(some_rows, first_source=start)

    @property
    def _target_count(self) -> int:
        if self.request.targets is None:
            return self.frozen.graph.node_count
        return len(self.request.targets)

    @property
    def _entry_count(self) -> int:
        return len(self.sources) * self._target_count

    def _whole(self) -> Matrix:
        if self.request.targets is None:
            return self.frozen.matrix(self.sources, None)
        return self.network.matrix(self.sources, self.request.targets)


def _blocks(matrix: Matrix, *, first_source: int) -> Iterator[Block]:
    """There is at least one."""
    source_count, target_count = matrix.distances.shape
    height = max(1, ROWS_A_PART // max(1, target_count))
    for top in range(0, max(1, source_count), height):
        rows = slice(top, top + height)
        for left in range(0, max(1, target_count), ROWS_A_PART):
            columns = slice(left, left + ROWS_A_PART)
            yield Block.model_construct(
                first_source=first_source + top,
                first_target=left,
                source_ids=matrix.source_ids[rows].tolist(),
                target_ids=matrix.target_ids[columns].tolist(),
                distances=matrix.distances[rows, columns].ravel().tolist(),
            )


def run(network: Network, request: MatrixRequest) -> MatrixResult:
    return MatrixResult(network.without(request.failed_edges, request.failed_nodes), request)


OPERATION = Operation(
    name="matrix",
    summary="The distance from each source to each target.",
    request=MatrixRequest,
    response=DistanceMatrix,
    run=run,
    streams=True,
)
