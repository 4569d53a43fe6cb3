"""The decorators that compile kernels.

- `@kernel` is for a function that allocates or returns arrays.
- `@bare_kernel` is for a hot loop over arrays that its caller owns.
- `@inline` is for a small helper of either.

Numba compiles a function again for each new combination of argument types, and it counts a read-only array
and a 32-bit integer as types of their own. That is why arrays that are shared are made read-only,
and why a kernel may write `np.int64(node)` when it calls another.

`compiler.py` makes the machine code, and `code_cache.py` keeps it between runs.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from neo4j_frp.kernels.compiler import Kernel, register_helper

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that releases the GIL. No `fastmath`: it cannot tell infinity from a number."""
    return cast(F, Kernel(function, counts_references=True))


def bare_kernel(function: F) -> F:
    """Compile a kernel that allocates and returns no array, without reference counting.

    Otherwise each array handed to a helper, such as the heap's, costs two atomic operations.
    """
    return cast(F, Kernel(function, counts_references=False))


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

    Called from Python, it runs as plain Python.
    """
    register_helper(function)
    return function
