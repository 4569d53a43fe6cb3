"""Check that a working snapshot can take some edits, and find a position for all that is new.

Nothing is changed here. Refused edits go the long way, by `take_snapshot`, which also words any error.
"""

from typing import Any

import numpy as np

from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.weights import effective_weight, read_weight
from neo4j_frp.database.read.working_snapshot import PlacedEdits, PlacedRelationship, WorkingSnapshot
from neo4j_frp.graph import Key
from neo4j_frp.graph.keys import is_key
from neo4j_frp.graph.weights import EXACT
from neo4j_frp.graph.whole import as_integer_if_whole
from neo4j_frp.kernels.csr import Floats


class _Refused(Exception):
    """The message is for a reader of the code."""


def place(snapshot: WorkingSnapshot, edits: Edits) -> PlacedEdits | None:
    """`None` if the edits cannot be made in place."""
    try:
        return _place(snapshot, edits)
    except _Refused:
        return None


def _place(snapshot: WorkingSnapshot, edits: Edits) -> PlacedEdits:
    if len(edits.new_nodes) > snapshot.spare_nodes:
        raise _Refused("too many new nodes")
    if snapshot.turn_statements:
        _check_turns(snapshot, edits)
    new_nodes = {id: node for node, id in enumerate(edits.new_nodes, start=snapshot.graph.node_count)}
    new_keys = _new_keys(snapshot, edits, new_nodes)
    new_relationships = _place_relationships(snapshot, edits, new_nodes)
    if edits.projection.relationship_key:
        _check_relationship_keys(snapshot, edits, new_relationships)

    stored_weights = _stored_weights(edits, new_relationships)
    values = list(stored_weights.values())
    defaulted = 0
    if not set(map(type, values)) <= {int}:
        defaulted = list(map(read_weight, values)).count(None)
        values = [effective_weight(value, edits.projection) for value in values]
    weights = _checked_weights(values, most_nodes=len(snapshot.node_ids))
    return PlacedEdits(
        edits=edits,
        new_nodes=new_nodes,
        new_keys=new_keys,
        new_relationships=new_relationships,
        weighed_rows=np.array(list(stored_weights), np.int64),
        weights=weights,
        integral=all(type(value) is int or value == np.inf for value in values),
        defaulted=defaulted,
    )


def _check_turns(snapshot: WorkingSnapshot, edits: Edits) -> None:
    deleted = snapshot.ids.element_ids(np.array(list(edits.deleted_rows), np.int64))
    if any(id.encode() in snapshot.turn_statements for id in deleted):
        raise _Refused("a relationship with a part in a forbidden turn is gone")
    graph = snapshot.graph
    junction_ids = set(snapshot.node_ids[graph.head[graph.turns[:, 0]]].tolist())
    for new in edits.new_relationships.values():
        if new.source_id in junction_ids or new.target_id in junction_ids:
            raise _Refused("only the engine knows the ways through a junction with forbidden turns")


def _new_keys(snapshot: WorkingSnapshot, edits: Edits, new_nodes: dict[int, int]) -> dict[int, Key]:
    key_name = edits.projection.key
    new_keys = {node: edits.key_of(edits.new_nodes[id]) for id, node in new_nodes.items()}
    for node, properties in edits.changed_nodes.items():
        if key_name in properties and node not in edits.deleted_nodes:
            new_keys[node] = properties[key_name]

    if not all(map(is_key, new_keys.values())) or len(set(new_keys.values())) < len(new_keys):
        raise _Refused("a key is unusable, or repeats")
    keys = snapshot.graph.keys
    for key in new_keys.values():
        if key in keys:
            owner = keys.node(key)
            if owner not in new_keys and owner not in edits.deleted_nodes:
                raise _Refused("another node keeps that key")
    return new_keys


def _place_relationships(
    snapshot: WorkingSnapshot, edits: Edits, new_nodes: dict[int, int]
) -> list[PlacedRelationship]:
    def node_with(id: int) -> int:
        node = new_nodes[id] if id in new_nodes else snapshot.ids.node(id)
        assert node is not None  # `Edits` keeps only what lies inside the projection
        return node

    graph = snapshot.graph
    next_spare_row = graph.edge_count
    taken_rows = set()
    placed = []
    for element_id, new in edits.new_relationships.items():
        tail = node_with(new.source_id)
        head = node_with(new.target_id)
        for row in snapshot.rows_between(tail, head):
            is_free = snapshot.row_deleted[row] or row in edits.deleted_rows
            if is_free and row not in taken_rows:
                break
        else:
            if next_spare_row == graph.edge_count + snapshot.spare_rows:
                raise _Refused("too many new relationships")
            if tail in graph.zone_nodes or head in graph.zone_nodes:
                raise _Refused("only the engine keeps routes from passing through a zone")
            row = next_spare_row
            next_spare_row += 1
        taken_rows.add(row)
        placed.append(PlacedRelationship(element_id, new, tail=tail, head=head, row=row))
    return placed


def _check_relationship_keys(
    snapshot: WorkingSnapshot, edits: Edits, placed: list[PlacedRelationship]
) -> None:
    projection = edits.projection
    if any(projection.relationship_key in properties for properties in edits.changed_rows.values()):
        raise _Refused("a relationship's key has changed")
    seen = set()
    for each in placed:
        relationship_type, key = each.new.type_and_key(projection)
        if not is_key(as_integer_if_whole(key)) or (each.tail, each.head, relationship_type, key) in seen:
            raise _Refused("a relationship's key is unusable, or repeats")
        seen.add((each.tail, each.head, relationship_type, key))
        for row in snapshot.rows_between(each.tail, each.head):
            stays = not snapshot.row_deleted[row] and row not in edits.deleted_rows
            if stays and snapshot.relationship_keys[row] == [relationship_type, key]:
                raise _Refused("a parallel relationship has that key")


def _stored_weights(edits: Edits, placed: list[PlacedRelationship]) -> dict[int, Any]:
    """By row, for those with a new one."""
    name = edits.projection.weight
    stored = {}
    for row, properties in edits.changed_rows.items():
        if name in properties and row not in edits.deleted_rows:
            stored[row] = properties[name]
    for each in placed:
        stored[each.row] = each.new.properties.get(name) if name else 1
    return stored


def _checked_weights(values: list[Any], *, most_nodes: int) -> Floats:
    if not set(map(type, values)) <= {int, float}:
        raise _Refused("a weight is missing, or no number")
    weights: Floats = np.array(values, np.float64) + 0.0  # the sum turns -0.0 into 0.0
    adds_up_exactly = (weights < EXACT / (4 * most_nodes)) | (weights == np.inf)
    if not (adds_up_exactly & (weights >= 0)).all():
        raise _Refused("a weight is negative, NaN or huge")
    return weights
