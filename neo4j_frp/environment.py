"""What the machine offers: folders, cores, memory and optional packages."""

import gc
import math
import os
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


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making many tuples at once. They hold no cycles, and looking for some would double the cost."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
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
