"""Solve routes and store them, again for those that a commit or another writer has overtaken."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from neo4j_frp.analysis.routes.named import StoredRoute, read_routes, summary_list
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.routes.adding import RoutesToStore
from neo4j_frp.database.routes.graph_state import GraphState
from neo4j_frp.database.routes.lists import ROUTE_SUFFIXES
from neo4j_frp.database.routes.removing import mend
from neo4j_frp.database.routes.route_set import RouteSet, ensure_indexes
from neo4j_frp.database.routes.solved import Freeze, Moment, SolvedRoute, Wanted, solve
from neo4j_frp.database.write.rows import GraphChanged, refuse_projected_names
from neo4j_frp.errors import DatabaseError, InputError, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.graph.results import ResultList

_ATTEMPTS = 5


class WrittenRoutes(NamedTuple):
    frozen: FrozenOracle  # of the last attempt
    routes: list[SolvedRoute]  # in the order in which they were given
    written: set[str]  # the names of those that were new or different; the others were only confirmed

    @property
    def rows(self) -> ResultList[StoredRoute]:
        rows = [route.summary for route in self.routes]
        return summary_list(rows, self.frozen.captions)


def write_routes(
    route_set: RouteSet, freeze: Freeze, routes: object, *, keep_current: bool, client: Any = None
) -> WrittenRoutes:
    """`routes` is as `read_routes` takes it. Stored routes with other names stay as they are."""
    ends_of = read_routes(routes)
    if not isinstance(keep_current, bool):
        raise InputError(f"keep_current must be true or false, not {short_repr(keep_current)}.")
    solved: dict[str, SolvedRoute] = {}
    written: set[str] = set()
    left = set(ends_of)

    for _ in range(_ATTEMPTS):
        mend(route_set)
        as_of = route_set.now()
        headers = route_set.headers(route_set.read, left)
        moment = Moment(GraphState(freeze()), as_of)
        names = [route_set.prefix + suffix for suffix in ROUTE_SUFFIXES]
        refuse_projected_names(route_set.prefix, names, moment.frozen.replica.spec.projection)
        to_solve = {name: ends for name, ends in ends_of.items() if name in left}
        attempt = solve(moment, _wanted(moment.frozen, to_solve, keep_current=keep_current), client)
        solved |= {route.name: route for route in attempt}
        if attempt:
            with suppress(GraphChanged):
                stored, left = RoutesToStore(route_set, attempt, headers).store()
                written |= stored
        if not left:
            if ends_of and route_set.callers_transaction is None:
                ensure_indexes(route_set.server)
            return WrittenRoutes(moment.frozen, [solved[name] for name in ends_of], written)

    fix = "Try again later."
    if route_set.callers_transaction is not None:
        fix = "Commit your own changes to it, or try again later."
    raise DatabaseError(
        f"The graph changed {_ATTEMPTS} times before {len(left):,} of the routes could be stored, such as "
        f"{short_repr(min(left))}. {fix}"
    )


def _wanted(
    frozen: FrozenOracle, ends_of: Mapping[str, tuple[Any, Any]], *, keep_current: bool
) -> dict[str, Wanted]:
    wanted = {}
    for name, ends in ends_of.items():
        source, target = keys_of_ends(frozen, name, ends)
        wanted[name] = Wanted(source, target, keep_current)
    return wanted


def keys_of_ends(frozen: FrozenOracle, name: str, ends: tuple[Any, Any]) -> tuple[Key, Key]:
    """An error names the route."""
    try:
        source, target = frozen.end_keys(ends)
    except InputError as error:
        raise type(error)(f"The route {short_repr(name)}: {error}") from None
    return _plain(source), _plain(target)


def _plain(key: Any) -> Key:
    """A caller may name a node by one of NumPy's numbers, or by a whole float."""
    return str(key) if isinstance(key, str) else int(key)
