"""The Lagrangian bound: at any prices, no schedule costs less than the needs less the profits."""

import math

import numpy as np
from numpy.random import Generator

from solver.bound.cutting_planes import maximise
from solver.bound.loosen import loosen
from solver.encodings.admm import Market
from solver.encodings.levels import Levels
from solver.encodings.price_kernels import respond
from solver.encodings.workspace import idle_days, make_scratch
from solver.problem.arrays import (
    ENERGY,
    FALL,
    RISE,
    Fleet,
    Floats,
    Problem,
    System,
    later,
    needs_mw,
)
from solver.timing import Budget

_STEPS_IN_MEAN_UNIT = 8
_GROUP_HOURS = 800  # More groups of units need fewer steps, but make each dearer.


class _Dual:
    """The dual function of a fleet on some levels."""

    def __init__(self, fleet: Fleet, system: System, levels: Levels) -> None:
        self._fleet, self._system, self._levels = fleet, system, levels
        self._scratch, self._days = (
            make_scratch(fleet, levels),
            idle_days(fleet, system.wind_max_mw),
        )

    def terms(self, needed_prices: Floats) -> tuple[Floats, Floats]:
        """Its parts and their slopes: the losses of each group of units, then the needs' worth."""
        system, days, units = self._system, self._days, np.arange(len(self._fleet.out))
        prices = np.zeros_like(system.base_need_mw)
        prices[system.needed] = needed_prices.reshape(-1, prices.shape[1])
        losses = respond(self._fleet, self._levels, units, prices, self._scratch, days)
        need_mw = needs_mw(system, _best_wind_mw(system, prices))[system.needed].ravel()
        supply_mw = days.supply_mw[:, system.needed].reshape(len(units), -1)
        firsts = units[:: math.ceil(self._fleet.out.size / _GROUP_HOURS)]
        return (
            np.append(np.add.reduceat(losses, firsts), needed_prices @ need_mw),
            np.vstack([-np.add.reduceat(supply_mw, firsts), need_mw]),
        )


def lagrangian_bound(problem: Problem, rng: Generator, budget: Budget) -> float:
    """A bound on schedules that lack nothing."""
    market, system = Market.open(problem, _STEPS_IN_MEAN_UNIT, rng, budget), problem.system
    lowest = np.zeros_like(market.prices)
    lowest[ENERGY] = -np.inf
    prices = maximise(
        _Dual(problem.fleet, system, market.levels).terms,
        np.maximum(market.prices, lowest)[system.needed].ravel(),
        lowest[system.needed].ravel(),
        market.usual_price,
        budget.part(budget.left_s * 0.7),
    )
    loose, levels = loosen(problem.fleet)
    return float(_Dual(loose, system, levels).terms(prices)[0].sum())


def _best_wind_mw(system: System, prices: Floats) -> Floats:
    swing_price = (prices[FALL] - prices[RISE]) * system.swing_limited
    slope = system.wind_linear @ prices + swing_price - later(swing_price, 0.0)
    curvature = 2 * system.wind_quadratic @ prices
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        best_mw = np.where(slope < 0, -slope / np.abs(curvature), 0.0)
    return best_mw.clip(system.wind_min_mw, system.wind_max_mw)
