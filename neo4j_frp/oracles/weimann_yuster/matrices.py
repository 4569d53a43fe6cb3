"""A subgraph's distances, from the matrix of its edges' weights, by distance products.

In each function, `whole` says that all finite entries are whole numbers.
"""

import math

import numpy as np

from neo4j_frp.kernels.csr import Ints
from neo4j_frp.kernels.min_plus import Matrix
from neo4j_frp.oracles.weimann_yuster.product import distance_product

OVERSAMPLING = 9  # a sample is expected to have this many times ln(n) of the nodes of a path
_GROWTH = 1.5  # of the paths' number of edges, from level to level


def all_distances(lengths: Matrix, *, whole: bool) -> Matrix:
    """The distances between all nodes. Each squaring doubles the number of edges that a path may have."""
    longest_path = max(len(lengths) - 1, 1)
    for _ in range(math.ceil(math.log2(longest_path))):
        squared = distance_product(lengths, lengths, whole=whole)
        if np.array_equal(squared, lengths):
            break
        lengths = squared
    return lengths


def yuster_zwick(lengths: Matrix, heaviest: float, rng: np.random.Generator, *, whole: bool) -> Matrix:
    """Turn the weights, in place, into a matrix whose square very probably has all the distances.

    No entry of that square is too low. `heaviest` is the greatest size of a weight.

    This is Yuster and Zwick's method (2005). Each level serves paths half as long again as the last. Longer
    paths are easier to hit, so it computes only the rows and columns of a smaller part of the last sample.
    """
    n = len(lengths)
    shuffled = rng.permutation(n)
    level_count = math.ceil(math.log(max(n, 1), _GROWTH))
    for level in range(1, level_count + 1):
        path_edges = _GROWTH**level
        sample = shuffled[: math.ceil(OVERSAMPLING * n * math.log(n) / path_edges)]
        limit = path_edges * heaviest
        if len(sample) < n:
            _lower_columns(lengths, sample, limit, whole=whole)
            _lower_columns(lengths.T, sample, limit, whole=whole)
        elif _square_in_place(lengths, limit, whole=whole):
            break
    return lengths


def _lower_columns(lengths: Matrix, sample: Ints, limit: float, *, whole: bool) -> None:
    """Lower the lengths to each sampled node, by way of the other sampled nodes."""
    columns = lengths[:, sample]
    short = bounded(columns, limit)
    lengths[:, sample] = np.minimum(columns, distance_product(short, short[sample], whole=whole))


def _square_in_place(lengths: Matrix, limit: float, *, whole: bool) -> bool:
    """Lower all lengths, by way of all nodes. Return whether they were the distances already."""
    short = bounded(lengths, limit)
    squared = distance_product(short, short, whole=whole)
    if np.array_equal(squared, lengths) and np.array_equal(short, lengths):  # and the limit hid nothing
        return True
    np.minimum(lengths, squared, out=lengths)
    return False


def bounded(lengths: Matrix, limit: float) -> Matrix:
    """A copy with infinity for each entry whose size is above the limit.

    No path of few edges needs such an entry, and a narrow range of entries makes a product on BLAS cheap.
    """
    return np.where(abs(lengths) > limit, np.inf, lengths)
