"""Seeded properties of the search on whole plants, at random steps and on random grids."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from solver import case_from_json, case_to_json, explain, schedule_to_json, validate
from solver.milp.alone import starting_point
from solver.milp.dispatch import dispatch
from solver.milp.part import Goal
from solver.milp.search import relax
from solver.problem.build import build_problem
from solver.problem.schedules import to_schedule
from solver.timing import Budget
from tests.solver.random_plants import hedged, random_plant, with_notice
from tests.solver.small_cases import FEW_RESTARTS, bound_of, planned

ALL_COSTS = ("linear", "piecewise", "quadratic", "valve", "concave")
BRIEF = replace(FEW_RESTARTS, max_restarts=2)


def shortage(schedule):
    heavy = ("load", "surplus")
    return sum(
        sum(mw) * (1000 if kind in heavy else 1) for kind, mw in schedule.shortfall_mw.items()
    )


def best_of_all_commitments(case, problem):
    """Only the validator says which of them are schedules."""
    found = []
    for statuses in itertools.product([False, True], repeat=problem.fleet.out.size):
        on = np.reshape(statuses, problem.shape)
        if (on & problem.fleet.out).any():
            continue
        candidate = dispatch(problem, starting_point(problem, on), Budget(60))
        if candidate and not validate(case, to_schedule(case, problem, candidate)):
            found.append(candidate)
    return min(found, key=lambda candidate: candidate.rank)


@pytest.mark.parametrize("seed", range(32))
def test_the_search_finds_the_best_commitment_and_no_bound_exceeds_it(seed):
    case = random_plant(seed, units=1 + seed % 2, steps=4 - 2 * (seed % 2), grid=seed % 4 > 1)
    case = with_notice(case, seed) if seed >= 16 else case
    problem, schedule = build_problem(case), planned(case, BRIEF)
    best = best_of_all_commitments(case, problem)
    assert shortage(schedule) == pytest.approx(best.shortage, rel=1e-6, abs=0.02)
    assert schedule.cost <= best.cost + 1e-5 * abs(best.cost) + 0.01
    least_cost = schedule.cost_bound if schedule.shortfall_mw else schedule.lower_bound
    assert least_cost <= best.cost + 0.01
    for goal, least in ((Goal(best.shortage), best.cost), (Goal(None), best.shortage)):
        assert -math.inf < bound_of(problem, goal, seed, best) <= least + 0.01
        assert -math.inf < relax(problem, best, goal, Budget(60))[0] <= least + 0.01


def test_a_large_shortage_does_not_hide_cheaper_schedules():
    case = random_plant(1157, units=7, steps=9, grid=True)
    schedule, alone = planned(case, BRIEF), planned(case, replace(BRIEF, exact_only=True))
    assert shortage(schedule) == pytest.approx(shortage(alone))
    assert schedule.cost_bound <= schedule.cost <= alone.cost + 0.01


@pytest.mark.parametrize("seed", range(24))
def test_every_schedule_passes_the_validator_and_has_its_causes(seed):
    case = random_plant(100 + seed, costs=ALL_COSTS[: 2 + seed % 4], grid=seed % 2)
    settings = replace(BRIEF, swarm_only=seed % 5 == 0, exact_only=seed % 7 == 3)
    schedule = planned(hedged(case) if seed % 3 == 0 else case, settings)
    assert len(schedule.price) == case.steps
    assert set(schedule.shortfall_mw) <= {finding.kind for finding in explain(case, schedule)}


@pytest.mark.parametrize("seed", range(40))
def test_an_independent_referee_agrees(seed, referee):
    case = random_plant(200 + seed, costs=ALL_COSTS[:3], grid=seed % 2)
    written = case_to_json(with_notice(case, seed) if seed >= 16 else case)
    schedule = planned(case_from_json(written), BRIEF)
    cost, faults = referee(written, schedule_to_json(schedule))
    assert faults == []
    assert schedule.cost == pytest.approx(cost)


def test_the_marginal_price_lies_between_the_costs_of_one_more_and_one_less_mw():
    compared = 0
    for seed in range(20):
        case = random_plant(300 + seed, units=5, steps=4)
        schedule, step = planned(case, replace(BRIEF, max_restarts=1)), seed % 4
        on, costs = np.array([plan.on for plan in schedule.thermal.values()]), []
        for more_mw in (-1, 0, 1):
            load_mw = tuple(mw + more_mw * (at == step) for at, mw in enumerate(case.load_mw))
            problem = build_problem(replace(case, load_mw=load_mw))
            found = dispatch(problem, starting_point(problem, on), Budget(60))
            costs.append(math.nan if found.shortage or found.lazy.size else found.cost)
        less, more = np.diff(costs) / case.step_h
        if not math.isnan(less + more):
            compared += 1
            assert less - 1e-3 <= schedule.price[step] <= more + 1e-3
    assert compared >= 5
