"""Check a reading, and put it in an order that depends on its content alone."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.id_index import IdIndex
from neo4j_frp.database.read.reading import MISSING, Reading, TurnStatement
from neo4j_frp.database.read.weights import effective_weight, has_months, read_weight
from neo4j_frp.errors import InputError, short_repr, stored_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys, is_key
from neo4j_frp.graph.turns import NONE_FORBIDDEN, renumbered, stated_turns
from neo4j_frp.graph.weights import check_sums, read_weights
from neo4j_frp.graph.whole import as_integer_if_whole
from neo4j_frp.kernels.csr import Flags, Floats, Ids, Ints

BY_ELEMENT_ID = "go by element id: key=None in Python, elementIds: true in Cypher, or --element-ids"


@dataclass
class Snapshot:
    """The projection as it was read and checked. Edges are ordered by their ends' keys, then by weight.

    A *row* is the position of a relationship in that order.
    """

    graph: Graph  # as if nothing were closed
    node_ids: Ints
    node_closed: Flags
    element_ids: NDArray[np.bytes_]
    own_closed: Flags  # row -> whether it is closed itself
    closed: Flags  # row -> whether it or one of its ends is closed
    relationship_keys: list[Any]  # row -> [type, key]; empty when the projection names none
    turn_statements: dict[bytes, TurnStatement]  # by element id
    ids: IdIndex
    # For `ValueNotices`. After changes from the feed, they cover only what those brought.
    defaulted: int  # how many rows have the projection's default weight
    unclear_closures: list[Any]  # the values that say neither closed nor open

    @property
    def relationship_count(self) -> int:
        return self.graph.edge_count

    @cached_property
    def open_graph(self) -> Graph:
        """The graph as lookups must see it: closed edges weigh infinity."""
        if not self.closed.any():
            return self.graph
        return self.graph.reweighted(np.where(self.closed, np.inf, self.graph.weight))

    def as_reading(self) -> Reading:
        """Its columns, with the same nodes and rows in the same order."""
        graph = self.graph
        return Reading(
            node_ids=self.node_ids,
            node_keys=graph.nodes,
            node_closed=self.node_closed,
            zones=self.node_ids[graph.zone_nodes],
            sources=self.node_ids[graph.tail],
            targets=self.node_ids[graph.head],
            element_ids=self.element_ids,
            weights=graph.plain_weights(),
            closed=self.own_closed,
            relationship_keys=self.relationship_keys,
            turn_statements=self.turn_statements,
        )


def end_codes(tail: NDArray[Any], head: NDArray[Any]) -> Ints:
    """One number for each edge that sorts as its (tail, head) does."""
    codes: Ints = tail.astype(np.int64) << 32 | head
    return codes


def take_snapshot(reading: Reading, projection: Projection) -> Snapshot:
    """Raises `InputError` for a key or a weight that cannot be used."""
    keys, numbers = _number_nodes(reading, projection)
    by_number = np.argsort(numbers)
    node_ids = reading.node_ids[by_number]
    node_closed = reading.node_closed[by_number]

    # Leave out the relationships with an end outside the projection.
    source_nodes = _nodes_with_ids(node_ids, reading.sources)
    target_nodes = _nodes_with_ids(node_ids, reading.targets)
    inside = (source_nodes >= 0) & (target_nodes >= 0)
    rows = _Rows(
        keys=keys,
        tails=source_nodes[inside].astype(np.uint32),
        heads=target_nodes[inside].astype(np.uint32),
        element_ids=reading.element_ids[inside],
    )
    stored_weights = reading.weights if inside.all() else list(compress(reading.weights, inside))
    relationship_keys = list(compress(reading.relationship_keys, inside))

    weights, integral, defaulted = _checked_weights(rows, stored_weights, projection)
    if projection.query is not None:
        rows.refuse_repeats(
            zip(rows.element_ids.tolist(), rows.tails.tolist(), strict=True),
            problem="comes from the query twice in one direction. Return it once, with DISTINCT.",
        )
    if projection.relationship_key:
        _check_relationship_keys(rows, relationship_keys, projection.relationship_key)

    order = np.lexsort((weights, end_codes(rows.tails, rows.heads)))
    graph = Graph(
        keys,
        rows.tails[order],
        rows.heads[order],
        weights[order],
        directed=projection.directed,
        integral=integral,
        zones=np.flatnonzero(np.isin(node_ids, reading.zones)).astype(np.uint32),
        turns=renumbered(_forbidden_turns(rows, reading, projection), old_edges=order),
    )
    element_ids = rows.element_ids[order]
    own_closed = reading.closed[inside][order]
    if relationship_keys:
        relationship_keys = [relationship_keys[row] for row in order]
    ids = IdIndex(node_ids, element_ids)
    return Snapshot(
        graph=graph,
        node_ids=node_ids,
        node_closed=node_closed,
        element_ids=element_ids,
        own_closed=own_closed,
        closed=own_closed | node_closed[graph.tail] | node_closed[graph.head],
        relationship_keys=relationship_keys,
        turn_statements=reading.turn_statements,
        ids=ids,
        defaulted=defaulted,
        unclear_closures=[value for id, value in reading.unclear_closures.items() if ids.has(id)],
    )


@dataclass
class _Rows:
    """The relationships before they are sorted, with what it takes to name one in an error."""

    keys: Keys
    tails: Ids
    heads: Ids
    element_ids: NDArray[np.bytes_]

    def describe(self, row: int) -> str:
        source, target = self.keys.of([self.tails[row], self.heads[row]])
        element_id = self.element_ids[row].decode()
        return f"The relationship {element_id} from {stored_repr(source)} to {stored_repr(target)}"

    def refuse_repeats(self, identities: Iterable[Hashable], *, problem: str) -> None:
        seen: set[Hashable] = set()
        for row, identity in enumerate(identities):
            if identity in seen:
                raise InputError(f"{self.describe(row)} {problem}")
            seen.add(identity)


def _checked_weights(rows: _Rows, values: list[Any], projection: Projection) -> tuple[Floats, bool, int]:
    """The weights as an array, whether all are integers, and for how many the default stands in."""
    unreadable = []
    if not set(map(type, values)) <= {int}:
        stored = values
        values = list(map(read_weight, stored))
        unreadable = [row for row, weight in enumerate(values) if weight is None]
        for row in unreadable:
            values[row] = effective_weight(stored[row], projection)
    weight_name = f"its {short_repr(projection.weight)}" if projection.weight else "the query's weight"
    fix = f"Make {weight_name} a number, or give the projection a default_weight."
    if unreadable and has_months(values[unreadable[0]]):
        fix = "A month has no fixed length, so give the duration in days or less."
    weights, integral = read_weights(values, rows.describe, fix)
    check_sums(weights, len(rows.keys), integral=integral)
    return weights, integral, len(unreadable)


def _forbidden_turns(rows: _Rows, reading: Reading, projection: Projection) -> Ids:
    statements = reading.turn_statements
    if not statements:
        return NONE_FORBIDDEN
    by_row = {row: statements[id] for row, id in enumerate(rows.element_ids.tolist()) if id in statements}
    return stated_turns(
        {row: each.turn_id for row, each in by_row.items() if each.turn_id is not None},
        {row: each.no_turns for row, each in by_row.items() if each.no_turns is not None},
        tail=rows.tails,
        head=rows.heads,
        directed=projection.directed,
        describe=rows.describe,
    )


def _check_relationship_keys(rows: _Rows, types_and_keys: list[Any], property_name: str) -> None:
    name = short_repr(property_name)
    for row, (_, key) in enumerate(types_and_keys):
        if not is_key(as_integer_if_whole(key)):
            raise InputError(f"{rows.describe(row)} has no integer or text key {name}. Give it one.")
    rows.refuse_repeats(
        zip(rows.tails.tolist(), rows.heads.tolist(), map(tuple, types_and_keys), strict=True),
        problem=f"has the same {name} as a parallel one. Make them differ.",
    )


def _number_nodes(reading: Reading, projection: Projection) -> tuple[Keys, Ids]:
    """The keys, and the number that each node of the reading gets."""
    try:
        keys, (numbers,) = Keys.number(reading.node_keys)
    except InputError:
        raise _unusable_key(reading, projection) from None
    if len(keys) < len(numbers):
        key, count = Counter(reading.node_keys).most_common(1)[0]
        example_id = reading.node_ids[reading.node_keys.index(key)]
        raise InputError(
            f"The key {short_repr(projection.key)} = {stored_repr(key)} repeats on {count} nodes, "
            f"one of them with id {example_id}. Make it unique, use another key, or {BY_ELEMENT_ID}."
        )
    return keys, numbers


def _unusable_key(reading: Reading, projection: Projection) -> InputError:
    name = short_repr(projection.key)
    first, *others = [node for node, key in enumerate(reading.node_keys) if not is_key(key)]
    key = reading.node_keys[first]
    if key == MISSING:
        problem = f"no key {name}"
    else:
        problem = f"the key {name} = {stored_repr(key)}, neither integer nor text"
    if others:
        problem += f" ({len(others)} more have no usable key)"
    return InputError(
        f"The node with id {reading.node_ids[first]} has {problem}. Give every node a unique integer "
        f"or text there, choose another key or label, or {BY_ELEMENT_ID}."
    )


def _nodes_with_ids(node_ids: Ints, wanted: Ints) -> Ints:
    """The node that has each id, or -1."""
    if not len(node_ids):
        return np.full(len(wanted), -1)
    by_id = np.argsort(node_ids)
    found = by_id.take(np.searchsorted(node_ids[by_id], wanted), mode="clip")
    return np.where(node_ids[found] == wanted, found, -1)
