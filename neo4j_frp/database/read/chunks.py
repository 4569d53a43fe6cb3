"""Cut a large read into chunks, and fetch a few of them at a time.

One record a relationship is ten times slower than columns, and one record for everything needs as much memory
on the server as the graph is large.
"""

import secrets
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Any, NamedTuple

import neo4j
import numpy as np
from numpy.typing import ArrayLike

from neo4j_frp.caller import CHECK_EVERY, Caller, stop_if_abandoned, working_for
from neo4j_frp.database.bolt.server import Server

CHUNK = 25_000  # nodes or relationships in a record: about 5 MB of the server's heap
IN_FLIGHT = 3  # chunks that the server works on while we unpack one


class ChunkQuery(NamedTuple):
    """A query that returns one record."""

    text: str
    parameters: dict[str, Any]


def cut_into_chunks(sizes: ArrayLike) -> Iterator[slice]:
    """Cut a list into runs whose sizes add up to at most CHUNK, each item counting as 1 or more.

    A larger item makes a run by itself.
    """
    total_before = np.append(0, np.cumsum(np.maximum(sizes, 1)))
    item_count = len(total_before) - 1
    start = 0
    while start < item_count:
        stop = int(np.searchsorted(total_before, total_before[start] + CHUNK, side="right")) - 1
        stop = max(stop, start + 1)
        yield slice(start, stop)
        start = stop


def fetch_one(server: Server, query: ChunkQuery) -> neo4j.Record:
    """Unlike a plain read, it is stopped when the caller leaves."""
    (record,) = fetch(server, [query])
    return record


def fetch(server: Server, queries: Iterable[ChunkQuery]) -> Iterator[neo4j.Record]:
    """Yield each query's record, in order."""
    reader = Caller()  # it leaves when we stop, so that no query goes on waiting for a server that is down
    tag = secrets.token_hex(12)
    pool = ThreadPoolExecutor(IN_FLIGHT)
    pending: deque[Future[neo4j.Record]] = deque()

    def read(query: ChunkQuery) -> neo4j.Record:
        with working_for(reader):
            (record,) = server.read_tagged(tag, query.text, query.parameters)
            return record

    def take_oldest() -> neo4j.Record:
        stop_if_abandoned()
        while wait([pending[0]], CHECK_EVERY).not_done:
            stop_if_abandoned()
        return pending.popleft().result()

    try:
        for query in queries:
            pending.append(pool.submit(copy_context().run, read, query))
            if len(pending) > IN_FLIGHT:
                yield take_oldest()
        while pending:
            yield take_oldest()
    finally:
        reader.leave()
        pool.shutdown(wait=False, cancel_futures=True)
        if any(future.running() for future in pending):  # a user's query may have long to go
            server.end_reads(tag)
