"""Numba pipelines that do each piece of work once.

Numba optimizes each function twice together with all that it calls, and makes machine code of it.
So an inner kernel is worked on again at every level above it, though only the top one is ever run.
Here an inner kernel is only kept, until an entry point links them all and optimizes them once.

This leans on Numba's insides, so versions that it was not tried on get the usual pipeline.
"""

import gc
from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

OLDEST_TRIED, NEWEST_TRIED = (0, 62), (0, 68)
# How the name of the function starts that unpacks Python's arguments.
WRAPPER_PREFIX = "_ZN7cpython"


class _Library(JITCodeLibrary):
    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        if isinstance(library, _InnerLibrary):
            self._linking_libraries.extend(library._linking_libraries)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _InnerLibrary(_Library):
    """Code to be linked into other code, which never reaches the execution engine itself."""

    @property
    def codegen(self) -> Any:
        # The engine has no place for this code's environment, and kernels use none.
        return SimpleNamespace(set_env=lambda *_: None)

    def finalize(self) -> None:
        self._finalized = True


class _EntryLibrary(_Library):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith(WRAPPER_PREFIX):  # It is long, and runs once a call.
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _InnerCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _InnerLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _EntryCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _EntryLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        # Compiling makes many objects that last, which the collector would go through in vain.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


_IS_TRIED = OLDEST_TRIED <= numba.version_info.short <= NEWEST_TRIED
INNER_PIPELINE = _InnerCompiler if _IS_TRIED else Compiler
ENTRY_PIPELINE = _EntryCompiler if _IS_TRIED else Compiler
