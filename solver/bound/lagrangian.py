"""The Lagrangian bound: at any prices, no schedule costs less than the needs less the profits."""

import numpy as np
from numpy.random import Generator

from solver.bound.loosen import loosen
from solver.bound.master import AT_STAKE, STANDBY, Master
from solver.decomposition.admm import DecompositionState
from solver.decomposition.levels import Levels, search_levels
from solver.decomposition.price_kernels import respond
from solver.decomposition.workspace import idle_solutions, make_scratch
from solver.milp.part import Goal
from solver.problem.arrays import Floats
from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.problem.requirements import SHORTAGE_WEIGHTS, SURPLUS
from solver.problem.services import ENERGY, SERVICES, UP
from solver.problem.thermal import FleetArrays
from solver.timing import Budget

_LEVELS_IN_MEAN_UNIT = 8
_MOST_ROUNDS = 300
# The box reaches this share of each price, or of the usual price if that is more.
_FIRST_RADIUS, _LEAST_RADIUS = 0.05, 0.002
_CLOSE_ENOUGH = 2e-7


class _Responses:
    """The best schedules of a fleet, on some levels, against the prices of the master's pools."""

    def __init__(
        self, problem: Problem, fleet: FleetArrays, levels: Levels, master: Master
    ) -> None:
        self._fleet, self._levels, self._master = fleet, levels, master
        self._scratch, self._solutions = make_scratch(fleet, levels), idle_solutions(problem)

    def losses(self, pool_prices: Floats, *, offered: bool) -> float:
        """The units' least cost less earnings. Days that are `offered` go to the master."""
        fleet, solutions = self._fleet, self._solutions
        prices = np.vstack([pool_prices, 0 * pool_prices[:1]])[self._master.pool_of]
        prices[:, [ENERGY, UP]] += prices[:, AT_STAKE, None]
        idle_worth = prices[:, STANDBY].clip(min=0.0) * fleet.standby_mw
        by_service = np.ascontiguousarray(prices[:, :STANDBY])
        losses = respond(fleet, self._levels, by_service, idle_worth, self._scratch, solutions)
        if offered:
            supply_mw = np.zeros(prices.shape)
            supply_mw[:, :STANDBY], supply_mw[:, STANDBY] = (
                solutions.supply_mw,
                fleet.standby_mw * ~solutions.on,
            )
            supply_mw[:, UP:] *= prices[:, UP:] >= 0  # No unit need offer reserve at a loss.
            supply_mw[:, AT_STAKE] = supply_mw[:, ENERGY] + supply_mw[:, UP]
            self._master.add_solutions(solutions.on, supply_mw, solutions.objective)
        return float(losses.sum() - idle_worth.sum())


def lagrangian_bound(
    problem: Problem, near: Candidate, goal: Goal, rng: Generator, budget: Budget
) -> tuple[float, Floats | None]:
    """The bound, and the statuses of the blend of solutions that comes closest to it."""
    master, fleet = Master(problem, near, goal), problem.fleet
    if goal.is_shortage:
        fleet = _costless(fleet)
        prices, usual_price = _shortage_prices(problem, near), 1.0
    else:
        opening = budget.part(budget.left_s / 4)
        state = DecompositionState.open(problem, _LEVELS_IN_MEAN_UNIT, near.lazy, rng, opening)
        prices, usual_price = _opening_prices(state), state.usual_price
    start = np.zeros((master.count + 1, problem.shape[1]))
    start[master.pool_of] = prices
    responses = _Responses(problem, fleet, search_levels(fleet, _LEVELS_IN_MEAN_UNIT), master)
    climbing = budget.part(budget.left_s * 0.7)
    if not (best := _climb(master, responses, start[:-1], usual_price, climbing, budget)):
        return -np.inf, None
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


def _opening_prices(state: DecompositionState) -> Floats:
    """By unit, supply and step."""
    (units, steps), needs, lines = state.problem.shape, state.needs, state.lines
    prices = np.zeros((units, AT_STAKE + 1, steps))
    prices[:, :STANDBY], prices[:, STANDBY] = needs.prices, needs.prices[UP] * needs.counts_standby
    prices[:, ENERGY] -= lines.factor[state.problem.fleet.bus] @ lines.line_duals
    return prices


def _shortage_prices(problem: Problem, near: Candidate) -> Floats:
    """What is short is worth its weight."""
    weights = SHORTAGE_WEIGHTS[:, None] * (near.missing_mw > 0)
    prices = np.zeros((problem.shape[0], AT_STAKE + 1, problem.shape[1]))
    prices[:, :STANDBY], prices[:, STANDBY] = weights[: len(SERVICES)], weights[UP]
    prices[:, ENERGY] += weights[UP] - weights[SURPLUS]
    return prices


def _costless(fleet: FleetArrays) -> FleetArrays:
    names = ("fuel_price", "variable_cost", "start_cost", "first_start_cost", "on_bias")
    return fleet._replace(**{name: 0 * getattr(fleet, name) for name in names})
