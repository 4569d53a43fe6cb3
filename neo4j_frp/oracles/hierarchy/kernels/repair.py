"""The true weight of a slot under failures, worked out on demand and kept private to the query.

Failures only raise weights, so every stored weight stays a lower bound. A slot can hold a failed edge
only if its lower end is an ancestor of that edge's lower end, or that end itself: such nodes are
*suspect*. A suspect slot is repaired by taking its cheapest triangle and checking both halves the same
way, until a triangle holds.
"""

from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE, Csr, Flags, Floats, Ids, Ints, first_at_least
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.oracles.hierarchy.kernels.customize import DOWN, UP, Metric, Topology

States: TypeAlias = NDArray[np.uint8]  # rank -> 0, SUSPECT or DEAD
SUSPECT: Final = 1
DEAD: Final = 2  # a failed node

# Entries of `Repairs.tally`.
KNOWN: Final = 0  # slots in the memo
REPAIRED: Final = 1  # slots whose triangles were listed
WORK: Final = 2  # in steps of about a nanosecond
BUDGET: Final = 3
_PAUSED_AT: Final = 4  # one more than the level where the budget ran out, or 0

_BITS: Final = 16
_CHECK_WORK: Final = 60  # a check misses the processor's cache


class Repairs(NamedTuple):
    state: States
    tally: Ints
    # The memo: an open-addressed table of entries.
    bucket: NDArray[np.uint16]  # hash -> entry, or 0
    known: Ids  # [entry] -> slot, bucket, and the two halves that hold
    known_weight: Floats
    # Recursion by hand, as Numba cannot cache a recursive function.
    frames: Ints  # [level] -> slot, start and end of its options, the option being tried
    options: Ids  # [option] -> two halves as in `Metric.halves`, and the triangle's lowest node
    bounds: Floats  # option -> lower bound


def new_repairs(node_count: int, height: int, most_options: int) -> Repairs:
    entries = 1 << (_BITS - 1)
    return Repairs(
        np.zeros(node_count, np.uint8),
        np.zeros(5, np.int64),
        np.zeros(1 << _BITS, np.uint16),
        np.empty((entries, 4), np.uint32),
        np.empty(entries),
        np.empty((height + 1, 4), np.int64),
        np.empty((most_options, 3), np.uint32),
        np.empty(most_options),
    )


@inline
def recall(repairs: Repairs, slot: int) -> int:
    """The slot's entry in the memo; or, if it has none, minus one less the bucket where it belongs."""
    at = (np.int64(slot) * 0x9E3779B1 & 0xFFFFFFFF) >> (32 - _BITS)
    while repairs.bucket[at]:
        if repairs.known[repairs.bucket[at], 0] == slot:
            return repairs.bucket[at]  # type: ignore[no-any-return]
        at = (at + 1) & ((1 << _BITS) - 1)
    return int(-1 - at)


@inline
def reset(repairs: Repairs, budget: int) -> None:
    for entry in range(1, repairs.tally[KNOWN] + 1):
        repairs.bucket[repairs.known[entry, 1]] = 0
    repairs.tally[:], repairs.tally[BUDGET] = 0, budget


@inline
def is_full(repairs: Repairs) -> bool:
    return bool(repairs.tally[KNOWN] + 1 >= len(repairs.known_weight))


@inline
def _remember(repairs: Repairs, slot: int, weight: float, first: int, second: int) -> None:
    at = -1 - recall(repairs, slot)
    repairs.tally[KNOWN] += 1
    entry = repairs.tally[KNOWN]
    repairs.bucket[at], repairs.known_weight[entry] = entry, weight
    known = repairs.known
    known[entry, 0], known[entry, 1], known[entry, 2], known[entry, 3] = slot, at, first, second


@inline
def _bound(metric: Metric, repairs: Repairs, slot: int) -> tuple[float, bool]:
    """The best bound known for a suspect slot, and whether it is its true weight."""
    entry = recall(repairs, slot)
    return (repairs.known_weight[entry], True) if entry > 0 else (metric.weight[slot & 1, slot >> 1], False)


