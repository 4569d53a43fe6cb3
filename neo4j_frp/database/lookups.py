"""Distances on one state of a live oracle, asked in the database's names."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from neo4j_frp.database.naming import Naming, NodeName, RelationshipName
from neo4j_frp.database.sync.read_back import NumberedQuery
from neo4j_frp.errors import NotFoundError, hiding_values
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import Column, as_column
from neo4j_frp.graph.failures import per_query
from neo4j_frp.graph.matrix import NO_ID, Matrix
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.oracles.matrix import check_matrix_size

# A source, a target, failed relationships and failed nodes. They are lists, as they may be read twice.
NamedQuery = tuple[NodeName, NodeName, list[RelationshipName], list[NodeName]]


def listed(failures: Iterable[Any] | None, name: str) -> list[Any]:
    return [] if failures is None else list(as_column(failures, name))


def named_query(
    source: NodeName,
    target: NodeName,
    failed_edges: Iterable[RelationshipName] | None,
    failed_nodes: Iterable[NodeName] | None,
) -> NamedQuery:
    return source, target, listed(failed_edges, "failed_edges"), listed(failed_nodes, "failed_nodes")


def listed_per_query(lists: Iterable[Any] | None, name: str, query_count: int) -> list[list[Any]]:
    if lists is None:
        return [[]] * query_count
    return for_each(per_query(lists, name, query_count), partial(listed, name=name))


def for_each(lists: Sequence[Any], translate: Callable[[Any], list[Any]]) -> list[list[Any]]:
    """A list that serves many queries in a row, as one closure does, is translated only once."""
    translated: list[list[Any]] = []
    for position, failures in enumerate(lists):
        if position > 0 and failures is lists[position - 1]:
            translated.append(translated[-1])
        else:
            translated.append(translate(failures))
    return translated


def numbered_query(naming: Naming, query: NamedQuery) -> NumberedQuery | None:
    """`None` if an end has dropped out of a query's graph, and so is cut off."""
    source: Any
    target: Any
    source, target, failed_edges, failed_nodes = query
    is_cut_off = False
    if not naming.has_nodes((source, target)):
        source, target = naming.end_keys([source, target])
        is_cut_off = not naming.has_nodes((source, target))
    edges = naming.edge_numbers(failed_edges) if failed_edges else []
    nodes = naming.failed_keys(failed_nodes) if failed_nodes else []
    if is_cut_off:
        return None
    # A closed node's edges are closed already. This is for the route from it to itself.
    if source == target and naming.is_closed(source):
        nodes.append(source)
    return NumberedQuery(source, target, edges, nodes)


def with_scenarios_failures(naming: Naming, query: NumberedQuery) -> NumberedQuery:
    """For asking the oracle that is under the scenario."""
    if naming.scenario is None:
        return query
    failed_edges, failed_nodes, _ = naming.scenario.numbered
    return query._replace(
        failed_edges=[*query.failed_edges, *failed_edges], failed_nodes=[*query.failed_nodes, *failed_nodes]
    )


def distances(
    naming: Naming,
    sources: Column,
    targets: Column,
    *,
    failed_edges: list[list[int]] | None,
    failed_nodes: list[list[Key]] | None,
) -> Floats:
    node_closed = naming.content.snapshot.node_closed
    keys = naming.graph.keys
    an_end_is_closed = None
    with suppress(NotFoundError), hiding_values():  # hidden, so that no similar key is looked for in vain
        an_end_is_closed = node_closed[keys.nodes(sources)] | node_closed[keys.nodes(targets)]
    if an_end_is_closed is not None:
        found = naming.oracle.distances(sources, targets, failed_edges, failed_nodes)
        return np.where(an_end_is_closed, np.inf, found)

    # Some end is no key of the graph. Translate them, and ask about the queries that are not cut off by that.
    source_keys = naming.end_keys(sources)
    target_keys = naming.end_keys(targets)
    asked = [naming.has_nodes(ends) for ends in zip(source_keys, target_keys, strict=True)]
    answers = np.full(len(asked), np.inf)
    answers[asked] = distances(
        naming,
        list(compress(source_keys, asked)),
        list(compress(target_keys, asked)),
        failed_edges=None if failed_edges is None else list(compress(failed_edges, asked)),
        failed_nodes=None if failed_nodes is None else list(compress(failed_nodes, asked)),
    )
    return answers


def length_of(route: Route[int] | None) -> float:
    return np.inf if route is None else route.distance


def matrix(naming: Naming, sources: Iterable[NodeName], targets: Iterable[NodeName] | None) -> Matrix:
    """Without targets it has a column for each node, which on a working copy must be the original ones."""
    graph = naming.graph
    snapshot = naming.content.snapshot
    source_keys, source_ids = _keys_and_ids(naming, as_column(sources, "sources"))
    if targets is None and graph.node_count < naming.content.oracle.graph.node_count:
        targets = graph.nodes  # the oracle still knows deleted ones
    if targets is None:
        target_keys = None
        target_ids = snapshot.node_ids[: graph.node_count].copy()
    else:
        target_keys, target_ids = _keys_and_ids(naming, as_column(targets, "targets"))

    shape = (len(source_ids), len(target_ids))
    check_matrix_size(*shape)
    found = naming.oracle.matrix(source_keys, target_keys)
    # A closed node's edges are closed already. This is for the route from it to itself.
    found[snapshot.node_closed[graph.keys.nodes(source_keys)]] = np.inf
    if found.shape != shape:
        with_all_ends = np.full(shape, np.inf)
        with_all_ends[np.ix_(source_ids != NO_ID, target_ids != NO_ID)] = found
        found = with_all_ends
    return Matrix(found, source_ids=source_ids, target_ids=target_ids)


def _keys_and_ids(naming: Naming, names: Column) -> tuple[Column, Ints]:
    """A node that a query leaves out has no place among the keys, and `NO_ID` among the ids."""
    node_ids = naming.content.snapshot.node_ids
    keys = naming.graph.keys
    with suppress(NotFoundError), hiding_values():  # hidden, so that no similar key is looked for in vain
        return names, node_ids[keys.nodes(names)]
    all_keys = naming.end_keys(names)
    is_in_graph = [key in keys for key in all_keys]
    keys_in_graph = list(compress(all_keys, is_in_graph))
    ids = np.full(len(all_keys), NO_ID)
    ids[np.flatnonzero(is_in_graph)] = node_ids[keys.nodes(keys_in_graph)]
    return keys_in_graph, ids
