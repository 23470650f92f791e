"""How numba compiles the kernels."""

from collections.abc import Callable
from typing import Any

from numba import njit

_cached: list[Any] = []


def kernel(function: Callable[..., Any]) -> Any:
    """Called from Python. Without the GIL, the page and metrics answer during a search."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        _cached.append(njit(cache=True, **options)(function))
        return _cached[-1]
    except RuntimeError:  # No folder can be written to, so each process compiles for itself.
        return njit(**options)(function)


def clear_cache() -> None:
    """Forget what was compiled. numba cannot read a cache that names a class which has gone."""
    for cached in _cached:
        cached.recompile()


# Called from kernels alone, and cached within them. Wrappers would double the time to compile.
inner = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
# For those that make no array. Counting references to all of a fleet's arrays would take a third
# of their time.
borrowing = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
inlined = njit(error_model="numpy", inline="always")
