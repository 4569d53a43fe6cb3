"""How far rounding may have moved the costs of failures, so that it does not decide their ranking.

The *costs* of a failure are a row with the columns LOST and EXTRA, and their *noise* is a row like it. It has
two sources: each delay is a difference of rounded distances, and volumes are rounded as they are added up.
"""

import numpy as np

from neo4j_frp.analysis.criticality.kernels.impact import CARRIED, EXTRA, LOST, NOISE
from neo4j_frp.analysis.criticality.problem import Problem
from neo4j_frp.analysis.criticality.sums import PAIR_COLUMN_COUNT, Sums
from neo4j_frp.graph.rounding import are_whole, merge_ties, noise_share_of_sum
from neo4j_frp.kernels.csr import Floats

_MOST_SHARE = 2.0**-20  # no cost is moved by more, whatever its bound allows


class CostNoise:
    """Bounds on the noise in the sums of one problem. With whole weights and volumes, they are all 0.

    Attributes:
        of_singles: For each candidate, the noise in its costs.
        share: For each column, the share of a cost that is noise in any case.
    """

    def __init__(self, problem: Problem, sums: Sums) -> None:
        sum_share = noise_share_of_sum(problem.demand.trip_count)
        self.share = np.zeros(PAIR_COLUMN_COUNT)
        if problem.needs_correction or not are_whole(problem.demand.volumes):
            self.share[:] = sum_share
        elif not problem.graph.arcs.rounding.is_exact:
            self.share[EXTRA] = sum_share

        self._carried = sums.impact[:, CARRIED]
        self.of_singles = self.share * sums.impact[:, :PAIR_COLUMN_COUNT]
        self.of_singles[:, EXTRA] += sums.impact[:, NOISE]

    def of_members(self) -> Floats:
        """For each candidate, what it adds to the noise of a pair. That may cut off all that it carries."""
        noise: Floats = self.of_singles.copy()
        noise[:, LOST] = self.share[LOST] * self._carried
        return noise


def with_ties_merged(costs: Floats, noise: Floats) -> Floats:
    """A copy in which those costs of a column are equal that differ only by their noise."""
    merged = costs.copy()
    for column in (LOST, EXTRA):
        if noise[:, column].any():
            rows = np.flatnonzero(costs[:, column])
            values = costs[rows, column]
            merged[rows, column] = merge_ties(values, capped(noise[rows, column], values))
    return merged


def capped(noise: Floats, costs: Floats) -> Floats:
    """The bounds of long trips must not blur the small, sure delays of short ones on the same edge."""
    return np.minimum(noise, _MOST_SHARE * abs(costs))
