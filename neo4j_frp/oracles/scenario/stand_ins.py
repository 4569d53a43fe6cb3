"""The copies that all scenarios of one oracle share.

A scenario keeps only its changes. When it needs an engine that has its weights, it borrows a *stand-in*: a
copy of the base oracle, with the same skeleton and weights of its own. *Loading* a scenario into one takes
back the last borrower's changes and makes the new ones, at the cost of what those touch. So hundreds of
scenarios take the memory of one copy, or of a few if several threads ask different ones at once.
"""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.planner import plan_oracle
from neo4j_frp.oracles.scenario.changes import Changes

MOST_STAND_INS = 4  # a further scenario waits until one is free
_GRAPHS_KEPT = 2
_SECONDS_BETWEEN_CHECKS = 0.1


@dataclass(frozen=True)
class _State:
    """One scenario, at one moment of a base whose own weights may change."""

    changes: Changes
    base_version: int


@dataclass(eq=False)
class _StandIn:
    state: _State  # that it has, or is being loaded with
    oracle: Oracle | None = None  # `None` while it is being loaded
    is_editable: bool = False
    borrowers: int = 0


class StandIns:
    """Any number of threads may use it. It does not hold its base, and is let go with that."""

    def __init__(self) -> None:
        self._all: list[_StandIn] = []  # the one that was borrowed last comes last
        self._changed = threading.Condition()
        self._graphs: deque[tuple[_State, Graph]] = deque(maxlen=_GRAPHS_KEPT)

    @property
    def is_empty(self) -> bool:
        return not self._all

    def has_loaded(self, base: Oracle, changes: Changes) -> bool:
        return self._find(_State(changes, base._version)) is not None

    def graph(self, base: Oracle, changes: Changes) -> Graph:
        """The scenario's graph, which never changes. Only the last few are kept."""
        state = _State(changes, base._version)
        for known_state, graph in self._graphs.copy():
            if known_state == state:
                return graph
        graph = changes.applied_to(base.graph)
        self._graphs.append((state, graph))
        return graph

    @contextmanager
    def borrowed(self, base: Oracle, changes: Changes) -> Iterator[Oracle]:
        """An oracle with the scenario's weights, for the time of the block."""
        state = _State(changes, base._version)
        stand_in, last = self._reserve(state)
        try:
            if stand_in.oracle is None:
                self._load(stand_in, base, last)
            assert stand_in.oracle is not None
            yield stand_in.oracle
        finally:
            with self._changed:
                stand_in.borrowers -= 1
                if stand_in.oracle is None:  # its loading was interrupted
                    self._all.remove(stand_in)
                self._changed.notify_all()

    def _find(self, state: _State) -> _StandIn | None:
        return next((each for each in self._all.copy() if each.state == state), None)

    def _reserve(self, state: _State) -> tuple[_StandIn, _StandIn | None]:
        """A stand-in that has this state; or one for the caller to load, and any that it replaces."""
        with self._changed:
            while True:
                loaded = self._find(state)
                idle = next((each for each in self._all if each.borrowers == 0), None)
                if loaded is not None and loaded.oracle is not None:
                    self._all.remove(loaded)
                    return self._lend(loaded), None
                if loaded is None and idle is not None:
                    self._all.remove(idle)
                    return self._lend(_StandIn(state)), idle
                if loaded is None and len(self._all) < MOST_STAND_INS:
                    return self._lend(_StandIn(state)), None
                self._changed.wait(_SECONDS_BETWEEN_CHECKS)
                stop_if_abandoned()

    def _lend(self, stand_in: _StandIn) -> _StandIn:
        stand_in.borrowers += 1
        self._all.append(stand_in)
        return stand_in

    def _load(self, stand_in: _StandIn, base: Oracle, last: _StandIn | None) -> None:
        changes = stand_in.state.changes
        oracle = None
        if not changes.needs_potentials(base.graph):
            oracle = _edited_copy(base, stand_in.state, last)
        stand_in.is_editable = oracle is not None
        if oracle is None:
            graph = self.graph(base, changes)
            oracle = base._refitted(graph) or plan_oracle(graph, "search", base._options)
        with self._changed:
            stand_in.oracle = oracle
            self._changed.notify_all()


_by_base: WeakKeyDictionary[Oracle, StandIns] = WeakKeyDictionary()


def stand_ins_of(base: Oracle) -> StandIns:
    return _by_base.setdefault(base, StandIns())


def _edited_copy(base: Oracle, state: _State, last: _StandIn | None) -> Oracle | None:
    """The last borrower's copy, or else a new one, in this state. `None` if the engine allows no copy."""
    edges = state.changes.edges
    if last is not None and last.oracle is not None and last.is_editable:
        copy = last.oracle
        if last.state.base_version == state.base_version:
            edges = np.union1d(edges, last.state.changes.edges)
        else:
            edges = np.union1d(
                edges, np.flatnonzero(copy.graph.weight != base.graph.weight).astype(np.uint32)
            )
    else:
        new_copy = base._editable()
        if new_copy is None:
            return None
        copy = new_copy

    weights = state.changes.weights_of(base.graph, edges)
    differs = weights != copy.graph.weight[edges]
    copy._set_weights(edges[differs], weights[differs])
    return copy
