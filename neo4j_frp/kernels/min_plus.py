"""Cubic loops over sums and minima."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Floats
from neo4j_frp.kernels.jit import bare_kernel, inline, kernel

Matrix: TypeAlias = NDArray[Any]  # of 64-bit floats, or 32-bit ones where those are exact


@kernel
def sweep_down(source: Floats, before: Floats, after: Floats, out: Floats, low: int, high: int) -> None:
    """For columns c from `low` to `high`, and rows i from the last to the first, lower `out[i, c]` to

        the least of `source[q, c] + before[q, k] + after[i, k]` over i < q <= k <= c.

    A running minimum for each k stands in for the loop over q. `source` may be `out`. Columns lie side by
    side, so the inner loop is no reduction, and is vectorized without `fastmath`.
    """
    running = np.full((high, high - low), np.inf)
    for i in range(high - 2, -1, -1):
        for k in range(i + 1, high):
            first, enter, leave = max(low, k), before[i + 1, k], after[i, k]
            lowest, new, best = running[k, first - low :], source[i + 1, first:high], out[i, first:high]
            for c in range(len(best)):
                lowest[c] = through = lowered(lowest[c], new[c] + enter)
                best[c] = lowered(best[c], through + leave)


@bare_kernel
def multiply_rows(a: Matrix, b: Matrix, out: Matrix) -> None:
    """Lower `out[i, j]` to the least `a[i, k] + b[k, j]`.

    A strip of b, eight rows deep, stays in the first cache while all rows of a pass over it. So each entry
    of `out` is loaded and stored once for eight sums.
    """
    depth, width = b.shape
    strip = 2048 // b.itemsize
    for low in range(0, width, strip):
        high = min(low + strip, width)
        for k in range(0, depth, 8):
            # Past the end, the last row repeats, which changes no minimum.
            k0, k1, k2, k3 = k, min(k + 1, depth - 1), min(k + 2, depth - 1), min(k + 3, depth - 1)
            k4, k5, k6, k7 = (
                min(k + 4, depth - 1),
                min(k + 5, depth - 1),
                min(k + 6, depth - 1),
                min(k + 7, depth - 1),
            )
            b0, b1, b2, b3 = b[k0, low:high], b[k1, low:high], b[k2, low:high], b[k3, low:high]
            b4, b5, b6, b7 = b[k4, low:high], b[k5, low:high], b[k6, low:high], b[k7, low:high]
            for i in range(len(a)):
                a0, a1, a2, a3 = a[i, k0], a[i, k1], a[i, k2], a[i, k3]
                a4, a5, a6, a7 = a[i, k4], a[i, k5], a[i, k6], a[i, k7]
                if least(least(least(a0, a1), least(a2, a3)), least(least(a4, a5), least(a6, a7))) == np.inf:
                    continue
                row = out[i, low:high]
                for j in range(len(row)):
                    upper = least(least(a0 + b0[j], a1 + b1[j]), least(a2 + b2[j], a3 + b3[j]))
                    lower = least(least(a4 + b4[j], a5 + b5[j]), least(a6 + b6[j], a7 + b7[j]))
                    row[j] = lowered(row[j], least(upper, lower))


@inline
def least(a: Any, b: Any) -> Any:
    """One vector instruction, where `min` would also test for NaN."""
    return a if a < b else b


@inline
def lowered(stored: Any, new: Any) -> Any:
    """The value to store back. Adding zero keeps LLVM from masking the store, which is slow on AMD."""
    return least(new, stored) + np.float32(0)
