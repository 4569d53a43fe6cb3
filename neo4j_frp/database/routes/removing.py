"""Remove routes, and mend what an interrupted write has left. Neither needs the graph in memory."""

import logging
from collections.abc import Collection
from functools import partial

from neo4j_frp.database.bolt.server import InTransaction, Run, Server
from neo4j_frp.database.routes import lists as entries
from neo4j_frp.database.routes.adding import check_fits_one_transaction
from neo4j_frp.database.routes.lists import Lists
from neo4j_frp.database.routes.route_set import RouteSet, Steps, prefixes_of
from neo4j_frp.database.write import rows
from neo4j_frp.database.write.storing import until_unchanged

log = logging.getLogger(__name__)

_ROUTES_A_STEP = 50  # deleting a node loads its lists into the transaction
_BYTES_A_DELETED_KEY = 250  # of the server's heap, for a relationship of a route and its share of the detours
_MOST_ENTRIES_FORESEEN = 1_000_000  # for the time that the handle's lock may be held


class _NeedsSteps(Exception):
    pass


def remove_routes(route_set: RouteSet, names: Collection[str] | None) -> int:
    """Remove those of these routes that are stored; by default, all. Return how many there were."""
    return until_unchanged(partial(_remove, route_set, names), route_set.callers_transaction)


def remove_all_routes(server: Server, oracle: str, callers_transaction: InTransaction | None) -> bool:
    """Under every prefix. Return whether there were any."""
    prefixes = prefixes_of(server, oracle, callers_transaction)
    for prefix in prefixes:
        remove_routes(RouteSet(server, oracle, prefix, callers_transaction), names=None)
    return bool(prefixes)


def mend(route_set: RouteSet) -> None:
    """If steps are under way, wait for their end. If they were cut short, take their entries out again."""
    properties = route_set.properties(route_set.read)
    if properties is not None and properties.get("unfinished"):
        remove_routes(route_set, names=())


def _remove(route_set: RouteSet, names: Collection[str] | None) -> int:
    try:
        return route_set.atomically(None, partial(_remove_at_once, route_set, names))
    except _NeedsSteps:
        pass
    with route_set.in_steps(None, _MOST_ENTRIES_FORESEEN) as steps:
        return _remove_in_steps(route_set, names, steps)


def _to_remove(route_set: RouteSet, run: Run, names: Collection[str] | None) -> tuple[list[str], set[str]]:
    """The routes to delete; and their names with those that interrupted steps have left in the lists."""
    properties = route_set.properties(run) or {}
    stored = sorted(route_set.names(run, names))
    unfinished = properties.get("unfinished", [])
    return stored, {*stored, *unfinished} - (route_set.names(run, unfinished) - set(stored))


def _remove_at_once(route_set: RouteSet, names: Collection[str] | None, run: Run) -> int:
    stored, dropped = _to_remove(route_set, run, names)
    lists = Lists(route_set.prefix, key=None)
    lengths = lists.holders(run, dropped) if dropped else {}
    name_length = max(map(len, dropped), default=0)
    needed = sum(entries.heap_bytes(length, name_length) for length in lengths.values())
    needed += _BYTES_A_DELETED_KEY * sum(min(length, len(stored)) for length in lengths.values())
    if route_set.callers_transaction is not None:
        check_fits_one_transaction(route_set, needed)
    elif needed > rows.BYTES_A_BATCH or len(lengths) > entries.MOST_RELATIONSHIPS:
        raise _NeedsSteps

    route_set.delete(run, stored)
    lists.edit(run, list(map(entries.removal, sorted(lengths))), dropped=dropped)
    route_set.mark_finished(run)
    return len(stored)


def _remove_in_steps(route_set: RouteSet, names: Collection[str] | None, steps: Steps) -> int:
    """First the nodes, and then the entries."""
    stored, dropped = _to_remove(route_set, route_set.read, names)
    steps.begin(dropped)
    for start in range(0, len(stored), _ROUTES_A_STEP):
        steps.do(partial(route_set.delete, names=stored[start : start + _ROUTES_A_STEP]))

    lists = Lists(route_set.prefix, key=None)
    lengths = lists.holders(route_set.read, dropped)
    name_length = max(map(len, dropped), default=0)
    done = 0
    for batch in entries.in_batches(map(entries.removal, lengths), lengths, name_length):
        log.info("Removing routes: %d%%", 100 * done // len(lengths))
        done += len(batch)
        steps.do(partial(lists.edit, edits=batch, dropped=dropped))
    steps.finish()
    return len(stored)
