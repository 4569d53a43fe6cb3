"""What the machine offers: folders, cores, memory and optional packages."""

import ctypes
import gc
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path, user_data_path

from neo4j_frp.errors import FrpError


def oracle_cache() -> Path:
    """Where oracles behind handles are kept. Anything in it can be rebuilt."""
    chosen = os.environ.get("FRP_CACHE_DIR")
    if chosen:
        return Path(chosen).expanduser()
    return user_cache_path("neo4j_frp") / "oracles"


def jar_cache() -> Path:
    """Where downloaded servers are kept, shared by all sandboxes."""
    return user_cache_path("neo4j_frp") / "neo4j"


def default_sandbox() -> Path:
    """Where the sandbox is by default. It holds the user's data, so this is not a cache folder."""
    return user_data_path("neo4j_frp") / "sandbox"


def procedures() -> Path:
    """The Cypher scripts and the plugin's sources: inside an installed package, or beside it in a clone."""
    package = Path(__file__).parent
    installed = package / "procedures"
    if installed.is_dir():
        return installed
    return package.parent / "procedures"


def core_count() -> int:
    """The cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def memory_size() -> float:
    """The bytes of memory that this machine, container or process may use; infinite where that is unknown."""
    return min(_physical_memory(), _container_limit(), _process_limit())


def free_memory() -> float:
    """The bytes that this process could take besides what it has.

    Only Linux tells. Elsewhere this is all of `memory_size()`.
    """
    try:
        available = _read_size("/proc/meminfo", "MemAvailable:")
        in_use = _read_size("/proc/self/status", "VmRSS:")
    except (OSError, ValueError, IndexError):
        return memory_size()
    return max(0, min(available, memory_size() - in_use))


def return_free_memory() -> None:
    """Give freed memory back to the system, after something large was let go.

    The C library would otherwise keep much of it for later.
    """
    gc.collect()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # only glibc has it
            ctypes.CDLL(None).malloc_trim(0)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turn the garbage collector off for a block that makes many tuples at once.

    They hold no cycles, and looking for some would double the cost.
    """
    if not gc.isenabled():  # only a thread that will turn it on again may turn it off
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Turn a failed import inside the block into an error that names the extra to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise FrpError(
            f"This needs the '{extra}' extra ({error.name} is missing). "
            f"Install it with: pip install 'neo4j-frp[{extra}]'"
        ) from error


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return math.inf


def _container_limit() -> float:
    try:
        return int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (ValueError, OSError):  # the file says "max" where there is no limit
        return math.inf


def _process_limit() -> float:
    """What `ulimit -v` allows."""
    try:
        import resource
    except ImportError:  # as on Windows
        return math.inf
    soft_and_hard = resource.getrlimit(resource.RLIMIT_AS)
    return min((limit for limit in soft_and_hard if limit > 0), default=math.inf)


def _read_size(file: str, label: str) -> int:
    """The bytes that a Linux status file states on a line such as `VmRSS:  1234 kB`."""
    _, _, after_label = Path(file).read_text().partition(label)
    kibibytes = int(after_label.split()[0])
    return 1024 * kibibytes
