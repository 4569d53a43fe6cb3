"""Read a projection once, as columns in chunks of bounded size.

One record a relationship is ten times slower, and one record for everything needs as much memory
on the server as the graph is large. A reading is no snapshot: see `consistency`.
"""

import logging
import secrets
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Any, TypeAlias

import neo4j
import numpy as np
import xxhash
from neo4j.exceptions import ClientError
from numpy.typing import ArrayLike, NDArray

from neo4j_frp.caller import CHECK_EVERY, Caller, stop_if_abandoned, working_for
from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.reading import Reading
from neo4j_frp.errors import DatabaseError, InputError
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Ints

log = logging.getLogger(__name__)

CHUNK = 25_000  # nodes or relationships a record: about 5 MB of the server's heap
CHUNKS_A_SHARE = 6  # for a user's query
IN_FLIGHT = 3

Request: TypeAlias = tuple[str, dict[str, Any]]  # a query and its parameters


def read_projection(server: Server, projection: Projection) -> Reading:
    columns = _Columns()
    if projection.query is None:
        _add_labelled_nodes(server, projection, columns)
        degrees = columns.joined("degrees")
        Graph.check_size(len(degrees), int(degrees.sum()))
        requests = _by_id(cypher.relationships_from(projection), columns.joined("node_ids"), sizes=degrees)
        for relationships in _fetch(server, requests):
            columns.add_relationships(relationships)
    else:
        for relationships in _fetch(server, _query_requests(server, projection)):
            columns.add_relationships(relationships)
        _add_ends(server, projection, columns)
    return columns.reading()


def read_nodes(server: Server, projection: Projection) -> Reading:
    """The nodes that a projection's labels choose, without their relationships."""
    columns = _Columns()
    _add_labelled_nodes(server, projection, columns)
    return columns.reading()


def read_around(server: Server, projection: Projection, *, ids: list[int], keys: list[Any]) -> Reading:
    """The nodes that have one of these ids or keys, and all their relationships, in and out.

    For a query, it also holds the nodes at the far ends of those.
    """
    columns = _Columns()
    if projection.query is None:
        columns.add_nodes(
            _fetch_one(server, cypher.nodes_by_id_or_key(projection), {"ids": ids, "keys": keys})
        )
        found, degrees = columns.joined("node_ids"), columns.joined("degrees")
        requests = _by_id(cypher.relationships_at(projection), found, sizes=2 * degrees, all=found.tolist())
        for relationships in _fetch(server, requests):
            columns.add_relationships(relationships)
    else:
        query = cypher.query_rows_at(projection, weighted="weight" in query_columns(server, projection))
        parameters = projection.parameters | {"frp_ids": ids, "frp_keys": keys}
        columns.add_relationships(_fetch_one(server, query, parameters))
        _add_ends(server, projection, columns)
    return columns.reading()


def _add_labelled_nodes(server: Server, projection: Projection, columns: "_Columns") -> None:
    for nodes in _fetch(server, _node_requests(server, projection)):
        columns.add_nodes(nodes)


def _add_ends(server: Server, projection: Projection, columns: "_Columns") -> None:
    ids = np.unique(columns.joined("sources", "targets"))
    for nodes in _fetch(server, _by_id(cypher.nodes_by_id(projection), ids, sizes=np.ones(len(ids)))):
        columns.add_nodes(nodes)


def _by_id(query: str, ids: Ints, *, sizes: ArrayLike, **parameters: Any) -> Iterator[Request]:
    """Ask about these nodes, in runs whose sizes add up to a chunk."""
    for part in _parts(sizes):
        yield query, {"ids": ids[part].tolist(), **parameters}


def _fetch_one(server: Server, query: str, parameters: dict[str, Any]) -> neo4j.Record:
    """Unlike a plain read, it is stopped when the caller leaves."""
    (record,) = _fetch(server, [(query, parameters)])
    return record


def _fetch(server: Server, requests: Iterable[Request]) -> Iterator[neo4j.Record]:
    """Yield each request's one record, in order. The server works on the next few while we unpack it."""
    reader = Caller()  # it leaves when we stop, so that no request goes on waiting for a server that is down
    tag = secrets.token_hex(12)

    def read(query: str, parameters: dict[str, Any]) -> neo4j.Record:
        with working_for(reader):
            return server.read_tagged(tag, query, parameters)[0]

    def take() -> neo4j.Record:
        stop_if_abandoned()
        while wait([waiting[0]], CHECK_EVERY).not_done:
            stop_if_abandoned()
        return waiting.popleft().result()

    pool = ThreadPoolExecutor(IN_FLIGHT)
    waiting: deque[Future[neo4j.Record]] = deque()
    try:
        for query, parameters in requests:
            waiting.append(pool.submit(copy_context().run, read, query, parameters))
            if len(waiting) > IN_FLIGHT:
                yield take()
        while waiting:
            yield take()
    finally:
        reader.leave()
        pool.shutdown(wait=False, cancel_futures=True)
        if any(each.running() for each in waiting):  # a user's query may have long to go
            server.end_reads(tag)


