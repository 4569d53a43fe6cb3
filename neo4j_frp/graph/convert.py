"""Graphs from and to NetworkX, scipy and pandas. `Graph` has a method for each function."""

import math
from collections.abc import Hashable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, NotFoundError, short_repr, suggest
from neo4j_frp.graph.details import ZONE, Details

if TYPE_CHECKING:
    from neo4j_frp.graph.graph import Graph


def from_networkx(kind: type["Graph"], network: Any, weight: str | None) -> "Graph":
    if not hasattr(network, "is_multigraph"):
        raise InputError(
            f"Expected a NetworkX graph, not {short_repr(network)}. Pass a Graph or MultiDiGraph."
        )
    edges, nodes = list(network.edges(data=True)), dict(network.nodes(data=True))
    weights = [data.get(weight) for _, _, data in edges]
    if weight is None or all(each is None for each in weights):
        if edges and weight not in (None, "weight"):
            near = suggest(str(weight), map(str, edges[0][2])) or " Pass weight=None to count edges."
            raise NotFoundError(f"No edge has the attribute {short_repr(weight)}.{near}")
        weights = [1] * len(edges)
    graph = kind.from_edges(
        [u for u, _, _ in edges],
        [v for _, v, _ in edges],
        weights,
        network.is_directed(),
        nodes=list(nodes),
        zones=[key for key, data in nodes.items() if data.get(ZONE) is True],
    )
    edge_names = [str(data.get("name", "")) for _, _, data in edges]
    graph.details = Details(edge_names=edge_names if any(edge_names) else None).with_nodes(
        graph.node_count,
        graph.keys.nodes(list(nodes)),
        np.array(list(map(_point, nodes.values()))).reshape(-1, 2),
        [str(data.get("name", "")) for data in nodes.values()],
    )
    return graph


def to_networkx(graph: "Graph") -> Any:
    with needs_extra("formats"):
        import networkx
    network = networkx.MultiDiGraph() if graph.directed else networkx.MultiGraph()
    network.add_nodes_from(graph.nodes)
    network.add_nodes_from((key, {"x": x, "y": y}) for key, (x, y) in graph.coordinates.items())
    network.add_nodes_from((key, {"name": name}) for key, name in graph.names.items())
    network.add_nodes_from(graph.zones, **{ZONE: True})
    names = graph.details.edge_names or [""] * graph.edge_count
    edges = zip(
        graph.keys.of(graph.tail), graph.keys.of(graph.head), graph.plain_weights(), names, strict=True
    )
    network.add_edges_from(
        (u, v, edge, {"weight": weight} | ({"name": name} if name else {}))
        for edge, (u, v, weight, name) in enumerate(edges)
    )
    return network


def from_scipy(kind: type["Graph"], matrix: Any, directed: bool) -> "Graph":
    if not scipy.sparse.issparse(matrix) or matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"Expected a square sparse matrix, not {short_repr(matrix)}. Use scipy.sparse.csr_array."
        )
    kind.check_size(matrix.shape[0], matrix.nnz)
    entries = scipy.sparse.coo_array(matrix, copy=True)
    entries.sum_duplicates()
    rows, columns, weights = entries.row, entries.col, entries.data
    weights = weights.astype(np.int64) if weights.dtype == np.bool_ else weights
    if not directed:
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        _, first, edge = np.unique(
            rows.astype(np.int64) << 32 | columns, return_index=True, return_inverse=True
        )
        for at in np.flatnonzero((weights != weights[first][edge]) & (weights == weights))[:1]:
            raise InputError(
                f"The two entries between {rows[at]} and {columns[at]} differ. Make the matrix symmetric or "
                "triangular, or pass directed=True."
            )
        rows, columns, weights = rows[first], columns[first], weights[first]
    return kind.from_edges(rows, columns, weights, directed, nodes=np.arange(matrix.shape[0]))


def to_scipy(graph: "Graph") -> Any:
    n, is_open = graph.node_count, graph.weight < np.inf
    tail, head, weight = (
        graph.tail[is_open].astype(np.int64),
        graph.head[is_open].astype(np.int64),
        graph.weight[is_open],
    )
    if not graph.directed:
        tail, head, weight = np.r_[tail, head], np.r_[head, tail], np.r_[weight, weight]
    by_weight = np.argsort(weight, kind="stable")
    cheapest = by_weight[np.unique((tail << 32 | head)[by_weight], return_index=True)[1]]
    ends = tail[cheapest].astype(np.int32), head[cheapest].astype(np.int32)
    return scipy.sparse.csr_array(
        (weight[cheapest].astype(np.int64 if graph.integral else float), ends), (n, n)
    )


def from_pandas(
    kind: type["Graph"], frame: Any, source: Hashable, target: Hashable, weight: Hashable, directed: bool
) -> "Graph":
    if not hasattr(frame, "columns"):
        raise InputError(f"Expected a DataFrame, not {short_repr(frame)}. Pass one with a row for each edge.")
    columns = list(frame.columns)
    if weight == "weight" and len(columns) == 2:
        weight = None

    def column(name: Hashable) -> Any:
        if name not in columns:
            near = suggest(str(name), map(str, columns))
            raise NotFoundError(f"The frame has no column {short_repr(name)}.{near}")
        if columns.count(name) > 1:
            raise InputError(f"The frame has several columns named {short_repr(name)}. Rename all but one.")
        for row in frame.index[frame[name].isna()][:1]:  # one gap would turn all integers into floats
            raise InputError(
                f"Row {short_repr(row)} has nothing under {short_repr(name)}. Fill it in, or drop the row."
            )
        return frame[name]

    weights = None if weight is None else column(weight)
    return kind.from_edges(column(source), column(target), weights, directed)


def to_pandas(graph: "Graph") -> Any:
    with needs_extra("formats"):
        import pandas
    columns = {"source": graph.keys.of(graph.tail), "target": graph.keys.of(graph.head)}
    names = {"name": graph.details.edge_names} if graph.details.edge_names else {}
    return pandas.DataFrame(columns | {"weight": graph.plain_weights()} | names)


def _point(data: dict[str, Any]) -> tuple[float, float]:
    for pair in ([data.get("x"), data.get("y")], data.get("pos")):
        if isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2:
            x, y = pair
            if isinstance(x, Real) and isinstance(y, Real):
                return float(x), float(y)
    return math.nan, math.nan
