"""Get a reading that was true at one moment.

Neo4j reads committed data but keeps no snapshot, so a reading that overlaps a commit may hold half
of it. The bookmark shows whether any commit overlapped.
"""

import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack

from neo4j_frp.database import cypher
from neo4j_frp.database.export import Reading, read_projection
from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.server import Run, Server
from neo4j_frp.errors import DatabaseError

log = logging.getLogger(__name__)

HOPEFUL_READINGS = 2  # before writers are paused
MOST_READINGS = 10
AGREEING_READINGS = 3  # two could be torn in the same way by a value that flips back and forth


def consistent_reading(
    server: Server, projection: Projection, known_digest: str | None, *, pause_writers: bool
) -> Reading:
    """Return a reading that began after this call did.

    A reading counts if no commit overlapped it, if it equals the last one that counted, or if the
    projection's writers were paused. Where they cannot be, several in a row must agree.
    """
    last_digest, agreeing, seconds = None, 0, 0.0
    for attempt in range(MOST_READINGS):
        with ExitStack() as stack:
            held = None
            if pause_writers and attempt >= HOPEFUL_READINGS:
                try:
                    held = stack.enter_context(_paused(server, projection, timeout=3 + 3 * seconds))
                except DatabaseError as error:  # not allowed, or a long transaction is in the way
                    log.debug("Cannot pause writers: %s", error)
                    pause_writers = False
            start, before = time.monotonic(), server.bookmark()
            reading = read_projection(server, projection)
            undisturbed = bool(before) and server.bookmark() == before
            seconds = time.monotonic() - start
            agreeing = agreeing + 1 if reading.digest == last_digest else 1
            # A pause reaches every writer only if labels name all the nodes.
            sealed = projection.labels and held and held()
            if undisturbed or reading.digest == known_digest or sealed or agreeing >= AGREEING_READINGS:
                return reading
        last_digest = reading.digest
        log.info("The database changed while it was read; reading again")
    raise DatabaseError(
        f"The projected graph changed during each of {MOST_READINGS} readings. Try again when it is quieter, "
        "or connect with pause_writers=True as a user who may create indexes."
    )


def _paused(
    server: Server, projection: Projection, timeout: float
) -> AbstractContextManager[Callable[[], bool]]:
    """Make writers to the projection's labels and types wait.

    Creating an index locks its label or type against writers, not readers, until the transaction
    ends. This one is rolled back, so no index is built; the server ends it after `timeout` seconds.
    """
    labels, types = server.read(cypher.LABELS_AND_TYPES)[0]
    if projection.query is not None:  # a guess, so the readings must still agree
        labels, types = ([name for name in names if name in projection.query] for names in (labels, types))
    fences = [
        *map(cypher.fence_label, set(projection.labels or labels) - set(OUR_LABELS)),
        *map(cypher.fence_type, set(projection.types or types)),
    ]

    def lock(run: Run) -> None:
        fences.reverse()  # after a deadlock, the other order is the writers' own
        for fence in fences:
            run(fence)

    log.info("Pausing the graph's writers to read it")
    return server.holding_locks(lock, timeout)
