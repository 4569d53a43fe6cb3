"""Rank failures, and find the worst sets of one or two without listing every pair.

Here the *costs* of a failure are a row with the columns LOST and EXTRA. More lost demand is worse, and
extra cost decides ties.

The few pairs that interact are listed in `Sums.joint`. Every other pair costs the sum of its two members,
so those can be made one at a time, worst first, from the ranked single failures. The answer is the start
of the three rankings merged.
"""

import heapq
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from neo4j_frp.analysis.criticality.kernels.impact import EXTRA, LOST
from neo4j_frp.analysis.criticality.sums import PAIR_COLUMN_COUNT, Sums
from neo4j_frp.kernels.csr import Flags, Floats, Ints

_KEPT_BITS = 40  # of the largest cost in each column
_RELATIVE_NOISE = 1e-11  # a smaller difference between two costs is taken for rounding


class FailureSet(NamedTuple):
    lost_demand: float
    extra_cost: float
    members: tuple[int, ...]  # one or two edges (or nodes), ascending


def worst_first(costs: Floats) -> Ints:
    """The numbers of these rows, in order of rank. Equal rows keep their order."""
    return np.lexsort((-costs[:, EXTRA], -costs[:, LOST]))  # the last key decides first


def worst_sets(sums: Sums, count: int) -> list[FailureSet]:
    """Up to `count` harmful sets, worst first. A pair counts only if it is worse than each of its members."""
    exact_costs = sums.impact[:, :PAIR_COLUMN_COUNT]
    costs = _rounded(exact_costs, scale_of=exact_costs)
    added_lost = _interaction(sums, LOST)
    added_extra = _interaction(sums, EXTRA)

    singles = _ranked_singles(costs)
    interacting_pairs = _ranked_interacting_pairs(costs, added_lost, added_extra, count)
    independent_pairs = (
        pair
        for pair in _ranked_sums_of_two(singles)
        if added_lost[pair.members] == 0 and added_extra[pair.members] == 0
    )
    ranking = heapq.merge(singles, interacting_pairs, independent_pairs, key=_rank)
    return list(islice(ranking, count))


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
    costs: Floats, added_lost: csr_array, added_extra: csr_array, count: int
) -> list[FailureSet]:
    """The worst `count` of the pairs that interact and are worse than each of their members."""
    first, second = (abs(added_lost) + abs(added_extra)).nonzero()
    ascending = first < second  # the matrices hold each pair twice
    first = first[ascending]
    second = second[ascending]
    if len(first) == 0:
        return []

    added = np.column_stack([added_lost[first, second], added_extra[first, second]])
    pair_costs = _rounded(costs[first] + costs[second] + added, scale_of=costs)
    worse_than_members = np.flatnonzero(
        _is_worse(pair_costs, than=costs[first]) & _is_worse(pair_costs, than=costs[second])
    )
    worst = worse_than_members[worst_first(pair_costs[worse_than_members])[:count]]

    pairs = []
    for pair in worst.tolist():
        lost, extra = pair_costs[pair].tolist()
        pairs.append(FailureSet(lost, extra, members=(int(first[pair]), int(second[pair]))))
    return sorted(pairs, key=_rank)


def _ranked_sums_of_two(singles: list[FailureSet]) -> Iterator[FailureSet]:
    """Every two of the ranked singles, with the sum of their costs, worst first.

    Take two places i < j in the ranking. The pair (i, j + 1) is no worse than (i, j), and (i + 1, i + 2) is
    no worse than (i, i + 1). These two moves lead from (0, 1) to every pair exactly once, so a pair need
    enter the heap only when the one that leads to it comes out.
    """
    heap: list[tuple[tuple[float, float], int, int]] = []

    def push(i: int, j: int) -> None:
        if j < len(singles):
            lost = singles[i].lost_demand + singles[j].lost_demand
            extra = singles[i].extra_cost + singles[j].extra_cost
            heapq.heappush(heap, ((-lost, -extra), i, j))

    push(0, 1)
    while heap:
        (minus_lost, minus_extra), i, j = heapq.heappop(heap)
        members = tuple(sorted(singles[i].members + singles[j].members))
        yield FailureSet(-minus_lost, -minus_extra, members)
        push(i, j + 1)
        if j == i + 1:
            push(i + 1, i + 2)


def _rounded(costs: Floats, *, scale_of: Floats) -> Floats:
    """Round each column to `_KEPT_BITS` bits of the largest value in that column of `scale_of`.

    Sums that differ only by rounding must tie, or noise in lost demand would outrank extra cost.
    """
    _, exponent = np.frexp(scale_of.max(axis=0, initial=0))
    unit_exponent = exponent - _KEPT_BITS
    units = np.rint(np.ldexp(costs, -unit_exponent))
    rounded: Floats = np.ldexp(units, unit_exponent)
    return rounded + 0.0  # turns -0.0 into 0.0


def _is_worse(costs: Floats, *, than: Floats) -> Flags:
    """For each row, whether it outranks the other's by more than noise."""
    increase = costs - than
    noise = _RELATIVE_NOISE * abs(costs)
    loses_more = increase[:, LOST] > noise[:, LOST]
    loses_no_less = increase[:, LOST] >= -noise[:, LOST]
    costs_more = increase[:, EXTRA] > noise[:, EXTRA]
    is_worse: Flags = loses_more | (loses_no_less & costs_more)
    return is_worse
