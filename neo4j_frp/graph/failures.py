"""Turn the users' names for failed edges and nodes into the numbers that kernels take.

A node is named by its key. An edge is named by its position, or by a pair of keys, which stands for every
edge from the one node to the other. Every lookup passes through here, so the usual cases come first.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import iadd
from typing import Any, TypeAlias

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph.columns import Column, as_column, integer_array
from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.limits import check_list_size
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Ids, Ints

Pair: TypeAlias = tuple[Key, Key]
EdgeName: TypeAlias = int | Pair

MOST_QUERIES = 100_000_000  # in a batch

_ID = np.dtype(np.uint32)


def is_pair(name: object) -> bool:
    """Whether this has the shape of a `Pair`. Its two items are not looked at."""
    return isinstance(name, tuple | list) and len(name) == 2


def edges_between(graph: Graph, source: Key, target: Key) -> list[int]:
    """Every edge from the one node to the other; either way round in an undirected graph."""
    csr = graph.arcs.forward
    tail = graph.keys.node(source)
    head = graph.keys.node(target)
    arcs_out = slice(csr.first_out[tail], csr.first_out[tail + 1])
    enters_head = csr.head[arcs_out] == head
    edges: list[int] = csr.edge[arcs_out][enters_head].tolist()
    return edges


def edges_at(graph: Graph, nodes: Ids) -> Ids:
    """Every edge into or out of one or more nodes, which are given by number. An edge may come twice."""
    arcs = graph.arcs
    edges = []
    for node in nodes.tolist():
        for csr in (arcs.forward, arcs.backward):
            edges.append(csr.edge[csr.first_out[node] : csr.first_out[node + 1]])
    return np.concatenate(edges)


def no_edge_between(source: Key, target: Key) -> NotFoundError:
    """The error for a pair that names no edge."""
    return NotFoundError(
        f"No edge leads from {short_repr(source)} to {short_repr(target)}. "
        "Check the two keys and their order."
    )


def edge_numbers(graph: Graph, names: Iterable[EdgeName] | None) -> list[int]:
    """The positions of the edges with these names. Raises `NotFoundError` if one names no edge."""
    if names is None:
        return []
    edges: list[int] = []
    for name in as_column(names, "failed_edges"):
        if type(name) is int and 0 <= name < graph.edge_count:
            edges.append(name)
        elif is_pair(name):
            source, target = name
            between = edges_between(graph, source, target)
            if not between:
                raise no_edge_between(source, target)
            edges += between
        else:  # one of numpy's integers, or a mistake
            graph.check_edge(name)
            edges.append(int(name))
    return edges


def edge_array(graph: Graph, names: Iterable[EdgeName]) -> Ids:
    """Act as `edge_numbers`, but return an array. It is quickest for a list of positions."""
    if type(names) is list:
        edge_count = len(graph.tail)
        for name in names:
            if type(name) is not int or not 0 <= name < edge_count:
                break
        else:
            return np.array(names, _ID)
    return np.array(edge_numbers(graph, names), _ID)


def node_numbers(graph: Graph, keys: Iterable[Key] | None) -> list[int]:
    """The numbers of the nodes with these keys. Raises `NotFoundError` if one is unknown."""
    if keys is None:
        return []
    return [graph.keys.node(key) for key in as_column(keys, "failed_nodes")]


def read_batch(
    graph: Graph,
    sources: Iterable[Key],
    targets: Iterable[Key],
    failed_edges: Iterable[Iterable[EdgeName]] | None,
    failed_nodes: Iterable[Iterable[Key]] | None,
) -> Batch:
    """Check and translate many queries, each with its own lists of failures.

    A kernel may answer a query in less time than a Python loop takes for one step. So for integer keys and
    edge positions, no Python code runs for each query or failure.
    """
    source_keys, target_keys = read_ends(sources, targets)
    source_nodes = graph.keys.nodes(source_keys)
    target_nodes = graph.keys.nodes(target_keys)
    first_edge, edges = _read_failed_edges(graph, failed_edges, len(source_nodes))
    first_node, nodes = _read_failed_nodes(graph, failed_nodes, len(source_nodes))
    return Batch(
        sources=source_nodes,
        targets=target_nodes,
        first_edge=first_edge,
        edges=edges,
        first_node=first_node,
        nodes=nodes,
    )


def read_ends(sources: Iterable[Key], targets: Iterable[Key]) -> tuple[Column, Column]:
    """Check that a batch has as many sources as targets, and not too many. Return both as columns."""
    source_keys = as_column(sources, "sources")
    target_keys = as_column(targets, "targets")
    count = len(source_keys)
    if count > MOST_QUERIES:
        raise InputError(f"A batch holds up to {MOST_QUERIES:,} queries, not {count:,}. Split it.")
    check_list_size(count, "The batch")
    if len(target_keys) != count:
        raise InputError(
            f"There are {count} sources and {len(target_keys)} targets. Give one of each a query."
        )
    return source_keys, target_keys


def per_query(lists: Iterable[Any], name: str, count: int) -> Sequence[Any]:
    """Check that there is one list of failures for each of `count` queries, and return those lists.

    Each that is returned is a list, a tuple or a set. `None` stands for no failures. Errors call the
    argument `name`.
    """
    entries = list(as_column(lists, name))
    unusual_types = set(map(type, entries)) - {list, tuple, set}
    if len(entries) == count and not unusual_types:
        return entries
    has_single_values = any(issubclass(each, int | str | np.generic) for each in unusual_types)
    if len(entries) != count or has_single_values:
        raise InputError(
            f"{name} must hold one list for each of the {count} queries, such as [[3], [], [4, 9]]."
        )
    return [[] if entry is None else list(as_column(entry, name)) for entry in entries]


def _read_failed_edges(graph: Graph, lists: Iterable[Any] | None, query_count: int) -> tuple[Ints, Ids]:
    """Return where each query's failed edges start, and the positions of all of them."""
    if lists is None:
        return _no_failures(query_count)
    lists = _checked_lists(lists, "failed_edges", query_count)
    starts, names = _flatten(lists, "failed_edges")
    edges = integer_array(names)
    if edges is not None and ((edges >= 0) & (edges < graph.edge_count)).all():
        return starts, edges.astype(np.uint32)

    # There are pairs, each of which may stand for several edges, or there is a mistake to report.
    translated = [edge_numbers(graph, each) for each in lists]
    starts, positions = _flatten(translated, "failed_edges")
    return starts, np.array(positions, np.uint32)


