"""Failures and changed weights that a caller has fixed, and what they mean in each state of the graph."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from neo4j_frp.database.sync.refresh import Content
from neo4j_frp.database.sync.working_copy import WorkingCopy
from neo4j_frp.errors import NegativeCycleError
from neo4j_frp.graph import Key
from neo4j_frp.oracles import Oracle
from neo4j_frp.oracles.extended import ExtendedOracle


class Link(NamedTuple):
    """A name for relationships that stays good while the database changes.

    Neo4j gives the element id of a deleted relationship to a new one, so the ends must match as well.
    """

    element_id: str | None  # `None` for every relationship from the first end to the second
    ends: tuple[Key, Key] | None  # `None` if they are not known


class Numbered(NamedTuple):
    """A scenario in the numbers of one state's oracle. What that state lacks is left out."""

    failed_edges: list[int]
    failed_nodes: frozenset[Key]
    weights: dict[int, float]


class Applied:
    """A scenario on one oracle. It does not keep the content alive that the oracle belongs to."""

    def __init__(self, numbered: Numbered, weights: dict[int, float], content: Content) -> None:
        self.numbered = numbered
        self.weights = weights  # without those of closed edges, since a closure outranks a weight
        self.base = content.oracle
        self.graph = content.snapshot.graph
        self.version = content.version  # the last one that it is known to hold for

    @cached_property
    def oracle(self) -> Oracle | ExtendedOracle:
        numbered = self.numbered
        return self.base.scenario(numbered.failed_edges, list(numbered.failed_nodes), self.weights)


class Scenario:
    """It never changes, and any thread may use it. Of two weights for one relationship, the later holds."""

    def __init__(
        self,
        failed_links: Iterable[Link],
        failed_nodes: Iterable[Key],
        weights: Iterable[tuple[Link, float]],
    ) -> None:
        self.failed_links = list(failed_links)
        self.failed_nodes = list(failed_nodes)
        self.weights = list(weights)
        self.has_negative_weights = any(weight < 0 for _, weight in self.weights)
        self._applied: WeakKeyDictionary[Content, Applied] = WeakKeyDictionary()

    def followed_by(self, other: "Scenario") -> "Scenario":
        return Scenario(
            failed_links=self.failed_links + other.failed_links,
            failed_nodes=self.failed_nodes + other.failed_nodes,
            weights=self.weights + other.weights,
        )

    def applied_to(self, content: Content) -> Applied:
        """For a working copy, call it and use the result inside one `with content`."""
        last = self._applied.get(content)
        if last is not None and last.version == content.version:
            return last
        # A working copy gets another graph whenever a node or a relationship comes, goes or is renamed.
        if last is not None and last.graph is content.snapshot.graph:
            numbered = last.numbered
        else:
            numbered = self._numbered(content)
        weights = _on_open_edges(numbered.weights, content)
        if last is not None and last.base is content.oracle and last.weights == weights:
            last.version = content.version  # its oracle sees the working copy's new weights
            return last
        applied = Applied(numbered, weights, content)
        if weights:
            _check_for_negative_cycles(applied, content)
        self._applied[content] = applied
        return applied

    def _numbered(self, content: Content) -> Numbered:
        keys = content.snapshot.graph.keys
        return Numbered(
            failed_edges=[edge for link in self.failed_links for edge in _edges_of(link, content)],
            failed_nodes=frozenset(key for key in self.failed_nodes if key in keys),
            weights={edge: weight for link, weight in self.weights for edge in _edges_of(link, content)},
        )


def _on_open_edges(weights: dict[int, float], content: Content) -> dict[int, float]:
    edges = np.fromiter(weights, np.int64, len(weights))
    open_edges = edges[content.open_weights(edges) < math.inf]
    return {edge: weights[edge] for edge in open_edges.tolist()}


def _edges_of(link: Link, content: Content) -> list[int]:
    graph = content.snapshot.graph
    if link.ends is not None and not all(end in graph.keys for end in link.ends):
        return []
    if link.element_id is None:
        assert link.ends is not None
        return content.edges_between(*link.ends)
    if link.ends is not None:
        ends = set(map(graph.keys.node, link.ends))  # in any order, as a query may return both directions
        rows = content.snapshot.ids.rows(link.element_id)
        if not any({graph.tail.item(row), graph.head.item(row)} == ends for row in rows):
            return []
    return content.edges_of(link.element_id)


def _check_for_negative_cycles(applied: Applied, content: Content) -> None:
    """Making the oracle finds them. The error is to name relationships, and not edges."""
    if isinstance(content, WorkingCopy):  # neither it nor a scenario on it has negative weights
        return
    try:
        _ = applied.oracle
    except NegativeCycleError as error:
        raise NegativeCycleError(error.cycle, content.element_ids(list(error.edges)), error.weight) from None
