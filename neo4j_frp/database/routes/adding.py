"""Add routes, or replace stored ones, touching only the relationships whose entries change."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from neo4j_frp.database.bolt.server import Run, TransactionTooLarge
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.routes import lists as entries
from neo4j_frp.database.routes.lists import Holdings, Lists
from neo4j_frp.database.routes.route_set import Header, RouteSet, Steps
from neo4j_frp.database.routes.solved import SolvedRoute
from neo4j_frp.database.write import rows
from neo4j_frp.database.write.rows import GraphChanged
from neo4j_frp.errors import InputError, in_bytes, short_repr

log = logging.getLogger(__name__)


@dataclass
class _Batch:
    """Routes that one transaction rewrites whole."""

    routes: list[SolvedRoute] = field(default_factory=list)
    ids: set[str] = field(default_factory=set)  # of the relationships on which their entries change
    heap_bytes: int = 0

    @property
    def is_short(self) -> bool:
        return len(self.ids) <= entries.MOST_RELATIONSHIPS and self.heap_bytes <= rows.BYTES_A_BATCH


class RoutesToStore:
    """Routes that were solved together, and how they differ from what is stored. Making one only reads.

    Args:
        route_set: Where they go.
        routes: One or more.
        headers: Those of them that were stored, as read before their moment. So nothing newer is overwritten.
    """

    def __init__(
        self, route_set: RouteSet, routes: Sequence[SolvedRoute], headers: Mapping[str, Header]
    ) -> None:
        self._set = route_set
        self._routes = routes
        self._headers = headers
        self._moment = routes[0].moment
        self._spec = self._moment.frozen.replica.spec
        self._lists = Lists(route_set.prefix, self._spec.projection.key)
        self._name_length = max(len(route.name) for route in routes)
        self._edits = {edit.element_id: edit for edit in entries.additions(routes)}
        self._stored_nodes = route_set.stored_nodes([route.name for route in routes])
        self._holdings = self._read_holdings()

    def store(self) -> tuple[set[str], set[str]]:
        """Return the names that were written, and those that must be solved again."""
        new = [route for route in self._routes if route.name not in self._holdings.deltas]
        changed = []
        unchanged = {}
        for route in self._routes:
            if self._is_stored_as_it_is(route):
                unchanged[route.name] = route.digest
            elif route.name in self._holdings.deltas:
                changed.append(route)

        if self._set.callers_transaction is not None:
            batches = [self._one_batch_for_the_caller(changed + new)]
            new = []
        else:
            self._check_each_fits([*changed, *(route for route in new if route.wanted.keep_current)])
            if self._fit_one_batch(new):
                changed += new
                new = []
            batches = list(self._batches(changed))

        again = self._add_in_steps(new) if new else set()
        for number, batch in enumerate(batches):
            log.info("Storing routes: %d%%", 100 * number // len(batches))
            again |= self._rewrite(batch)
        self._set.confirm(unchanged, as_of=self._moment.as_of, fingerprint=self._moment.fingerprint)
        return {route.name for route in self._routes} - unchanged.keys() - again, again

    # What is stored

    def _read_holdings(self) -> Holdings:
        """A stored route's relationships are found by its keys, and by a scan if some are not there."""
        read = self._set.read
        if self._set.properties(read) is None:
            self._check_prefix_is_free()
            return Holdings()

        # Someone may have deleted one of a route's two nodes by hand.
        nodes_of = self._stored_nodes
        stored = [
            route.name for route in self._routes if route.name in self._headers or route.name in nodes_of
        ]
        ids = set(self._edits) | self._ids_along(nodes_of)
        holdings = self._lists.inspect(read, ids, stored, to_write=self._edits)
        incomplete = []
        for name in stored:
            if name not in nodes_of or len(holdings.deltas[name]) < len(nodes_of[name]) - 1:
                incomplete.append(name)
        if incomplete:
            others = self._lists.holders(read, incomplete).keys() - ids
            more = self._lists.inspect(read, others, stored, to_write=())
            holdings.lengths |= more.lengths
            for name, deltas in more.deltas.items():
                holdings.deltas[name] |= deltas
        return holdings

    def _check_prefix_is_free(self) -> None:
        def check_again(run: Run) -> None:
            if self._set.properties(run) is None:
                self._lists.check_unused(run)

        try:
            self._lists.check_unused(self._set.read)
        except InputError:  # the lists may be those of a writer who has only just begun
            self._set.atomically(self._spec, check_again)
            raise GraphChanged from None

    def _ids_along(self, nodes_of: dict[str, list[Any]]) -> set[str]:
        """All relationships of today from each of these routes' nodes to the next."""
        frozen = self._moment.frozen
        steps = {step for nodes in nodes_of.values() for step in pairwise(nodes)}
        return set(frozen.overlay.element_ids(np.array(_edges_along(frozen, steps), np.int64)))

    def _is_stored_as_it_is(self, route: SolvedRoute) -> bool:
        has_both_nodes = route.name in self._headers and route.name in self._stored_nodes
        return (
            has_both_nodes
            and self._headers[route.name].digest == route.digest
            and not self._changed_ids(route)
        )

    def _changed_ids(self, route: SolvedRoute) -> set[str]:
        new = dict(zip(route.element_ids(), route.table.deltas.tolist(), strict=True))
        old = self._holdings.deltas.get(route.name, {})
        if route.name not in self._headers:
            return new.keys() | old.keys()
        return {element_id for element_id, _ in new.items() ^ old.items()}

    # Sharing the routes among transactions

    def _add(self, batch: _Batch, route: SolvedRoute) -> None:
        ids = self._changed_ids(route) - batch.ids
        batch.routes.append(route)
        batch.ids |= ids
        batch.heap_bytes += route.heap_bytes + sum(map(self._heap_bytes_of, ids))

    def _heap_bytes_of(self, element_id: str) -> int:
        length = self._holdings.lengths.get(element_id, 0)
        if element_id in self._edits:
            length += len(self._edits[element_id].names)
        return entries.heap_bytes(length, self._name_length)

    def _fit_one_batch(self, routes: list[SolvedRoute]) -> bool:
        batch = _Batch()
        for route in routes:
            self._add(batch, route)
            if not batch.is_short:
                return len(routes) == 1
        return True

    def _batches(self, routes: list[SolvedRoute]) -> Iterator[_Batch]:
        """Routes with the same middle edge come together, since they share many relationships."""
        batch = _Batch()
        for route in sorted(routes, key=_middle_edge):
            self._add(batch, route)
            if not batch.is_short:
                yield batch
                batch = _Batch()
        if batch.routes:
            yield batch

    def _one_batch_for_the_caller(self, routes: list[SolvedRoute]) -> _Batch:
        batch = _Batch()
        for route in routes:
            self._add(batch, route)
        check_fits_one_transaction(self._set, batch.heap_bytes)
        return batch

    def _check_each_fits(self, routes: list[SolvedRoute]) -> None:
        """A route is rewritten in one transaction, with the whole lists of its relationships."""
        heaviest = 0
        name = ""
        for route in routes:
            needed = route.heap_bytes + sum(map(self._heap_bytes_of, route.element_ids()))
            if needed > heaviest:
                heaviest = needed
                name = route.name
        if heaviest <= rows.BYTES_A_BATCH:
            return
        available = self._set.server.transaction_memory()
        if heaviest + rows.BYTES_A_BATCH > available:
            raise InputError(
                f"So many routes share the relationships of {short_repr(name)} that rewriting it takes about "
                f"{in_bytes(heaviest + rows.BYTES_A_BATCH)} in one transaction, and Neo4j can spare "
                f"{in_bytes(available)}. Store fewer routes or shorter names, or give Neo4j more heap."
            )

    # Writing

    def _rewrite(self, batch: _Batch) -> set[str]:
        """Return the names that were not written, since another writer or a commit came first."""

        def rewrite(run: Run) -> set[str]:
            routes = self._still_as_read(run, batch.routes)
            if not routes:
                return set()
            self._set.prepare(run)
            self._set.save(run, routes)
            edits = {edit.element_id: edit for edit in entries.additions(routes)}
            changes = [
                edits.get(element_id) or entries.removal(element_id) for element_id in sorted(batch.ids)
            ]
            if self._lists.edit(run, changes, dropped=[route.name for route in routes]):
                raise GraphChanged
            return {route.name for route in routes}

        names = {route.name for route in batch.routes}
        try:
            return names - self._set.atomically(self._spec, rewrite) if names else set()
        except GraphChanged:
            return names

    def _still_as_read(self, run: Run, routes: list[SolvedRoute]) -> list[SolvedRoute]:
        today = self._set.headers(run, [route.name for route in routes])
        return [
            route for route in routes if _version(today, route.name) == _version(self._headers, route.name)
        ]

    def _add_in_steps(self, routes: list[SolvedRoute]) -> set[str]:
        """First all entries, and then the nodes. Return the names that must be solved again."""
        self._set.atomically(self._spec, self._set.prepare)
        entry_count = sum(len(route.table.edges) for route in routes)
        with self._set.in_steps(self._spec, entry_count) as steps:
            self._set.check_ready(self._set.read)
            still_new = self._still_as_read(self._set.read, routes)
            again = {route.name for route in routes} - {route.name for route in still_new}
            if not still_new:
                return again
            steps.begin([route.name for route in still_new])
            missed = self._add_entries(steps, still_new)
            whole = [route for route in still_new if route.name not in missed]
            for batch in rows.batched(whole, lambda route: route.heap_bytes):
                steps.do(partial(self._set.save, routes=batch))
            if not missed:  # or else the next attempt takes their entries out again
                steps.finish()
        return again | missed

    def _add_entries(self, steps: Steps, routes: list[SolvedRoute]) -> set[str]:
        """Return the names of the routes of which a relationship has been deleted meanwhile."""
        edits = list(self._edits.values()) if len(routes) == len(self._routes) else entries.additions(routes)
        missed = set()
        done = 0
        for batch in entries.in_batches(edits, self._holdings.lengths, self._name_length):
            log.info("Storing routes: %d%%", 100 * done // len(edits))
            done += len(batch)
            # Should a lost connection hide that a step was committed, its repeat must not add them twice.
            names = {name for edit in batch for name in edit.names}
            for edit in steps.do(partial(self._lists.edit, edits=batch, dropped=names)):
                missed.update(edit.names)
        return missed


def check_fits_one_transaction(route_set: RouteSet, needed: int) -> None:
    """A caller's own transaction cannot be split."""
    if needed > rows.BYTES_A_BATCH and needed > (available := route_set.server.transaction_memory()):
        raise TransactionTooLarge(
            f"These routes need about {in_bytes(needed)} in one transaction, and Neo4j can spare "
            f"{in_bytes(available)}. Use the frp command or Python, which write in steps, "
            "or give Neo4j more heap."
        )


def _version(headers: Mapping[str, Header], name: str) -> tuple[str, str] | None:
    """A route may be rewritten and then rewritten back, which its digest alone would not show."""
    if name not in headers:
        return None
    return headers[name].digest, headers[name].written_at


def _edges_along(frozen: FrozenOracle, steps: set[tuple[Any, Any]]) -> list[int]:
    edges = []
    for source, target in steps:
        if frozen.has_nodes([source, target]):
            edges += frozen.overlay.edges_between(source, target)
    return edges


def _middle_edge(route: SolvedRoute) -> int:
    edges = route.table.edges
    return int(edges[len(edges) // 2]) if len(edges) > 0 else 0
