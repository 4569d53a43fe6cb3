"""Find each node's nearest facility, by one search from all facilities."""

import math
from collections.abc import Iterable

import numpy as np
from pydantic import Field, StrictBool

from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.captions import Captions, GraphCaptions
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.settings import Settings
from neo4j_frp.kernels.csr import Floats, Ids, Ints
from neo4j_frp.oracles.nearest.kernels.spread import Scratch, claim_nodes, find_keys, new_scratch
from neo4j_frp.oracles.nearest.rough import reached_by_own_weights
from neo4j_frp.oracles.nearest.rows import NearestRows, Reached

_SORTING_COST = 50  # sorting takes so many times as long for each node as testing its key does


class _Options(Settings):
    max_cost: float | None = Field(ge=-math.inf)  # refuses only NaN
    inbound: StrictBool


def nearest(
    graph: Graph,
    failed_nodes: Ids,
    facilities: Iterable[Key],
    max_cost: float | None = None,
    inbound: bool = False,
    *,
    targets: Iterable[Key] | None = None,
    captions: Captions | None = None,
) -> NearestRows:
    """See `Oracle.nearest`. In the graph, the edges of the failed nodes must be closed already.

    With `targets`, only those nodes have rows.
    """
    options = _Options(max_cost=max_cost, inbound=inbound)
    limit = math.inf if options.max_cost is None else options.max_cost
    starts = np.setdiff1d(graph.keys.nodes(as_column(facilities, "facilities")), failed_nodes)
    wanted = None if targets is None else graph.keys.nodes(as_column(targets, "targets"))

    searched = graph.expanded
    noise: float | Floats
    if searched.arcs.rounding.rough_below:
        reached, noise = reached_by_own_weights(searched, starts, inbound=inbound)
    else:
        noise = _noise_at(searched, limit)
        reached = _search(searched, starts, limit + noise, inbound=inbound)
    if limit < math.inf:
        # 0.1 + 0.2 is within a limit of 0.3, and is then reported as 0.3.
        reached = reached.at(reached.distance <= limit + noise)
        np.minimum(reached.distance, limit, out=reached.distance)
    if graph.has_turns:
        reached = reached.at(reached.node < graph.node_count)  # the others are ports
    if wanted is not None:
        reached = reached.at(np.isin(reached.node, wanted))
    return NearestRows(reached, graph.keys, captions or GraphCaptions(graph.keys, graph.details))


def _noise_at(graph: Graph, limit: float) -> float:
    """By how much rounding may carry a distance past the limit."""
    if math.isinf(limit):
        return 0.0
    rounding = graph.arcs.rounding
    return rounding.noise_share * (abs(limit) + rounding.potential_size)


def _search(graph: Graph, starts: Ids, limit: float, *, inbound: bool) -> Reached:
    """All nodes within the limit. With negative weights, some beyond it too."""
    csr = graph.arcs.backward if inbound else graph.arcs.forward
    start_keys, highest_key = _as_keys(graph, starts, limit, inbound=inbound)
    scratch = graph.scratch.borrow(_new_scratch, graph)
    count, has_late_tie = find_keys(csr, graph.zone_nodes, starts, start_keys, highest_key, scratch)
    distance = scratch.key
    if has_late_tie or graph.arcs.potential is not None:
        claim_nodes(csr, graph.weight, graph.zone_nodes, starts, start_keys, scratch)
        distance = scratch.distance
    nodes = _ascending(scratch, count)
    reached = Reached(nodes.astype(np.uint32), scratch.facility[nodes], distance[nodes])
    scratch.key[nodes] = np.inf
    graph.scratch.give_back(_new_scratch, scratch)
    return reached


def _ascending(scratch: Scratch, count: int) -> Ints:
    """The touched nodes. If they are many, looking at all nodes is quicker than sorting."""
    if count * _SORTING_COST > len(scratch.key):
        return np.flatnonzero(scratch.key < np.inf)
    return np.sort(scratch.touched[:count]).astype(np.int64)


def _as_keys(graph: Graph, starts: Ids, limit: float, *, inbound: bool) -> tuple[Floats, float]:
    """The key of each facility, and the highest that a node within the limit can have.

    A key is the node's distance less its potential, or for routes to the facilities plus its potential.
    """
    potential = graph.arcs.potential
    if potential is None:
        return np.zeros(len(starts)), limit
    if inbound:
        return potential[starts], limit + float(potential.max())
    return -potential[starts], limit - float(potential.min())


def _new_scratch(graph: Graph) -> Scratch:
    return new_scratch(graph.node_count, arc_count=len(graph.arcs.forward.head))
