"""What lukas shares with the rest of the process and the machine: BLAS, and Numba's cache."""

import importlib.util
import sys

import numba
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from lukas.cli.progress import reporting_progress
from lukas.runtime import compiling
from lukas.runtime.blas import one_blas_thread

KERNEL = """
from lukas.runtime.compiling import entry_point

@entry_point
def double(number):
    return 2 * number
"""


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_fits_that_overlap_restore_the_callers_threads():
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert 1 in blas_threads()
        second.__exit__(None, None, None)
        assert blas_threads() == before


@pytest.fixture
def fresh_kernel(write, tmp_path, monkeypatch):
    """A kernel as a new process would have it, with its cache under `tmp_path`."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    spec = importlib.util.spec_from_file_location("doubling", write("doubling.py", KERNEL))

    def load():
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        return module.double

    return load


@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbi", 40), ("*.nbc", 500)])
def test_a_damaged_cache_is_compiled_again(fresh_kernel, tmp_path, pattern, kept):
    fresh_kernel()(1)
    (damaged,) = tmp_path.rglob(pattern)
    damaged.write_bytes(damaged.read_bytes()[:kept])
    assert fresh_kernel()(2) == 4
    mended = fresh_kernel()
    assert mended(3) == 6
    assert mended.stats.cache_hits


def test_without_a_folder_for_the_cache_the_variable_is_named(monkeypatch, capsys):
    monkeypatch.setattr(compiling._Cache, "can_keep", True)
    # Numba finds no folder for a function that has no file.
    homeless = compiling.entry_point(eval("lambda number: 2 * number"))
    with reporting_progress():
        assert homeless(2) == 4
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err
