"""What a graph's source says besides its edges and weights: coordinates and names. No engine reads them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids

ZONE = "frpZone"  # the NetworkX attribute or Neo4j property that marks a node as a zone


class Details(NamedTuple):
    """Each field is `None` if it is known for no node or edge."""

    points: Floats | None = None  # node -> x, y; NaN where unknown
    names: Sequence[str] | None = None  # node -> name; empty where unknown
    edge_names: Sequence[str] | None = None  # edge -> name; empty where unknown

    def with_edge_names(self, names: Sequence[str] | None) -> "Details":
        """Return these details with a name for each edge, unless all of the names are empty."""
        if names is None or not any(names):
            return self
        return self._replace(edge_names=names)

    def with_points(self, node_count: int, nodes: Ids, points: Floats | None) -> "Details":
        """Return these details with `nodes[i]` at `points[i]`, wherever that point is known."""
        if points is None:
            return self
        is_known = np.isfinite(points).all(axis=1)
        if not is_known.any():
            return self
        merged = np.full((node_count, 2), np.nan) if self.points is None else self.points.copy()
        merged[nodes[is_known]] = points[is_known]
        return self._replace(points=merged)

    def with_names(self, node_count: int, nodes: Ids, names: Sequence[str] | None) -> "Details":
        """Return these details with `nodes[i]` called `names[i]`, wherever that name is not empty."""
        if names is None or not any(names):
            return self
        merged = [""] * node_count if self.names is None else list(self.names)
        for node, name in zip(nodes.tolist(), names, strict=True):
            if name:
                merged[node] = name
        return self._replace(names=merged)
