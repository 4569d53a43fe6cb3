"""What a file says of a graph besides its edges. No engine reads it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids

ZONE = "frpZone"  # the attribute or property that marks a zone outside a `Graph`


class Details(NamedTuple):
    points: Floats | None = None  # node -> x, y; NaN where unknown
    names: Sequence[str] | None = None  # node -> name; empty where unknown
    edge_names: Sequence[str] | None = None

    def with_nodes(
        self, count: int, nodes: Ids, points: Floats | None, names: Sequence[str] | None
    ) -> "Details":
        """Add a table whose row i describes `nodes[i]`, of `count` nodes."""
        details = self
        if points is not None and (known := np.isfinite(points).all(axis=1)).any():
            placed = np.full((count, 2), np.nan) if self.points is None else self.points.copy()
            placed[nodes[known]] = points[known]
            details = details._replace(points=placed)
        if names is not None and any(names):
            named = list(self.names or [""] * count)
            for node, name in zip(nodes.tolist(), names, strict=True):
                named[node] = name or named[node]
            details = details._replace(names=named)
        return details
