"""Run numbered blocks of work, on this machine's cores or on a Dask cluster.

Results are handed over in the order of the blocks, whichever ends first. So sums of floats come out the
same, to the last bit, in every run.
"""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from neo4j_frp.environment import needs_extra
from neo4j_frp.workers import on_all_cores

if TYPE_CHECKING:
    from distributed import Client

Result = TypeVar("Result")


def run_blocks(
    label: str,
    *,
    blocks: range,
    work: Callable[[int], Result],
    take_result: Callable[[Result], None],
    client: "Client | None",
) -> None:
    """Call `take_result(work(block))` for each block.

    Args:
        label: What the work is called in the log of its progress.
        blocks: The numbers of the blocks.
        work: Solves one block, while other threads solve others. For a client it must pickle, and it is
            sent to each worker once.
        take_result: Runs in this process, for one block at a time and in their order.
        client: A Dask client, or `None` to use threads.
    """
    if client is None:
        _run_on_threads(label, blocks, work, take_result)
        return
    with needs_extra("dask"):
        from neo4j_frp.analysis.distribute.dask_cluster import run_on_cluster
    run_on_cluster(label, blocks, work, take_result, client)


def _run_on_threads(
    label: str, blocks: range, work: Callable[[int], Result], take_result: Callable[[Result], None]
) -> None:
    waiting: dict[int, Result] = {}  # index in `blocks` -> its result, until the earlier ones are taken
    next_to_take = 0
    lock = threading.Lock()

    def run(index: int) -> None:
        nonlocal next_to_take
        result = work(blocks[index])
        with lock:
            waiting[index] = result
            while next_to_take in waiting:
                take_result(waiting.pop(next_to_take))
                next_to_take += 1

    on_all_cores(label, len(blocks), run)
