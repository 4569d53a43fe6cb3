"""scipy's sparse matrices. They are imported only when needed, as that takes longer than a small table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph.columns import EdgeColumns, GraphColumns, NodeColumns
from neo4j_frp.graph.limits import check_graph_size
from neo4j_frp.graph.symmetry import pair_numbers
from neo4j_frp.kernels.csr import Floats, Ids


def columns_of_scipy(matrix: Any, directed: bool) -> GraphColumns:
    """Take a square sparse matrix apart. Its row numbers become the keys."""
    import scipy.sparse

    if not scipy.sparse.issparse(matrix) or matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"Expected a square sparse matrix, not {short_repr(matrix)}. Use scipy.sparse.csr_array."
        )
    node_count = matrix.shape[0]
    check_graph_size(node_count, matrix.nnz)
    entries = scipy.sparse.coo_array(matrix, copy=True)
    entries.sum_duplicates()
    weights = entries.data
    if weights.dtype == np.bool_:
        weights = weights.astype(np.int64)
    if directed:
        edges = EdgeColumns(entries.row, entries.col, weights)
    else:
        edges = _merge_mirrored_entries(entries.row, entries.col, weights)
    return GraphColumns(edges, [NodeColumns(np.arange(node_count))], zones=[], directed=directed)


def make_scipy(
    node_count: int, tail: Ids, head: Ids, weight: Floats, *, directed: bool, integral: bool
) -> Any:
    """Make a CSR array with the cheapest open edge between each two nodes, which are given by number."""
    import scipy.sparse

    is_open = weight < np.inf
    rows = tail[is_open].astype(np.int32)
    columns = head[is_open].astype(np.int32)
    values = weight[is_open]
    if not directed:
        mirror_rows = columns
        mirror_columns = rows
        rows = np.concatenate([rows, mirror_rows])
        columns = np.concatenate([columns, mirror_columns])
        values = np.concatenate([values, values])

    # `np.unique` gives the first of equal items, which in this order is the cheapest.
    by_weight = np.argsort(values, kind="stable")
    _, first_of_each_pair = np.unique(pair_numbers(rows, columns)[by_weight], return_index=True)
    kept = by_weight[first_of_each_pair]
    values = values[kept].astype(np.int64 if integral else np.float64)
    return scipy.sparse.csr_array((values, (rows[kept], columns[kept])), shape=(node_count, node_count))


def _merge_mirrored_entries(rows: NDArray[Any], columns: NDArray[Any], weights: NDArray[Any]) -> EdgeColumns:
    """Make one undirected edge of the entries (i, j) and (j, i). If both are stored, they must be equal."""
    lower = np.minimum(rows, columns)
    higher = np.maximum(rows, columns)
    _, first_entry_of_edge, edge_of_entry = np.unique(
        pair_numbers(lower, higher), return_index=True, return_inverse=True
    )
    edge_weights = weights[first_entry_of_edge]

    # NaN differs from everything. It gets a better message where the weights are checked.
    differs = (weights != edge_weights[edge_of_entry]) & ~np.isnan(weights)
    if differs.any():
        entry = differs.argmax()
        raise InputError(
            f"The two entries between {lower[entry]} and {higher[entry]} differ. Make the matrix symmetric "
            "or triangular, or pass directed=True."
        )
    return EdgeColumns(lower[first_entry_of_edge], higher[first_entry_of_edge], edge_weights)
