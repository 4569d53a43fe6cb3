"""Rank failures, and find the worst sets of one or two without listing every pair.

Here the *costs* of a failure are a row with the columns LOST and EXTRA. More lost demand is worse, and
extra cost decides ties.

The few pairs that interact are listed in `Sums.joint`. Every other pair costs the sum of its two members,
so those can be made one at a time, worst first, from the ranked single failures. The answer is the start
of the three rankings merged.
"""

import heapq
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from neo4j_frp.analysis.criticality.kernels.impact import EXTRA, LOST
from neo4j_frp.analysis.criticality.noise import CostNoise, capped, with_ties_merged
from neo4j_frp.analysis.criticality.sums import PAIR_COLUMN_COUNT, Sums
from neo4j_frp.kernels.csr import Flags, Floats, Ints


class FailureSet(NamedTuple):
    lost_demand: float
    extra_cost: float
    members: tuple[int, ...]  # one or two edges (or nodes), ascending


def worst_first(costs: Floats) -> Ints:
    """The numbers of these rows, in order of rank. Equal rows keep their order."""
    return np.lexsort((-costs[:, EXTRA], -costs[:, LOST]))  # the last key decides first


def worst_sets(sums: Sums, noise: CostNoise, count: int) -> list[FailureSet]:
    """Up to `count` harmful sets, worst first. A pair counts only if it is worse than each of its members."""
    costs = sums.impact[:, :PAIR_COLUMN_COUNT]
    pairs = _Pairs(costs, noise)
    added_lost = pairs.without_noise(_interaction(sums, LOST), LOST)
    added_extra = pairs.without_noise(_interaction(sums, EXTRA), EXTRA)

    singles = _ranked_singles(costs)
    interacting_pairs = _ranked_interacting_pairs(pairs, added_lost, added_extra, count)
    independent_pairs = (
        pair
        for pair in _ranked_sums_of_two(singles, pairs)
        if added_lost[pair.members] == 0 and added_extra[pair.members] == 0
    )
    ranking = heapq.merge(singles, interacting_pairs, independent_pairs, key=_rank)
    return list(islice(ranking, count))


class _Pairs:
    """Keeps noise out of the costs of pairs. `costs` has those of the single failures."""

    def __init__(self, costs: Floats, noise: CostNoise) -> None:
        self.costs = costs
        self._share = noise.share
        self._member_noise = noise.of_members()
        self._seen = [np.unique(costs[:, column]).tolist() for column in (LOST, EXTRA)]  # each ascending

    def noise(self, first: Any, second: Any, pair_costs: Floats) -> Floats:
        """The noise in the costs of one pair of candidates, or of each pair from two arrays."""
        noise: Floats = self._member_noise[first] + self._member_noise[second] + self._share * abs(pair_costs)
        return noise

    def without_noise(self, interaction: csr_array, column: int) -> csr_array:
        """The same matrix, without the entries that are only noise."""
        entries = interaction.tocoo()
        noise = self._member_noise[entries.row, column] + self._member_noise[entries.col, column]
        is_real = abs(entries.data) > noise
        coordinates = (entries.row[is_real], entries.col[is_real])
        return csr_array((entries.data[is_real], coordinates), interaction.shape)

    def failure_set(self, members: tuple[int, ...], lost: float, extra: float) -> FailureSet:
        """A pair with these costs, or with those of an earlier set where only noise tells them apart."""
        if self._share.any():
            costs = np.array([lost, extra])
            first, second = members
            noise = capped(self.noise(first, second, costs), costs).tolist()
            lost = _as_seen(self._seen[LOST], lost, noise[LOST])
            extra = _as_seen(self._seen[EXTRA], extra, noise[EXTRA])
        return FailureSet(lost, extra, members)


def _as_seen(seen: list[float], cost: float, noise: float) -> float:
    """The nearest of the ascending costs `seen`, if it is within noise. Otherwise this one joins them."""
    place = bisect_left(seen, cost)
    nearest = min(seen[max(place - 1, 0) : place + 1], key=lambda other: abs(other - cost))
    if abs(nearest - cost) <= 2 * noise:  # the other has about as much
        return nearest
    seen.insert(place, cost)
    return cost


