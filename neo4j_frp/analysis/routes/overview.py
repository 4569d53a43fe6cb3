"""What an operator reads first about many routes: the worst of them, and the links that matter most."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.analysis.routes.named import StoredRoute
from neo4j_frp.analysis.routes.tables import RouteTable
from neo4j_frp.graph import Key
from neo4j_frp.kernels.csr import Floats, Ints


class RouteFacts(NamedTuple):
    """A route that was just solved, or that was read from the database."""

    summary: StoredRoute
    node_cut_count: int | None  # how many nodes between its ends have no way round them; `None` if unknown
    worst_link: tuple[Key, Key] | None  # the first of those whose failure does the most harm
    worst_edge: Any = None  # that link's name, if known
    keep_current: bool = False
    confirmed_at: datetime | None = None

    @property
    def survives_links(self) -> bool:
        return self.summary.reachable and self.summary.cut_count == 0

    @property
    def worst_link_delta(self) -> float:
        return self.summary.worst_delta if self.survives_links else math.inf


class ListedRoute(NamedTuple):
    """A stored route, for a report."""

    prefix: str
    facts: RouteFacts
    nodes: list[Key] | None  # `None` if they were not read


class LinkFacts(NamedTuple):
    """What the failure of one link does to the routes."""

    edge: Any  # its name
    ends: tuple[Key, Key]
    route_count: int  # how many use it
    cut_count: int  # how many of those it cuts off
    extra_cost: float  # what it adds to the others together


class EdgeTotals(NamedTuple):
    """The figures of `LinkFacts`, for each edge that some route uses."""

    edges: Ints
    route_counts: Ints
    cut_counts: Ints
    extra_costs: Floats


def worst_first(route: RouteFacts) -> tuple[bool, int, float]:
    """A sort key: those that are cut off, then by the links that would cut them off, then by their detour."""
    return route.summary.reachable, -route.summary.cut_count, -route.summary.worst_delta


def edge_totals(tables: Sequence[RouteTable]) -> EdgeTotals:
    """Of one or more tables on the same graph."""
    edges, place = np.unique(np.concatenate([table.edges for table in tables]), return_inverse=True)
    deltas = np.concatenate([table.deltas for table in tables])
    is_cut = np.isinf(deltas)
    return EdgeTotals(
        edges=edges.astype(np.int64),
        route_counts=np.bincount(place),
        cut_counts=np.bincount(place[is_cut], minlength=len(edges)),
        extra_costs=np.bincount(place, weights=np.where(is_cut, 0, deltas)).astype(np.float64),
    )
