"""The cheapest outputs for a given commitment, over all hours at once."""

import numpy as np

from solver.exact.model import Model, build_model
from solver.exact.program import is_solved, run
from solver.problem.arrays import Floats, Problem
from solver.problem.candidate import Candidate, best_of
from solver.timing import Budget

# Tangents close in on the outputs from one round to the next.
_ROUGH_SPREADS = (0.02,)
_EXACT_SPREADS = (0.02, 0.003, 0.0004, 0.00005)
_PENALTY_IN_PRICES = 20.0


def dispatch(
    problem: Problem, draft: Candidate, budget: Budget, *, exact: bool = True
) -> Candidate | None:
    """Keep the draft's commitment. Never worse than the draft; None if time ran out first."""
    best, near = None, draft
    for spread in _EXACT_SPREADS if exact and not problem.linear else _ROUGH_SPREADS:
        if budget.is_spent:
            break
        model = build_model(problem, near, np.zeros_like(near.on), spread=spread)
        if (columns := _least_short_then_cheapest(model, budget)) is None:
            break
        near = model.candidate(columns)
        best = best_of([near, best or draft])
    return best


def _least_short_then_cheapest(model: Model, budget: Budget) -> Floats | None:
    penalty = _PENALTY_IN_PRICES * model.problem.dearest_price
    highs = model.program.to_highs(model.merit + model.shortage * penalty)
    highs.setOptionValue("presolve", "off")
    columns = run(highs, budget.left_s)
    if columns is None or not is_solved(highs):
        return None
    if (penalised := model.shortage.value(columns).sum()) < 1e-6:
        return columns
    # No finite penalty is sure to outweigh every saving, so ask for the least shortage itself.
    model.minimise(highs, model.shortage)
    least = run(highs, budget.left_s)
    if least is None or not is_solved(highs):
        return columns
    if np.isclose(shortage := model.shortage.value(least).sum(), penalised, rtol=0, atol=1e-5):
        return columns
    model.minimise(highs, model.merit)
    model.limit_shortage(highs, shortage)
    cheapest = run(highs, budget.left_s)
    return least if cheapest is None else cheapest
