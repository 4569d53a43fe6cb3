"""Move the traffic that a failure concerns, and keep the worst that the failures do.

Splitting is linear, so only *changes* of flow are passed on. Each node whose hops have changed takes its flow
back from its old hops, and sends it over its new ones. Every other node passes on the change that reaches it.
Where the old way and the new one meet again, the changes cancel and the work ends.
"""

from typing import Any, Final, NamedTuple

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
from neo4j_frp.analysis.loads.kernels.routing import Links, Routes, is_hop
from neo4j_frp.kernels.csr import NONE, Flags, Floats, Ids, Ints
from neo4j_frp.kernels.heap import pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline

# Two amounts of traffic that differ by less than this share are the same, added up in different orders.
NOISE: Final = 1e-12


class Normal(NamedTuple):
    """The links while nothing fails."""

    load: Floats  # by link
    capacity: Floats  # by link, without the connectors; 1 if none were given
    busiest_first: Ids  # the links that have a load, by utilization


class FailureLinks(NamedTuple):
    first_link: Ints  # failure -> where its links start; one more entry ends the last failure's
    link: Ids


class Shift(NamedTuple):
    """Working memory. Between two failures, its flags are false and its changes are 0."""

    arriving: Floats  # node -> the change in what arrives for the present target
    is_queued: Flags  # by node
    hops: Ids  # a list of one node's new hops, as arcs
    change: Floats  # link -> the change in its load, over all targets so far
    is_touched: Flags  # by link
    touched: Ids  # a list of those links
    touched_count: Ints  # one entry


class Outcomes(NamedTuple):
    """By failure."""

    lost: Floats
    busiest: Ids  # the link with the greatest utilization; NONE if no link has a load
    busiest_load: Floats


class Worst(NamedTuple):
    """By link."""

    load: Floats
    failure: Ids  # the first that causes this load; NONE if none is worse than no failure


@bare_kernel
def try_failures(
    links: Links,
    routes: Routes,
    normal: Normal,
    failures: FailureLinks,
    first: int,
    outcomes: Outcomes,
    worst: Worst,
    repair: Repair,
    shift: Shift,
    most_steps: int,
) -> int:
    """Fill in the outcomes from `first` on, and raise `worst`.

    It pauses once it has visited about `most_steps` nodes, and returns the failure with which to go on.
    """
    steps = 0
    for failure in range(first, len(outcomes.lost)):
        if steps > most_steps:
            return failure
        failed = failures.link[failures.first_link[failure] : failures.first_link[failure + 1]]
        lost, visited = _reroute(links, routes, failed, repair, shift)
        steps += visited

        busiest, busiest_load = _busiest_untouched(normal, shift)
        for place in range(shift.touched_count[0]):
            link = shift.touched[place]
            load = _take_load(normal, shift, link)
            if link >= len(normal.capacity):  # a connector
                continue
            if load > worst.load[link] * (1 + NOISE):
                worst.load[link] = load
                worst.failure[link] = failure
            if load > 0 and _is_busier(normal, link, load, busiest, busiest_load):
                busiest = link
                busiest_load = load
        shift.touched_count[0] = 0
        outcomes.lost[failure] = lost
        outcomes.busiest[failure] = busiest
        outcomes.busiest_load[failure] = busiest_load
    return len(outcomes.lost)


@bare_kernel
def loads_without(
    links: Links, routes: Routes, normal: Normal, failed: Ids, load: Floats, repair: Repair, shift: Shift
) -> None:
    """Turn a copy of the normal loads into those while these links have failed."""
    _reroute(links, routes, failed, repair, shift)
    for place in range(shift.touched_count[0]):
        link = shift.touched[place]
        load[link] = _take_load(normal, shift, link)
    shift.touched_count[0] = 0


@inline
def _reroute(links: Links, routes: Routes, failed: Ids, repair: Repair, shift: Shift) -> tuple[float, int]:
    """Fill in `shift.change`. Return the demand that is lost, and a count of the work."""
    column_count = routes.flow.shape[1]
    lost = 0.0
    steps = column_count
    mark_failed(repair, failed, True)
    for column in range(column_count):
        if carries_traffic(links, routes, column, failed):
            changed_count, settled_count = repair_routes(links, routes, column, failed, repair)
            lost += _move_traffic(links, routes, column, repair, shift, changed_count, settled_count)
            forget_repair(repair, changed_count)
            steps += changed_count
    mark_failed(repair, failed, False)
    return lost, steps


