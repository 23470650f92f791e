"""A run's own duties: reserve, steadiness, the validator, lost restarts and overlapping runs."""

from concurrent.futures import Future
from dataclasses import replace

import pytest

from daemon.common.errors import DatabaseError, InvalidPlanError, RunStoppedError
from daemon.planning import plan as plan_module
from daemon.records.plan import Change
from solver import WindReserve, solve
from tests.daemon.sites import at, initial, output, unit


def test_the_case_holds_the_configured_reserve_and_horizon(small_site):
    reserve = {"base_mw": 5, "load_share": 0.1, "wind_linear": 0.2, "wind_quadratic": 0.001}
    small_site.configure(reserve=reserve | {"wind_linear_down": 0}, planning={"horizon_h": 3})
    case = small_site.run(0).case
    assert case.reserve_mw == (15, 15, 15)
    assert case.wind_reserve_up == WindReserve(0.2, 0.001)
    assert case.wind_reserve_down == WindReserve(0, 0.001)


@pytest.mark.parametrize(
    ("price_of_c", "steady_saving", "is_kept"),
    [(9.999, 0.001, True), (9.999, 0, False), (5, 0.001, False)],
)
def test_a_commitment_changes_only_for_a_saving(small_site, price_of_c, steady_saving, is_kept):
    small_site.configure(solver={"steady_saving": steady_saving})
    a = unit("A", 60, 100, 10, on_at=100)
    small_site.fleet(a, unit("C", 60, 100, 11))
    small_site.run(10)
    small_site.fleet(a, unit("C", 60, 100, price_of_c))
    plan = small_site.run(11)
    assert output(plan, "A")[:6] == [100 * is_kept] * 6
    assert small_site.metrics()["plan_near_changes"] == (0 if is_kept else 12)
    if not is_kept:
        assert plan.changes == (Change("A", 0, 23, False), Change("C", 0, 23, True))


def test_a_schedule_that_the_validator_rejects_is_not_stored(small_site, monkeypatch):
    def solve_for_less_load(case, *others, **options):
        return solve(replace(case, load_mw=(90.0,) * case.hours), *others, **options)

    plan = small_site.run(10)
    monkeypatch.setattr(plan_module, "solve", solve_for_less_load)
    with pytest.raises(InvalidPlanError, match="balance missed by 10"):
        small_site.run(11)
    assert small_site.database.latest_plan() == plan


def test_a_stopped_run_stores_nothing(small_site):
    with pytest.raises(RunStoppedError):
        small_site.run(10, should_stop=lambda: True)
    assert small_site.database.count_runs() == 0


class OneHangs:
    """Two workers, of which the first never finishes a job."""

    def __init__(self, on_job):
        self.on_job, self.jobs = on_job, 0

    def idle(self):
        return 1 if self.jobs else 2

    def submit(self, job, budget_s):
        self.jobs += 1
        future = Future()
        if self.jobs > 1:
            self.on_job()
            future.set_result(job())
        return future


def test_a_restart_that_never_returns_costs_only_itself(small_site):
    small_site.run(9)
    small_site.configure(solver={"max_restarts": 4, "time_limit_s": 3, "swarm_only": True})
    small_site.fleet(
        *(unit(f"V{n}", 10, 60, n, valve_amplitude=90, valve_frequency=0.2) for n in (7, 8, 9))
    )
    scrapes = []
    plan = small_site.run(10, workers=OneHangs(lambda: scrapes.append(small_site.metrics())))
    finished = [restart.cost for restart in plan.restarts if not restart.lost]
    assert (len(finished), len(plan.restarts)) == (3, 4)
    assert plan.schedule.cost <= min(finished) + 1e-6
    assert small_site.metrics()["lost_restarts_total"] == 1
    assert {scrape["plan_start_timestamp_seconds"] for scrape in scrapes} == {at(9).timestamp()}


def test_a_run_that_overlaps_another_is_refused(small_site):
    def try_a_second_run():
        with pytest.raises(DatabaseError, match="in use by another"):
            small_site.run(10)

    small_site.run(10, before_search=try_a_second_run)
    assert small_site.database.count_runs() == 1
    assert initial(small_site.run(11), "A") == (True, 51, 100)
