"""Cubic loops over sums and minima."""

import numpy as np

from neo4j_frp.kernels.csr import Floats
from neo4j_frp.kernels.jit import kernel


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
            least, new, best = running[k, first - low :], source[i + 1, first:high], out[i, first:high]
            for c in range(len(best)):
                through = new[c] + enter
                through = through if through < least[c] else least[c]
                least[c] = through
                through += leave
                best[c] = through if through < best[c] else best[c]
