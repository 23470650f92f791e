"""The cheapest outputs for a given commitment, over all steps at once, and their prices."""

import math
from dataclasses import replace

import highspy
import numpy as np

from solver.milp.algebra import Linear
from solver.milp.model import Model, build_model
from solver.milp.program import is_solved, run
from solver.problem.arrays import Floats
from solver.problem.candidate import Candidate, best_of
from solver.problem.problem import Problem
from solver.timing import Budget

# Tangents close in on the outputs from one round to the next.
_ROUGH_SPREADS = (0.02,)
_EXACT_SPREADS = (0.02, 0.003, 0.0004, 0.00005)
_PENALTY_IN_PRICES = 20.0
_WASTE_IN_PRICES = 1e-7  # settles ties, so that storage seldom needs a choice
_ROUNDING = 1e-4
_MORE_LOAD_MW = 1e-4
_MOST_NODES = 1_000
_ROUGH_CHOICES = {"mip_rel_gap": 1e-3, "mip_max_nodes": 1}
_EXACT_CHOICES = {"mip_rel_gap": 1e-6, "mip_max_nodes": 50}


def dispatch(
    problem: Problem,
    draft: Candidate,
    budget: Budget,
    *,
    exact: bool = True,
    must_end: bool = False,
) -> Candidate | None:
    """Keep the draft's commitment. Never worse than the draft; None if time ran out first.

    With `must_end`, the budget counts only once there is a valid schedule.
    """
    best: Candidate | None = None
    near, given = draft, budget
    budget = Budget(math.inf) if must_end else given
    spreads = list(_EXACT_SPREADS if exact and not problem.linear else _ROUGH_SPREADS)
    while spreads and not budget.is_spent:
        model = build_model(problem, near, np.zeros_like(near.on), spread=spreads[0])
        if (solved := _least_short_then_cheapest(model, exact, budget)) is None:
            break
        columns, prices, row_prices = solved
        near = model.candidate(columns)
        if near.lazy.size == model.lazy.size:
            spreads.pop(0)
        rival = best or draft
        # A draft may have spent the play in its limit on the shortage, which saves nothing real.
        is_mended = near.is_valid and near.shortage < rival.shortage - _ROUNDING
        best = replace(
            near if is_mended else best_of([near, rival]),
            lazy=near.lazy,
            prices=prices,
            row_prices=row_prices,
        )
        budget = given if best.is_valid else budget
    return best if best and best.is_valid else None


def with_upward_prices(problem: Problem, planned: Candidate, budget: Budget) -> Candidate:
    """Where load lies on a limit, a dual may be the saving of less, not the cost of more."""
    model = build_model(problem, planned, np.zeros_like(planned.on), spread=_EXACT_SPREADS[-1])
    if planned.prices is None or planned.shortage or model.program.has_choices:
        return planned
    highs, rows = model.program.to_highs(penalised_objective(model)), model.system.balance_rows
    limits_mw = np.array(highs.getLp().row_lower_)[rows] + _MORE_LOAD_MW
    highs.changeRowsBounds(len(rows), rows, limits_mw, limits_mw)
    highs.setOptionValue("presolve", "off")
    if (columns := run(highs, budget.left_s)) is None or not is_solved(highs):
        return planned
    prices = model.system.prices(highs)
    # Where no more can be served, the dual is a penalty.
    is_cost = np.abs(prices).max(axis=0) < _PENALTY_IN_PRICES * problem.dearest_price / 2
    is_cost &= model.system.shortage.value(columns) < _MORE_LOAD_MW / 10
    return replace(planned, prices=np.where(is_cost, prices, planned.prices))


def penalised_objective(model: Model, factor: float = 1.0) -> Linear:
    system, price = model.system, model.problem.dearest_price
    objective = system.objective + system.stored.waste.summed() * (_WASTE_IN_PRICES * price)
    return objective + system.shortage * (factor * _PENALTY_IN_PRICES * price)


def _least_short_then_cheapest(
    model: Model, exact: bool, budget: Budget
) -> tuple[Floats, Floats, Floats] | None:
    """The columns, the prices of load, and those of the requirements."""
    system, whole = model.system, model.program.has_choices
    highs = model.program.to_highs(penalised_objective(model))
    highs.setOptionValue("presolve", "on" if whole else "off")
    for name, value in (_EXACT_CHOICES if exact else _ROUGH_CHOICES).items():
        highs.setOptionValue(name, value)
    columns = run(highs, budget.left_s / (3 if whole else 1), whole=whole)
    if columns is None and whole and not budget.is_spent:  # The first nodes held no schedule.
        highs.setOptionValue("mip_max_nodes", _MOST_NODES)
        columns = run(highs, budget.left_s / 2, whole=True)
    if columns is None or not (whole or is_solved(highs)):
        return None
    is_short = (penalised := system.shortage.value(columns).sum()) > 1e-6
    if is_short and not system.unlocated.value(columns).any():
        columns = _least_short(model, highs, columns, penalised, budget)
    if is_short or whole:
        _settle(model, highs, columns, budget)
    return columns, system.prices(highs), system.row_prices(highs)


def _least_short(
    model: Model, highs: highspy.Highs, columns: Floats, penalised: float, budget: Budget
) -> Floats:
    """No finite penalty is sure to outweigh every saving, so ask for the least shortage itself."""
    system, whole = model.system, model.program.has_choices
    model.minimise(highs, system.shortage)
    least = run(highs, budget.left_s / 2, whole=whole)
    if least is None or (shortage := system.shortage.value(least).sum()) > penalised - 1e-5:
        return columns
    model.minimise(highs, system.objective)
    system.limit_shortage(highs, shortage)
    cheapest = run(highs, budget.left_s / 2, whole=whole)
    if shortage > 0:
        highs.changeRowBounds(highs.getNumRow() - 1, -np.inf, np.inf)
    return least if cheapest is None else cheapest


def _settle(model: Model, highs: highspy.Highs, columns: Floats, budget: Budget) -> None:
    """Solve once more with the choices made and the shortage given, so that prices are costs."""
    slack, whole = model.system.shortage.column, np.flatnonzero(model.program.whole)
    highs.changeColsBounds(len(slack), slack, np.zeros(len(slack)), columns[slack] + 1e-9)
    highs.changeColsBounds(len(whole), whole, columns[whole].round(), columns[whole].round())
    highs.changeColsIntegrality(len(whole), whole, np.zeros(len(whole), np.uint8))
    model.minimise(highs, model.system.objective)
    run(highs, budget.left_s)
