"""A better dispatch for costs that are not convex, where a linear program sees only their hull."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.decomposition.levels import tabulate
from solver.improve.anneal_kernels import AnnealLimits, anneal
from solver.problem.arrays import earlier, later
from solver.problem.candidate import Candidate, appraise, best_of
from solver.problem.costs import corners_mw, roughness
from solver.problem.problem import Problem
from solver.problem.quantities import DOWN, INERTIA, UP
from solver.problem.system import needs_mw
from solver.problem.thermal import rooms_mw
from solver.timing import Budget

_VISITS_PER_PAIR, _MOST_VISITS = 1_000, 300_000  # to single steps, by pairs of units
_STAGES = 40
_HEAT = 0.3  # the first temperature, in mean heights of a ripple
_COOLING = 0.03  # the last temperature, as a share of the first


def polish(problem: Problem, start: Candidate, rng: Generator, budget: Budget) -> Candidate:
    """Keeps the commitment and all but the units' outputs, and never returns worse than `start`."""
    fleet, limits = problem.fleet, _limits(problem, start)
    units = np.flatnonzero((limits.high_mw > limits.low_mw).any(axis=1))
    if len(units) < 2:
        return start
    best, power_mw = start, start.power_mw.copy()
    temperatures = _HEAT * roughness(fleet)[units].mean() * np.geomspace(1, _COOLING, _STAGES)
    temperatures[-2:] = 0.0
    passes = min(_VISITS_PER_PAIR * len(units) ** 2, _MOST_VISITS) // problem.shape[1] + _STAGES
    for temperature in temperatures:
        if budget.is_spent:
            break
        anneal(fleet, limits, units, np.full(passes // _STAGES, temperature), rng, power_mw)
        best = best_of([best, appraise(problem, start.on, power_mw, start.non_thermal)])
    return replace(best, lazy=start.lazy, prices=start.prices, row_prices=start.row_prices)


def _limits(problem: Problem, start: Candidate) -> AnnealLimits:
    fleet, on = problem.fleet, start.on
    stays = on & earlier(on, fleet.was_on)
    stops_next = ~later(on | fleet.out, True)
    reach_mw = np.where(
        stays, earlier(np.full(on.shape, np.inf), fleet.first_ceiling_mw), fleet.start_mw[:, None]
    )
    reach_mw = np.minimum(reach_mw, fleet.upper_mw)
    reach_mw = np.where(stops_next, np.minimum(reach_mw, fleet.stop_ceiling_mw[:, None]), reach_mw)
    high_mw = np.where(stops_next, np.minimum(reach_mw, fleet.stop_mw[:, None]), reach_mw)
    low_mw = np.repeat(fleet.min_mw[:, None], on.shape[1], axis=1)
    low_mw[:, 0] = np.where(stays[:, 0], fleet.first_floor_mw, fleet.min_mw)
    corners = tabulate(fleet, [corners_mw(fleet, unit) for unit in range(len(on))])
    need_mw = needs_mw(problem.system, start.wind_mw)
    if problem.features & {"trips", "hedge"}:
        need_mw[UP] = np.inf
    # What other resources hold, or what is short anyway, is not asked of the units.
    held_mw = rooms_mw(fleet, on, start.power_mw)
    held_mw[[UP, DOWN]] = held_mw[[UP, DOWN]].clip(
        max=np.stack([fleet.up_cap_mw, fleet.down_cap_mw])[..., None]
    )
    need_mw = np.minimum(need_mw, held_mw.sum(axis=1))
    return AnnealLimits(
        on=on,
        ramped=on & earlier(on, False),
        low_mw=np.minimum(low_mw * on, start.power_mw),
        high_mw=np.maximum(high_mw * on, start.power_mw),
        reach_mw=reach_mw,
        corner_count=corners.size,
        corner_mw=corners.mw,
        reserve_need_mw=need_mw[UP:INERTIA],
    )
