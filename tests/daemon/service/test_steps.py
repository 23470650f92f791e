"""Steps and runs that are shorter than an hour."""

import sqlite3
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from daemon.common.clock import MINUTE
from daemon.common.errors import ConfigError
from daemon.config import read_config
from daemon.service.due import PlannerState
from daemon.service.run_schedule import RunSchedule
from tests.daemon.service.rig import planned
from tests.daemon.sites import at, initial

VERSION_1 = Path(__file__).parents[1] / "database" / "version-1.sql"


def quarters(site, every_min=15):
    site.configure(planning={"step_min": 15, "every_min": every_min, "horizon_h": 4})


def test_it_runs_as_often_as_every_step_and_counts_the_runs_that_it_missed(service):
    quarters(service.site)
    assert service.wake(at(9, 20)) == planned((9, 15))
    assert service.wake(at(9, 24)) == []
    assert service.wake(at(9, 25)) == planned((9, 30))
    assert service.wake(at(10, 5)) == planned((10, 15))
    metrics = service.metrics()
    expected = {
        "missed_runs_total": 2,
        "binding_load_mwh_total": 100,
        "binding_cost_total": 1000,
        "plan_load_mwh": 400,
        "plan_cost": 4000,
        "plan_step_seconds": 900,
        "plan_binding_end_timestamp_seconds": at(10, 30).timestamp(),
    }
    assert {name: metrics[name] for name in expected} == pytest.approx(expected, abs=0.01)


def test_with_hourly_runs_the_steps_until_the_next_run_are_binding(service):
    quarters(service.site, every_min=60)
    assert service.wake(at(9, 20)) == planned((9, 15))
    assert service.wake(at(9, 44)) == []
    assert service.ask(at(9, 47)) == planned((9, 45))
    assert service.wake(at(9, 55)) == planned(10)
    times = [each.time for each in service.database.binding_hours()]
    assert times == [at(9, 15) + 15 * MINUTE * step for step in range(7)]
    assert service.metrics()["missed_runs_total"] == 0


def test_the_step_changes_between_runs_and_back_and_each_minute_counts_once(service):
    service.wake(at(8, 56))
    quarters(service.site)
    assert service.wake(at(9, 10)) == planned((9, 15))
    assert initial(service.database.latest_plan(), "A") == (True, 51.25, 100)
    assert service.metrics()["binding_load_mwh_total"] == pytest.approx(125)
    service.site.configure(planning={"step_min": 60, "every_min": 60})
    assert service.ask(at(9, 35)) == planned((9, 30))
    assert service.wake(at(9, 55)) == planned(10)
    assert initial(service.database.latest_plan(), "A") == (True, 52, 100)
    metrics = service.metrics()
    totals = [metrics[f"binding_{name}_total"] for name in ("load_mwh", "cost")]
    assert totals == pytest.approx([200, 2000], abs=0.01)
    steps = [service.database.plan(run.id).step // MINUTE for run in service.database.runs()]
    assert steps == [60, 15, 15, 60, 60]


def test_a_plan_for_the_next_hour_does_not_bar_runs_that_have_become_more_frequent(service):
    service.wake(at(8, 56))
    service.planner.state = PlannerState()
    assert service.wake(at(9, 5)) == planned(10)
    quarters(service.site)
    assert service.wake(at(9, 10)) == planned((9, 15))


def test_a_database_of_version_1_goes_on_at_15_minutes(small_site):
    small_site.database.path.parent.mkdir()
    with closing(sqlite3.connect(small_site.database.path)) as db:
        db.executescript(VERSION_1.read_text())
    before, old = small_site.database.totals().binding, small_site.database.plan(4)
    quarters(small_site)
    plan = small_site.run(at(11, 15))
    assert (plan.case.steps, initial(plan, "A")) == (16, (True, 51.25, 200))
    added_mwh = small_site.database.totals().binding["load_mwh"] - before["load_mwh"]
    assert added_mwh == pytest.approx(old.case.load_mw[0] / 4)
    assert small_site.database.plan(4) == old


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"planning": {"step_min": 7}}, "planning.step_min"),
        ({"planning": {"step_min": 0}}, "planning.step_min"),
        ({"planning": {"step_min": 15, "every_min": 45}}, "planning.every_min"),
        ({"planning": {"step_min": 20, "every_min": 30}}, "every_min"),
        ({"planning": {"every_min": 15}}, "step_min"),
        ({"planning": {"step_min": 5, "every_min": 5, "lead_min": 10}}, "lead_min"),
        (
            {"planning": {"step_min": 5, "every_min": 5}, "solver": {"time_limit_s": 300}},
            "solver.time_limit_s",
        ),
    ],
)
def test_times_that_do_not_fit_are_refused_by_their_key(small_site, keys, named):
    small_site.configure(**keys)
    with pytest.raises(ConfigError, match=named):
        read_config(small_site.config)


@pytest.mark.parametrize(("limit_s", "lead_s"), [(10, 100), (250, 275)])
def test_a_run_every_five_minutes_begins_after_the_last_plan_does(small_site, limit_s, lead_s):
    small_site.configure(planning={"step_min": 5, "every_min": 5}, solver={"time_limit_s": limit_s})
    assert RunSchedule(read_config(small_site.config)).next_run(at(9)) == at(9, 5) - timedelta(
        seconds=lead_s
    )
