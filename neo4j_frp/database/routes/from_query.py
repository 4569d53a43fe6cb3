"""Read named routes from a user's query."""

from typing import Any

from neo4j_frp.analysis.routes.named import read_routes
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.routes.writing import keys_of_ends
from neo4j_frp.errors import InputError, choices
from neo4j_frp.graph.failures import Pair

_COLUMNS = ("name", "source", "target")


def routes_from_query(server: Server, frozen: FrozenOracle, query: str) -> dict[str, Pair]:
    """The keys of the ends by each name. The query may not write, and an end may be a node or its key."""
    records = server.read_latest(query)
    if not records:
        raise InputError("The query returns no rows, and so no routes. Try it in Browser.")
    if not set(records[0].keys()).issuperset(_COLUMNS):
        raise InputError("The query must return name, source and target. Name its columns so.")
    if any(type(record["name"]) is int for record in records):
        choices.warning("The query returns integers as names. They are turned into text.")
    routes = read_routes([(_text(each["name"]), each["source"], each["target"]) for each in records])

    try:
        keys = frozen.end_keys([end for ends in routes.values() for end in ends])
    except InputError:
        for name, ends in routes.items():  # one at a time, to learn which route is at fault
            keys_of_ends(frozen, name, ends)
        raise
    return dict(zip(routes, zip(keys[::2], keys[1::2], strict=True), strict=True))


def _text(name: Any) -> Any:
    return str(name) if type(name) is int else name
