"""Branch and bound over the part of the commitment that is left free."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from solver.milp.model import Model, build_model
from solver.milp.part import Goal
from solver.milp.program import is_solved, run
from solver.problem.arrays import Flags, Floats, Ints, widened
from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.timing import Budget

Options = Mapping[str, float]

_GAP = 2e-6
_MOST_NODES = 300
# A neighbourhood comes with a good start and is one of many, so HiGHS's own extras cost time.
LEAN: Options = {
    "mip_max_nodes": _MOST_NODES,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
# A whole small problem is searched once, and its proof ends the search, so there they pay.
THOROUGH: Options = {"mip_heuristic_run_feasibility_jump": False, "mip_allow_restart": False}


class Found(NamedTuple):
    """`least_objective` holds for all schedules searched that lack at most `shortage`."""

    draft: Candidate | None
    exhausted: bool = False
    least_objective: float = -np.inf
    shortage: float = 0.0
    least_shortage: float = 0.0


def branch_and_bound(
    problem: Problem,
    incumbent: Candidate,
    free: Flags,
    moving: Flags,
    budget: Budget,
    options: Options = LEAN,
) -> Found:
    """The least shortage first, then the least objective."""
    model = build_model(problem, incumbent, free, moving=moving)
    checked = widened(moving, 1)
    shortage = incumbent.step_shortage[checked].sum()
    shortage += incumbent.missed[problem.requirements.touching(checked)].sum()
    on, columns, exhausted, least_shortage = incumbent.on, None, True, 0.0
    if shortage:
        highs = _prepare(model, Goal(None), on, options)
        if (columns := run(highs, budget.left_s / 2, whole=model.program.has_choices)) is None:
            return Found(None)
        on, shortage = (
            model.candidate(columns).on,
            float(model.system.shortage.value(columns).sum()),
        )
        shortage, exhausted = shortage * (shortage > 1e-6), is_solved(highs)
        least_shortage = _proven(model, highs)
    highs = _prepare(model, Goal(shortage), on, options)
    cheapest = run(highs, budget.left_s, whole=model.program.has_choices)
    columns = columns if cheapest is None else cheapest
    draft = None if columns is None else model.candidate(columns)
    exhausted &= is_solved(highs) and bool(draft and draft.lazy.size == model.lazy.size)
    least_objective = -np.inf if cheapest is None else _proven(model, highs)
    return Found(draft, exhausted, least_objective, shortage, least_shortage)


def count_identical(
    problem: Problem, incumbent: Candidate, budget: Budget
) -> tuple[float, Ints | None]:
    """A bound on the objective, and how many of some identical units run, at the first of them.

    Counts spare branch and bound the many orders of one answer.
    """
    model = build_model(problem, incumbent, problem.open_cells, grouped=True)
    counts = np.zeros(problem.shape, np.int64)
    np.add.at(counts, problem.first_identical, incumbent.on)
    highs = _prepare(model, Goal(0.0), counts, {"mip_max_nodes": _MOST_NODES})
    if (columns := run(highs, budget.left_s, whole=True)) is None:
        return -np.inf, None
    counts[model.units.rows] = (model.units.on.value(columns) * model.program.copies).round()
    return _proven(model, highs), counts


def relax(
    problem: Problem, near: Candidate, goal: Goal, budget: Budget
) -> tuple[float, Floats | None]:
    """The linear relaxation's bound, and its statuses."""
    near = replace(near, lazy=goal.lazy(problem, near))
    model = build_model(problem, near, problem.open_cells)
    highs = model.system.to_highs(model.program, goal)
    highs.setOptionValue("solve_relaxation", True)
    columns = run(highs, budget.left_s)
    if columns is None or not is_solved(highs):
        return -np.inf, None
    on = np.zeros(problem.shape)
    on[model.units.rows] = model.units.on.value(columns).round(4)
    return highs.getInfo().objective_function_value, on


def _prepare(model: Model, goal: Goal, on: NDArray, options: Options) -> highspy.Highs:
    highs = model.system.to_highs(model.program, goal)
    for name, value in {"mip_rel_gap": _GAP, **options}.items():
        highs.setOptionValue(name, value)
    start = on[model.units.rows].ravel()[model.units.on.cell].astype(np.float64)
    highs.setSolution(len(start), model.units.on.column.astype(np.int32), start)
    return highs


def _proven(model: Model, highs: highspy.Highs) -> float:
    info = highs.getInfo()
    if not model.program.has_choices:
        return info.objective_function_value if is_solved(highs) else -np.inf
    return info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
