"""The last plan moved on, or a priority list, dispatched exactly and then repaired."""

from dataclasses import replace

import numpy as np

from solver.milp.alone import starting_point
from solver.milp.dispatch import dispatch
from solver.plain.commitment import closest_commitment
from solver.problem.arrays import Flags, Floats, later
from solver.problem.candidate import Candidate, best_of
from solver.problem.costs import full_load_prices
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import UP
from solver.problem.system import needs_mw
from solver.timing import Budget

_SPARE_SHARE = 0.03  # of the load, since a unit that has just started cannot give its maximum
_MOST_REPAIRS = 3
_CHOOSING_S = 1.0


def plain_schedule(
    problem: Problem, previous: Floats | None, known: Candidate | None, budget: Budget
) -> Candidate | None:
    """It sheds no more than running every unit would, and for that it outlasts the budget.

    `previous` is 1 where the last plan had a unit on, -1 where off, and 0 where it is silent.
    """
    found, tried = [known] if known else [], set[bytes]()

    def attempt(wished: Flags) -> None:
        best = best_of(found) if found else None
        is_urgent = not best or bool(best.unserved_mw.any() or best.surplus_mw.any())
        if best and not (is_urgent or (best.shortage and not budget.is_spent)):
            return
        on = closest_commitment(problem.fleet, wished)
        if on.tobytes() not in tried:
            tried.add(on.tobytes())
            lazy = found[-1].lazy if found else LazyConstraints()
            start = replace(starting_point(problem, on), lazy=lazy)
            # Where output is dumped, choosing between charge and discharge can take very long.
            choosing = Budget(_CHOOSING_S if is_urgent else 0.0)
            planned = dispatch(problem, start, choosing, exact=False, must_end=True)
            found.extend([planned] if planned else [])

    listed = _priority_list(problem)
    if previous is not None:
        attempt(np.where(previous == 0, listed, previous > 0))
    if not found:
        attempt(listed)
    for effort in range(_MOST_REPAIRS if found else 0):
        attempt(_repaired(problem, best_of(found), 2.0**effort))
    if not found or best_of(found).unserved_mw.any() or not budget.is_spent:
        attempt(np.ones(problem.shape, np.bool_))
    return replace(best_of(found), lazy=found[-1].lazy) if found else None


def _priority_list(problem: Problem) -> Flags:
    """The cheapest units that cover the load, its reserve and any trip."""
    fleet, system = problem.fleet, problem.system
    need_mw = problem.net_load_mw + needs_mw(system, system.wind_max_mw)[UP]
    need_mw += _SPARE_SHARE * system.base_need_mw[0]
    need_mw += fleet.upper_mw.max(axis=0) * ("trips" in problem.features)
    need_mw -= (fleet.upper_mw * fleet.must_on).sum(axis=0)
    return fleet.must_on | _first_in_order(problem, problem.open_cells, fleet.upper_mw, need_mw, 1)


def _repaired(problem: Problem, short: Candidate, effort: float) -> Flags:
    """More units on where anything lacks, from a step before, and fewer where output is dumped."""
    fleet, requirements = problem.fleet, problem.requirements
    asks_for_more = requirements.matrix.maximum(0).sum(axis=1) > 0
    missed_mw = short.missed * requirements.mw_per_unit * asks_for_more
    lack_mw = short.unserved_mw + np.bincount(requirements.last_step, missed_mw, problem.shape[1])
    lack_mw = np.maximum(lack_mw, later(lack_mw, 0.0)) * (short.surplus_mw == 0)
    gives_mw = np.minimum(fleet.upper_mw, (fleet.start_mw + fleet.ramp_up_mw)[:, None])
    stopped, running = problem.open_cells & ~short.on, problem.open_cells & short.on
    more = _first_in_order(problem, stopped, gives_mw, effort * lack_mw, 1)
    fewer = _first_in_order(problem, running, short.power_mw, effort * short.surplus_mw, -1)
    return (short.on | more) & ~fewer


def _first_in_order(
    problem: Problem, among: Flags, size_mw: Floats, total_mw: Floats, sign: int
) -> Flags:
    """In each step, the cheapest units (or with a sign of -1 the dearest) that make up a total."""
    order = np.argsort(sign * full_load_prices(problem.fleet), kind="stable")
    ordered_mw, chosen = (size_mw * among)[order], np.zeros_like(among)
    chosen[order] = ordered_mw.cumsum(axis=0) - ordered_mw < total_mw
    return chosen & among
