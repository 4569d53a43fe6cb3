"""How a kernel becomes machine code. Like `code_cache.py`, this relies on Numba's internals.

By itself, Numba treats every function as a program: it optimizes it, makes machine code of it and wraps it
for Python, and then does the first two again inside each of its callers. Here only a function that Python
calls is treated so. One that another kernel calls is a *part*: it is translated for LLVM and tidied, and the
rest happens once, after all parts are linked into the kernel that Python called.
"""

import logging
from collections.abc import Callable
from functools import cached_property
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import event, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher, cpu_target

from neo4j_frp.kernels.code_cache import CodeCache

log = logging.getLogger(__name__)

Function = Callable[..., Any]


class Kernel(CPUDispatcher):
    """A function that Python may call. For other kernels that call it, it is compiled as a part."""

    def __init__(self, function: Function, *, counts_references: bool) -> None:
        options = {"nopython": True, "nogil": True, "no_cfunc_wrapper": True, "_nrt": counts_references}
        super().__init__(function, targetoptions=options, pipeline_class=_KernelCompiler)
        self._counts_references = counts_references
        self._cache = CodeCache(function)

    def __reduce__(self) -> Any:
        """Pickle it by its name, as a plain function is."""
        return self.py_func.__name__

    @cached_property
    def _part(self) -> "_Part":
        return _Part(self.py_func, counts_references=self._counts_references, inlined=False)

    # Numba calls these two while it compiles a caller.

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return self._part.get_call_template(args, kws)

    def get_overload(self, sig: Any) -> Any:
        return self._part.get_overload(sig)


class _KernelCompiler(Compiler):
    """Numba's usual steps, into a `_KernelLibrary`."""

    def compile_extra(self, func: Function) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _KernelLibrary(JITCodeLibrary):
    """LLVM's form of a kernel, with its wrapper and all its parts."""

    def _optimize_final_module(self) -> None:
        """Tell LLVM that nobody else calls the parts, so that it drops the arguments that they do not use.

        A named tuple is passed field by field, and an array as seven values, so there are hundreds.
        """
        for function in self._final_module.functions:
            is_part = function.linkage == llvm.Linkage.linkonce_odr and not function.name.startswith("NRT_")
            if is_part:
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


_helpers: list["_Part"] = []  # Numba refers to them only weakly


def register_helper(function: Function) -> None:
    """Let kernels call a plain function, which is then inlined into them."""
    part = _Part(function, counts_references=False, inlined=True)
    _helpers.append(part)
    cpu_target.typing_context.insert_global(function, types.Dispatcher(part))


class _Part(CPUDispatcher):
    """A function that only compiled code calls."""

    def __init__(self, function: Function, *, counts_references: bool, inlined: bool) -> None:
        options = {"nopython": True, "forceinline": inlined, "_nrt": counts_references}
        super().__init__(function, targetoptions=options, pipeline_class=_PartCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile the function again for each constant that is passed to it."""
        positional = [types.unliteral(argument) for argument in args]
        named = {name: types.unliteral(argument) for name, argument in dict(kws).items()}
        return super().get_call_template(positional, named)


class _PartCompiler(Compiler):
    """Numba's usual steps, without the wrappers and the machine code."""

    def compile_extra(self, func: Function) -> Any:
        state = self.state
        state.flags.no_compile = True
        state.flags.no_cpython_wrapper = True
        state.flags.no_cfunc_wrapper = True
        state.library = _PartLibrary(state.targetctx.codegen(), func.__qualname__)
        result = super().compile_extra(func)

        # Numba files a compiled function under its entry point. This one has no address, and is never called.
        module = result.fndesc.lookup_module()
        entry_point = numba._dynfunc.make_function(module, func.__name__, "", 0, result.environment, None)
        result.target_context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


class _PartLibrary(JITCodeLibrary):
    """LLVM's form of a part, and of the parts that it calls."""

    def _optimize_functions(self, ll_module: Any) -> None:
        """Only shrink the code. Numba keeps every variable in memory, and every caller would get a copy."""
        ll_module.data_layout = self._codegen._data_layout
        for function in ll_module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _CompilationLogger(event.Listener):
    """Tell whoever shows progress why the first call is slow."""

    def on_start(self, event: event.Event) -> None:
        if isinstance(event.data["dispatcher"], Kernel):
            log.info("Compiling kernels, once")

    def on_end(self, event: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationLogger())
