"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache

from lukas.runtime.lean_compiler import ENTRY_PIPELINE, INNER_PIPELINE

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they run without reference counts, which would cost more than the
# arithmetic. Only the entry points need a wrapper for Python, and each wrapper takes time to build.
KERNEL_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INNER_OPTIONS = {
    "no_cpython_wrapper": True,
    "no_rewrites": True,
    "pipeline_class": INNER_PIPELINE,
    **KERNEL_OPTIONS,
}

# Numba compiles a kernel anew for each width of integer and each plain constant that it is given.
# Passing every index through this cast keeps that to once.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
bool_: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return njit(**INNER_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile a kernel into each of its callers, so that its lanes stay in registers."""
    return njit(forceinline=True, **INNER_OPTIONS)(function)


def summing(function: Function) -> Function:
    """Compile a kernel that may add floats in any order, so that its sums can be vectorized."""
    return njit(fastmath={"reassoc", "nsz", "arcp", "contract"}, **INNER_OPTIONS)(function)


class _Cache(FunctionCache):
    """A cache only saves time, so neither a damaged file nor a full disk may stop a run."""

    can_keep = True

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling what a crash has left can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def keeps_compiled_code() -> bool:
    """Whether there is a folder that Numba may write its cache to."""
    return _Cache.can_keep


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls: cached on disk, and free to run beside other threads."""
    compiled = njit(nogil=True, pipeline_class=ENTRY_PIPELINE, **KERNEL_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:
        _Cache.can_keep = False
    return compiled


def source_digest() -> int:
    """A number that changes with the source of any kernel.

    Numba checks its cache against the entry point's own file and the values that it closes over.
    An entry point closes over this one, so that a change to a kernel that it calls is seen too.
    """
    folder = Path(__file__).parents[1] / "search" / "kernels"
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return int(hashlib.sha256(sources).hexdigest()[:15], 16)


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call back once if, inside the block, a kernel is not in the cache and must be compiled."""

    class Listener(event.Listener):
        called = False

        def on_start(self, _: Any) -> None:
            if not self.called:
                self.called = True
                callback()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
