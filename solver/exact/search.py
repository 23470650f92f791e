"""Branch and bound over the part of the commitment that is left free."""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from solver.exact.model import Model, build_model
from solver.exact.program import is_solved, run
from solver.problem.arrays import Flags, Floats, Ints, Problem, widened
from solver.problem.candidate import SHORTAGE_WEIGHTS, Candidate
from solver.timing import Budget

_GAP = 2e-6
# A neighbourhood comes with a good start and is one of many, so HiGHS's own extras cost time.
_LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Found(NamedTuple):
    """`least_merit` holds for all schedules in the part searched that lack nothing."""

    draft: Candidate | None
    least_merit: float
    exhausted: bool


def branch_and_bound(
    problem: Problem,
    incumbent: Candidate,
    free: Flags,
    moving: Flags,
    most_nodes: int,
    budget: Budget,
) -> Found:
    """The least shortage first, then the least merit."""
    model = build_model(problem, incumbent, free, moving=moving)
    shortage = (SHORTAGE_WEIGHTS @ np.abs(incumbent.missing_mw))[widened(moving, 1)].sum()
    on, columns, exhausted = incumbent.on, None, True
    if shortage:
        highs = _prepare(model, model.program.to_highs(model.shortage), on, most_nodes, **_LEAN)
        if (columns := run(highs, budget.left_s / 2, whole=model.program.has_choices)) is None:
            return Found(None, -np.inf, exhausted=False)
        on, shortage = model.candidate(columns).on, float(model.shortage.value(columns).sum())
        shortage, exhausted = shortage * (shortage > 1e-6), is_solved(highs)
    highs = model.program.to_highs(model.merit)
    model.limit_shortage(highs, shortage)
    cheapest = run(
        _prepare(model, highs, on, most_nodes, **_LEAN),
        budget.left_s,
        whole=model.program.has_choices,
    )
    columns = columns if cheapest is None else cheapest
    return Found(
        None if columns is None else model.candidate(columns),
        -np.inf if shortage or cheapest is None else _proven(model, highs),
        exhausted and is_solved(highs),
    )


def count_twins(
    problem: Problem, incumbent: Candidate, most_nodes: int, budget: Budget
) -> tuple[float, Ints | None]:
    """A bound on merit, and how many of each set of twins run in each hour, by its first unit.

    Counts spare branch and bound the many orders of one answer.
    """
    model = build_model(problem, incumbent, problem.open_cells, grouped=True)
    highs = model.program.to_highs(model.merit)
    model.limit_shortage(highs, 0.0)
    counts = np.zeros(problem.shape, np.int64)
    np.add.at(counts, problem.twin_of, incumbent.on)
    columns = run(_prepare(model, highs, counts, most_nodes), budget.left_s, whole=True)
    if columns is None:
        return -np.inf, None
    counts[model.rows] = (model.on.value(columns) * model.program.copies).round()
    return _proven(model, highs), counts


def relax(problem: Problem, incumbent: Candidate, budget: Budget) -> tuple[float, Floats | None]:
    """The linear relaxation's bound on schedules that lack nothing, and its statuses."""
    model = build_model(problem, incumbent, problem.open_cells)
    highs = model.program.to_highs(model.merit)
    model.limit_shortage(highs, 0.0)
    highs.setOptionValue("solve_relaxation", True)
    columns = run(highs, budget.left_s)
    if columns is None or not is_solved(highs):
        return -np.inf, None
    on = np.zeros(problem.shape)
    on[model.rows] = model.on.value(columns).round(4)
    return highs.getInfo().objective_function_value, on


def _prepare(
    model: Model, highs: highspy.Highs, on: NDArray, most_nodes: int, **options: int
) -> highspy.Highs:
    for name, value in {"mip_rel_gap": _GAP, "mip_max_nodes": most_nodes, **options}.items():
        highs.setOptionValue(name, value)
    start = on[model.rows].ravel()[model.on.cell].astype(np.float64)
    highs.setSolution(len(start), model.on.column.astype(np.int32), start)
    return highs


def _proven(model: Model, highs: highspy.Highs) -> float:
    info = highs.getInfo()
    if not model.program.has_choices:
        return info.objective_function_value if is_solved(highs) else -np.inf
    return info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
