"""Keep the routes under one prefix current: rewrite those that commits affect, and confirm the others.

A *round* looks at the graph as it is by then, so any number of commits cost one round. It writes only what
differs, so the round that follows our own writes finds nothing to do.

Several keepers may watch the same routes, and none is in charge. One that finds a route rewritten for the
very graph that it sees itself takes the route as it is. So they do not fight over equally short routes.
"""

import time
from contextlib import suppress
from typing import Any, NamedTuple

from neo4j_frp.analysis.routes.named import StoredRoute
from neo4j_frp.database.routes.adding import RoutesToStore
from neo4j_frp.database.routes.affected import Footprint, affected
from neo4j_frp.database.routes.graph_state import GraphState
from neo4j_frp.database.routes.removing import mend
from neo4j_frp.database.routes.route_set import Header, RouteSet
from neo4j_frp.database.routes.solved import Freeze, Moment, solve
from neo4j_frp.database.write.rows import GraphChanged

# Confirming is a commit, after which every client without the plugin reads its graph again. So it is rare.
SECONDS_BETWEEN_CONFIRMATIONS = 5.0  # while the graph changes
SECONDS_BETWEEN_QUIET_CONFIRMATIONS = 60.0


class Round(NamedTuple):
    watched: int  # how many routes
    solved: int  # how many of them were computed again
    written: list[str]  # the names of those that were rewritten
    left: int  # how many are not known to be current, as a commit or another writer came first


class _Known(NamedTuple):
    """A route that was stored with this digest, and true of the last round's graph."""

    digest: str
    footprint: Footprint


class RouteKeeper:
    """One thread calls `catch_up` again and again. `only_kept` limits it to routes with `keepCurrent`."""

    def __init__(self, route_set: RouteSet, freeze: Freeze, *, only_kept: bool) -> None:
        self._set = route_set
        self._freeze = freeze
        self._only_kept = only_kept
        self._headers: dict[str, Header] = {}
        self._revision: object = None  # of the set, when the headers were read
        self._known: dict[str, _Known] = {}
        self._last: GraphState | None = None
        self._confirmed_at = time.monotonic()
        self._confirmed_fingerprint = ""
        self._current_at = time.monotonic()

    @property
    def lag(self) -> float:
        """Seconds since the last time of which all its routes are known to be true. Any thread may ask."""
        return time.monotonic() - self._current_at

    def catch_up(self) -> Round:
        """After an error it may be called again."""
        began = time.monotonic()
        mend(self._set)
        as_of = self._set.now()
        self._read_headers()
        if not self._headers:
            self._known = {}
            self._last = None
            self._current_at = began
            return Round(watched=0, solved=0, written=[], left=0)

        state = GraphState(self._freeze())
        if self._last is not None and self._last.snapshot is state.snapshot:
            state = self._last  # it has its hashes already
        moment = Moment(state, as_of)
        suspects = self._move_on_to(moment)
        written = self._solve_again(suspects, moment)
        self._confirm_if_due(moment)
        left = len(self._headers.keys() - self._known.keys())
        if left == 0:
            self._current_at = began
        return Round(watched=len(self._headers), solved=len(suspects), written=sorted(written), left=left)

    def _read_headers(self) -> None:
        properties = self._set.properties(self._set.read) or {}
        revision = properties.get("revision")
        is_quiet = time.monotonic() - self._confirmed_at >= SECONDS_BETWEEN_QUIET_CONFIRMATIONS
        if revision != self._revision or is_quiet:
            headers = self._set.headers(self._set.read)
            self._headers = {
                name: each for name, each in headers.items() if each.keep_current or not self._only_kept
            }
            self._revision = revision

    def _move_on_to(self, moment: Moment) -> dict[str, str | None]:
        """Keep the routes that are true of this moment. Return the others, each with any known digest."""
        last = self._last
        state = moment.state
        known = {
            name: each
            for name, each in self._known.items()
            if name in self._headers and self._headers[name].digest == each.digest
        }
        changed: set[str] = set()
        if last is not None:  # the first round trusts nothing, and so mends what was changed by hand
            known |= self._written_by_others(known, for_fingerprint=last.fingerprint)
            changed = affected({name: each.footprint for name, each in known.items()}, last, state)
            if moment.fingerprint != last.fingerprint:
                known |= self._written_by_others(known, for_fingerprint=moment.fingerprint)

        self._known = {name: each for name, each in known.items() if name not in changed}
        self._last = state
        suspects = self._headers.keys() - self._known.keys()
        return {name: known[name].digest if name in known else None for name in sorted(suspects)}

    def _written_by_others(self, known: dict[str, _Known], *, for_fingerprint: str) -> dict[str, _Known]:
        headers = self._headers
        names = [
            name for name in headers if name not in known and headers[name].fingerprint == for_fingerprint
        ]
        adopted = {}
        for detail in self._set.details(names):
            header = headers.get(detail.get("name", ""))
            if header is not None and detail.get("digest") == header.digest:
                with suppress(KeyError, IndexError, TypeError, ValueError):  # a damaged one is solved again
                    adopted[header.summary.name] = _known(header.digest, header.summary, detail)
        return adopted

    def _solve_again(self, suspects: dict[str, str | None], moment: Moment) -> set[str]:
        """Return the names of the routes that were written."""
        routes = solve(moment, {name: self._headers[name].wanted for name in suspects})
        to_store = [route for route in routes if route.digest != suspects[route.name]]
        written: set[str] = set()
        again = {route.name for route in to_store}
        if to_store:
            with suppress(GraphChanged):
                written, again = RoutesToStore(self._set, to_store, self._headers).store()
        for route in routes:
            if route.name not in again:
                self._known[route.name] = _known(route.digest, route.summary, route.detail())
        if again:
            self._revision = None
        return written

    def _confirm_if_due(self, moment: Moment) -> None:
        has_changed = moment.fingerprint != self._confirmed_fingerprint
        pause = SECONDS_BETWEEN_CONFIRMATIONS if has_changed else SECONDS_BETWEEN_QUIET_CONFIRMATIONS
        if not self._confirmed_fingerprint and len(self._known) == len(self._headers):
            self._note_confirmation(moment)  # the first round has written or confirmed each route
        elif time.monotonic() - self._confirmed_at >= pause:
            digests = {name: each.digest for name, each in self._known.items()}
            self._set.confirm(digests, as_of=moment.as_of, fingerprint=moment.fingerprint)
            self._note_confirmation(moment)

    def _note_confirmation(self, moment: Moment) -> None:
        self._confirmed_at = time.monotonic()
        self._confirmed_fingerprint = moment.fingerprint


def _known(digest: str, summary: StoredRoute, detail: dict[str, Any]) -> _Known:
    return _Known(digest, Footprint.of(summary.source, summary.target, summary.distance, detail))
