"""How numba compiles the kernels."""

from numba import njit

# Called from Python. Without the GIL, the page and metrics answer during a search.
kernel = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
# Called from kernels alone, and cached within them. Wrappers would double the time to compile.
inner = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
inlined = njit(error_model="numpy", inline="always")
