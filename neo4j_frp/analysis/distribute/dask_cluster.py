"""Run blocks of work on a Dask cluster. Only this module needs the `dask` extra."""

import logging
import secrets
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any, TypeVar

from distributed import Client, Future, KilledWorker, WorkerPlugin, get_worker

from neo4j_frp.errors import FrpError, InputError, short_repr
from neo4j_frp.workers import on_this_thread

log = logging.getLogger(__name__)

Result = TypeVar("Result")

_PENDING_BLOCKS_PER_THREAD = 4  # bounds the results that wait for an earlier block


class _WorkPlugin(WorkerPlugin):  # type: ignore[misc]
    """Carries the work, with its graph, to the workers.

    The scheduler hands a plugin to each worker once, also to one that replaces a lost one.
    """

    def __init__(self, work: Callable[[int], Any]) -> None:
        self.work = work


def run_on_cluster(
    label: str,
    blocks: range,
    work: Callable[[int], Result],
    take_result: Callable[[Result], None],
    client: Client,
) -> None:
    """As `blocks.run_blocks`, on the client's workers."""
    if not isinstance(client, Client):
        raise InputError(
            f"client must be a distributed.Client, not {short_repr(client)}. Make one from the address."
        )
    plugin_name = f"frp-{secrets.token_hex(8)}"
    unsubmitted = iter(blocks)
    pending: deque[Future] = deque()
    client.register_plugin(_WorkPlugin(work), name=plugin_name)
    try:
        thread_count = max(1, sum(client.nthreads().values()))
        most_pending = _PENDING_BLOCKS_PER_THREAD * thread_count
        for done in range(len(blocks)):
            for block in islice(unsubmitted, most_pending - len(pending)):
                pending.append(client.submit(_run_on_worker, plugin_name, block))
            take_result(pending.popleft().result())
            log.info("%s: %d%%", label, 100 * done // len(blocks))
    except KilledWorker as error:
        raise FrpError("Several Dask workers died on one block. Give them more memory.") from error
    finally:
        with suppress(Exception):  # the cluster may be what failed
            client.cancel(list(pending))
            client.unregister_worker_plugin(plugin_name)


def _run_on_worker(plugin_name: str, block: int) -> Any:
    with on_this_thread():  # Dask has a thread for each core already
        return get_worker().plugins[plugin_name].work(block)