@inline
def _move_traffic(
    links: Links,
    routes: Routes,
    column: int,
    repair: Repair,
    shift: Shift,
    changed_count: int,
    settled_count: int,
) -> float:
    """Pass on the changes for one target, from the farthest node in. Return the demand that is lost."""
    lost = 0.0
    size = 0  # of the heap, which holds the nodes that are not displaced and have a change to pass on
    for place in range(changed_count):
        node = repair.changed[place]
        flow = routes.flow[node, column]
        if flow == 0:
            continue
        size = _send_on_old_hops(links, routes, column, repair, shift, node, -flow, size)
        if not repair.is_displaced[node]:
            size = _queue(routes, column, repair, shift, node, size)
        elif repair.distance[node] == np.inf:
            lost += routes.volume[node, column]

    # Only displaced nodes send to displaced nodes now. So they go first, and their flows start from nothing.
    for place in range(settled_count - 1, -1, -1):
        node = repair.settled[place]
        flow = routes.volume[node, column] + shift.arriving[node]
        shift.arriving[node] = 0.0
        if flow > 0:
            size = _send_on_new_hops(links, routes, column, repair, shift, node, flow, size)

    while size > 0:
        node = repair.heap.item[0]
        size = pop(repair.heap, size)
        arriving = shift.arriving[node]
        shift.arriving[node] = 0.0
        shift.is_queued[node] = False
        old_flow = routes.flow[node, column]
        if repair.hops_lost[node] > 0:
            size = _send_on_new_hops(links, routes, column, repair, shift, node, old_flow + arriving, size)
        elif abs(arriving) > NOISE * old_flow:
            size = _send_on_old_hops(links, routes, column, repair, shift, node, arriving, size)
    return lost


@inline
def _send_on_old_hops(
    links: Links, routes: Routes, column: int, repair: Repair, shift: Shift, node: int, flow: float, size: int
) -> int:
    """Split a flow over the hops that the node had before the failure. Return the heap's new size."""
    out = links.out
    hops_left = np.int64(routes.hop_count[node, column])
    if hops_left == 0:  # it is the target
        return size
    share = flow / hops_left
    distance = routes.distance[node, column]
    arc: Any = np.uint64(routes.first_hop[node, column])
    while True:
        size = _send(links, routes, column, repair, shift, arc, share, size)
        hops_left -= 1
        if hops_left == 0:
            return size
        arc += np.uint64(1)
        while not is_hop(links, out.weight[arc], distance, routes.distance[out.head[arc], column]):
            arc += np.uint64(1)


@inline
def _send_on_new_hops(
    links: Links, routes: Routes, column: int, repair: Repair, shift: Shift, node: int, flow: float, size: int
) -> int:
    """Split a flow over the hops that the node has now. Return the heap's new size."""
    out = links.out
    distance = new_distance(routes, column, repair, node)
    hop_count = 0
    for arc in range(out.first_out[node], out.first_out[node + 1]):
        if is_new_hop(links, routes, column, repair, arc, distance):
            shift.hops[hop_count] = arc
            hop_count += 1
    for place in range(hop_count):
        size = _send(links, routes, column, repair, shift, shift.hops[place], flow / hop_count, size)
    return size


@inline
def _send(
    links: Links, routes: Routes, column: int, repair: Repair, shift: Shift, arc: int, share: float, size: int
) -> int:
    link = links.out.edge[arc]
    if not shift.is_touched[link]:
        shift.is_touched[link] = True
        shift.touched[shift.touched_count[0]] = link
        shift.touched_count[0] += 1
    shift.change[link] += share
    head = links.out.head[arc]
    if repair.is_displaced[head]:
        shift.arriving[head] += max(share, 0.0)  # its old flow is taken back as a whole
        return size
    shift.arriving[head] += share
    return _queue(routes, column, repair, shift, head, size)


@inline
def _queue(routes: Routes, column: int, repair: Repair, shift: Shift, node: int, size: int) -> int:
    if shift.is_queued[node]:
        return size
    shift.is_queued[node] = True
    return push(repair.heap, size, -routes.distance[node, column], node)


@inline
def _take_load(normal: Normal, shift: Shift, link: int) -> float:
    """A touched link's new load, without what rounding has left over. The link is then untouched again."""
    before: float = normal.load[link]
    change: float = shift.change[link]
    shift.change[link] = 0.0
    shift.is_touched[link] = False
    if abs(change) <= NOISE * before:
        return before
    if before + change <= NOISE * before:
        return 0.0
    return before + change


@inline
def _busiest_untouched(normal: Normal, shift: Shift) -> tuple[int, float]:
    for link in normal.busiest_first:
        if not shift.is_touched[link]:
            return link, normal.load[link]
    return np.uint32(NONE), 0.0  # type: ignore[return-value]


@inline
def _is_busier(normal: Normal, link: int, load: float, other: int, other_load: float) -> bool:
    """Of two links that tie, the first in the graph counts as the busier."""
    if other == NONE:
        return True
    utilization: float = load / normal.capacity[link]
    to_beat: float = other_load / normal.capacity[other]
    if link < other:
        return utilization * (1 + NOISE) >= to_beat
    return utilization > to_beat * (1 + NOISE)
