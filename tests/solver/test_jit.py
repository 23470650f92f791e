from solver.jit import kernel


def test_a_kernel_that_cannot_be_cached_still_runs():
    """numba finds no place for this one's cache, as on a read-only install with no home folder."""
    assert kernel(eval("lambda number: number + 1"))(1) == 2
