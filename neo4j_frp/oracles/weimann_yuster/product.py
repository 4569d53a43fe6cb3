"""The distance product of two matrices: the least `a[i, k] + b[k, j]` for each i and j.

There are two ways, both exact and both of cubic cost. One is a compiled loop. The other turns the product
into an ordinary one, for BLAS, the library by which numpy multiplies matrices. That needs whole numbers in a
narrow range, and is never used for a matrix with fewer than 384 rows or columns.
"""

import math
import timeit
from collections.abc import Callable
from functools import cache

import numpy as np

from neo4j_frp.kernels.min_plus import Matrix, multiply_rows
from neo4j_frp.workers import on_all_cores

_ROWS_A_TASK = 64
_LEAST_BLAS_SIDE = 384  # both ways are timed on matrices of this side

# A 64-bit float has 52 bits of fraction, and above them an exponent field that is 0 for the number zero.
_FRACTION_BITS = 52
_EXPONENT_FIELDS = 2047  # how many values the field has besides 0
_SHIFT = 511  # each factor is divided by 2 to this power, so that products use the negative exponents too


def distance_product(a: Matrix, b: Matrix, *, whole: bool) -> Matrix:
    """The product, by the cheaper way. `whole` says that all finite entries are whole numbers."""
    if whole and _blas_is_cheaper(a, b):
        return by_blas(a, b)
    return by_loop(a, b)


def by_loop(a: Matrix, b: Matrix) -> Matrix:
    """The product by a vectorized loop, on all cores."""
    a = np.ascontiguousarray(a)
    b = np.ascontiguousarray(b)
    out = np.full((len(a), b.shape[1]), np.inf, a.dtype)

    def multiply(task: int) -> None:
        rows = slice(task * _ROWS_A_TASK, (task + 1) * _ROWS_A_TASK)
        multiply_rows(a[rows], b, out[rows])

    on_all_cores("Multiplying", math.ceil(len(a) / _ROWS_A_TASK), multiply)
    return out


def by_blas(a: Matrix, b: Matrix) -> Matrix:
    """The product of two matrices of whole numbers, by ordinary products.

    This is the method of Alon, Galil and Margalit (1997), with a float's exponent in place of their long
    integers. An entry x becomes 2^(-cx), where 2^c exceeds the number of terms in a sum. Multiplying then
    adds the entries, and the exponent of a sum of products shows the least of them. All terms are positive,
    so rounding cannot disturb that.

    A float's exponent has room for a *window* of only about a hundred values of x. Wider ranges take one
    ordinary product for each window of a with each window of b.
    """
    bits = _bits_a_value(terms=len(b))
    width = _window_width(terms=len(b))

    # A place in the window -> its power of two. One more place, with zero, is for entries outside it.
    powers = np.ldexp(1.0, bits * np.arange(width - 1, -1, -1) - _SHIFT)
    power_of_place = np.append(powers, 0.0)
    # A result's exponent field -> the least sum of two places. A result of zero had no terms.
    sums = 2 * (width - 1) - np.arange(_EXPONENT_FIELDS) // bits
    sum_of_field = np.append(np.inf, sums)

    def encoded(matrix: Matrix, start: int) -> Matrix:
        inside = (matrix >= start) & (matrix < start + width)
        places = np.where(inside, matrix - start, width).astype(np.intp)
        return power_of_place.take(places)

    out = np.full((len(a), b.shape[1]), np.inf, a.dtype)
    for a_start in _window_starts(a, width):
        left = encoded(a, a_start)
        for b_start in _window_starts(b, width):
            fields = (left @ encoded(b, b_start)).view(np.int64) >> _FRACTION_BITS
            length_of_field = (sum_of_field + (a_start + b_start)).astype(a.dtype)
            np.minimum(out, length_of_field.take(fields), out=out)
    return out


def _blas_is_cheaper(a: Matrix, b: Matrix) -> bool:
    if min(*a.shape, *b.shape) < _LEAST_BLAS_SIDE:
        return False
    cost_a_product = _blas_over_loop(a.dtype)
    if cost_a_product >= 1:  # then there is no need to scan the matrices for their ranges
        return False
    width = _window_width(terms=len(b))
    products = len(_window_starts(a, width)) * len(_window_starts(b, width))
    return products * cost_a_product < 1


def _bits_a_value(terms: int) -> int:
    """The c of `by_blas`: so many bits of exponent that all terms together cannot pass for a lesser value."""
    return max(terms.bit_length(), 1)


def _window_width(terms: int) -> int:
    """How many values a window has. Two factors and the carry of their sum must fit in the exponent."""
    bits = _bits_a_value(terms)
    return (4 * _SHIFT - bits) // (2 * bits) + 1


def _window_starts(matrix: Matrix, width: int) -> range:
    """The least value of each window, for enough windows to hold all finite entries."""
    lowest = matrix.min(initial=np.inf)
    if not math.isfinite(lowest):
        return range(0)
    highest = matrix.max(initial=-np.inf, where=matrix < np.inf)
    return range(int(lowest), int(highest) + 1, width)


@cache
def _blas_over_loop(dtype: np.dtype) -> float:
    """The time of one product on BLAS, as a share of the loop's.

    It is measured once a process. Both ways are exact, so the choice changes no answer.
    """
    trial = np.random.default_rng(0).integers(20, size=(_LEAST_BLAS_SIDE, _LEAST_BLAS_SIDE)).astype(dtype)

    def seconds(multiply: Callable[[Matrix, Matrix], Matrix]) -> float:
        return min(timeit.repeat(lambda: multiply(trial, trial), number=1, repeat=3))

    return seconds(by_blas) / seconds(by_loop)
