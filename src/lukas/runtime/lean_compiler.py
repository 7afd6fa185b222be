"""A Numba pipeline for kernels that only other kernels call.

Numba optimizes each function together with all that it calls, and makes machine code of it. So an
inner kernel is worked on again at every level above it, and only the top one is ever run. Here
an inner kernel is just kept as LLVM text, until an entry point links it in.

This leans on Numba's insides, so later versions than it was tried on get the usual pipeline.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

NEWEST_TRIED = (0, 68)


class _Unfinished(JITCodeLibrary):
    """Code to be linked into other code, which never reaches the execution engine itself."""

    @property
    def codegen(self) -> Any:
        # The engine has no place for this code's environment, and kernels use none.
        return SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _LeanCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


INNER_PIPELINE = _LeanCompiler if numba.version_info.short <= NEWEST_TRIED else Compiler
