"""The distance product of two 1000 x 1000 matrices: our two ways, against blocked numpy broadcasting."""

from collections.abc import Callable

import numpy as np

from benchmarks.common import print_table, timed
from neo4j_frp.oracles.weimann_yuster.product import by_blas, by_loop

HEADER = ["type", "range", "numpy, ms", "BLAS, ms", "loop, ms", "loop vs numpy", "BLAS vs numpy"]
SIDE = 1000

# numpy is fastest with blocks that stay in the processor's cache.
ROWS_A_BLOCK = 4
TERMS_A_BLOCK = 32


def by_numpy(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    out = np.full((len(a), b.shape[1]), np.inf, a.dtype)
    for first_row in range(0, len(a), ROWS_A_BLOCK):
        rows = slice(first_row, first_row + ROWS_A_BLOCK)
        for first_term in range(0, len(b), TERMS_A_BLOCK):
            terms = slice(first_term, first_term + TERMS_A_BLOCK)
            least = (a[rows, terms, None] + b[terms]).min(axis=1)
            np.minimum(out[rows], least, out=out[rows])
    return out


def measure(dtype: str, span: int) -> list[object]:
    """A row of the table, for whole numbers from 0 up to `span`."""
    a, b = np.random.default_rng(0).integers(span, size=(2, SIDE, SIDE)).astype(dtype)
    expected = by_numpy(a, b)
    assert np.array_equal(by_loop(a, b), expected)
    assert np.array_equal(by_blas(a, b), expected)

    def milliseconds(multiply: Callable) -> float:
        return 1e3 * np.median([timed(multiply, a, b)[0] for _ in range(3)])

    peer = milliseconds(by_numpy)
    blas = milliseconds(by_blas)
    loop = milliseconds(by_loop)
    times = [f"{peer:,.0f}", f"{blas:,.0f}", f"{loop:,.0f}"]
    return [dtype, span, *times, f"{peer / loop:.0f}x", f"{peer / blas:.1f}x"]


if __name__ == "__main__":
    print_table(HEADER, [measure(dtype, span) for dtype in ("float32", "float64") for span in (50, 200)])
