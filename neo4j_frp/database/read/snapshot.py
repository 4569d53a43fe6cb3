"""Check a reading, and put it in an order that depends on its content alone."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.reading import MISSING, Reading
from neo4j_frp.errors import InputError, short_repr, stored
from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys, is_key
from neo4j_frp.graph.weights import check_sums, read_weights
from neo4j_frp.kernels.csr import Flags, Ids, Ints


class Finder:
    """Nodes and rows by the database's ids, at a tenth of a dictionary's size."""

    def __init__(self, node_ids: Ints, element_ids: NDArray[np.bytes_]) -> None:
        self._node_ids, self._element_ids = node_ids, element_ids

    def node(self, id: int) -> int | None:
        ids, nodes = self._by_id
        at = ids.searchsorted(id)
        return int(nodes[at]) if at < len(ids) and ids[at] == id else None

    def rows(self, element_id: str) -> list[int]:
        """Two, if a query returns the relationship in both directions."""
        (hashes, rows), wanted = self._by_hash, element_id.encode(errors="replace")
        found = rows[hashes.searchsorted(hash(wanted)) : hashes.searchsorted(hash(wanted), "right")]
        return [row for row in found.tolist() if self._element_ids[row] == wanted]

    def row(self, element_id: str) -> int | None:
        return next(iter(self.rows(element_id)), None)

    @cached_property
    def _by_id(self) -> tuple[Ints, Ints]:
        nodes = np.argsort(self._node_ids)
        return self._node_ids[nodes], nodes

    @cached_property
    def _by_hash(self) -> tuple[Ints, Ints]:
        hashes = np.fromiter(map(hash, self._element_ids.tolist()), np.int64, len(self._element_ids))
        rows = np.argsort(hashes)
        return hashes[rows], rows


@dataclass
class Snapshot:
    """The projection as it was read. Edges are ordered by their ends' keys, then by weight."""

    graph: Graph  # as if nothing were closed
    node_ids: Ints
    node_closed: Flags
    element_ids: NDArray[np.bytes_]
    own_closed: Flags  # edge -> whether it is closed itself
    closed: Flags  # edge -> whether it or one of its ends is closed
    relationship_keys: list[Any]  # edge -> [type, key]; empty when the projection names none
    finder: Finder

    @cached_property
    def open_graph(self) -> Graph:
        """The graph as lookups must see it: closed edges weigh infinity."""
        graph = self.graph
        return graph.reweighted(np.where(self.closed, np.inf, graph.weight)) if self.closed.any() else graph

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
        )


def end_codes(tail: NDArray[Any], head: NDArray[Any]) -> Ints:
    """One number for each edge that sorts as its (tail, head) does."""
    codes: Ints = tail.astype(np.int64) << 32 | head
    return codes


def take_snapshot(reading: Reading, projection: Projection) -> Snapshot:
    keys, numbers = _number_nodes(reading, projection)
    by_node = np.argsort(numbers)
    node_ids, node_closed = reading.node_ids[by_node], reading.node_closed[by_node]

    tail, head = (_nodes_with_ids(node_ids, ids) for ids in (reading.sources, reading.targets))
    inside = (tail >= 0) & (head >= 0)
    tails, heads, element_ids = (
        tail[inside].astype(np.uint32),
        head[inside].astype(np.uint32),
        reading.element_ids[inside],
    )
    values = reading.weights if inside.all() else list(compress(reading.weights, inside))
    relationship_keys = list(compress(reading.relationship_keys, inside))

    def describe(edge: int) -> str:
        source, target = map(stored, keys.of([tails[edge], heads[edge]]))
        return f"The relationship {element_ids[edge].decode()} from {source} to {target}"

    if not set(map(type, values)) <= {int}:
        values = [effective_weight(value, projection) for value in values]
    where = f"its {short_repr(projection.weight)}" if projection.weight else "the query's weight"
    fix = f"Make {where} a number, or give the projection a default_weight."
    weight, integral = read_weights(values, describe, fix)
    check_sums(weight, len(keys), integral=integral)

    if projection.query is not None:
        _refuse_repeats(
            zip(element_ids.tolist(), tails.tolist(), strict=True),
            describe,
            "comes from the query twice in one direction. Return it once, with DISTINCT.",
        )
    if name := projection.relationship_key:
        for edge, (_, key) in enumerate(relationship_keys):
            if not is_key(key):
                raise InputError(
                    f"{describe(edge)} has no integer or text key {short_repr(name)}. Give it one."
                )
        identities = zip(tails.tolist(), heads.tolist(), map(tuple, relationship_keys), strict=True)
        _refuse_repeats(
            identities, describe, f"has the same {short_repr(name)} as a parallel one. Make them differ."
        )

    order = np.lexsort((weight, end_codes(tails, heads)))
    zones = np.flatnonzero(np.isin(node_ids, reading.zones)).astype(np.uint32)
    graph = Graph(
        keys,
        tails[order],
        heads[order],
        weight[order],
        directed=projection.directed,
        integral=integral,
        zones=zones,
    )
    own_closed, element_ids = reading.closed[inside][order], element_ids[order]
    closed = own_closed | node_closed[graph.tail] | node_closed[graph.head]
    relationship_keys = [relationship_keys[edge] for edge in order] if relationship_keys else []
    return Snapshot(
        graph,
        node_ids,
        node_closed,
        element_ids,
        own_closed,
        closed,
        relationship_keys,
        Finder(node_ids, element_ids),
    )


def _number_nodes(reading: Reading, projection: Projection) -> tuple[Keys, Ids]:
    name = short_repr(projection.key)
    try:
        keys, (numbers,) = Keys.number(reading.node_keys)
    except InputError:
        bad = [i for i, key in enumerate(reading.node_keys) if not is_key(key)]
        key = reading.node_keys[bad[0]]
        has = (
            f"no key {name}"
            if key == MISSING
            else f"the key {name} = {stored(key)}, neither integer nor text"
        )
        more = f" ({len(bad) - 1} more have no usable key)" if bad[1:] else ""
        raise InputError(
            f"The node with id {reading.node_ids[bad[0]]} has {has}{more}. Give every node a unique integer "
            "or text there, or choose another key or label."
        ) from None
    if len(keys) < len(numbers):
        key, count = Counter(reading.node_keys).most_common(1)[0]
        one = reading.node_ids[reading.node_keys.index(key)]
        raise InputError(
            f"The key {name} = {stored(key)} repeats on {count} nodes, one of them with id {one}. "
            "Make it unique, or use another key."
        )
    return keys, numbers


def _nodes_with_ids(node_ids: Ints, wanted: Ints) -> Ints:
    """The node that has each id, or -1."""
    if not len(node_ids):
        return np.full(len(wanted), -1)
    by_id = np.argsort(node_ids)
    found = by_id.take(np.searchsorted(node_ids[by_id], wanted), mode="clip")
    return np.where(node_ids[found] == wanted, found, -1)


def effective_weight(value: Any, projection: Projection) -> Any:
    """A stored weight after the projection's default; `None` if there is neither."""
    if type(value) in (int, float) and not math.isnan(value):
        return value
    if projection.default_weight is not None:
        return projection.default_weight
    return None if value == MISSING else value


def _refuse_repeats(identities: Iterable[Hashable], describe: Callable[[int], str], problem: str) -> None:
    seen: dict[Hashable, int] = {}
    for edge, identity in enumerate(identities):
        if seen.setdefault(identity, edge) != edge:
            raise InputError(f"{describe(edge)} {problem}")
