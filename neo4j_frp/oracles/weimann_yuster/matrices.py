"""A subgraph's distances, from its weight matrix and distance products."""

import math

import numpy as np

from neo4j_frp.kernels.min_plus import Matrix
from neo4j_frp.oracles.weimann_yuster.product import distance_product

OVERSAMPLING = 9


def all_distances(lengths: Matrix, *, whole: bool) -> Matrix:
    """By repeated squaring."""
    for _ in range(max(len(lengths) - 2, 0).bit_length()):
        before, lengths = lengths, distance_product(lengths, lengths, whole=whole)
        if np.array_equal(before, lengths):
            break
    return lengths


def yuster_zwick(lengths: Matrix, heaviest: float, rng: np.random.Generator, *, whole: bool) -> Matrix:
    """Turn the weights into a matrix whose square very probably has all distances, and never too little.

    Yuster and Zwick (2005). Each level serves paths half as long again as the last, through a smaller sample
    of the last one's nodes.
    """
    n = len(lengths)
    order, settled = rng.permutation(n), False
    for level in range(1, math.ceil(math.log(max(n, 1), 1.5)) + 1):
        hops = 1.5**level
        sample = order[: math.ceil(OVERSAMPLING * n * math.log(n) / hops)]
        for _ in range(1 if len(sample) == n else 2):  # the columns, and then the rows
            columns = bounded(lengths[:, sample], hops * heaviest)
            through = distance_product(columns, columns[sample], whole=whole)
            settled = len(sample) == n and np.array_equal(through, lengths[:, sample])
            lengths[:, sample] = np.minimum(lengths[:, sample], through)
            lengths = lengths if len(sample) == n else lengths.T
        if settled and np.array_equal(
            columns, through
        ):  # nothing was bounded away, so these are the distances
            break
    return lengths


def bounded(lengths: Matrix, limit: float) -> Matrix:
    """No path of few edges needs a larger entry, and a narrow range makes a product on BLAS cheap."""
    return np.where(abs(lengths) > limit, np.inf, lengths)
