"""A projection's columns as the server sent them, not yet checked."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Flags, Ints

MISSING: dict[str, Any] = {}  # how a null travels


@dataclass
class Reading:
    """A *row* is the position of a relationship in the columns from `sources` on."""

    node_ids: Ints
    node_keys: list[Any]
    node_closed: Flags
    zones: Ints  # node ids
    sources: Ints  # node ids; an end may lie outside the projection
    targets: Ints
    element_ids: NDArray[np.bytes_]
    weights: list[Any]
    closed: Flags
    relationship_keys: list[Any]  # [type, key], or empty when the projection names none
    digest: str = ""  # equal for readings with the same content; empty once a reading has been edited

    def only(self, *, nodes: Flags, rows: Flags) -> "Reading":
        """A copy with just the nodes and the rows that are flagged."""
        return Reading(
            node_ids=self.node_ids[nodes],
            node_keys=list(compress(self.node_keys, nodes.tolist())),
            node_closed=self.node_closed[nodes],
            zones=np.setdiff1d(self.zones, self.node_ids[~nodes]),
            sources=self.sources[rows],
            targets=self.targets[rows],
            element_ids=self.element_ids[rows],
            weights=list(compress(self.weights, rows.tolist())),
            closed=self.closed[rows],
            relationship_keys=list(compress(self.relationship_keys, rows.tolist())),
        )

    def plus(self, other: "Reading") -> "Reading":
        """A copy with the other's nodes and rows after its own."""
        return Reading(
            node_ids=np.append(self.node_ids, other.node_ids),
            node_keys=self.node_keys + other.node_keys,
            node_closed=np.append(self.node_closed, other.node_closed),
            zones=np.append(self.zones, other.zones),
            sources=np.append(self.sources, other.sources),
            targets=np.append(self.targets, other.targets),
            element_ids=np.append(self.element_ids, other.element_ids),
            weights=self.weights + other.weights,
            closed=np.append(self.closed, other.closed),
            relationship_keys=self.relationship_keys + other.relationship_keys,
        )
