"""The trips whose harm is measured, grouped by the node where they start."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.demand_rows import read_demand_rows
from neo4j_frp.graph import Graph, Key
from neo4j_frp.kernels.csr import Floats, Ids, Ints

# Without a demand, every node is an origin in graphs of up to so many nodes. Larger ones are sampled.
ALL_PAIRS_UP_TO = 5_000
DEFAULT_SAMPLE = 64  # origins


class OriginTrips(NamedTuple):
    """The trips that start at one node."""

    origin: int
    targets: Ids  # trip -> node where it ends
    volumes: Floats  # trip -> volume
    origin_has_failed: bool = False  # in the scenario, so that none of the trips has a route


@dataclass
class Demand:
    """Trips by origin. An origin's *position* is its index in `origins`.

    A demand between all pairs would not fit in memory trip by trip. So there `first_trip` is empty,
    `targets` lists every node, and `volumes` holds the one volume that all trips have.
    """

    origins: Ids  # position -> node, ascending
    first_trip: Ints  # position -> the origin's first trip; one more entry ends the last origin's
    targets: Ids  # trip -> node where it ends
    volumes: Floats  # trip -> volume, > 0
    description: str  # for the user
    failed_origins: frozenset[int] = frozenset()  # the nodes among `origins` that a scenario has failed

    @classmethod
    def all_pairs(cls, graph: Graph, sample: int | None, seed: int | None) -> "Demand":
        """One unit between every two nodes. If origins are sampled, their volumes are scaled up to match."""
        node_count = graph.node_count
        if sample is not None:
            origin_count = min(node_count, sample)
        elif node_count <= ALL_PAIRS_UP_TO:
            origin_count = node_count
        else:
            origin_count = min(node_count, DEFAULT_SAMPLE)
        if seed is None:
            seed = 0
        drawn = np.random.default_rng(seed).permutation(node_count)[:origin_count]

        description = "one unit between every two nodes"
        if origin_count < node_count:
            description += (
                f", estimated from {origin_count:,} of {node_count:,} origins drawn with seed {seed}"
            )
        return cls(
            origins=np.sort(drawn).astype(np.uint32),
            first_trip=np.empty(0, np.int64),
            targets=np.arange(node_count, dtype=np.uint32),
            volumes=np.array([node_count / max(origin_count, 1)]),
            description=description,
        )

    @classmethod
    def listed(cls, graph: Graph, triples: Iterable[tuple[Key, Key, float]]) -> "Demand":
        """The user's (source, target, volume) rows, without those whose volume is 0."""
        sources, targets, volumes = read_demand_rows(graph, triples)
        trips = np.argsort(sources, kind="stable")
        origins, first_trip = np.unique(sources[trips], return_index=True)
        return cls(
            origins=origins,
            first_trip=np.append(first_trip, len(trips)),
            targets=targets[trips],
            volumes=volumes[trips],
            description=f"{len(trips):,} trips with a volume of {math.fsum(volumes):,.10g} in all",
        )

    @property
    def is_all_pairs(self) -> bool:
        return len(self.first_trip) == 0

    @property
    def trip_count(self) -> int:
        if self.is_all_pairs:
            return len(self.origins) * (len(self.targets) - 1)
        return len(self.targets)

    def trips_from(self, position: int) -> OriginTrips:
        """The trips of the origin at that position."""
        origin = int(self.origins[position])
        has_failed = origin in self.failed_origins
        if self.is_all_pairs:
            other_nodes = np.delete(self.targets, origin)
            return OriginTrips(origin, other_nodes, np.full(len(other_nodes), self.volumes[0]), has_failed)
        trips = slice(self.first_trip[position], self.first_trip[position + 1])
        return OriginTrips(origin, self.targets[trips].copy(), self.volumes[trips].copy(), has_failed)
