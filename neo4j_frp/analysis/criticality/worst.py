"""The worst sets of one or two failures, from each one's impact and what pairs add to their sum."""

import heapq
from collections.abc import Iterator
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import Floats

Ranked: TypeAlias = tuple[float, float, tuple[int, ...]]  # minus the lost demand and the extra cost; the set


def worst_sets(impact: Floats, joint: Any, count: int) -> list[Ranked]:
    """Lost demand ranks first. A pair counts only if it is worse than each of its members."""
    impact = _tidy(impact, impact)
    lost, extra = (part + part.T for part in (joint[:, ::2], joint[:, 1::2]))
    a, b = (abs(lost) + abs(extra)).nonzero()
    a, b = a[a < b], b[a < b]
    added = np.column_stack([lost[a, b], extra[a, b]]) if len(a) else np.empty((0, 2))
    both = _tidy(impact[a] + impact[b] + added, impact)
    counts = _is_worse(both, impact[a]) & _is_worse(both, impact[b])
    best = np.flatnonzero(counts)[np.lexsort(-both[counts].T[::-1])[:count]]
    tangled = [
        (-x, -y, pair)
        for (x, y), *pair in zip(both[best].tolist(), a[best].tolist(), b[best].tolist(), strict=True)
    ]

    order = [one for one in np.lexsort(-impact.T[::-1]).tolist() if impact[one].any()]
    singles = [(-float(impact[one, 0]), -float(impact[one, 1]), (one,)) for one in order]
    apart = (each for each in _sums_in_order(singles) if not (lost[each[2]] or extra[each[2]]))
    return list(
        islice(heapq.merge(singles, sorted((x, y, tuple(pair)) for x, y, pair in tangled), apart), count)
    )


def _sums_in_order(singles: list[Any]) -> Iterator[Ranked]:
    def entry(i: int, j: int) -> tuple[float, float, int, int]:
        return singles[i][0] + singles[j][0], singles[i][1] + singles[j][1], i, j

    waiting = [entry(0, 1)] if len(singles) > 1 else []
    while waiting:
        lost, extra, i, j = heapq.heappop(waiting)
        yield lost, extra, tuple(sorted(singles[i][2] + singles[j][2]))
        for following in [(i, j + 1), *[(j, j + 1)] * (j == i + 1)] * (j + 1 < len(singles)):
            heapq.heappush(waiting, entry(*following))


def _tidy(values: Floats, impact: Floats) -> Floats:
    """Sums that differ only by rounding must tie, or noise in lost demand would outrank extra cost."""
    exponent = np.frexp(impact.max(axis=0, initial=0))[1] - 40
    tidied: Floats = np.ldexp(np.rint(np.ldexp(values, -exponent)), exponent)
    return tidied


def _is_worse(values: Floats, than: Floats) -> Any:
    gain, noise = values - than, 1e-11 * abs(values)
    return (gain[:, 0] > noise[:, 0]) | ((gain[:, 0] >= -noise[:, 0]) & (gain[:, 1] > noise[:, 1]))
