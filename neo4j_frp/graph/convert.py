"""Turn the objects of NetworkX, scipy and pandas into plain columns, and plain columns into those objects.

This module knows nothing of `Graph`. That class has a `from_` or `to_` method for each function here,
which documents it for users, and which makes a graph of the columns or takes them from one.
"""

import math
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, NotFoundError, short_repr, suggest
from neo4j_frp.graph.columns import EdgeColumns, GraphColumns, NodeColumns, as_column
from neo4j_frp.graph.limits import check_graph_size
from neo4j_frp.graph.properties import ZONE
from neo4j_frp.kernels.csr import Floats, Ids, Ints

# NetworkX


def columns_of_networkx(network: Any, weight: str | None) -> GraphColumns:
    """Take a NetworkX graph apart. `weight` is the attribute of its edges that holds their weights."""
    if not hasattr(network, "is_multigraph"):
        raise InputError(
            f"Expected a NetworkX graph, not {short_repr(network)}. Pass a Graph or MultiDiGraph."
        )
    sources = []
    targets = []
    edge_attributes = []
    for source, target, attributes in network.edges(data=True):
        sources.append(source)
        targets.append(target)
        edge_attributes.append(attributes)
    weights = _weights_in(edge_attributes, weight)
    edges = EdgeColumns(sources, targets, weights, names=_names_in(edge_attributes))

    node_attributes = dict(network.nodes(data=True))
    points = [_point_in(attributes) for attributes in node_attributes.values()]
    nodes = NodeColumns(
        keys=list(node_attributes),
        points=np.array(points).reshape(-1, 2),
        names=_names_in(node_attributes.values()),
    )
    zones = [key for key, attributes in node_attributes.items() if attributes.get(ZONE) is True]
    return GraphColumns(edges, [nodes], zones, directed=network.is_directed())


def make_networkx(
    columns: GraphColumns,
) -> Any:
    """Make a NetworkX multigraph in which each edge's key is its position in the columns."""
    with needs_extra("formats"):
        import networkx
    network = networkx.MultiDiGraph() if columns.directed else networkx.MultiGraph()
    edges = columns.edges
    (nodes,) = columns.node_lists
    for node, key in enumerate(nodes.keys):
        network.add_node(key)
        if nodes.points is not None and not np.isnan(nodes.points[node, 0]):
            network.add_node(key, x=float(nodes.points[node, 0]), y=float(nodes.points[node, 1]))
        if nodes.names and nodes.names[node]:
            network.add_node(key, name=nodes.names[node])
    for key in columns.zones:
        network.nodes[key][ZONE] = True

    for edge, (source, target) in enumerate(zip(edges.sources, edges.targets, strict=True)):
        attributes: dict[str, Any] = {}
        if edges.weights is not None:
            attributes["weight"] = edges.weights[edge]
        if edges.names is not None and edges.names[edge]:
            attributes["name"] = edges.names[edge]
        network.add_edge(source, target, key=edge, **attributes)
    return network


def _weights_in(edge_attributes: list[dict[Any, Any]], name: str | None) -> list[Any] | None:
    """Each edge's attribute of that name, or `None` if edges are to be counted."""
    if name is None:
        return None
    weights = [attributes.get(name) for attributes in edge_attributes]
    if any(weight is not None for weight in weights):
        return weights
    if name == "weight" or not edge_attributes:  # the default name need not be there
        return None
    hint = suggest(str(name), map(str, edge_attributes[0])) or " Pass weight=None to count edges."
    raise NotFoundError(f"No edge has the attribute {short_repr(name)}.{hint}")


def _names_in(all_attributes: Iterable[dict[str, Any]]) -> list[str]:
    return [str(attributes.get("name", "")) for attributes in all_attributes]


def _point_in(attributes: dict[str, Any]) -> tuple[float, float]:
    """A node's `x` and `y` as OSMnx sets them, or else its `pos` as NetworkX does, or else NaN twice."""
    x_and_y = [attributes.get("x"), attributes.get("y")]
    for point in (x_and_y, attributes.get("pos")):
        if isinstance(point, list | tuple | np.ndarray) and len(point) == 2:
            x, y = point
            if isinstance(x, Real) and isinstance(y, Real):
                return float(x), float(y)
    return math.nan, math.nan


# scipy


def columns_of_scipy(matrix: Any, directed: bool) -> GraphColumns:
    """Take a square sparse matrix apart. Its row numbers become the keys."""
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
    _, first_of_each_pair = np.unique(_pair_numbers(rows, columns)[by_weight], return_index=True)
    kept = by_weight[first_of_each_pair]
    values = values[kept].astype(np.int64 if integral else np.float64)
    return scipy.sparse.csr_array((values, (rows[kept], columns[kept])), shape=(node_count, node_count))


def _merge_mirrored_entries(rows: NDArray[Any], columns: NDArray[Any], weights: NDArray[Any]) -> EdgeColumns:
    """Make one undirected edge of the entries (i, j) and (j, i). If both are stored, they must be equal."""
    lower = np.minimum(rows, columns)
    higher = np.maximum(rows, columns)
    _, first_entry_of_edge, edge_of_entry = np.unique(
        _pair_numbers(lower, higher), return_index=True, return_inverse=True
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


def _pair_numbers(rows: NDArray[Any], columns: NDArray[Any]) -> Ints:
    """One number for each (row, column), which sorts as the pair does."""
    numbers: Ints = (rows.astype(np.int64) << 32) | columns
    return numbers


# pandas


def columns_of_pandas(
    frame: Any, *, source: Hashable, target: Hashable, weight: Hashable, directed: bool
) -> GraphColumns:
    """Take the three columns of those names from a data frame that has a row for each edge."""
    if not hasattr(frame, "columns"):
        raise InputError(f"Expected a DataFrame, not {short_repr(frame)}. Pass one with a row for each edge.")
    has_only_ends = weight == "weight" and len(frame.columns) == 2
    weights = None
    if weight is not None and not has_only_ends:
        weights = _full_column(frame, weight)
    edges = EdgeColumns(_full_column(frame, source), _full_column(frame, target), weights)
    return GraphColumns(edges, node_lists=[], zones=[], directed=directed)


def make_pandas(edges: EdgeColumns) -> Any:
    """Make a data frame with a row for each edge."""
    with needs_extra("formats"):
        import pandas
    columns: dict[str, Any] = {"source": edges.sources, "target": edges.targets, "weight": edges.weights}
    if edges.names:
        columns["name"] = edges.names
    return pandas.DataFrame(columns)


def _full_column(frame: Any, name: Hashable) -> Any:
    """The frame's one column of that name. It may have no gap: one would turn its integers into floats."""
    names = list(frame.columns)
    if name not in names:
        hint = suggest(str(name), map(str, names))
        raise NotFoundError(f"The frame has no column {short_repr(name)}.{hint}")
    if names.count(name) > 1:
        raise InputError(f"The frame has several columns named {short_repr(name)}. Rename all but one.")
    rows_with_gaps = frame.index[frame[name].isna()]
    if len(rows_with_gaps) > 0:
        row = rows_with_gaps.tolist()[0]
        raise InputError(
            f"Row {short_repr(row)} has nothing under {short_repr(name)}. Fill it in, or drop the row."
        )
    return as_column(frame[name], str(name))