def _rank(failures: FailureSet) -> tuple[float, float, tuple[int, ...]]:
    """The sort key that puts the worst first."""
    return -failures.lost_demand, -failures.extra_cost, failures.members


def _interaction(sums: Sums, column: int) -> csr_array:
    """A symmetric matrix: at [a, b], what failing both adds to that column of their summed costs."""
    one_way = sums.joint[:, column::PAIR_COLUMN_COUNT]
    return one_way + one_way.T


def _ranked_singles(costs: Floats) -> list[FailureSet]:
    """Every single failure that does any harm."""
    order = worst_first(costs)
    harmful = order[costs[order].any(axis=1)]
    return [
        FailureSet(lost, extra, (candidate,))
        for candidate, (lost, extra) in zip(harmful.tolist(), costs[harmful].tolist(), strict=True)
    ]


def _ranked_interacting_pairs(
    pairs: _Pairs, added_lost: csr_array, added_extra: csr_array, count: int
) -> list[FailureSet]:
    """The worst `count` of the pairs that interact and are worse than each of their members."""
    first, second = (abs(added_lost) + abs(added_extra)).nonzero()
    ascending = first < second  # the matrices hold each pair twice
    first = first[ascending]
    second = second[ascending]
    if len(first) == 0:
        return []

    costs = pairs.costs
    added = np.column_stack([added_lost[first, second], added_extra[first, second]])
    pair_costs = costs[first] + costs[second] + added
    noise = pairs.noise(first, second, pair_costs)
    pair_costs[abs(pair_costs) <= noise] = 0  # as when a pair cuts off all the trips that its members delay
    pair_costs = with_ties_merged(pair_costs, noise)
    worse_than_members = np.flatnonzero(
        _is_worse(pair_costs, noise, than=costs[first]) & _is_worse(pair_costs, noise, than=costs[second])
    )
    worst = worse_than_members[worst_first(pair_costs[worse_than_members])[:count]]

    found = []
    for pair in worst.tolist():
        lost, extra = pair_costs[pair].tolist()
        found.append(pairs.failure_set((int(first[pair]), int(second[pair])), lost, extra))
    return sorted(found, key=_rank)


def _ranked_sums_of_two(singles: list[FailureSet], pairs: _Pairs) -> Iterator[FailureSet]:
    """Every two of the ranked singles, with the sum of their costs, worst first.

    Take two places i < j in the ranking. The pair (i, j + 1) is no worse than (i, j), and (i + 1, i + 2) is
    no worse than (i, i + 1). These two moves lead from (0, 1) to every pair exactly once, so a pair need
    enter the heap only when the one that leads to it comes out.
    """
    heap: list[tuple[tuple[float, float], int, int, FailureSet]] = []

    def push(i: int, j: int) -> None:
        if j < len(singles):
            pair = pairs.failure_set(
                members=tuple(sorted(singles[i].members + singles[j].members)),
                lost=singles[i].lost_demand + singles[j].lost_demand,
                extra=singles[i].extra_cost + singles[j].extra_cost,
            )
            heapq.heappush(heap, ((-pair.lost_demand, -pair.extra_cost), i, j, pair))

    push(0, 1)
    while heap:
        _, i, j, pair = heapq.heappop(heap)
        yield pair
        push(i, j + 1)
        if j == i + 1:
            push(i + 1, i + 2)


def _is_worse(costs: Floats, noise: Floats, *, than: Floats) -> Flags:
    """For each row, whether it outranks the other's by more than noise."""
    increase = costs - than
    loses_more = increase[:, LOST] > noise[:, LOST]
    loses_no_less = increase[:, LOST] >= -noise[:, LOST]
    costs_more = increase[:, EXTRA] > noise[:, EXTRA]
    is_worse: Flags = loses_more | (loses_no_less & costs_more)
    return is_worse