def _node_requests(server: Server, projection: Projection) -> Iterator[Request]:
    blocks = server.read(cypher.node_blocks(projection), size=max(1, CHUNK // 4))
    counts = [block["count"] for block in blocks]
    total = sum(counts)
    for part in _parts(counts):
        low, high = blocks[part][0]["low"], blocks[part][-1]["high"]
        # Try each id of the range, unless it is so sparse that scanning the label is less work.
        query = cypher.nodes_by_range if high - low <= total else cypher.nodes_by_scan
        yield query(projection), {"low": low, "high": high}


def _parts(sizes: ArrayLike) -> Iterator[slice]:
    """Cut a list into runs that add up to at most CHUNK, each item counting as 1 or more.

    A larger item makes a run by itself.
    """
    totals = np.append(0, np.cumsum(np.maximum(sizes, 1)))
    start = 0
    while start < len(totals) - 1:
        stop = max(start + 1, int(np.searchsorted(totals, totals[start] + CHUNK, side="right")) - 1)
        yield slice(start, stop)
        start = stop


def _query_requests(server: Server, projection: Projection) -> Iterator[Request]:
    weighted = "weight" in query_columns(server, projection)
    count, unsound = _fetch_one(server, cypher.query_survey(projection), projection.parameters)
    if unsound:
        got = ", ".join(each.removesuffix(" NOT NULL") for each in unsound)
        raise InputError(
            "Each row of the query must hold a relationship and its own two end nodes, but one has "
            f"source, relationship and target of the types {got}. Return the entities, not their properties."
        )
    shares = (
        -(-count // (CHUNKS_A_SHARE * CHUNK)) | 1
    )  # each share runs the query again; odd, as ids often step by two
    for share in range(shares):
        parameters = projection.parameters | {"frp_share": share, "frp_shares": shares}
        yield cypher.query_share(projection, weighted=weighted), parameters


def query_columns(server: Server, projection: Projection) -> list[str]:
    """Checked at every reading, because a handle's query is whatever someone stored there."""
    try:
        columns, summary = server.explain(cypher.users_query(projection), **projection.parameters)
    except DatabaseError as error:
        if isinstance(cause := error.__cause__, ClientError) and ".Statement." in cause.code:
            reason = cause.message.partition("\n")[0].rstrip(".")
            raise InputError(f"Neo4j refuses the query: {reason}. Give valid, read-only Cypher.") from cause
        raise
    if summary.query_type != "r":
        raise InputError("The query would change the database. A projection's query must only read.")
    if missing := [name for name in ("source", "target", "relationship") if name not in columns]:
        raise InputError(
            f"The query returns no column {missing[0]!r}. End it like this: "
            "RETURN a AS source, b AS target, r AS relationship, r.length AS weight"
        )
    return columns


class _Columns:
    """Packs each chunk into arrays as it arrives, so that few Python objects are alive at once."""

    def __init__(self) -> None:
        self._arrays: dict[str, list[NDArray[Any]]] = {
            **{
                name: [np.empty(0, np.int64)]
                for name in ("node_ids", "zones", "degrees", "sources", "targets")
            },
            **{name: [np.empty(0, np.bool_)] for name in ("node_closed", "closed")},
            "element_ids": [np.empty(0, "S1")],
        }
        self._lists: dict[str, list[Any]] = {"node_keys": [], "weights": [], "relationship_keys": []}
        self._digest = xxhash.xxh3_128()

    def add_nodes(self, chunk: neo4j.Record) -> None:
        ids = np.array(chunk["ids"], np.int64)
        self._add(node_ids=ids, node_keys=chunk["keys"], node_closed=np.isin(ids, chunk["closed"]))
        self._add(zones=np.array(chunk["zones"], np.int64))
        self._arrays["degrees"].append(np.array(chunk["degrees"], np.int64))

    def add_relationships(self, chunk: neo4j.Record) -> None:
        closed = set(chunk["closed"])
        self._add(
            sources=np.array(chunk["sources"], np.int64),
            targets=np.array(chunk["targets"], np.int64),
            element_ids=np.array(chunk["ids"], np.bytes_),
            weights=chunk["weights"],
            closed=np.fromiter(map(closed.__contains__, chunk["ids"]), np.bool_, len(chunk["ids"])),
            relationship_keys=chunk["keys"],
        )
        log.info("Reading the graph: %s relationships", f"{len(self._lists['weights']):,}")

    def joined(self, *names: str) -> NDArray[Any]:
        return np.concatenate([part for name in names for part in self._arrays[name]])

    def reading(self) -> Reading:
        columns: dict[str, Any] = {name: self.joined(name) for name in self._arrays} | self._lists
        del columns["degrees"]
        return Reading(**columns, digest=self._digest.hexdigest())

    def _add(self, **columns: NDArray[Any] | list[Any]) -> None:
        for name, column in columns.items():
            if isinstance(column, list):
                self._lists[name] += column
                self._digest.update(repr(column).encode())
            else:
                self._arrays[name].append(column)
                self._digest.update(column.data)
