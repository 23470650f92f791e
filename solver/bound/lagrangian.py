"""The Lagrangian bound: at any prices, no schedule costs less than the needs less the profits."""

import numpy as np
from numpy.random import Generator

from solver.bound.loosen import loosen
from solver.encodings.admm import Market
from solver.encodings.levels import Levels
from solver.encodings.price_kernels import respond
from solver.encodings.workspace import idle_days, make_scratch
from solver.problem.arrays import FALL, RISE, UP, Fleet, Floats, Problem, System, later, needs_mw
from solver.timing import Budget

_STEPS_IN_MEAN_UNIT = 8
_MOST_STEPS = 400
_MEMORY = 0.9


class _Dual:
    """The dual function of a fleet on some levels."""

    def __init__(self, fleet: Fleet, system: System, levels: Levels) -> None:
        self._fleet, self._system, self._levels = fleet, system, levels
        self._scratch, self._days = (
            make_scratch(fleet, levels),
            idle_days(fleet, system.wind_max_mw),
        )

    def at(self, prices: Floats) -> tuple[float, Floats]:
        """Its value, and its slope: the MW lacking."""
        units, days = np.arange(len(self._fleet.out)), self._days
        losses = respond(self._fleet, self._levels, units, prices, self._scratch, days)
        need_mw = needs_mw(self._system, _best_wind_mw(self._system, prices))
        lack_mw = (need_mw - days.supply_mw.sum(axis=0)) * self._system.needed[:, None]
        return float(losses.sum() + (prices * need_mw).sum()), lack_mw


def lagrangian_bound(problem: Problem, known_cost: float, rng: Generator, budget: Budget) -> float:
    """A bound on schedules that lack nothing. `known_cost` only sizes the steps."""
    market = Market.open(problem, _STEPS_IN_MEAN_UNIT, rng, budget)
    quick = _Dual(problem.fleet, problem.system, market.levels)
    prices = _climb(quick, market.prices, known_cost, budget.part(budget.left_s * 0.7))
    loose, levels = loosen(problem.fleet)
    return _Dual(loose, problem.system, levels).at(prices)[0]


def _climb(dual: _Dual, prices: Floats, known_cost: float, budget: Budget) -> Floats:
    """The volume algorithm of Barahona and Anbil (2000)."""
    best, direction = dual.at(prices)
    boldness = 0.1
    for _ in range(_MOST_STEPS):
        free = direction.copy()
        free[UP:] *= (prices[UP:] > 0) | (free[UP:] > 0)
        if budget.is_spent or best >= known_cost or not free.any():
            break
        trial = prices + free * (boldness * (known_cost - best) / (free**2).sum())
        trial[UP:] = trial[UP:].clip(min=0.0)
        value, lack_mw = dual.at(trial)
        direction = _MEMORY * direction + (1 - _MEMORY) * lack_mw
        boldness = min(boldness * 1.3, 2.0) if value > best else boldness * 0.93
        if value > best:
            best, prices = value, trial
    return prices


def _best_wind_mw(system: System, prices: Floats) -> Floats:
    swing_price = (prices[FALL] - prices[RISE]) * system.swing_limited
    slope = system.wind_linear @ prices + swing_price - later(swing_price, 0.0)
    curvature = 2 * system.wind_quadratic @ prices
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        best_mw = np.where(slope < 0, -slope / np.abs(curvature), 0.0)
    return best_mw.clip(system.wind_min_mw, system.wind_max_mw)
