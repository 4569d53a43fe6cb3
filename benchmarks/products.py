"""The distance product of two 1000 x 1000 matrices: our two ways, against blocked numpy broadcasting."""

import numpy as np

from benchmarks.common import print_table, timed
from neo4j_frp.oracles.weimann_yuster.product import by_blas, by_loop

N = 1000


def by_numpy(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Blocks that stay in the cache; larger ones measured slower."""
    out = np.full((len(a), b.shape[1]), np.inf, a.dtype)
    for i in range(0, len(a), 4):
        for k in range(0, len(b), 32):
            np.minimum(
                out[i : i + 4], (a[i : i + 4, k : k + 32, None] + b[k : k + 32]).min(1), out=out[i : i + 4]
            )
    return out


def measure(dtype: str, span: int) -> list[object]:
    a, b = np.random.default_rng(0).integers(span, size=(2, N, N)).astype(dtype)
    assert np.array_equal(by_loop(a, b), by_numpy(a, b))
    assert np.array_equal(by_loop(a, b), by_blas(a, b))
    ways = by_numpy, by_blas, by_loop
    peer, blas, loop = (np.median([timed(way, a, b)[0] for _ in range(3)]) for way in ways)
    return [
        dtype,
        span,
        *(f"{1e3 * each:,.0f}" for each in (peer, blas, loop)),
        f"{peer / loop:.0f}x",
        f"{peer / blas:.1f}x",
    ]


if __name__ == "__main__":
    header = ["type", "range", "numpy, ms", "BLAS, ms", "loop, ms", "loop vs numpy", "BLAS vs numpy"]
    print_table(header, [measure(dtype, span) for dtype in ("float32", "float64") for span in (50, 200)])
