"""Every kind of job runs on a problem that suits it, and brings something back."""

from dataclasses import replace

import pytest

from solver import Settings, read_case, solve
from solver.search import tasks
from tests.solver.random_cases import random_case
from tests.solver.random_plants import random_plant, with_rules
from tests.solver.small_cases import FEW_RESTARTS, planned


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


def test_a_small_fleet_with_reserve_products_gains_from_a_local_search(useful_tasks):
    case = with_rules(random_plant(11, units=10, steps=24), 5)
    assert case.reserve_products
    planned(case, replace(FEW_RESTARTS, max_restarts=1))
    assert "LocalSearch" in useful_tasks
