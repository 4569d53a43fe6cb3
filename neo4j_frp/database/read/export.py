"""Read a projection once, as columns. What others commit meanwhile may show in part: see `consistency`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from neo4j.exceptions import ClientError
from numpy.typing import ArrayLike

from neo4j_frp.database.bolt import export_queries
from neo4j_frp.database.bolt.server import Server, single_value
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read import chunks
from neo4j_frp.database.read.chunks import ChunkQuery, cut_into_chunks, fetch, fetch_one
from neo4j_frp.database.read.reading import Reading, ReadingBuilder
from neo4j_frp.errors import DatabaseError, InputError
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Ints

# A user's query cannot be cut into ranges. It is run again for each share of its rows, so shares are large.
CHUNKS_A_SHARE = 6


def read_projection(server: Server, projection: Projection) -> Reading:
    builder = ReadingBuilder()
    if projection.query is None:
        _add_labelled_nodes(server, projection, builder)
        degrees = builder.degrees()
        Graph.check_size(len(degrees), int(degrees.sum()))
        text = export_queries.relationships_from(projection, with_turns=_may_have_turns(server))
        queries = _about_nodes(text, builder.node_ids(), degrees)
        for relationships in fetch(server, queries):
            builder.add_relationships(relationships)
    else:
        for relationships in fetch(server, _shares_of_users_query(server, projection)):
            builder.add_relationships(relationships)
        _add_end_nodes(server, projection, builder)
    return builder.reading()


def read_nodes(server: Server, projection: Projection) -> Reading:
    """The nodes that a projection's labels choose, without their relationships."""
    builder = ReadingBuilder()
    _add_labelled_nodes(server, projection, builder)
    return builder.reading()


def read_around(server: Server, projection: Projection, *, ids: list[int], keys: list[Any]) -> Reading:
    """The nodes that have one of these ids or keys, and all their relationships, in and out.

    For a query, it also holds the nodes at the far ends of those.
    """
    builder = ReadingBuilder()
    if projection.query is None:
        nodes_query = ChunkQuery(export_queries.nodes_by_id_or_key(projection), {"ids": ids, "keys": keys})
        builder.add_nodes(fetch_one(server, nodes_query))
        found = builder.node_ids()
        sizes = 2 * builder.degrees()  # guessing that as many relationships enter a node as leave it
        queries = _about_nodes(export_queries.relationships_at(projection), found, sizes, all=found.tolist())
        for relationships in fetch(server, queries):
            builder.add_relationships(relationships)
    else:
        text = export_queries.query_rows_at(projection, weighted=query_is_weighted(server, projection))
        parameters = projection.parameters | {"frp_ids": ids, "frp_keys": keys}
        builder.add_relationships(fetch_one(server, ChunkQuery(text, parameters)))
        _add_end_nodes(server, projection, builder)
    return builder.reading()


def query_is_weighted(server: Server, projection: Projection) -> bool:
    """Check the user's query without running it, and tell whether it returns a weight.

    It is checked at every reading, because a handle's query is whatever someone stored there.
    """
    try:
        columns, summary = server.explain(export_queries.users_query(projection), **projection.parameters)
    except DatabaseError as error:
        cause = error.__cause__
        if isinstance(cause, ClientError) and ".Statement." in cause.code:
            reason = cause.message.partition("\n")[0].rstrip(".")
            raise InputError(f"Neo4j refuses the query: {reason}. Give valid, read-only Cypher.") from cause
        raise
    if summary.query_type != "r":
        raise InputError("The query would change the database. A projection's query must only read.")
    for name in ("source", "target", "relationship"):
        if name not in columns:
            raise InputError(
                f"The query returns no column {name!r}. End it like this: "
                "RETURN a AS source, b AS target, r AS relationship, r.length AS weight"
            )
    return "weight" in columns


def _may_have_turns(server: Server) -> bool:
    """A commit that brings the first one after this overlaps the reading, and is caught as any such is."""
    return bool(single_value(server.read(export_queries.MAY_HAVE_TURNS)))


def _add_labelled_nodes(server: Server, projection: Projection, builder: ReadingBuilder) -> None:
    for nodes in fetch(server, _ranges_of_nodes(server, projection)):
        builder.add_nodes(nodes)


def _add_end_nodes(server: Server, projection: Projection, builder: ReadingBuilder) -> None:
    ids = builder.end_node_ids()
    queries = _about_nodes(export_queries.nodes_by_id(projection), ids, np.ones(len(ids)))
    for nodes in fetch(server, queries):
        builder.add_nodes(nodes)


def _about_nodes(text: str, ids: Ints, sizes: ArrayLike, **parameters: Any) -> Iterator[ChunkQuery]:
    """Ask about these nodes as `$ids`, in runs whose sizes add up to a chunk."""
    for run in cut_into_chunks(sizes):
        yield ChunkQuery(text, {"ids": ids[run].tolist(), **parameters})


def _ranges_of_nodes(server: Server, projection: Projection) -> Iterator[ChunkQuery]:
    blocks = server.read(export_queries.node_blocks(projection), size=max(1, chunks.CHUNK // 4))
    counts = [block["count"] for block in blocks]
    node_count = sum(counts)
    for run in cut_into_chunks(counts):
        low = blocks[run.start]["low"]
        high = blocks[run.stop - 1]["high"]
        # Try each id of the range, unless it is so sparse that scanning the label is less work.
        if high - low <= node_count:
            text = export_queries.nodes_by_range(projection)
        else:
            text = export_queries.nodes_by_scan(projection)
        yield ChunkQuery(text, {"low": low, "high": high})


def _shares_of_users_query(server: Server, projection: Projection) -> Iterator[ChunkQuery]:
    weighted = query_is_weighted(server, projection)
    survey = fetch_one(server, ChunkQuery(export_queries.query_survey(projection), projection.parameters))
    if survey["wrongTypes"]:
        types = ", ".join(name.removesuffix(" NOT NULL") for name in survey["wrongTypes"])
        raise InputError(
            "Each row of the query must hold a relationship and its own two end nodes, but one has "
            f"source, relationship and target of the types {types}. "
            "Return the entities, not their properties."
        )
    share_count = math.ceil(survey["count"] / (CHUNKS_A_SHARE * chunks.CHUNK))
    if share_count % 2 == 0:  # ids often step by two, which would leave every other share empty
        share_count += 1
    text = export_queries.query_share(projection, weighted=weighted, with_turns=_may_have_turns(server))
    for share in range(share_count):
        yield ChunkQuery(text, projection.parameters | {"frp_share": share, "frp_shares": share_count})
