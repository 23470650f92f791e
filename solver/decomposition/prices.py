"""Whole schedules from prices, which are shifted a little at random for each."""

import numpy as np
from numpy.random import Generator

from solver.decomposition.admm import DecompositionState
from solver.milp.dispatch import dispatch
from solver.problem.arrays import Flags
from solver.problem.build import without_products
from solver.problem.candidate import Candidate, best_of
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import POWER, UP
from solver.timing import Budget

_DECODE_GROWTH, _DECODE_SWEEPS = 800.0, 75
_SHIFT = 0.15  # the most that a price is moved, in usual prices
_RESERVE_WEIGHT = 6.0  # the most by which the penalty on reserve is multiplied or divided
_LEVELS_IN_MEAN_UNIT = (3.0, 8.0)  # no one fineness of levels suits every day


def decode_prices(
    problem: Problem,
    perturbed: Problem,
    lazy: LazyConstraints,
    count: int,
    rng: Generator,
    budget: Budget,
) -> tuple[list[Candidate], Flags]:
    """Up to `count` schedules, and what the units would do if they need not fit together.

    `perturbed` is the problem as the decomposition sees it; schedules are judged on `problem`.
    """
    perturbed = without_products(perturbed)
    opening = budget.part(budget.left_s / 4)
    opened = DecompositionState.open(
        perturbed, rng.uniform(*_LEVELS_IN_MEAN_UNIT), lazy, rng, opening
    )
    weights = (0.5 + np.arange(count) / count + rng.normal(0, 0.1)) % 1
    found: dict[bytes, Candidate] = {}
    for number, weight in enumerate(weights):
        if budget.is_spent:
            break
        state = opened.copy()
        needs = state.needs
        shift = (
            rng.uniform(-_SHIFT, _SHIFT, (2, problem.shape[1])) * state.usual_price * bool(number)
        )
        needs.prices[POWER] += shift[0]
        needs.prices[UP] = (needs.prices[UP] + shift[1] * perturbed.system.needed[UP]).clip(min=0.0)
        needs.rho[UP:] *= _RESERVE_WEIGHT ** (2 * weight - 1)
        state.tighten(_DECODE_GROWTH, _DECODE_SWEEPS, rng, budget.part(budget.left_s * 0.6))
        state.close(rng, budget.part(budget.left_s / 2))
        key = state.solutions.on.tobytes()
        if key not in found and (schedule := _dispatched(problem, state, lazy, rng, budget)):
            found[key], lazy = schedule, schedule.lazy
    return list(found.values()), opened.solutions.on


def _dispatched(
    problem: Problem,
    state: DecompositionState,
    lazy: LazyConstraints,
    rng: Generator,
    budget: Budget,
) -> Candidate | None:
    """Only a dispatch shows which of a draft's small overloads need another commitment."""
    first = dispatch(problem, state.draft(problem, lazy), budget, exact=False)
    if not (
        first and problem.grid and (unbalanced := first.unserved_mw + first.surplus_mw > 0).any()
    ):
        return first
    state.relieve(unbalanced, rng, budget.part(budget.left_s / 2))
    state.close(rng, budget.part(budget.left_s / 2))
    second = dispatch(problem, state.draft(problem, first.lazy), budget, exact=False)
    return best_of([second or first, first])
