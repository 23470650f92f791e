"""The search as a caller sees it: budgets, workers, steadiness and what it reports."""

import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import pytest

from benchmarks.resize import resized
from solver import VARIANTS, ReserveBlock, Settings, solve, validate
from solver.milp.part import Goal
from solver.problem.build import build_problem
from tests.solver.random_cases import random_case
from tests.solver.small_cases import FEW_RESTARTS, LONG_OFF, bound_of, case, planned, unit

MEDIUM = random_case(8, units=20, hours=6)


class Threads(ThreadPoolExecutor):
    """Workers of which the first `failures` jobs are lost."""

    def __init__(self, failures=0):
        super().__init__(2)
        self.failures, self.futures = failures, []

    def idle(self):
        return 2 - sum(not future.done() for future in self.futures)

    def submit(self, job, budget_s):
        fails = len(self.futures) < self.failures
        self.futures.append(super().submit((lambda: 1 / 0) if fails else job))
        return self.futures[-1]


class Hung:
    taken = False

    def idle(self):
        return int(not self.taken)

    def submit(self, job, budget_s):
        self.taken = True
        return Future()


def test_an_iteration_budget_gives_the_same_schedule_with_or_without_workers():
    settings = replace(FEW_RESTARTS, max_restarts=4, seed=5)
    with Threads() as workers:
        assert planned(MEDIUM, settings, workers=workers) == planned(MEDIUM, settings)


def test_each_restart_is_recorded_and_the_result_is_no_worse_than_the_best():
    result = solve(MEDIUM, replace(FEW_RESTARTS, max_restarts=4))
    assert [restart.variant for restart in result.restarts] == list(VARIANTS)
    assert len({restart.seed for restart in result.restarts}) == 4
    assert result.winner.cost == min(restart.cost for restart in result.restarts if restart.cost)
    assert result.schedule.lower_bound <= result.schedule.cost <= result.winner.cost


def test_a_lost_job_costs_only_its_restart():
    with Threads(failures=1) as workers:
        result = solve(MEDIUM, FEW_RESTARTS, workers=workers)
    assert sorted(restart.lost for restart in result.restarts) == [False, False, True]


@pytest.mark.parametrize("workers", [Hung, lambda: Threads(failures=10**9)])
def test_workers_that_never_deliver_do_not_leave_the_run_without_a_plan(workers):
    tiny = case([50], unit("A", 0, 100, 10))
    assert planned(tiny, Settings(time_limit_s=4), workers=workers()).cost == pytest.approx(500)


def test_workers_that_lose_every_job_are_given_up_and_the_search_goes_on_here():
    with Threads(failures=10**9) as workers:
        result = solve(MEDIUM, FEW_RESTARTS, workers=workers)
    assert 0 < sum(restart.lost for restart in result.restarts) < 12
    assert result.schedule.lower_bound is not None


@pytest.mark.logs_error("SpliceJob failed")
def test_a_job_that_raises_is_reported_and_the_other_jobs_go_on(monkeypatch):
    monkeypatch.delattr("solver.search.jobs.splice")
    result = solve(MEDIUM, FEW_RESTARTS)
    assert result.failed_jobs == ("SpliceJob",)
    assert result.schedule.lower_bound <= result.schedule.cost <= result.winner.cost


@pytest.mark.logs_error("StatusSwarm failed")
def test_the_program_searches_alone_if_restarts_raise(monkeypatch):
    expected = planned(MEDIUM).cost
    monkeypatch.delattr("solver.search.restarts.decode_prices")
    assert planned(MEDIUM).cost == pytest.approx(expected, rel=0.01)


def test_the_program_searches_alone_where_no_heuristic_supports_a_feature(monkeypatch):
    expected = planned(MEDIUM).cost
    monkeypatch.setattr("solver.problem.build.features_of", lambda *_: frozenset({"new"}))
    result = solve(MEDIUM, FEW_RESTARTS)
    assert result.restarts == ()
    assert validate(MEDIUM, result.schedule) == []
    assert result.schedule.lower_bound <= result.schedule.cost == pytest.approx(expected, rel=0.01)


def test_a_proven_gap_ends_the_search_long_before_its_limit():
    seen = []
    small = case([50, 120], unit("A", 10, 100, 10), unit("B", 10, 100, 20, initial=LONG_OFF))
    result = solve(small, Settings(time_limit_s=600), on_progress=seen.append)
    assert result.schedule.gap <= 1e-5
    assert seen[-1].cost == result.schedule.cost
    assert len(result.restarts) < 5


def test_stopping_returns_the_best_schedule_so_far():
    seen = []
    result = solve(
        MEDIUM, Settings(time_limit_s=600), on_progress=seen.append, should_stop=lambda: bool(seen)
    )
    assert len(result.restarts) == 1
    assert validate(MEDIUM, result.schedule) == []


