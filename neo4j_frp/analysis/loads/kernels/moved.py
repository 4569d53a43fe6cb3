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
from neo4j_frp.analysis.loads.kernels.routing import Links, Routes, is_hop
from neo4j_frp.kernels.csr import Flags, Floats, Ids
from neo4j_frp.kernels.heap import pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline


class Crossing(NamedTuple):
    """Working memory for one target. Between two uses, the shares are 0 and the flags false."""

    share: Floats  # node -> the share of its traffic that crosses the link
    is_listed: Flags  # by node
    nodes: Ids  # a list of the nodes that may have a share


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

        before_count = _find_shares(links, routes, column, link, repair, before)
        for node in after.nodes[:after_count]:
            if routes.volume[node, column] > 0 and after.share[node] > before.share[node] * (1 + NOISE):
                moves.source[move_count] = node
                moves.column[move_count] = column
                moves.before[move_count] = before.share[node]
                moves.after[move_count] = after.share[node]
                move_count += 1
        _forget_shares(before, before_count)
        _forget_shares(after, after_count)
    return move_count


@inline
def _find_shares(
    links: Links, routes: Routes, column: int, link: int, repair: Repair, crossing: Crossing
) -> int:
    """Go upstream from the link, nearest node first. A node's share is the mean of those of its hops."""
    into = links.into
    tail = links.tail[link]
    crossing.is_listed[tail] = True
    crossing.nodes[0] = tail
    node_count = 1
    size = push(repair.heap, 0, new_distance(routes, column, repair, tail), tail)
    while size > 0:
        distance = repair.heap.key[0]
        node = repair.heap.item[0]
        size = pop(repair.heap, size)
        crossing.share[node] = _mean_share(links, routes, column, link, repair, crossing, node)
        if crossing.share[node] == 0:
            continue
        for arc in range(into.first_out[node], into.first_out[node + 1]):
            upstream = into.head[arc]
            upstream_distance = new_distance(routes, column, repair, upstream)
            if (
                is_hop(links, into.weight[arc], upstream_distance, distance)
                and not crossing.is_listed[upstream]
            ):
                crossing.is_listed[upstream] = True
                crossing.nodes[node_count] = upstream
                node_count += 1
                size = push(repair.heap, size, upstream_distance, upstream)
    return node_count


@inline
def _mean_share(
    links: Links, routes: Routes, column: int, link: int, repair: Repair, crossing: Crossing, node: int
) -> float:
    out = links.out
    distance = new_distance(routes, column, repair, node)
    if not 0 < distance < np.inf:
        return 0.0
    total = 0.0
    hop_count = 0
    for arc in range(out.first_out[node], out.first_out[node + 1]):
        if is_new_hop(links, routes, column, repair, arc, distance):
            total += 1.0 if out.edge[arc] == link else crossing.share[out.head[arc]]
            hop_count += 1
    return total / hop_count


@inline
def _forget_shares(crossing: Crossing, node_count: int) -> None:
    for node in crossing.nodes[:node_count]:
        crossing.share[node] = 0.0
        crossing.is_listed[node] = False
