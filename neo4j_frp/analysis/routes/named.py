"""Routes by their names: reading them from a user, and the row that sums one up."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from neo4j_frp.analysis.routes.tables import RouteTable
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import is_pair
from neo4j_frp.graph.frames import column, describe_ends
from neo4j_frp.graph.results import ResultList

MOST_ROUTES = 100_000  # in one call
LONGEST_NAME = 200  # each relationship of a route holds its name


class StoredRoute(NamedTuple):
    """What single failures of relationships do to one of your routes. Its `(:FrpRoute)` node has the same.

    Attributes:
        name: The name that you gave it.
        source: The key of the node where it starts.
        target: The key of the node where it ends.
        reachable: Whether there is a route at all.
        distance: Its length, or `math.inf`.
        worst_delta: The most that one failure adds, among those that leave a way round.
        cut_count: How many of its relationships have no way round them.
    """

    name: str
    source: Key
    target: Key
    reachable: bool
    distance: float
    worst_delta: float
    cut_count: int


def summary_of(name: str, source: Key, target: Key, table: RouteTable) -> StoredRoute:
    return StoredRoute(
        name, source, target, table.reachable, table.distance, table.worst_delta, table.cut_count
    )


def summary_list(rows: Iterable[StoredRoute], captions: Captions) -> ResultList[StoredRoute]:
    return ResultList.of(rows, partial(_frame, captions=captions))


def read_routes(routes: object) -> dict[str, tuple[Any, Any]]:
    """Check a mapping from names to pairs, or rows of a name and two ends. The ends are not looked at."""
    if isinstance(routes, Mapping):
        named = list(routes.items())
    else:
        named = [_split_row(row) for row in as_column(routes, "routes")]  # type: ignore[arg-type]
    if len(named) > MOST_ROUTES:
        raise InputError(f"That is {len(named):,} routes, and one call takes up to {MOST_ROUTES:,}.")

    ends_of: dict[str, tuple[Any, Any]] = {}
    for name, ends in named:
        check_route_name(name)
        if not is_pair(ends):
            raise InputError(
                f"The route {short_repr(name)} is {short_repr(ends)}. Give it a source and a target."
            )
        if name in ends_of:
            raise InputError(f"Two routes are named {short_repr(name)}. Give each a name of its own.")
        ends_of[str(name)] = (ends[0], ends[1])
    return ends_of


def read_route_names(names: Iterable[str]) -> list[str]:
    listed = list(as_column(names, "names"))
    for name in listed:
        check_route_name(name)
    return list(map(str, listed))


def check_route_name(name: object) -> None:
    if not isinstance(name, str):
        raise InputError(f"A route's name must be text, and not {short_repr(name)}. Turn it into text.")
    has_surrogate = any("\ud800" <= character <= "\udfff" for character in name)
    if not 0 < len(name) <= LONGEST_NAME or has_surrogate:
        raise InputError(
            f"Cannot name a route {short_repr(name)}. Give 1 to {LONGEST_NAME} Unicode characters."
        )


def _split_row(row: Any) -> tuple[Any, Any]:
    if not (isinstance(row, tuple | list) and len(row) == 3):
        raise InputError(
            f"Cannot use {short_repr(row)} as a route. Give its name, its source and its target."
        )
    return row[0], row[1:]


def _frame(rows: list[StoredRoute], captions: Captions) -> Any:
    frame = describe_ends([row.source for row in rows], [row.target for row in rows], captions)
    frame.insert(0, "name", column((row.name for row in rows), str))
    frame["reachable"] = column((row.reachable for row in rows), bool)
    frame["distance"] = column((row.distance for row in rows), float)
    frame["worst_delta"] = column((row.worst_delta for row in rows), float)
    frame["cut_count"] = column((row.cut_count for row in rows), int)
    return frame
