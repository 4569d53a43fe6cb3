"""Min-plus arithmetic: where an ordinary matrix product multiplies and adds, these add and take the least.

The min-plus product of two matrices of distances has the shortest ways that take one step in each. The loops
are cubic, and are written so that the compiler turns the innermost into vector instructions.
"""

from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Floats
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

Matrix: TypeAlias = NDArray[Any]  # of 64-bit floats, or 32-bit ones where those are exact
_Four: TypeAlias = tuple[Any, Any, Any, Any]

_STRIP_BYTES: Final = 2048  # of each row; eight such pieces fit in the processor's first cache


@kernel
def lower_rows_from_last(
    source: Floats, before: Floats, after: Floats, out: Floats, low: int, high: int
) -> None:
    """For columns c from `low` to `high`, and rows i from the last to the first, lower `out[i, c]` to

        the least of `source[q, c] + before[q, k] + after[i, k]` over i < q <= k <= c.

    A running minimum for each k stands in for the loop over q. `source` may be `out`. Columns lie side by
    side, so the inner loop is no reduction, and is vectorized without `fastmath`.
    """
    # [k, c - low] -> the least `source[q, c] + before[q, k]` over the rows q that have been passed
    running = np.full((high, high - low), np.inf)
    for i in range(high - 2, -1, -1):
        q = i + 1  # the one row that the running minima do not have yet
        for k in range(q, high):
            first_column = max(low, k)
            cost_before = before[q, k]
            cost_after = after[i, k]
            running_row = running[k, first_column - low :]
            source_row = source[q, first_column:high]
            out_row = out[i, first_column:high]
            for c in range(len(out_row)):
                least_so_far = lowered(running_row[c], source_row[c] + cost_before)
                running_row[c] = least_so_far
                out_row[c] = lowered(out_row[c], least_so_far + cost_after)


@bare_kernel
def multiply_rows(a: Matrix, b: Matrix, out: Matrix) -> None:
    """Lower `out[i, j]` to the least `a[i, k] + b[k, j]`.

    A strip of b, eight rows deep, stays in the first cache while all rows of a pass over it. So each entry
    of `out` is loaded and stored once for eight sums. The eight are handled as an upper and a lower four.
    """
    depth, width = b.shape
    strip_width = _STRIP_BYTES // b.itemsize
    for low in range(0, width, strip_width):
        high = min(low + strip_width, width)
        for k in range(0, depth, 8):
            upper_ks = _four_from(k, depth)
            lower_ks = _four_from(k + 4, depth)
            upper_b = _four_rows(b, upper_ks, low, high)
            lower_b = _four_rows(b, lower_ks, low, high)
            for i in range(len(a)):
                upper_a = _four_entries(a, i, upper_ks)
                lower_a = _four_entries(a, i, lower_ks)
                if least(_least_of(upper_a), _least_of(lower_a)) == np.inf:
                    continue
                out_row = out[i, low:high]
                for j in range(len(out_row)):
                    upper = _least_of(_four_sums(upper_a, upper_b, j))
                    lower = _least_of(_four_sums(lower_a, lower_b, j))
                    out_row[j] = lowered(out_row[j], least(upper, lower))


@inline
def _four_from(k: int, depth: int) -> _Four:
    """Four values of k in a row. Past the end the last one repeats, which changes no minimum."""
    last = depth - 1
    return min(k, last), min(k + 1, last), min(k + 2, last), min(k + 3, last)


@inline
def _four_rows(b: Matrix, ks: _Four, low: int, high: int) -> _Four:
    return b[ks[0], low:high], b[ks[1], low:high], b[ks[2], low:high], b[ks[3], low:high]


@inline
def _four_entries(a: Matrix, i: int, ks: _Four) -> _Four:
    return a[i, ks[0]], a[i, ks[1]], a[i, ks[2]], a[i, ks[3]]


@inline
def _four_sums(entries: _Four, rows: _Four, j: int) -> _Four:
    return entries[0] + rows[0][j], entries[1] + rows[1][j], entries[2] + rows[2][j], entries[3] + rows[3][j]


@inline
def _least_of(values: _Four) -> Any:
    return least(least(values[0], values[1]), least(values[2], values[3]))


@inline
def least(a: Any, b: Any) -> Any:
    """The lesser of two numbers in one vector instruction, where `min` would also test for NaN."""
    return a if a < b else b


@inline
def lowered(stored: Any, new: Any) -> Any:
    """The lesser of two numbers, for writing back to where `stored_repr` was read from.

    Adding zero keeps LLVM from masking the store, which is slow on AMD processors.
    """
    return least(new, stored) + np.float32(0)
