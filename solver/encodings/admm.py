"""Prices that move until the units' own best days add up to a schedule."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from solver.encodings.levels import Levels, search_levels
from solver.encodings.price_kernels import sweep
from solver.encodings.workspace import Days, Scratch, idle_days, make_scratch
from solver.problem.arrays import ENERGY, SERVICES, UP, Flags, Floats, Problem, needs_mw
from solver.problem.costs import full_load_prices, merit_order
from solver.timing import Budget

_FIRST_RHO = 0.001  # in prices per mean unit size
_RESERVE_RHO = 4.0  # relative to energy's: a lack of reserve is small, and must still count
_OPENING_GROWTH, _OPENING_SWEEPS = 8.0, 28
_MOST_CLOSING_SWEEPS = 40
_CLOSING_RISE, _CLOSING_STEP = 1.1, 0.02


@dataclass(frozen=True)
class Market:
    """The state of the augmented Lagrangian. `prices` and `lack_mw` are by service and hour."""

    problem: Problem
    levels: Levels
    scratch: Scratch
    usual_price: float
    prices: Floats
    rho: Floats
    lack_mw: Floats
    days: Days

    @staticmethod
    def open(
        problem: Problem, steps_in_mean_unit: float, rng: Generator, budget: Budget
    ) -> "Market":
        """From merit-order prices, find prices near the dual optimum under a light penalty."""
        fleet, system = problem.fleet, problem.system
        levels, days = (
            search_levels(fleet, steps_in_mean_unit),
            idle_days(fleet, system.wind_max_mw),
        )
        lack_mw = needs_mw(system, days.wind_mw)
        prices = np.zeros_like(lack_mw)
        prices[ENERGY], _ = merit_order(fleet, lack_mw[ENERGY])
        usual_price = max(
            np.abs(prices[ENERGY]).mean(), 0.1 * np.median(np.abs(full_load_prices(fleet)))
        )
        usual_price = float(usual_price) or problem.dearest_price
        rho = np.full(len(SERVICES), _FIRST_RHO * usual_price / max(fleet.max_mw.mean(), 1e-3))
        rho[UP:] *= _RESERVE_RHO
        scratch = make_scratch(fleet, levels)
        market = Market(problem, levels, scratch, usual_price, prices, rho, lack_mw, days)
        market.tighten(_OPENING_GROWTH, _OPENING_SWEEPS, rng, budget.part(budget.left_s / 4))
        return market

    def copy(self) -> "Market":
        arrays = {name: getattr(self, name).copy() for name in ("prices", "rho", "lack_mw")}
        return replace(self, days=Days._make(map(np.copy, self.days)), **arrays)

    def tighten(self, factor: float, sweeps: int, rng: Generator, budget: Budget) -> None:
        """Raise the penalty by `factor`, in fewer sweeps than asked if time runs out."""
        while sweeps > 0 and not budget.is_spent:
            began_s = budget.spent_s
            self._sweep(rng)
            affordable = budget.left_s / max(budget.spent_s - began_s, 1e-9)
            # One slow sweep on a busy machine should not cut the rest short.
            growth = factor ** (1 / min(sweeps, max(2 * affordable, 1.0)))
            self.rho[:] *= growth
            factor, sweeps = factor / growth, sweeps - 1
        self.rho[:] *= factor

    def close(self, rng: Generator, budget: Budget) -> None:
        """Raise reserve prices, and never lower them, until no reserve is lacking."""
        for _ in range(_MOST_CLOSING_SWEEPS):
            lacking = self._lacking()
            if not lacking.any() or budget.is_spent:
                return
            raised = self.prices[UP:] * _CLOSING_RISE + _CLOSING_STEP * self.usual_price
            floor = np.where(lacking, raised, self.prices[UP:])
            self.prices[UP:] = floor
            self._sweep(rng)
            self.prices[UP:] = np.maximum(self.prices[UP:], floor)

    def _lacking(self) -> Flags:
        fleet, needed = self.problem.fleet, self.problem.system.needed
        lack_mw = self.lack_mw * needed[:, None]
        # The dispatch will settle the imbalance out of the up reserve, which caps may not let grow.
        capped = (fleet.up_cap_mw < fleet.max_mw - fleet.min_mw).any()
        lack_mw[UP] += lack_mw[ENERGY].clip(min=0.0 if capped else -np.inf) * needed[UP]
        return lack_mw[UP:] > 1e-6

    def _sweep(self, rng: Generator) -> None:
        fleet, system = self.problem.fleet, self.problem.system
        order = rng.permutation(len(fleet.out))
        sweep(
            fleet, system, self.levels, order, self.rho, self.prices, self.lack_mw, self.scratch,
            self.days,
        )  # fmt: skip
