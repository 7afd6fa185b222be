"""The kernels that examine a region, compiled.

They are plain Python functions, which answer a small question before Numba could even be imported.
For a larger one, copies of them are compiled here. The copies share one namespace, so a name may
stand for only one thing in all their files.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from lukas.network.bounds import regions, relaxation, simplex, units, walls, wiring

MODULES = (wiring, units, simplex, walls, relaxation, regions)
# The limits allow for the rounding of a sum in any order.
SUMS = (simplex.dot, simplex.absolute_sum, simplex.add_multiple)


@cache
def compiled_examine() -> Callable[..., None]:
    from lukas.runtime.compiling import entry_point, kernel, summing

    names: dict[str, Any] = {}
    for module in MODULES:
        names |= vars(module)
    for name, function in list(names.items()):
        if inspect.isfunction(function):
            copy = FunctionType(function.__code__, names)
            names[name] = summing(copy) if function in SUMS else kernel(copy)
    entry = FunctionType(regions.examine.__code__, names)
    # Numba's cache watches only the entry point's own file, but it goes by this name too.
    sources = b"".join(Path(inspect.getfile(module)).read_bytes() for module in MODULES)
    entry.__qualname__ = f"examine_{hashlib.sha256(sources).hexdigest()[:12]}"
    return entry_point(entry)
