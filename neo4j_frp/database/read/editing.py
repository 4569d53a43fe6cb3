"""Apply `Edits`: to a snapshot where its order can stay, and otherwise to a reading."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.database.read.changes import Edits, Properties
from neo4j_frp.database.read.closures import closes, is_unclear
from neo4j_frp.database.read.reading import Reading
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.database.read.weights import effective_weight, read_weight
from neo4j_frp.graph import Graph
from neo4j_frp.graph.weights import EXACT
from neo4j_frp.kernels.csr import Flags, Ints


class Patch(NamedTuple):
    snapshot: Snapshot
    changed_rows: Ints


def patched_snapshot(old: Snapshot, edits: Edits) -> Patch | None:
    """The new snapshot, if only closures and weights changed, and nothing must be sorted or checked again."""
    projection = edits.projection
    if edits.add_or_delete or _changes_a_key(edits):
        return None
    new_weights = {}
    defaulted = 0
    for row, properties in edits.changed_rows.items():
        if projection.weight in properties:
            weight = effective_weight(properties[projection.weight], projection)
            if _has_parallel_edge(old.graph, row) or not _adds_up_like_the_others(old.graph, weight):
                return None
            new_weights[row] = weight
            if read_weight(properties[projection.weight]) is None:
                defaulted += 1

    graph = old.graph
    if new_weights:
        weights = graph.weight.copy()
        weights[list(new_weights)] = np.add(list(new_weights.values()), 0.0)  # the sum turns -0.0 into 0.0
        graph = graph.reweighted(weights)

    changed_rows = np.array(list(edits.changed_rows), np.int64)
    if edits.changed_nodes:
        nodes = list(edits.changed_nodes)
        at_changed_nodes = np.flatnonzero(np.isin(graph.tail, nodes) | np.isin(graph.head, nodes))
        changed_rows = np.union1d(changed_rows, at_changed_nodes)

    own_closed = _with_closures(old.own_closed, edits.changed_rows, projection.failed_property)
    node_closed = _with_closures(old.node_closed, edits.changed_nodes, projection.failed_property)
    an_end_closed = node_closed[graph.tail[changed_rows]] | node_closed[graph.head[changed_rows]]
    closed = old.closed.copy()
    closed[changed_rows] = own_closed[changed_rows] | an_end_closed
    snapshot = replace(
        old,
        graph=graph,
        node_closed=node_closed,
        own_closed=own_closed,
        closed=closed,
        defaulted=defaulted,
        unclear_closures=list(_unclear_closures(old, edits).values()),
    )
    return Patch(snapshot, changed_rows)


def edited_reading(old: Reading, edits: Edits) -> Reading:
    """A copy of the reading with all the edits."""
    projection = edits.projection
    edited = replace(
        old,
        node_keys=list(old.node_keys),
        node_closed=_with_closures(old.node_closed, edits.changed_nodes, projection.failed_property),
        weights=list(old.weights),
        closed=_with_closures(old.closed, edits.changed_rows, projection.failed_property),
        relationship_keys=list(old.relationship_keys),
        unclear_closures=old.unclear_closures | _unclear_closures(old, edits),
    )
    for node, properties in edits.changed_nodes.items():
        if projection.key in properties:
            edited.node_keys[node] = properties[projection.key]
    for row, properties in edits.changed_rows.items():
        if projection.weight in properties:
            edited.weights[row] = properties[projection.weight]
        if projection.relationship_key in properties:
            relationship_type, _ = old.relationship_keys[row]
            edited.relationship_keys[row] = [relationship_type, properties[projection.relationship_key]]

    kept_nodes = np.ones(len(old.node_ids), np.bool_)
    kept_nodes[list(edits.deleted_nodes)] = False
    kept_rows = np.ones(len(old.sources), np.bool_)
    kept_rows[list(edits.deleted_rows)] = False
    return edited.only(nodes=kept_nodes, rows=kept_rows).plus(_reading_of_what_is_new(edits))


def _reading_of_what_is_new(edits: Edits) -> Reading:
    projection = edits.projection
    failed = projection.failed_property
    nodes = list(edits.new_nodes.values())
    relationships = list(edits.new_relationships.values())

    weights: list[Any] = [1] * len(relationships)
    if projection.weight:
        weights = [new.properties.get(projection.weight) for new in relationships]
    relationship_keys = []
    if projection.relationship_key:
        relationship_keys = [new.type_and_key(projection) for new in relationships]

    return Reading(
        node_ids=np.array(list(edits.new_nodes), np.int64),
        node_keys=[edits.key_of(node) for node in nodes],
        node_closed=np.array([closes(node.properties.get(failed)) for node in nodes], np.bool_),
        zones=np.empty(0, np.int64),
        sources=np.array([new.source_id for new in relationships], np.int64),
        targets=np.array([new.target_id for new in relationships], np.int64),
        element_ids=np.array(list(edits.new_relationships), np.bytes_),
        weights=weights,
        closed=np.array([closes(new.properties.get(failed)) for new in relationships], np.bool_),
        relationship_keys=relationship_keys,
        turn_statements={},  # a change to one needs an export
    )


def _with_closures(before: Flags, changed: dict[int, Properties], failed_property: str) -> Flags:
    closed = before.copy()
    for position, properties in changed.items():
        if failed_property in properties:
            closed[position] = closes(properties[failed_property])
    return closed


def _unclear_closures(old: Snapshot | Reading, edits: Edits) -> dict[int | str, Any]:
    """Those that the edits bring, as `Reading` has them."""
    by_id: dict[int | str, Properties] = {}
    by_id.update((int(old.node_ids[node]), each) for node, each in edits.changed_nodes.items())
    by_id.update((old.element_ids[row].decode(), each) for row, each in edits.changed_rows.items())
    by_id.update((id, node.properties) for id, node in edits.new_nodes.items())
    by_id.update((id, new.properties) for id, new in edits.new_relationships.items())
    failed = edits.projection.failed_property
    return {id: properties[failed] for id, properties in by_id.items() if is_unclear(properties.get(failed))}


def _changes_a_key(edits: Edits) -> bool:
    projection = edits.projection
    if any(projection.key in properties for properties in edits.changed_nodes.values()):
        return True
    return any(projection.relationship_key in properties for properties in edits.changed_rows.values())


def _has_parallel_edge(graph: Graph, row: int) -> bool:
    """Parallel edges lie side by side, in order of weight. A new weight could change that order."""
    for neighbour in (row - 1, row + 1):
        if not 0 <= neighbour < graph.edge_count:
            continue
        if graph.tail[neighbour] == graph.tail[row] and graph.head[neighbour] == graph.head[row]:
            return True
    return False


def _adds_up_like_the_others(graph: Graph, weight: Any) -> bool:
    """Whether a graph of integers stays one, and no sum can grow too large to be exact."""
    if weight == math.inf:
        return True
    if type(weight) is int or (type(weight) is float and not graph.integral):
        return bool(4 * abs(weight) * graph.node_count < EXACT)
    return False