@pytest.mark.logs_error("BranchJob failed")
def test_swarm_only_gives_highs_no_integer_program(monkeypatch):
    monkeypatch.delattr("solver.search.jobs.branch_and_bound")
    assert solve(MEDIUM, replace(FEW_RESTARTS, swarm_only=True)).failed_jobs == ()
    assert solve(MEDIUM, FEW_RESTARTS).failed_jobs == ("BranchJob",)


@pytest.mark.parametrize(("saving", "runs"), [(0.0, "new"), (0.0001, "new"), (0.01, "old")])
def test_the_previous_commitment_stays_unless_a_change_saves_enough(saving, runs):
    old, new = unit("old", 60, 100, 10.05, initial=LONG_OFF), unit("new", 60, 100, 10)
    previous = {"old": [True] * 3, "new": [False] * 3, "removed": [True] * 9}
    settings = replace(FEW_RESTARTS, steady_saving=saving)
    schedule = planned(case([100] * 3, old, new), settings, previous=previous)
    assert schedule.thermal[runs].on == (True,) * 3
    assert schedule.lower_bound <= 3000


@pytest.mark.parametrize(
    ("was_planned", "worth", "runs"), [(False, 10, True), (False, 4.2, False), (True, 1, True)]
)
def test_steadiness_does_not_keep_a_small_unit_from_giving_reserve(was_planned, worth, runs):
    """Its 20 MW cost 80. A change is charged 200, but adding a twentieth of the large unit 10."""
    hedge = (ReserveBlock(firm_wind_mw=0, need_mw=20, price=worth),)
    plant = case([400], unit("large", 100, 400, 10), unit("small", 8, 20, 20), hedge=hedge)
    settings = replace(FEW_RESTARTS, steady_saving=0.05)
    schedule = planned(plant, settings, previous={"large": [True], "small": [was_planned]})
    assert schedule.thermal["small"].on == (runs,)


def test_a_large_fleets_cost_does_not_freeze_its_commitment():
    """The swap saves 1,500, which is less than twice the share of the whole cost."""
    old, new = unit("old", 100, 100, 25), unit("new", 100, 100, 10, initial=LONG_OFF)
    others = [unit(f"G{n}", 100, 100, 10, must_run=True) for n in range(998)]
    settings = replace(FEW_RESTARTS, steady_saving=0.001)
    previous = {"old": [True], "new": [False]}
    schedule = planned(case([99_900], old, new, *others), settings, previous=previous)
    assert schedule.thermal["new"].on == (True,)


@pytest.mark.parametrize(
    "bad", [{"variants": ("x",)}, {"variants": ()}, {"time_limit_s": 0}, {"seed": -1}]
)
def test_bad_settings_name_their_field(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Settings(**bad)


@pytest.mark.parametrize(
    ("name", "best_known", "within"),
    [
        ("ten-unit-study2", 78915.22, 1e-5),
        ("ten-unit-case1", 58134.16, 1e-5),
        ("ten-unit-case3", 58509.0, 1e-5),
        ("kazarlis-10", 563937.69, 1e-5),
        ("kazarlis-100", 5597769.5, 1e-5),
        ("valve-13", 17963.83, 1e-5),
        ("valve-10x24", 1016276, 1e-3),
        ("pglib/rts-2020-07-06", 3729194.92, 5e-4),
        ("island-secure", 134235.05, 5e-3),
        ("grid/rts-n-1-07-06", 2070350.39, 5e-4),
    ],
)
def test_published_cases_reach_their_best_known_cost(published, name, best_known, within):
    schedule = planned(published(name), replace(FEW_RESTARTS, max_restarts=2))
    assert not schedule.shortfall_mw
    assert schedule.cost == pytest.approx(best_known, rel=within)


def test_the_lagrangian_bound_of_a_large_fleets_day_is_close(published):
    day = resized(published("pglib/ferc-2015-01-01_hw"), units=300, hours=24)
    bound = bound_of(build_problem(day), Goal(0.0))
    relaxation = 1_599_367  # by HiGHS, on the tight model
    assert bound == pytest.approx(relaxation, rel=5e-4)


def test_no_kernel_is_left_to_compile_within_a_time_limit():
    """In a new process, as an earlier test may have used any kernel."""
    program = """
import solver
from numba.core.dispatcher import Dispatcher
from solver.decomposition import price_kernels, storage_kernels
from solver.paper import output_kernels
from solver.improve import anneal_kernels
solver.compile_kernels()
for module in (output_kernels, price_kernels, storage_kernels, anneal_kernels):
    for name, kernel in vars(module).items():
        if isinstance(kernel, Dispatcher) and not name.startswith("_"):
            print(len(kernel.signatures))
"""
    counts = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert set(counts) == {"1"}
