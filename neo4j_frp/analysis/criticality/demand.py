"""Demand by origin."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import as_column
from neo4j_frp.kernels.csr import Floats, Ids, Ints

ALL_PAIRS_UP_TO = 5_000  # nodes
DEFAULT_SAMPLE = 64  # origins, beyond that


@dataclass
class Demand:
    origins: Ids
    first: (
        Ints  # origin -> its first target; empty when every other node is one, with the volume `volumes[0]`
    )
    targets: Ids
    volumes: Floats
    description: str

    def of(self, origin: int) -> tuple[Ids, Floats]:
        """The targets and volumes of the origin at that position."""
        if len(self.first):
            own = slice(self.first[origin], self.first[origin + 1])
            return self.targets[own].copy(), self.volumes[own].copy()
        return np.delete(self.targets, self.origins[origin]), np.full(len(self.targets) - 1, self.volumes[0])

    @classmethod
    def everyone(cls, graph: Graph, sample: int | None, seed: int | None) -> "Demand":
        n = graph.node_count
        count = min(n, sample or (n if n <= ALL_PAIRS_UP_TO else DEFAULT_SAMPLE))
        origins = np.sort(np.random.default_rng(seed or 0).permutation(n)[:count]).astype(np.uint32)
        text = "one unit between every two nodes"
        text += f", estimated from {count:,} of {n:,} origins drawn with seed {seed or 0}" * (count < n)
        return cls(
            origins, np.empty(0, np.int64), np.arange(n, dtype=np.uint32), np.array([n / max(count, 1)]), text
        )

    @classmethod
    def listed(cls, graph: Graph, triples: Iterable[Any]) -> "Demand":
        rows, node = as_column(triples, "demand"), graph.keys.node
        ends, volumes = np.empty((len(rows), 2), np.uint32), np.empty(len(rows))
        for i, row in enumerate(rows):
            if not (isinstance(row, tuple | list) and len(row) == 3):
                raise InputError(
                    f"Row {i} of the demand is {short_repr(row)}. Give a source, a target and a volume."
                )
            if isinstance(row[2], bool) or not (
                isinstance(row[2], Real) and not row[2] < 0 and row[2] < 1e300
            ):
                raise InputError(
                    f"Row {i} of the demand has the volume {short_repr(row[2])}. Give a number, 0 or more."
                )
            try:
                ends[i], volumes[i] = (node(row[0]), node(row[1])), row[2]
            except NotFoundError as error:
                raise NotFoundError(f"Row {i} of the demand: {error}") from None
        order = np.flatnonzero(volumes > 0)
        order = order[np.argsort(ends[order, 0], kind="stable")]
        origins, first = np.unique(ends[order, 0], return_index=True)
        text = f"{len(order):,} trips with a volume of {math.fsum(volumes):,.10g} in all"
        return cls(origins, np.append(first, len(order)), ends[order, 1], volumes[order], text)
