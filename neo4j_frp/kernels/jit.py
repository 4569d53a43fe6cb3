"""The decorators that compile kernels and keep the machine code between runs.

- `@kernel` is for a function that allocates or returns arrays.
- `@bare_kernel` is for a hot loop over arrays that its caller owns.
- `@inline` is for a small helper of either.

Numba compiles a function again for each new combination of argument types, and it counts a read-only array,
a 32-bit integer and even a constant as types of their own. That is why arrays that are shared are made
read-only, and why a kernel may write `np.int64(node)` when it calls another.
"""

import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import xxhash
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_config: Any = numba.config
_SHARED_FOLDER = Path(__file__).parent


@cache
def _cache_folder(own_folder: Path) -> str:
    """Where the kernels of one `kernels` folder are cached: a new place for each version of their sources.

    Numba watches only a kernel's own file, so it would go on running an old heap inlined from
    another one. It also ignores the bounds-check switch in code that it has cached. A kernel may use
    what is in its own folder and in the shared one, so those two make the name.
    """
    digest = xxhash.xxh3_64(str(_config.BOUNDSCHECK).encode())
    for folder in (_SHARED_FOLDER, own_folder):
        for source in sorted(folder.glob("*.py")):
            digest.update(source.read_bytes())
    return str(Path(_config.CACHE_DIR or _SHARED_FOLDER / "__pycache__", digest.hexdigest()))


class _CompilationLogger(event.Listener):
    """Tell whoever shows progress why the first call is slow."""

    def on_start(self, event: event.Event) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith("neo4j_frp."):
            logging.getLogger(__name__).info("Compiling kernels, once")

    def on_end(self, event: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationLogger())  # type: ignore[no-untyped-call]


def _compile(function: F, **options: Any) -> F:
    # The folder is read when a function is decorated, so other users of Numba keep their own.
    original_folder = _config.CACHE_DIR
    _config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # no folder is writable: compile in every process
        return cast(F, numba.njit(nogil=True, **options)(function))
    finally:
        _config.CACHE_DIR = original_folder


def kernel(function: F) -> F:
    """Compile a function that releases the GIL. No `fastmath`: it cannot tell infinity from a number."""
    return _compile(function)


def bare_kernel(function: F) -> F:
    """Compile a kernel that allocates and returns no array, without reference counting.

    Otherwise each array handed to a helper, such as the heap's, costs two atomic operations.
    """
    return _compile(function, _nrt=False)


def checked_once(compiled: F) -> F:
    """Wrap a kernel for Python callers whose arguments always have the same types.

    Only the first call's types are checked, because working out the types of fifty arrays takes longer than
    a query on the hierarchy. The wrapper takes its arguments by position only.
    """
    machine_code: Any = None

    def call(*arguments: object) -> Any:
        nonlocal machine_code
        if machine_code is None:
            argument_types = tuple(numba.typeof(argument) for argument in arguments)  # type: ignore[no-untyped-call]
            machine_code = compiled.compile(argument_types)  # type: ignore[attr-defined]
        return machine_code(*arguments)

    return cast(F, call)


def inline(function: F) -> F:
    """Compile a small helper into each of its callers. Only a `bare_kernel` may get arrays from it.

    It gets no compiled entry point for Python, which would take longer to compile than the helper itself.
    Called from Python, it runs as plain Python.
    """
    return register_jitable(forceinline=True, _nrt=False)(function)
