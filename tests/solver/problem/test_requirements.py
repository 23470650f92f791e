"""A requirement that is given as data reaches the program, the heuristics and the bounds."""

import numpy as np
import pytest

from solver import Rule, solve
from solver.decomposition.prices import decode_prices
from solver.milp.part import Goal
from solver.model.rule import Term
from solver.problem.build import build_problem
from solver.problem.lazy import LazyConstraints
from solver.timing import Budget
from tests.solver.small_cases import FEW_RESTARTS, bound_of, case, unit

UNITS = [unit(name, 10, 100, 10 if name == "A" else 20) for name in "ABCD"]
TWO_RUN = Rule(name="Two", terms=tuple(Term(name, "on") for name in "ABD"), minimum=2)


def test_the_decomposition_and_the_bound_price_it():
    problem, rng = build_problem(case([60, 60], *UNITS, rules=(TWO_RUN,))), np.random.default_rng(0)
    (found, *_), _ = decode_prices(problem, problem, LazyConstraints(), 1, rng, Budget(60))
    assert (found.shortage, found.cost) == (0, pytest.approx(2 * (500 + 200)))
    assert bound_of(problem, Goal(0.0)) == pytest.approx(1400, rel=1e-3)


def test_it_tells_like_units_apart():
    assert build_problem(case([60], *UNITS, rules=(TWO_RUN,))).first_identical.tolist() == [
        0,
        1,
        2,
        1,
    ]


@pytest.mark.parametrize(("firm", "shortfall"), [(False, {"Cap": (30,)}), (True, {"load": (30,)})])
def test_load_is_shed_only_for_a_firm_one(firm, shortfall):
    cap = Rule(name="Cap", terms=(Term("A"), Term("W")), maximum=40, firm=firm)
    schedule = solve(case([70], UNITS[0], wind_mw=[50], rules=(cap,)), FEW_RESTARTS).schedule
    assert schedule.shortfall_mw == {name: pytest.approx(mw) for name, mw in shortfall.items()}