@bare_kernel
def true_weight(
    topology: Topology, metric: Metric, csr: Csr, failed: Flags, repairs: Repairs, wanted: int
) -> float:
    """The weight of a finite, suspect slot without the failures.

    NaN if the budget or the memo runs out. With a larger budget, the same call goes on from there.
    """
    state, tally, _, _, _, frames, options, bounds = repairs
    weight, exact = _bound(metric, repairs, wanted)
    if tally[WORK] > tally[BUDGET]:
        return np.nan
    if exact:
        return weight
    level, tally[_PAUSED_AT] = tally[_PAUSED_AT] - 1, 0
    if level < 0:
        level = 0
        _open(metric, repairs, 0, wanted, 0)
    while level >= 0:
        if tally[WORK] > tally[BUDGET] or is_full(repairs):
            tally[_PAUSED_AT] = level + 1
            return np.nan
        tally[WORK] += _CHECK_WORK
        slot, start, end, tried = frames[level, 0], frames[level, 1], frames[level, 2], frames[level, 3]
        first, second, x = options[tried, 0], options[tried, 1], options[tried, 2]

        weight, unchecked = bounds[tried], NONE
        if weight == np.inf or (second != NONE and state[x] == DEAD):
            weight = np.inf
        elif second == NONE:
            weight, first = _best_edge(topology, csr, failed, slot)
        elif state[x] == SUSPECT:
            (one, one_exact), (two, two_exact) = (
                _bound(metric, repairs, first),
                _bound(metric, repairs, second),
            )
            weight, unchecked = one + two, first if not one_exact else second if not two_exact else NONE

        if weight > bounds[tried]:
            bounds[tried] = weight
            if end == start + 1:  # so far only the stored option was tried
                frames[level, 2] = end = _list_options(topology, metric, repairs, slot, end)
            for option in range(start, end):
                tried = option if bounds[option] < weight else tried
                weight = min(weight, bounds[option])
            frames[level, 3] = tried
            tally[WORK] += end - start
        elif unchecked != NONE:
            level += 1
            _open(metric, repairs, level, unchecked, end)
        else:
            _remember(repairs, slot, weight, first, second)
            level -= 1
    return weight


@inline
def _open(metric: Metric, repairs: Repairs, level: int, slot: int, at: int) -> None:
    """Start on a slot, with its stored triangle or edge as the only option."""
    frames = repairs.frames
    frames[level, 0], frames[level, 1], frames[level, 2], frames[level, 3] = slot, at, at + 1, at
    for field in range(3):
        repairs.options[at, field] = metric.halves[slot, field]
    repairs.bounds[at] = metric.weight[slot & 1, slot >> 1]


@inline
def _ends(topology: Topology, slot: int) -> tuple[int, int]:
    low, high = topology.lower[slot >> 1], topology.upper[slot >> 1]
    return (low, high) if slot & 1 == UP else (high, low)


@inline
def _best_edge(topology: Topology, csr: Csr, failed: Flags, slot: int) -> tuple[float, int]:
    """The cheapest edge along a slot that has not failed, at the weight it has now."""
    a, b = _ends(topology, slot)
    u, v = topology.node[a], topology.node[b]
    best, edge = np.inf, NONE
    for arc in range(csr.first_out[u], csr.first_out[u + 1]):
        if csr.head[arc] == v and csr.weight[arc] < best and not failed[csr.edge[arc]]:
            best, edge = csr.weight[arc], csr.edge[arc]
    return best, edge


@inline
def _list_options(topology: Topology, metric: Metric, repairs: Repairs, slot: int, end: int) -> int:
    """Append the slot's edge and finite triangles, but for the stored one; return their new end."""
    options, bounds, below = repairs.options, repairs.bounds, topology.below
    if metric.halves[slot, 3] != NONE and metric.halves[slot, 1] != NONE:
        bounds[end], options[end, 1] = metric.weight[slot & 1, slot >> 1], NONE
        end += 1
    (a, b), stored = _ends(topology, slot), metric.halves[slot, 2]
    i, last_i = topology.first_down[a], topology.first_down[a + 1]
    j, last_j = topology.first_down[b], topology.first_down[b + 1]
    if i < last_i and j < last_j:
        # The higher end has lower neighbours in many subtrees; skip to the one under the lower end.
        if a < b:
            j = first_at_least(below, j, last_j, below[i])
        else:
            i = first_at_least(below, i, last_i, below[j])
    repairs.tally[REPAIRED] += 1
    repairs.tally[WORK] += 4 * np.int64(min(last_i - i, last_j - j))
    while i < last_i and j < last_j:
        x, y = below[i], below[j]
        if x == y:
            bounds[end] = metric.below_weight[DOWN, i] + metric.below_weight[UP, j]
            options[end, 0], options[end, 1] = (
                2 * topology.below_arc[i] + DOWN,
                2 * topology.below_arc[j] + UP,
            )
            options[end, 2] = x
            end += bounds[end] < np.inf and x != stored
        i, j = np.uint32(i + np.uint32(x <= y)), np.uint32(j + np.uint32(y <= x))
    return end
