"""Keep the routes under a prefix current by polling, through outages and unusable data."""

import logging
from collections.abc import Iterator
from time import monotonic, sleep

from neo4j_frp.database import catalog
from neo4j_frp.database.network import LiveNetwork
from neo4j_frp.database.routes.keeper import Round
from neo4j_frp.database.routes.route_set import RouteSet
from neo4j_frp.errors import DatabaseError, FrpError, NotFoundError, choices, short_repr
from neo4j_frp.operations.printable import counted, listed

log = logging.getLogger(__name__)

_MOST_NAMES_SHOWN = 5


def watch(network: LiveNetwork, *, prefix: str, interval: float) -> Iterator[str]:
    """Yield a line whenever a round writes something, or the number of routes changes. It never returns.

    Raises:
        NotFoundError: When the oracle has been dropped.
    """
    route_set = RouteSet(network.sync.server, network.sync.name, prefix)
    route_set.properties(route_set.read)  # refuses another oracle's prefix
    keeper = network.route_keeper(prefix, only_kept=False)
    watched = None
    trouble = ""
    while True:
        began = monotonic()
        try:
            network.sync.server.ping()  # a round would wait for Neo4j in silence
            done = keeper.catch_up()
        except FrpError as error:
            _check_oracle_exists(network)
            # While Neo4j restarts, the reason changes from one attempt to the next.
            kind = "database" if isinstance(error, DatabaseError) else str(error)
            if kind != trouble:
                log.warning("The routes are not kept current until this is over. %s", error)
            trouble = kind
        else:
            if done.watched == 0:
                _check_oracle_exists(network)
            if trouble:
                choices.warning("The routes are kept current again.")
                trouble = ""
            if done.watched != watched:
                watched = done.watched
                yield f"Watching {counted(watched, 'route')} under the prefix {prefix}."
            if done.written:
                yield _rewritten(done)
        # So we take at most half of the time of a database that is busy.
        sleep(max(interval, monotonic() - began))


def _check_oracle_exists(network: LiveNetwork) -> None:
    server = network.sync.server
    try:
        server.ping()
        names = [handle.name for handle in catalog.handles(server)]
    except DatabaseError:
        return  # nobody can tell now
    if network.sync.name not in names:
        raise NotFoundError(
            f"The oracle {short_repr(network.sync.name)} has been dropped, and its routes with it. "
            "Build it and store them again."
        )


def _rewritten(done: Round) -> str:
    names = done.written[:_MOST_NAMES_SHOWN]
    if len(done.written) > len(names):
        names.append(f"and {len(done.written) - len(names):,} more")
    return f"Rewrote {len(done.written):,} of {counted(done.watched, 'route')}: {listed(names)}."
