"""Turn the callers' names for failed edges and nodes into the numbers that kernels take."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import iadd
from typing import Any, TypeAlias

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph.columns import Column, as_column, check_room, integer_array
from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.keys import Key
from neo4j_frp.kernels.batch import Batch
from neo4j_frp.kernels.csr import Ids, Ints

Pair: TypeAlias = tuple[Key, Key]
EdgeName: TypeAlias = int | Pair

MOST_QUERIES = 100_000_000


def is_pair(name: object) -> bool:
    return isinstance(name, tuple | list) and len(name) == 2


def edges_between(graph: Graph, source: Key, target: Key) -> list[int]:
    """Every edge from the one node to the other; either way round in an undirected graph."""
    csr, u, v = graph.arcs.forward, graph.keys.node(source), graph.keys.node(target)
    arcs = slice(csr.first_out[u], csr.first_out[u + 1])
    edges: list[int] = csr.edge[arcs][csr.head[arcs] == v].tolist()
    return edges


def edges_at(graph: Graph, nodes: Ids) -> Ids:
    """Every edge into or out of one or more nodes."""
    return np.concatenate(
        [csr.edge[csr.first_out[v] : csr.first_out[v + 1]] for v in nodes.tolist() for csr in graph.arcs[:2]]
    )


def no_edge_between(source: Key, target: Key) -> NotFoundError:
    return NotFoundError(
        f"No edge leads from {short_repr(source)} to {short_repr(target)}. "
        "Check the two keys and their order."
    )


def edge_numbers(graph: Graph, names: Iterable[EdgeName] | None) -> list[int]:
    edges: list[Any] = []
    for name in () if names is None else as_column(names, "failed_edges"):
        if type(name) is int and 0 <= name < graph.edge_count:
            edges.append(name)
        elif is_pair(name):
            if not (between := edges_between(graph, *name)):
                raise no_edge_between(*name)
            edges += between
        else:
            graph.check_edge(name)
            edges.append(int(name))
    return edges


def node_numbers(graph: Graph, keys: Iterable[Key] | None) -> list[int]:
    return [] if keys is None else [graph.keys.node(key) for key in as_column(keys, "failed_nodes")]


def read_batch(
    graph: Graph,
    sources: Iterable[Key],
    targets: Iterable[Key],
    failed_edges: Iterable[Iterable[EdgeName]] | None,
    failed_nodes: Iterable[Iterable[Key]] | None,
) -> Batch:
    starts, ends = read_ends(sources, targets)

    def flatten(name: str, lists: Iterable[Any] | None) -> tuple[Ints, Ids]:
        if lists is None:
            return np.zeros(len(starts) + 1, np.int64), np.empty(0, np.uint32)
        if not (isinstance(lists, np.ndarray) and lists.ndim == 2 and len(lists) == len(starts)):
            lists = per_query(lists, name, len(starts))
        first, names = _joined(lists, name)
        if name == "failed_nodes":
            return first, graph.keys.nodes(names)
        edges = integer_array(names)
        if edges is not None and ((edges >= 0) & (edges < graph.edge_count)).all():
            return first, edges.astype(np.uint32)
        first, names = _joined([edge_numbers(graph, each) for each in lists], name)  # pairs, or a mistake
        return first, np.array(names, np.uint32)

    return Batch(
        graph.keys.nodes(starts),
        graph.keys.nodes(ends),
        *flatten("failed_edges", failed_edges),
        *flatten("failed_nodes", failed_nodes),
    )


def _joined(lists: Any, name: str) -> tuple[Ints, Column]:
    """Where each list starts, and all their items. No Python code runs per item: a query may take less."""
    if isinstance(lists, np.ndarray):
        return np.arange(len(lists) + 1) * lists.shape[1], as_column(lists.ravel(), name)
    try:
        sizes = np.frombuffer(bytes(map(len, lists)), np.uint8)
    except ValueError:  # one has 256 or more
        sizes = np.array(list(map(len, lists)))
    return np.append(0, sizes.cumsum(dtype=np.int64)), reduce(iadd, lists, [])


def read_ends(sources: Iterable[Key], targets: Iterable[Key]) -> tuple[Column, Column]:
    starts, ends = as_column(sources, "sources"), as_column(targets, "targets")
    if len(starts) > MOST_QUERIES:
        raise InputError(f"A batch holds up to {MOST_QUERIES:,} queries, not {len(starts):,}. Split it.")
    check_room(len(starts), "The batch")
    if len(starts) != len(ends):
        raise InputError(
            f"There are {len(starts)} sources and {len(ends)} targets. Give one of each a query."
        )
    return starts, ends


def per_query(lists: Iterable[Any], name: str, count: int) -> Sequence[Any]:
    """Check that there is one list of failures for each of `count` queries."""
    found = list(as_column(lists, name))
    kinds = set(map(type, found)) - {list, tuple, set}
    if len(found) != count or any(issubclass(kind, int | str | np.generic) for kind in kinds):
        raise InputError(
            f"{name} must hold one list for each of the {count} queries, such as [[3], [], [4, 9]]."
        )
    return [[] if each is None else list(as_column(each, name)) for each in found] if kinds else found
