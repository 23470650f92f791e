"""A schedule from HiGHS alone, which needs no compiled kernel and no schedule to start from."""

from dataclasses import replace

import numpy as np

from solver.milp.dispatch import dispatch
from solver.milp.search import branch_and_bound
from solver.problem.arrays import Flags
from solver.problem.candidate import Candidate, appraise, best_of
from solver.problem.problem import Problem
from solver.problem.tables import NonThermal
from solver.timing import Budget

_GOOD_ENOUGH = {"mip_rel_gap": 0.01}


def starting_point(problem: Problem, on: Flags | None = None) -> Candidate:
    """No schedule, but a commitment for a program to start from. By default, the least one."""
    on = problem.fleet.must_on if on is None else on
    idle = NonThermal(0 * problem.infeeds.low_mw, 0 * problem.storage.charge_mw)
    return replace(appraise(problem, on, 0 * problem.fleet.upper_mw, idle), is_valid=False)


def plan_by_milp(problem: Problem, budget: Budget) -> Candidate | None:
    near, best, all_day = starting_point(problem), None, np.ones(problem.shape[1], np.bool_)
    while not budget.is_spent:
        searching = budget.part(budget.left_s * 0.8)
        found = branch_and_bound(
            problem, near, problem.open_cells, all_day, searching, _GOOD_ENOUGH
        )
        if not found.draft or not (planned := dispatch(problem, found.draft, budget)):
            break
        best = best_of([planned, best or planned])
        if planned.lazy.size == near.lazy.size:
            break
        near = replace(best, lazy=planned.lazy)
    return best
