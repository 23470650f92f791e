"""The Lagrangian bound: at any prices, no schedule costs less than the needs less the profits."""

import numpy as np
from numpy.random import Generator

from solver.bound.loosen import loosen
from solver.bound.master import Master
from solver.decomposition.admm import DecompositionState
from solver.decomposition.levels import Levels, search_levels
from solver.decomposition.price_kernels import respond
from solver.decomposition.workspace import idle_solutions, make_scratch
from solver.milp.part import Goal
from solver.problem.arrays import Floats
from solver.problem.build import without_products
from solver.problem.candidate import Candidate, appraise
from solver.problem.costs import is_concave_by_price
from solver.problem.infeeds import NO_BUS
from solver.problem.problem import Problem
from solver.problem.quantities import FUEL, ON, POWER, SERVICES, STANDBY, UP
from solver.problem.requirements import LOAD_WEIGHT
from solver.problem.thermal import FleetArrays
from solver.timing import Budget

_LEVELS_IN_MEAN_UNIT = 8
_MOST_ROUNDS = 300
# The box reaches this share of each price, or of the usual price if that is more.
_FIRST_RADIUS, _LEAST_RADIUS = 0.05, 0.002
_CLOSE_ENOUGH = 2e-7


class _Responses:
    """The best schedules of a fleet, on some levels, against the prices of the master's sums."""

    def __init__(
        self, problem: Problem, fleet: FleetArrays, levels: Levels, master: Master
    ) -> None:
        self._fleet, self._levels, self._master = fleet, levels, master
        self._scratch, self._solutions = make_scratch(fleet, levels), idle_solutions(problem)

    def losses(self, sum_prices: Floats, *, offered: bool) -> float:
        """The units' least cost less earnings. Schedules that are `offered` go to the master."""
        fleet, solutions = self._fleet, self._solutions
        prices = self._master.unit_prices(sum_prices)
        idle_worth = prices[:, STANDBY].clip(min=0.0) * fleet.standby_mw
        offers = prices[:, :STANDBY].copy()
        offers[:, ON] -= idle_worth
        losses = respond(fleet, self._levels, offers, self._scratch, solutions)
        if offered:
            standby_mw = (fleet.standby_mw * ~solutions.on)[:, None]
            quantities = np.concatenate([solutions.supply_mw, standby_mw], axis=1)
            reserves = [*SERVICES[UP:], STANDBY]
            quantities[:, reserves] *= prices[:, reserves] >= 0  # None need be offered at a loss.
            self._master.add_solutions(solutions.on, quantities, solutions.objective)
        return float(losses.sum() - idle_worth.sum())


def lagrangian_bound(
    problem: Problem, near: Candidate, goal: Goal, rng: Generator, budget: Budget
) -> tuple[float, Floats | None]:
    """The bound, and the statuses of the blend of solutions that comes closest to it."""
    if problem.pooled:  # Leaving the awards out is a relaxation only if they earn nothing.
        if goal.most_shortage != 0 or problem.products.earn:
            return -np.inf, None
        problem, non_thermal = without_products(problem), near.non_thermal._replace(award_mw=None)
        near = appraise(problem, near.on, near.power_mw, non_thermal, near.lazy)
    master, fleet = Master(problem, near, goal), problem.fleet
    if goal.is_shortage:
        fleet = _costless(fleet)
        prices, usual_price = _shortage_prices(problem, near)[master.sum_of], 1.0
    else:
        opening = budget.part(budget.left_s / 4)
        state = DecompositionState.open(problem, _LEVELS_IN_MEAN_UNIT, near.lazy, rng, opening)
        prices, usual_price = _opening_prices(state, master), state.usual_price
    responses = _Responses(problem, fleet, search_levels(fleet, _LEVELS_IN_MEAN_UNIT), master)
    climbing = budget.part(budget.left_s * 0.7)
    if not (best := _climb(master, responses, prices, usual_price, climbing, budget)):
        return -np.inf, None
    rebate = master.unit_prices(best[0])[:, FUEL] * fleet.fuel_per_cost[:, None]
    if is_concave_by_price(fleet._replace(fuel_price=fleet.fuel_price - rebate + 1e-9)):
        return -np.inf, master.blended_on()
    losses = _Responses(problem, *loosen(fleet), master).losses(best[0], offered=False)
    return best[1] + losses, master.blended_on()


def _climb(
    master: Master, responses: _Responses, start: Floats, usual_price: float, budget: Budget,
    at_most: Budget,
) -> tuple[Floats, float] | None:  # fmt: skip
    """The best prices found, and the value of the rest of the plant at those."""
    value = responses.losses(start, offered=True)
    if not (best := master.solve(start, start, at_most)):
        return None
    value, radius = value + best.plant_value, _FIRST_RADIUS
    for _ in range(_MOST_ROUNDS):
        reach = radius * np.maximum(np.abs(best.prices), usual_price)
        if budget.is_spent:
            break
        answer = master.solve(best.prices - reach, best.prices + reach, budget)
        if not answer or answer.promised - value <= _CLOSE_ENOUGH * abs(value):
            break
        reached = answer.plant_value + responses.losses(answer.prices, offered=True)
        kept = (reached - value) / (answer.promised - value)
        radius = max(radius * (1.5 if kept > 0.4 else 1.0 if kept > 0 else 0.8), _LEAST_RADIUS)
        if kept > 0:
            best, value = answer, reached
    return best.prices, best.plant_value


def _opening_prices(state: DecompositionState, master: Master) -> Floats:
    """By the master's sum and step."""
    requirements, needs, lines = state.problem.requirements, state.needs, state.lines
    row_duals = np.zeros(len(requirements.least))
    row_duals[state.rows.number] = state.rows.duals
    prices = (row_duals @ requirements.matrix).reshape(requirements.sums.size, -1)
    prices[: len(SERVICES)], prices[STANDBY] = needs.prices, needs.prices[UP] * needs.counts_standby
    congestion = lines.factor[master.bus_of] @ lines.line_duals
    return prices[master.sum_of] - congestion * (master.bus_of != NO_BUS)[:, None]


def _shortage_prices(problem: Problem, near: Candidate) -> Floats:
    """By sum and step. What is short is worth its weight."""
    requirements = problem.requirements
    row_duals = requirements.weight * (near.missed > 0)
    prices = (row_duals @ requirements.matrix).reshape(requirements.sums.size, -1)
    prices[POWER] += prices[UP] + LOAD_WEIGHT * np.sign(near.unserved_mw - near.surplus_mw)
    return prices


def _costless(fleet: FleetArrays) -> FleetArrays:
    names = (
        "fuel_price",
        "variable_cost",
        "start_cost",
        "first_start_cost",
        "stop_cost",
        "on_bias",
    )
    return fleet._replace(**{name: 0 * getattr(fleet, name) for name in names})
