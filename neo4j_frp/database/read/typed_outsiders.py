"""Find a node outside the projection by what someone has typed: its key or its name."""

from neo4j_frp.database.bolt import caption_queries
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.chunks import ChunkQuery, fetch_one
from neo4j_frp.graph.keys import Key, Keys, is_key, key_named
from neo4j_frp.graph.whole import as_integer_if_whole


def outsider_key(server: Server, projection: Projection, projected: Keys, text: str) -> Key | None:
    """The key of the node that has this key, or else of the only one with just this name. It takes a scan."""
    if not text.isprintable():  # the driver cannot send half of a surrogate pair
        return None
    meant = [key for key in (text, key_named(text, projected)) if is_key(key)]
    query = ChunkQuery(caption_queries.keys_of_nodes_called(projection), {"keys": meant, "name": text})
    (values,) = fetch_one(server, query)
    found: list[Key] = [
        key for key in map(as_integer_if_whole, values) if is_key(key) and key not in projected
    ]
    for key in meant:
        if key in found:
            return key
    return found[0] if len(found) == 1 else None
