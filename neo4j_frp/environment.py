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
    return Path(chosen).expanduser() if chosen else user_cache_path("neo4j_frp") / "oracles"


def jar_cache() -> Path:
    """Where downloaded servers are kept, shared by all sandboxes."""
    return user_cache_path("neo4j_frp") / "neo4j"


def default_sandbox() -> Path:
    """The sandbox holds the user's data, so it is not in a cache folder."""
    return user_data_path("neo4j_frp") / "sandbox"


def procedures() -> Path:
    """The Cypher scripts and the plugin's sources: inside an installed package, or beside it in a clone."""
    package = Path(__file__).parent
    return package / "procedures" if (package / "procedures").is_dir() else package.parent / "procedures"


def core_count() -> int:
    """The cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def memory_size() -> float:
    """The bytes of memory that this machine, container or process may use; infinite where that is unknown."""
    sizes = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ValueError, OSError):
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        sizes += [cap for cap in resource.getrlimit(resource.RLIMIT_AS) if cap > 0]
    return min(sizes)


def free_memory() -> float:
    """The bytes that this process could take besides what it has. Only Linux tells; elsewhere, all."""
    try:
        available = _bytes_in("/proc/meminfo", "MemAvailable:")
        in_use = _bytes_in("/proc/self/status", "VmRSS:")
    except (OSError, ValueError, IndexError):
        return memory_size()
    return max(0, min(available, memory_size() - in_use))


def _bytes_in(file: str, name: str) -> int:
    return 1024 * int(Path(file).read_text().partition(name)[2].split()[0])


def return_free_memory() -> None:
    """After something large was let go. The C library would otherwise keep much of it for later."""
    gc.collect()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # only glibc has it
            ctypes.CDLL(None).malloc_trim(0)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making many tuples at once. They hold no cycles, and looking for some would double the cost."""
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
