"""Run the jobs in several processes, since Numba compiles on only one thread of each."""

import logging
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

from neo4j_frp.environment import core_count, free_memory
from neo4j_frp.errors import FrpError
from neo4j_frp.kernels.code_cache import CodeCache
from neo4j_frp.precompile.jobs import JOBS

log = logging.getLogger(__name__)

_BYTES_A_PROCESS = 600_000_000


class Compiled(NamedTuple):
    new_count: int  # of kernels that were not compiled yet; one counts once for each of its signatures
    folders: list[Path]  # that hold the code, new or old


def compile_all() -> Compiled:
    """Compile and save every kernel that is not saved yet. Raises `StorageError` if one cannot be saved."""
    saved: set[Path] = set()
    loaded: set[Path] = set()
    pool = ProcessPoolExecutor(_process_count(), mp_context=multiprocessing.get_context("spawn"))
    try:
        log.info("Compiling kernels")
        for done, (saved_by_job, loaded_by_job) in enumerate(pool.map(_run_job, JOBS), start=1):
            log.info("Compiling kernels: %d of %d kinds", done, len(JOBS))
            saved |= saved_by_job
            loaded |= loaded_by_job
    except BrokenProcessPool as error:
        raise FrpError("A process was killed while it compiled. Allow more memory, and try again.") from error
    finally:
        pool.shutdown(cancel_futures=True)
    folders = {file.parent.parent for file in saved | loaded}
    return Compiled(new_count=len(saved), folders=sorted(folders))


def _process_count() -> int:
    fit_in_memory = max(1, free_memory() / _BYTES_A_PROCESS)
    return int(min(core_count(), len(JOBS), fit_in_memory))


def _run_job(name: str) -> tuple[set[Path], set[Path]]:
    """Return the files of code that this process has saved so far, and those that it has loaded."""
    CodeCache.must_save = True
    JOBS[name]()
    return CodeCache.saved_files, CodeCache.loaded_files
