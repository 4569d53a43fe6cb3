"""Work in blocks, here or on a Dask cluster. Results are taken in order, so float sums never differ."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from neo4j_frp.environment import needs_extra
from neo4j_frp.workers import on_all_cores

T = TypeVar("T")


def in_order(
    step: str, work: Callable[[int], T], blocks: range, take: Callable[[T], None], client: Any
) -> None:
    """For a client, `work` must pickle. It goes to each worker once."""
    if client is not None:
        with needs_extra("dask"):
            from neo4j_frp.analysis.distribute.dask_cluster import on_cluster
        on_cluster(step, work, blocks, take, client)
        return
    early: dict[int, T] = {}
    taken, lock = 0, threading.Lock()

    def run(task: int) -> None:
        nonlocal taken
        result = work(blocks[task])
        with lock:
            early[task] = result
            while taken in early:
                take(early.pop(taken))
                taken += 1

    on_all_cores(step, len(blocks), run)
