"""Machine code that is kept between runs, in one file for each kernel, signature and processor.

This stands in for Numba's own cache, which does not suit us in four ways:

- It watches only a kernel's own file, so it would go on running an old heap inlined from another one.
- It does not read from a folder that it cannot write to, such as one in a container's image.
- It lists a kernel's signatures in an index, which two processes may overwrite for each other.
- It imports all of Numba's compiler before it loads anything, which takes longer than most commands.

The compiler also links the helpers for printing, hashing and random numbers, so kernels must not use those.
"""

import os
import pickle
import sys
from collections.abc import Callable
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numba
import numpy as np
import xxhash
from numba.core.caching import NullCache
from numba.core.compiler import compile_result
from numba.core.runtime import nrt
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from neo4j_frp.errors import StorageError

_config: Any = numba.config
_SHARED_FOLDER = Path(__file__).parent
_CHECKSUM_SIZE = 8


class _SavedKernel(NamedTuple):
    machine_code: bytes
    description: Any  # Numba's: the names and types of the function and its wrapper
    environment: Any  # Numba's: the Python objects that the wrapper uses
    signature: Any


def cache_folders() -> list[Path]:
    """Code is looked for in each of these, and saved in the first that can be written."""
    preferred = Path(_config.CACHE_DIR or _SHARED_FOLDER / "__pycache__")
    return [preferred, user_cache_path("neo4j_frp") / "kernels"]


class CodeCache(NullCache):
    """The saved code of one kernel. Numba asks it before compiling, and hands it the result afterwards."""

    must_save: ClassVar[bool] = False  # otherwise a process that cannot save code just compiles for itself
    loaded_files: ClassVar[set[Path]] = set()  # these two are of all kernels in this process
    saved_files: ClassVar[set[Path]] = set()

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        name = self._file_name(sig, target_context)
        for folder in cache_folders():
            saved = _read(folder / name)
            if saved is not None:
                self.loaded_files.add(folder / name)
                return _restored(saved, target_context)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # those are addresses in this process
            return
        name = self._file_name(sig, cres.target_context)
        refusals = []
        for folder in cache_folders():
            try:
                _write(folder / name, _essentials(cres))
            except OSError as error:
                refusals.append(f"{folder} ({error.strerror})")
            else:
                self.saved_files.add(folder / name)
                return
        if self.must_save:
            raise StorageError(
                f"Cannot save compiled code in {' or in '.join(refusals)}. "
                "Set NUMBA_CACHE_DIR to a folder that can be written."
            )

    def _file_name(self, argument_types: Any, target_context: Any) -> Path:
        source = Path(self._function.__code__.co_filename)
        processor = target_context.codegen().magic_tuple()
        variant = xxhash.xxh3_64_hexdigest(repr((tuple(argument_types), processor)).encode())
        return Path(_version_of(source.parent), f"{source.stem}.{self._function.__name__}.{variant}.code")


@cache
def _version_of(own_folder: Path) -> str:
    """A name that changes with anything that goes into the code of one `kernels` folder.

    A kernel may use what is in its own folder and in the shared one. Their paths and dates do not count.
    """
    tools = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
    settings = (bool(_config.BOUNDSCHECK), int(_config.OPT))
    digest = xxhash.xxh3_64(repr((tools, settings)).encode())
    for folder in (_SHARED_FOLDER, own_folder):
        for source in sorted(folder.glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()


def _essentials(compiled: Any) -> _SavedKernel:
    description = copy(compiled.fndesc)
    description.typemap = None  # these two are large, and only for compiling
    description.calltypes = None
    return _SavedKernel(
        machine_code=compiled.library._get_compiled_object(),
        description=description,
        environment=compiled.environment,
        signature=compiled.signature,
    )


def _restored(saved: _SavedKernel, target_context: Any) -> Any:
    """What Numba would have after compiling, as far as a call from Python needs it."""
    _link_allocator()
    codegen = target_context.codegen()
    library = codegen.create_library(saved.description.qualname)
    library.enable_object_caching()
    library._set_compiled_object(saved.machine_code)
    library._finalize_final_module()
    codegen._engine._defined_symbols.add(saved.description.llvm_cpython_wrapper_name)
    return compile_result(
        typing_context=target_context.typing_context,
        target_context=target_context,
        entry_point=target_context.get_executable(library, saved.description, saved.environment),
        signature=saved.signature,
        fndesc=saved.description,
        library=library,
        environment=saved.environment,
        objectmode=False,
        lifted=(),
    )


@cache
def _link_allocator() -> None:
    """Tell LLVM where Numba's functions for arrays are. Numba does so only when it starts its compiler."""
    for name, address in nrt._nrt.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def _read(file: Path) -> _SavedKernel | None:
    """`None` if the file is missing or damaged. Damaged machine code would crash the process."""
    try:
        content = file.read_bytes()
    except OSError:
        return None
    pickled = content[_CHECKSUM_SIZE:]
    if xxhash.xxh3_64_digest(pickled) != content[:_CHECKSUM_SIZE]:
        return None
    saved: _SavedKernel = pickle.loads(pickled)
    return saved


def _write(file: Path, saved: _SavedKernel) -> None:
    """The file appears whole or not at all."""
    pickled = dumps(saved)
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(f".{os.urandom(8).hex()}.draft")
    try:
        draft.write_bytes(xxhash.xxh3_64_digest(pickled) + pickled)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
