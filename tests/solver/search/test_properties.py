"""Seeded properties of the whole search, on random cases that mix every rule."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver import VARIANTS, case_from_json, case_to_json, schedule_to_json, validate
from solver.improve.splice import splice
from solver.milp.dispatch import dispatch
from solver.milp.part import Goal
from solver.paper.combinations import plan_combinations
from solver.paper.output_encoding import OutputEncoding
from solver.problem.build import build_problem
from solver.problem.schedules import to_schedule
from solver.search.jobs import BranchJob, CountJob
from solver.search.restarts import plan_restart
from solver.timing import Budget
from tests.solver.enumeration import optimum
from tests.solver.random_cases import random_case
from tests.solver.small_cases import FEW_RESTARTS, bound_of, planned

ALL_COSTS = ("linear", "piecewise", "quadratic", "valve", "concave")


@pytest.mark.parametrize("seed", range(40))
def test_the_search_finds_the_optimum_of_enumeration_and_no_bound_exceeds_it(seed):
    units, hours = [(1, 5), (2, 3), (3, 2)][seed % 3]
    case = random_case(seed, units=units, hours=hours, costs=("linear", "piecewise"))
    least, schedule = optimum(case), planned(case)
    assert bool(schedule.shortfall_mw) == math.isinf(least)
    if schedule.shortfall_mw:
        assert schedule.lower_bound is None
        return
    assert schedule.cost == pytest.approx(least, rel=1e-5, abs=1e-3)
    assert schedule.lower_bound <= least + 1e-6
    assert bound_of(build_problem(case), Goal(0.0), seed) <= least + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_every_schedule_passes_the_validator(seed):
    case = random_case(seed, units=[1, 3, 6][seed % 3], hours=8, costs=ALL_COSTS[: 2 + seed % 4])
    settings = replace(FEW_RESTARTS, variants=(VARIANTS[seed % 4],), swarm_only=seed % 5 == 0)
    schedule = planned(case, settings)
    assert set(schedule.thermal) == {unit.name for unit in case.units}


@pytest.mark.parametrize("seed", range(40))
def test_every_stage_keeps_the_unit_rules_and_declares_what_it_lacks(seed):
    case = random_case(seed, units=4, hours=7, costs=ALL_COSTS[: 2 + seed % 4])
    problem, rng, budget, pool = build_problem(case), np.random.default_rng(seed), Budget(60), []
    encoding = OutputEncoding(problem, problem, rng)
    pool += map(encoding.draft, encoding.start(2))
    pool += plan_restart(0, problem, FEW_RESTARTS, None, (), 60).run(budget).candidates
    pool += [splice(problem, pool), plan_combinations(problem, pool, np.arange(3), True, budget)]
    for candidate in pool:
        assert validate(case, to_schedule(case, problem, candidate)) == []


def with_copies(case, copies):
    units = (replace(unit, name=f"{unit.name}-{n}") for n in range(copies) for unit in case.units)
    return replace(case, units=tuple(units), load_mw=tuple(copies * mw for mw in case.load_mw))


def test_counts_of_identical_units_give_valid_schedules_and_a_true_bound():
    solved = closed = 0
    for seed in range(40):
        case = with_copies(random_case(seed, units=2, hours=6, costs=ALL_COSTS[:2]), 3)
        problem, rng = build_problem(case), np.random.default_rng(seed)
        encoding = OutputEncoding(problem, problem, rng)
        start = dispatch(problem, encoding.draft(encoding.start(1)[0]), Budget(60))
        basics = {"problem": problem, "seed": seed, "seconds": 60, "best": start}
        counted, exact = CountJob(**basics).run(Budget(60)), BranchJob(**basics).run(Budget(60))
        for candidate in counted.candidates:
            assert validate(case, to_schedule(case, problem, candidate)) == []
        if not (best := [*exact.candidates, start][0]).shortage:
            assert counted.least_cost <= best.cost + 1e-3
            solved += 1
            closed += any(found.cost <= best.cost + 1e-3 for found in counted.candidates)
    assert closed >= 0.7 * solved > 10


@pytest.mark.parametrize("seed", range(8))
def test_an_independent_referee_agrees(seed, referee):
    written = case_to_json(random_case(100 + seed, costs=ALL_COSTS[:3]))
    schedule = planned(case_from_json(written))
    cost, faults = referee(written, schedule_to_json(schedule))
    assert faults == []
    assert schedule.cost == pytest.approx(cost)
