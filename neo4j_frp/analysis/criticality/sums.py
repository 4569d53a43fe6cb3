"""What is added up over the origins."""

from typing import Final, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from neo4j_frp.analysis.criticality.kernels.impact import COLUMN_COUNT
from neo4j_frp.kernels.csr import Floats

# The worst pairs need only the first columns of an impact: LOST and EXTRA.
PAIR_COLUMN_COUNT: Final = 2


class Sums(NamedTuple):
    """The totals of some origins. A *candidate* is a thing that may fail: an edge, a node or a group.

    Attributes:
        impact: A row for each candidate, with the columns of `kernels/impact.py`.
        unreachable: One entry: the volume that has no route even when nothing fails.
        joint: The *interaction* of candidates a and b: what failing both costs, beyond the sum of their
            own impacts. For the column c, it is the sum of `joint[a, PAIR_COLUMN_COUNT * b + c]` and of
            the same entry with a and b swapped. It has no entries unless pairs fail.
        peak: For each entry of `impact`, the most that any one origin gave to it. It has no rows unless
            `Problem.corrected` needs them.
    """

    impact: Floats
    unreachable: Floats
    joint: csr_array
    peak: Floats

    @classmethod
    def zero(cls, candidate_count: int, *, with_peak: bool) -> "Sums":
        """The sums of no origins."""
        peak_rows = candidate_count if with_peak else 0
        return cls(
            impact=np.zeros((candidate_count, COLUMN_COUNT)),
            unreachable=np.zeros(1),
            joint=csr_array((candidate_count, PAIR_COLUMN_COUNT * candidate_count)),
            peak=np.zeros((peak_rows, COLUMN_COUNT)),
        )

    def plus(self, other: "Sums") -> "Sums":
        """The sums of these origins and the other's together."""
        return Sums(
            impact=self.impact + other.impact,
            unreachable=self.unreachable + other.unreachable,
            joint=self.joint + other.joint,
            peak=np.maximum(self.peak, other.peak),
        )
