"""Find the demands that send more over one link after a failure than before it."""

from typing import NamedTuple

import numpy as np

from neo4j_frp.analysis.loads.kernels.repair import (
    Repair,
    carries_traffic,
    forget_repair,
    is_new_hop,
    mark_failed,
    new_distance,
    repair_routes,
)
from neo4j_frp.analysis.loads.kernels.reroute import NOISE
from neo4j_frp.analysis.loads.kernels.routing import Links, Routes
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.heap import pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline


class Crossing(NamedTuple):
    """Working memory for one target. Between two uses, the shares are 0."""

    share: Floats  # node -> the share of its traffic that crosses the link
    nodes: Ids  # a list of the nodes with a share


class Moves(NamedTuple):
    """A list of demands, with the share of each that crosses the link."""

    source: Ids
    column: Ids
    before: Floats
    after: Floats


@bare_kernel
def find_moves(
    links: Links,
    routes: Routes,
    failed: Ids,
    link: int,
    first: int,
    end: int,
    repair: Repair,
    before: Crossing,
    after: Crossing,
    moves: Moves,
) -> int:
    """List the moves for the columns from `first` up to `end`, and return how many there are."""
    move_count = 0
    for column in range(first, end):
        if not carries_traffic(links, routes, column, failed):
            continue
        mark_failed(repair, failed, True)
        changed_count, _ = repair_routes(links, routes, column, failed, repair)
        after_count = _find_shares(links, routes, column, link, repair, after)
        forget_repair(repair, changed_count)
        mark_failed(repair, failed, False)
        if after_count == 0:
            continue

        before_count = _find_shares(links, routes, column, link, repair, before)
        for node in after.nodes[:after_count]:
            if routes.volume[node, column] > 0 and after.share[node] > before.share[node] * (1 + NOISE):
                moves.source[move_count] = node
                moves.column[move_count] = column
                moves.before[move_count] = before.share[node]
                moves.after[move_count] = after.share[node]
                move_count += 1
            after.share[node] = 0.0
        for node in before.nodes[:before_count]:
            before.share[node] = 0.0
    return move_count


@inline
def _find_shares(
    links: Links, routes: Routes, column: int, link: int, repair: Repair, crossing: Crossing
) -> int:
    """Go upstream from the link, nearest node first. A node's share is the mean of those of its hops."""
    tail = links.tail[link]
    if not _is_hop_now(links, routes, column, repair, link):
        return 0
    out = links.out
    into = links.into
    crossing.share[tail] = 1.0
    size = push(repair.heap, 0, 0.0, tail)
    node_count = 0
    while size > 0:
        node = repair.heap.item[0]
        size = pop(repair.heap, size)
        crossing.nodes[node_count] = node
        node_count += 1
        hop_count = 0
        for arc in range(out.first_out[node], out.first_out[node + 1]):
            hop_count += _is_hop_now(links, routes, column, repair, out.edge[arc])
        crossing.share[node] /= hop_count
        if crossing.share[node] == 0:  # too small for a float
            continue

        for arc in range(into.first_out[node], into.first_out[node + 1]):
            if _is_hop_now(links, routes, column, repair, into.edge[arc]):
                upstream = into.head[arc]
                if crossing.share[upstream] == 0:
                    size = push(repair.heap, size, new_distance(routes, column, repair, upstream), upstream)
                crossing.share[upstream] += crossing.share[node]
    return node_count


@inline
def _is_hop_now(links: Links, routes: Routes, column: int, repair: Repair, link: int) -> bool:
    tail = links.tail[link]
    if new_distance(routes, column, repair, tail) == np.inf:
        return False
    return is_new_hop(links, routes, column, repair, link, tail, links.head[link])
