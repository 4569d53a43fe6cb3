"""How far rounding may move the length of a path, and what follows from that.

Floats do two kinds of harm. Two equally long paths may add up differently, as 0.1 + 0.2 and 0.3 do. Such a
difference is *noise*, which must not pass for a delay. And with negative weights, searches add potentials to
the weights (see `arcs.py`). A length that is tiny beside those is *rough*: the search may have missed a
shorter path, so it is looked for again, by `own_weights.py`.
"""

from functools import cached_property

import numpy as np

from neo4j_frp.graph.weights import EXACT
from neo4j_frp.kernels.csr import Floats, Ids

EPSILON = float(np.finfo(np.float64).eps)
ROUGH_SHARE = 2.0**-18  # of the largest potential; a length above that keeps ten digits

# Noise is counted in roundings, of which each term of a sum adds one at worst.
_INPUT_ROUNDINGS = 16  # for weights that the user has computed, such as a length over a speed
_MOST_ROUNDINGS = 4096  # in longer sums, they largely cancel


class Rounding:
    """What rounding does on one graph. Nothing is computed before it is asked for."""

    def __init__(self, weight: Floats, potential: Floats | None, node_count: int, *, integral: bool) -> None:
        self._weight = weight
        self._potential = potential
        self._node_count = node_count
        self._integral = integral

    def raised(self, weight: Floats) -> "Rounding":
        """The same for other weights, under the same potentials."""
        return Rounding(weight, self._potential, self._node_count, integral=self._integral)

    @cached_property
    def is_exact(self) -> bool:
        """Whether no sum of weights is ever rounded."""
        return sums_are_exact(self._weight, integral=self._integral)

    @cached_property
    def noise_share(self) -> float:
        """Two equally long paths may differ by this share of their weights' sizes."""
        if self.is_exact:
            return 0.0
        return noise_share_of_sum(self._node_count)

    @cached_property
    def potential_size(self) -> float:
        """The size of the largest potential, if potentials bring any rounding into a length; and else 0."""
        if self._potential is None or self.is_exact:
            return 0.0
        return float(abs(self._potential).max())

    @cached_property
    def rough_below(self) -> float:
        """A path is rough if the sizes of its weights add up to less. It is 0 if no weight is that small."""
        limit = ROUGH_SHARE * self.potential_size
        if limit == 0:
            return 0.0
        is_tiny = (abs(self._weight) < limit) & (self._weight != 0)
        return limit if is_tiny.any() else 0.0

    def size_of(self, edges: Ids) -> float:
        """The sizes of these edges' weights, added up."""
        return float(abs(self._weight.take(edges)).sum())


def noise_share_of_sum(term_count: int) -> float:
    """The share of its terms' sizes by which rounding may move a sum. It is at most 1e-12."""
    return EPSILON * min(term_count + _INPUT_ROUNDINGS, _MOST_ROUNDINGS)


def sums_are_exact(weight: Floats, *, integral: bool) -> bool:
    """Whether the weights are whole numbers whose sums a float holds. `integral` vouches for their size."""
    if not are_whole(weight):
        return False
    return integral or 2 * float(abs(weight).sum(where=weight < np.inf)) <= EXACT


def are_whole(values: Floats) -> bool:
    """Whether all these are whole numbers or infinite."""
    return bool((values == np.rint(values)).all())


def length_of(weight: Floats, edges: Ids) -> float:
    """The weights of a path, added from the first to the last as searches do. `sum` has another order."""
    if len(edges) == 0:
        return 0.0
    return float(weight.take(edges).cumsum()[-1]) + 0.0  # turns -0.0 into 0.0


def merge_ties(values: Floats, noise: Floats) -> Floats:
    """Make finite values equal if they differ only by noise. Each may be out by its entry of `noise`.

    In ascending order, neighbours that are that close form a *run*. Its members take the value of the one
    with the least noise, if they are close to that one too.
    """
    order = values.argsort()
    ascending = values[order]
    noise = noise[order]
    gaps = ascending[1:] - ascending[:-1]
    is_tied = gaps <= noise[1:] + noise[:-1]
    if not gaps[is_tied].any():
        return values

    starts_run = np.append(True, ~is_tied)
    run_starts = np.flatnonzero(starts_run)
    run = starts_run.cumsum() - 1
    has_least_noise = noise == np.minimum.reduceat(noise, run_starts)[run]
    candidates = np.where(has_least_noise, np.arange(len(values)), len(values))
    surest = np.minimum.reduceat(candidates, run_starts)[run]

    is_close = abs(ascending - ascending[surest]) <= noise + noise[surest]
    merged = np.empty_like(values)
    merged[order] = np.where(is_close, ascending[surest], ascending)
    return merged
