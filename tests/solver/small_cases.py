"""Cases whose answers can be worked out on paper."""

import numpy as np

from solver import Case, QuadraticCost, Renewable, Settings, ThermalUnit, UnitState, solve, validate
from solver.bound.lagrangian import lagrangian_bound
from solver.milp.alone import starting_point
from solver.timing import Budget

FEW_RESTARTS = Settings(max_restarts=3, time_limit_s=120)
LONG_OFF = UnitState(False, 99)


def unit(name, min_mw, max_mw, price, *, standing=0.0, **rules):
    rules.setdefault("initial", UnitState(True, 99, min_mw))
    rules.setdefault("cost", QuadraticCost(0.0, price, standing))
    return ThermalUnit(name=name, min_mw=min_mw, max_mw=max_mw, **rules)


def case(load_mw, *units, reserve_mw=0.0, wind_mw=None, **rules):
    hours = len(load_mw)
    farms = (Renewable("W", (0.0,) * hours, tuple(wind_mw)),) if wind_mw else ()
    return Case(
        load_mw=tuple(load_mw),
        reserve_mw=(reserve_mw,) * hours,
        units=units,
        renewables=farms,
        **rules,
    )


def bound_of(problem, goal, seed=0, near=None):
    near = near or starting_point(problem)
    return lagrangian_bound(problem, near, goal, np.random.default_rng(seed), Budget(600))[0]


def planned(problem, settings=FEW_RESTARTS, **options):
    schedule = solve(problem, settings, **options).schedule
    assert validate(problem, schedule) == []
    return schedule
