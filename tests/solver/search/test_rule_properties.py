"""Seeded properties of the search with random rules, reserve products and trip groups."""

from dataclasses import replace

import pytest

from solver import (
    case_from_json,
    case_to_json,
    explain,
    schedule_from_json,
    schedule_to_json,
    validate,
)
from solver.milp.part import Goal
from solver.milp.search import relax
from solver.plain.schedule import plain_schedule
from solver.problem.build import build_problem
from solver.problem.schedules import to_schedule
from solver.search.jobs import LocalSearchJob
from solver.timing import Budget
from tests.solver.random_plants import hedged, random_plant, with_notice, with_rules
from tests.solver.search.test_plant_properties import ALL_COSTS, BRIEF, best_of_all_commitments
from tests.solver.small_cases import bound_of, planned


@pytest.mark.parametrize("seed", range(40))
def test_the_validator_and_the_referee_pass_every_schedule(seed, referee):
    case = random_plant(600 + seed, costs=ALL_COSTS[: 2 + seed % 2], grid=seed % 3 == 0)
    case = with_rules(with_notice(case, seed) if seed % 2 else case, seed)
    written = case_to_json(hedged(case) if seed % 5 == 0 else case)
    case = case_from_json(written)
    schedule = planned(case, BRIEF)
    cost, faults = referee(written, data := schedule_to_json(schedule))
    assert faults == []
    assert schedule.cost == pytest.approx(cost)
    assert validate(case, schedule_from_json(data)) == []
    assert set(schedule.shortfall_mw) <= {finding.kind for finding in explain(case, schedule)}


@pytest.mark.parametrize("seed", range(24))
def test_the_search_finds_the_best_commitment_and_no_bound_exceeds_it(seed):
    """Every other case has two like units, which only a rule or a product tells apart."""
    case = random_plant(700 + seed, units=2, steps=2, grid=seed % 3 == 0)
    if seed % 2:
        case = replace(case, units=(case.units[0], replace(case.units[0], name="Like")))
    case = with_rules(case, seed)
    problem, schedule = build_problem(case), planned(case, BRIEF)
    best = best_of_all_commitments(case, problem)
    assert bool(schedule.shortfall_mw) == bool(best.shortage)
    assert schedule.cost == pytest.approx(best.cost, rel=1e-4, abs=0.05)
    for goal, least in ((Goal(best.shortage), best.cost), (Goal(None), best.shortage)):
        assert bound_of(problem, goal, seed, best) <= least + 0.01
        assert relax(problem, best, goal, Budget(60))[0] <= least + 0.01


@pytest.mark.parametrize("seed", range(10))
def test_a_local_search_keeps_every_units_rules(seed):
    case = random_plant(800 + seed, units=5, steps=8, grid=seed % 3 == 0)
    case = with_rules(with_notice(case, seed), seed)
    problem = build_problem(case)
    best = plain_schedule(problem, None, None, Budget(60))
    job = LocalSearchJob(
        problem=problem, seed=seed, seconds=60, best=best, relaxed_on=None, is_first=seed % 2
    )
    outcome = job.run(Budget(60))
    assert outcome.error is None
    for found in [best, *outcome.candidates]:
        assert validate(case, to_schedule(case, problem, found)) == []
