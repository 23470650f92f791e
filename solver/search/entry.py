"""The calls that need numba and HiGHS. They load them on first use, so readers never wait."""

from collections.abc import Callable, Mapping, Sequence

from solver.model.case import Case
from solver.model.checks import check_case, check_pricing
from solver.search.result import Progress, Result
from solver.search.settings import Settings
from solver.search.workers import Workers


def solve(
    case: Case,
    settings: Settings | None = None,
    *,
    workers: Workers | None = None,
    previous: Mapping[str, Sequence[bool]] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Find the schedule that lacks least and, among those, costs least.

    `previous` is the last plan's commitment by unit name, from this case's first step on.
    Without `workers` the search runs in this process. `should_stop` ends it early.
    However short the time, it returns at least the plain schedule, late if need be.
    """
    check_case(case)
    check_pricing(case)
    from solver.search.solve import search

    return search(case, settings or Settings(), workers, previous, on_progress, should_stop)


def compile_kernels(announce: Callable[[], object] | None = None) -> None:
    """Load the kernels from numba's cache. If they must be compiled, call `announce` first."""
    from solver.search.kernels import load_kernels

    load_kernels(announce)
