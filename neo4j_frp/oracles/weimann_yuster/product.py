"""The distance product, by a min-plus loop or as an ordinary matrix product, whichever costs less."""

import math
import timeit
from functools import cache, partial

import numpy as np

from neo4j_frp.kernels.min_plus import Matrix, multiply_rows
from neo4j_frp.workers import on_all_cores

_ROWS = 64  # a task
_TRIAL = 384  # the side of the matrices on which both are timed
_BIAS = 511  # half the exponents of a float


def distance_product(a: Matrix, b: Matrix, *, whole: bool) -> Matrix:
    """The least `a[i, k] + b[k, j]` for each i and j. With `whole`, all finite entries are whole numbers."""
    if whole and min(*a.shape, *b.shape) >= _TRIAL and (ratio := _blas_over_loop(a.dtype)) < 1:
        width = _window(len(b))
        if len(_window_starts(a, width)) * len(_window_starts(b, width)) * ratio < 1:
            return by_blas(a, b)
    return by_loop(a, b)


def by_loop(a: Matrix, b: Matrix) -> Matrix:
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)
    out = np.full((len(a), b.shape[1]), np.inf, a.dtype)

    def multiply(task: int) -> None:
        rows = slice(task * _ROWS, (task + 1) * _ROWS)
        multiply_rows(a[rows], b, out[rows])

    on_all_cores("Multiplying", -(-len(a) // _ROWS), multiply)
    return out


def by_blas(a: Matrix, b: Matrix) -> Matrix:
    """Alon, Galil and Margalit (1997), with a float's exponent in place of their long integers.

    An entry x becomes 2^(-c x), where 2^c exceeds the number of terms. The exponent of a sum of products then
    shows its least x. All terms are positive, so rounding cannot disturb that. A float has room for a window
    of about a hundred values, and wider ranges take one product for each two windows.
    """
    c, width = max(len(b).bit_length(), 1), _window(len(b))
    powers = np.append(np.ldexp(1.0, c * np.arange(width - 1, -1, -1) - _BIAS), 0.0)

    def encoded(matrix: Matrix, start: int) -> Matrix:
        inside = (matrix >= start) & (matrix < start + width)
        return powers.take(np.where(inside, matrix - start, width).astype(np.intp))

    sums = np.append(np.inf, 2 * (width - 1) - np.arange(2047) // c)  # by biased exponent; 0 is no term
    out = np.full((len(a), b.shape[1]), np.inf, a.dtype)
    for a_start in _window_starts(a, width):
        left = encoded(a, a_start)
        for b_start in _window_starts(b, width):
            exponents = (left @ encoded(b, b_start)).view(np.int64) >> 52
            np.minimum(out, (sums + (a_start + b_start)).astype(a.dtype).take(exponents), out=out)
    return out


def _window(terms: int) -> int:
    c = max(terms.bit_length(), 1)
    return (4 * _BIAS - c) // (2 * c) + 1


def _window_starts(matrix: Matrix, width: int) -> range:
    low, high = matrix.min(initial=np.inf), matrix.max(initial=-np.inf, where=matrix < np.inf)
    return range(int(low), int(high) + 1, width) if math.isfinite(low) else range(0)


@cache
def _blas_over_loop(dtype: np.dtype) -> float:
    """Timed once a process. Both are exact, so the choice changes no answer."""
    trial = np.random.default_rng(0).integers(20, size=(_TRIAL, _TRIAL)).astype(dtype)
    blas, loop = (
        min(timeit.repeat(partial(by, trial, trial), number=1, repeat=3)) for by in (by_blas, by_loop)
    )
    return blas / loop
