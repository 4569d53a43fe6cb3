"""A projection's columns as the server sent them, not yet checked."""

import logging
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple

import neo4j
import numpy as np
import xxhash
from numpy.typing import NDArray

from neo4j_frp.database.read.closures import closes, is_unclear
from neo4j_frp.graph.whole import as_integer_if_whole
from neo4j_frp.kernels.csr import Flags, Ints

log = logging.getLogger(__name__)

MISSING: dict[str, Any] = {}  # how a null travels


class TurnStatement(NamedTuple):
    """A relationship's `frpTurnId` and `frpNoTurns`. One of them may be `None`."""

    turn_id: Any
    no_turns: Any


@dataclass
class Reading:
    """A *row* is the position of a relationship in the columns from `sources` on."""

    node_ids: Ints
    node_keys: list[Any]
    node_closed: Flags
    zones: Ints  # node ids
    sources: Ints  # node ids; an end may lie outside the projection
    targets: Ints
    element_ids: NDArray[np.bytes_]
    weights: list[Any]
    closed: Flags
    relationship_keys: list[Any]  # [type, key], or empty when the projection names none
    turn_statements: dict[bytes, TurnStatement]  # by element id, for the few rows that have one
    # The values that say neither closed nor open, by a node's id or a relationship's element id
    unclear_closures: dict[int | str, Any] = field(default_factory=dict)
    digest: str = ""  # equal for readings with the same content; empty once a reading has been edited

    def only(self, *, nodes: Flags, rows: Flags) -> "Reading":
        """A copy with just the nodes and the rows that are flagged."""
        turn_statements = self.turn_statements
        if turn_statements:
            gone = set(self.element_ids[~rows].tolist())
            turn_statements = {id: each for id, each in turn_statements.items() if id not in gone}
        return Reading(
            node_ids=self.node_ids[nodes],
            node_keys=list(compress(self.node_keys, nodes.tolist())),
            node_closed=self.node_closed[nodes],
            zones=np.setdiff1d(self.zones, self.node_ids[~nodes]),
            sources=self.sources[rows],
            targets=self.targets[rows],
            element_ids=self.element_ids[rows],
            weights=list(compress(self.weights, rows.tolist())),
            closed=self.closed[rows],
            relationship_keys=list(compress(self.relationship_keys, rows.tolist())),
            turn_statements=turn_statements,
            unclear_closures=self.unclear_closures,
        )

    def plus(self, other: "Reading") -> "Reading":
        """A copy with the other's nodes and rows after its own."""
        return Reading(
            node_ids=np.append(self.node_ids, other.node_ids),
            node_keys=self.node_keys + other.node_keys,
            node_closed=np.append(self.node_closed, other.node_closed),
            zones=np.append(self.zones, other.zones),
            sources=np.append(self.sources, other.sources),
            targets=np.append(self.targets, other.targets),
            element_ids=np.append(self.element_ids, other.element_ids),
            weights=self.weights + other.weights,
            closed=np.append(self.closed, other.closed),
            relationship_keys=self.relationship_keys + other.relationship_keys,
            turn_statements=self.turn_statements | other.turn_statements,
            unclear_closures=self.unclear_closures | other.unclear_closures,
        )


class ReadingBuilder:
    """Packs each chunk into arrays as it arrives, so that few Python objects are alive at once."""

    def __init__(self) -> None:
        # Each column of arrays starts with an empty one, so that it can be joined even without a chunk.
        self._node_ids = [np.empty(0, np.int64)]
        self._node_keys: list[Any] = []
        self._node_closed = [np.empty(0, np.bool_)]
        self._zones = [np.empty(0, np.int64)]
        self._degrees = [np.empty(0, np.int64)]
        self._sources = [np.empty(0, np.int64)]
        self._targets = [np.empty(0, np.int64)]
        self._element_ids = [np.empty(0, "S1")]
        self._weights: list[Any] = []
        self._closed = [np.empty(0, np.bool_)]
        self._relationship_keys: list[Any] = []
        self._turn_statements: dict[bytes, TurnStatement] = {}
        self._unclear_closures: dict[int | str, Any] = {}
        self._digest = xxhash.xxh3_128()

    def add_nodes(self, chunk: neo4j.Record) -> None:
        ids = np.array(chunk["ids"], np.int64)
        self._add_array(self._node_ids, ids)
        keys = chunk["keys"]
        if float in set(map(type, keys)):
            keys = list(map(as_integer_if_whole, keys))
        self._add_values(self._node_keys, keys)
        self._add_array(self._node_closed, np.isin(ids, self._closed_among(chunk["closures"])))
        self._add_array(self._zones, np.array(chunk["zones"], np.int64))
        self._degrees.append(np.array(chunk["degrees"], np.int64))  # not part of the reading or its digest

    def add_relationships(self, chunk: neo4j.Record) -> None:
        ids = chunk["ids"]
        closed_ids = set(self._closed_among(chunk["closures"]))
        self._add_array(self._sources, np.array(chunk["sources"], np.int64))
        self._add_array(self._targets, np.array(chunk["targets"], np.int64))
        self._add_array(self._element_ids, np.array(ids, np.bytes_))
        self._add_values(self._weights, chunk["weights"])
        self._add_array(self._closed, np.fromiter(map(closed_ids.__contains__, ids), np.bool_, len(ids)))
        self._add_values(self._relationship_keys, chunk["keys"])
        for id, turn_id, no_turns in chunk["turns"]:
            self._turn_statements[id.encode()] = TurnStatement(turn_id, no_turns)
            self._digest.update(repr((id, turn_id, no_turns)).encode())
        log.info("Reading the graph: %s relationships", f"{len(self._weights):,}")

    def node_ids(self) -> Ints:
        return np.concatenate(self._node_ids)

    def degrees(self) -> Ints:
        """For each node so far, how many relationships of the projection's types leave it."""
        return np.concatenate(self._degrees)

    def end_node_ids(self) -> Ints:
        """The ids of the nodes at which the relationships so far start or end, each once."""
        return np.unique(np.concatenate(self._sources + self._targets))

    def reading(self) -> Reading:
        return Reading(
            node_ids=self.node_ids(),
            node_keys=self._node_keys,
            node_closed=np.concatenate(self._node_closed),
            zones=np.concatenate(self._zones),
            sources=np.concatenate(self._sources),
            targets=np.concatenate(self._targets),
            element_ids=np.concatenate(self._element_ids),
            weights=self._weights,
            closed=np.concatenate(self._closed),
            relationship_keys=self._relationship_keys,
            turn_statements=self._turn_statements,
            unclear_closures=self._unclear_closures,
            digest=self._digest.hexdigest(),
        )

    def _closed_among(self, closures: list[list[Any]]) -> list[Any]:
        """The ids of those that are closed. Unclear values are noted."""
        closed = []
        for id, value in closures:
            if closes(value):
                closed.append(id)
            elif is_unclear(value):
                self._unclear_closures[id] = value
                self._digest.update(repr((id, value)).encode())
        return closed

    def _add_array(self, column: list[NDArray[Any]], array: NDArray[Any]) -> None:
        column.append(array)
        self._digest.update(array.data)

    def _add_values(self, column: list[Any], values: list[Any]) -> None:
        column.extend(values)
        self._digest.update(repr(values).encode())
