"""Blocks of work on a Dask cluster."""

import logging
import secrets
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, get_worker

from neo4j_frp.errors import FrpError, InputError, short_repr
from neo4j_frp.workers import alone

log = logging.getLogger(__name__)


class _Cargo(WorkerPlugin):  # type: ignore[misc]
    """The scheduler hands a plugin to each worker once, also to one that replaces a lost one."""

    def __init__(self, work: Callable[[int], Any]) -> None:
        self.work = work


def on_cluster(
    step: str, work: Callable[[int], Any], blocks: range, take: Callable[[Any], None], client: Any
) -> None:
    if not isinstance(client, Client):
        raise InputError(
            f"client must be a distributed.Client, not {short_repr(client)}. Make one from the address."
        )
    name, rest = f"frp-{secrets.token_hex(8)}", iter(blocks)
    pending: deque[Any] = deque()
    client.register_plugin(_Cargo(work), name=name)
    try:
        ahead = 4 * max(1, sum(client.nthreads().values()))  # bounds the results that wait their turn
        for done in range(len(blocks)):
            pending += (client.submit(_run, name, block) for block in islice(rest, ahead - len(pending)))
            take(pending.popleft().result())
            log.info("%s: %d%%", step, 100 * done // len(blocks))
    except KilledWorker as error:
        raise FrpError("Several Dask workers died on one block. Give them more memory.") from error
    finally:
        with suppress(Exception):  # the cluster may be what failed
            client.cancel(list(pending))
            client.unregister_worker_plugin(name)


def _run(name: str, block: int) -> Any:
    with alone():  # Dask has a thread for each core already
        return get_worker().plugins[name].work(block)
