"""Every kind of job runs on a problem that suits it, and brings something back."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.random import default_rng

from solver import Provider, ReserveProduct, Settings, read_case, solve
from solver.improve.local_search import search_runs
from solver.plain.schedule import plain_schedule
from solver.problem.build import build_problem
from solver.search import tasks
from solver.timing import Budget
from tests.solver import small_cases
from tests.solver.random_cases import random_case
from tests.solver.small_cases import FEW_RESTARTS, unit


@pytest.fixture
def useful_tasks(monkeypatch):
    """The kinds of task whose jobs gave a schedule, a bound, or a finished neighbourhood."""
    seen, end = set(), tasks.Task.end

    def recording_end(task, job, outcome):
        if outcome.candidates or outcome.exhausted or outcome.relaxed_on is not None:
            seen.update([type(task).__name__, type(job).__name__])
        end(task, job, outcome)

    monkeypatch.setattr(tasks.Task, "end", recording_end)
    return seen


def test_a_small_fleet_gets_both_swarms_and_every_way_to_improve_on_them(useful_tasks, cases):
    solve(read_case(cases / "kazarlis-10.json"), replace(FEW_RESTARTS, max_restarts=4))
    assert useful_tasks >= {
        *("OpeningRestarts", "StatusSwarm", "OutputSwarm", "Splice", "Combinations", "Bound"),
        *("Relax", "NearRelaxation", "Disputed", "Nearby", "Marginal"),
    }


def test_many_identical_units_are_counted(useful_tasks, cases):
    solve(read_case(cases / "kazarlis-40.json"), replace(FEW_RESTARTS, max_restarts=1))
    assert "Count" in useful_tasks


def test_a_tiny_problem_is_searched_whole(useful_tasks):
    case = random_case(8, units=3, hours=5, costs=("linear",))
    solve(case, Settings(time_limit_s=600, gap_tolerance=0))
    assert "Whole" in useful_tasks


def test_restarts_go_on_after_the_opening_ones(useful_tasks, cases):
    case, settings = read_case(cases / "valve-13.json"), Settings(time_limit_s=60)
    solve(case, settings, should_stop=lambda: "Restarts" in useful_tasks)
    assert "Restarts" in useful_tasks


def test_without_kernels_the_program_searches_alone(useful_tasks):
    solve(random_case(8, units=3, hours=5), replace(FEW_RESTARTS, exact_only=True))
    assert useful_tasks == {"MilpAlone", "MilpAloneJob"}


def test_a_small_fleet_with_reserve_products_gains_from_a_local_search(monkeypatch):
    units = [unit(f"G{n}", 10, 30 + 10 * n, 40 - n, standing=90, min_up_h=3) for n in range(8)]
    providers = tuple(Provider(each.name, max_mw=12) for each in units)
    primary = ReserveProduct(name="Primary", direction="up", providers=providers, trip_share=0.5)
    load_mw = [250 + 12 * abs(hour - 10) for hour in range(20)]
    case = small_cases.case(load_mw, *units, reserve_products=(primary,))
    problem = build_problem(case)
    start = plain_schedule(problem, np.ones(problem.shape), None, Budget(60))
    assert search_runs(problem, start, None, True, default_rng(0), Budget(60)).cost < start.cost
    jobs = []
    monkeypatch.setattr("solver.search.jobs.search_runs", lambda *given: jobs.append(given))
    solve(case, Settings(time_limit_s=30), should_stop=lambda: bool(jobs))
    assert jobs