def _read_failed_nodes(graph: Graph, lists: Iterable[Any] | None, query_count: int) -> tuple[Ints, Ids]:
    """Return where each query's failed nodes start, and the numbers of all of them."""
    if lists is None:
        return _no_failures(query_count)
    lists = _checked_lists(lists, "failed_nodes", query_count)
    starts, keys = _flatten(lists, "failed_nodes")
    return starts, graph.keys.nodes(keys)


def _no_failures(query_count: int) -> tuple[Ints, Ids]:
    return np.zeros(query_count + 1, np.int64), np.empty(0, np.uint32)


def _checked_lists(lists: Iterable[Any], name: str, query_count: int) -> Iterable[Any]:
    """Act as `per_query`, but leave an array with a row for each query as it is."""
    if isinstance(lists, np.ndarray) and lists.ndim == 2 and len(lists) == query_count:
        return lists
    return per_query(lists, name, query_count)


def _flatten(lists: Any, name: str) -> tuple[Ints, Column]:
    """Join lists, or the rows of an array. Return where each starts and the last ends, and all items."""
    if isinstance(lists, np.ndarray):
        row_count, row_length = lists.shape
        return np.arange(row_count + 1) * row_length, as_column(lists.ravel(), name)
    try:
        lengths = np.frombuffer(bytes(map(len, lists)), np.uint8)  # the fastest way from Python to numpy
    except ValueError:  # a length of 256 or more is no byte
        lengths = np.array(list(map(len, lists)))
    starts = np.append(0, lengths.cumsum(dtype=np.int64))
    items: list[Any] = reduce(iadd, lists, [])  # `items += each` for each list, without a Python loop
    return starts, items
