"""When the daemon plans, on a clock that the test sets."""

import threading
import time
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from daemon.common.clock import HOUR
from daemon.common.errors import DatabaseError
from daemon.config import read_config
from daemon.planning import plan as plan_module
from daemon.service import planner as planner_module
from daemon.service.run_schedule import RunSchedule
from daemon.service.timer import run_trigger
from tests.daemon.service.rig import Service, planned
from tests.daemon.sites import at, initial

YEAR = 365 * 24


def test_it_plans_at_once_and_then_shortly_before_each_hour(service):
    assert service.wake(at(9, 20)) == planned(9)
    assert service.wake(at(9, 54)) == []
    assert service.wake(at(9, 55)) == planned(10)
    assert service.wake(at(9, 57)) == service.wake(at(10, 1)) == []
    assert service.wake(at(10, 55)) == planned(11)


def test_a_restart_plans_the_next_hour_and_leaves_the_one_under_way(service):
    service.wake(at(9, 20))
    restarted = Service(service.site, service.database)
    assert restarted.wake(at(9, 30)) == planned(10)
    assert restarted.wake(at(9, 55)) == planned(10)


def test_after_a_tick_it_plans_the_hour_under_way(small_site):
    small_site.run(10, now=at(9, 15))
    with small_site.writer() as database:
        assert Service(small_site, database).wake(at(9, 20)) == planned(9)
        assert database.covering(at(9, 20)) and database.covering(at(10))


@pytest.mark.logs_error("failed: .*load.csv")
def test_if_the_hour_under_way_cannot_be_planned_the_next_is_planned_once(service):
    service.site.load(100, {9: "high"})
    assert service.wake(at(9, 20)) == [(at(9), "failure"), (at(10), "success")]
    assert service.wake(at(9, 22)) == [(at(9), "failure")]
    assert service.wake(at(9, 24)) == []
    assert service.database.runs()[0].attempts == 2


def test_a_scheduled_search_gets_the_minutes_it_has_and_a_replan_is_quick(service, monkeypatch):
    limits_s, real = [], planner_module.run_once

    def spy(site, *arguments, **options):
        limits_s.append(site.settings.time_limit_s)
        return real(site, *arguments, **options)

    monkeypatch.setattr(planner_module, "run_once", spy)
    service.wake(at(8, 56))
    config = service.site.config
    config.write_text(config.read_text().replace(", time_limit_s = 120", ""))
    service.wake(at(9, 55))
    service.ask(at(10, 20))
    service.wake(at(10, 59))
    assert limits_s == [20, 120, 180, 10, 10]


def test_a_long_search_gives_way_to_a_trip(service, monkeypatch):
    service.wake(at(9, 20))
    real = planner_module.run_once

    def trip_during_it(*arguments, **options):
        monkeypatch.undo()
        service.planner.request_replan()
        return real(*arguments, **options)

    monkeypatch.setattr(planner_module, "run_once", trip_during_it)
    assert service.wake(at(9, 55)) == planned(9, 10)


def test_a_new_install_plans_before_it_compiles_and_again_afterwards(small_site, monkeypatch):
    may_end, seen = threading.Event(), []

    def compile_slowly(announce):
        announce()
        seen.append(small_site.database.latest_plan())
        may_end.wait(60)

    monkeypatch.setattr(
        "daemon.service.kernels.solver", SimpleNamespace(compile_kernels=compile_slowly)
    )
    with small_site.writer() as database:
        service = Service(small_site, database)
        assert service.wake(at(9, 20)) == planned(9)
        assert not database.latest_plan().restarts
        may_end.set()
        service.planner._kernels.wait()
        assert seen == [database.latest_plan()]
        assert service.wake(at(9, 21)) == planned(9)
        assert database.latest_plan().restarts


@pytest.mark.logs_error("failed: .*load.csv")
def test_a_failed_run_is_retried_within_its_hour(service):
    service.wake(at(9, 20))
    service.site.load("high")
    assert service.wake(at(9, 55)) == [(at(10), "failure")]
    service.site.load(100)
    assert service.wake(at(9, 57)) == planned(10)
    metrics = service.metrics()
    assert (metrics["runs_total[failure]"], metrics["missed_runs_total"]) == (1, 0)


@pytest.mark.logs_error("locked")
def test_a_replan_outlasts_a_locked_database(service, monkeypatch):
    def locked(_):
        raise DatabaseError("locked")

    service.wake(at(9, 20))
    with monkeypatch.context() as patch:
        patch.setattr(service.database, "covering", locked)
        assert service.ask(at(9, 30)) == [(at(10), "failure")]
    assert service.wake(at(9, 32)) == planned(9)


def test_after_missed_runs_it_plans_at_once_but_not_the_past(service):
    service.wake(at(9, 20))
    assert service.wake(at(11, 10)) == planned(12)
    assert service.metrics()["missed_runs_total"] == 2


@pytest.mark.logs_error("ZeroDivisionError")
def test_a_fault_of_ours_costs_one_run(service, monkeypatch):
    service.wake(at(9, 20))
    with monkeypatch.context() as patch:
        patch.setattr(plan_module, "solve", lambda *_, **__: 1 / 0)
        assert service.wake(at(9, 55)) == [(at(10), "failure")]
    assert service.wake(at(9, 57)) == planned(10)


@pytest.mark.logs_error("Keeping the old config")
def test_a_changed_config_is_taken_up_and_a_broken_one_is_not(service, caplog):
    service.wake(at(9, 20))
    service.site.configure(reserve={"base_mw": 7})
    service.wake(at(9, 55))
    assert service.database.latest_plan().case.reserve_mw[0] == 7
    service.site.configure(reserve={"base_mw": 9}, fleet={"file": "absent.csv"})
    assert service.wake(at(10, 55)) == planned(11)
    service.site.write("config.toml", "[solver")
    assert service.wake(at(11, 55)) == planned(12)
    assert service.database.latest_plan().case.reserve_mw[0] == 7
    assert service.metrics()["config_last_reload_successful"] == 0
    assert caplog.text.count("Keeping the old config") == 2
    service.site.configure(fleet={"file": "fleet.csv"})
    service.wake(at(12, 55))
    assert service.database.latest_plan().case.reserve_mw[0] == 9
    assert service.metrics()["config_last_reload_successful"] == 1


@pytest.mark.parametrize("jump_h", [5, YEAR])
def test_plans_made_while_the_clock_was_ahead_are_withdrawn(service, jump_h):
    service.wake(at(9, 56))
    service.wake(at(10 + jump_h, 10))
    assert service.database.latest().start >= at(10 + jump_h)
    assert service.wake(at(10, 20)) == planned(11)
    plan = service.database.latest_plan()
    assert (plan.start, initial(plan, "A"), plan.state_assumed) == (at(11), (True, 52, 100), False)
    counted_mwh = service.metrics()["binding_load_mwh_total"]
    assert service.wake(at(11, 55)) == planned(12)
    assert service.metrics()["binding_load_mwh_total"] == counted_mwh


@pytest.mark.parametrize("jump_h", [2, 50 * YEAR])
@pytest.mark.logs_error("failed: refused")
def test_a_clock_that_falls_behind_changes_no_plan_and_is_reported(service, jump_h):
    for hour in (7, 8, 9):
        service.wake(at(hour, 56))
    plan = service.database.latest_plan()
    assert service.wake(at(9 - jump_h, 57)) == [(at(10 - jump_h), "failure")]
    assert service.database.latest_plan() == plan
    assert service.metrics()["last_run_success"] == 0
    assert service.wake(at(10, 55)) == planned(11)
    assert initial(service.database.latest_plan(), "A") == (True, 54, 100)


@pytest.mark.logs_error("is damaged")
def test_a_database_damaged_under_the_daemon_is_left_alone_until_it_is_moved_away(service):
    service.wake(at(9, 20))
    service.database.path.write_bytes(b"not a database" * 100)
    service.now = at(9, 55)
    service.planner.catch_up()
    metrics = service.metrics()
    assert (metrics["store_up"], metrics["runs_total[failure]"]) == (0, 1)
    assert service.database.path.read_bytes() == b"not a database" * 100
    service.database.path.unlink()
    assert service.wake(at(9, 57)) == [(at(10), "failure"), *planned(9, 10)]
    assert service.metrics()["store_up"] == 1


@pytest.fixture
def berlin_host(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Europe/Berlin")
        time.tzset()
        yield
    time.tzset()


def test_a_clock_change_on_the_host_neither_doubles_nor_drops_a_run(service, berlin_host):
    service.site.configure(timezone="Europe/Berlin")
    begin = datetime(2026, 10, 24, 21, 30, tzinfo=UTC)
    first = (begin - at(0)) // HOUR
    service.site.load(100, hours=range(first, first + 40))
    service.wake(begin)
    trigger, runs = run_trigger(service.planner.run_schedule, begin, begin), []
    fired = trigger.get_next_fire_time(None, begin)
    while fired < begin + 6 * HOUR:
        runs += service.wake(fired.astimezone())
        assert initial(service.database.latest_plan(), "A")[1] == 50 + len(runs)
        fired = trigger.get_next_fire_time(fired, fired)
    assert runs == planned(*range(first + 1, first + 7))


@pytest.mark.parametrize(
    ("keys", "speed", "lead"),
    [
        ({"planning": {"lead_min": 20}}, 1, timedelta(minutes=20)),
        ({"solver": {"time_limit_s": 899}}, 1, timedelta(minutes=16)),
        ({"solver": {"time_limit_s": 10}}, 180, timedelta(minutes=34)),
    ],
)
def test_a_run_begins_early_enough_for_its_search(small_site, keys, speed, lead):
    small_site.configure(**keys)
    assert RunSchedule(read_config(small_site.config), speed).next_run(at(9)) == at(10) - lead


def test_a_wake_up_that_was_queued_behind_the_stop_returns_and_plans_nothing(service):
    assert service.planner.close(0)
    queued = threading.Thread(target=service.planner.catch_up, daemon=True)
    queued.start()
    queued.join(60)
    assert not queued.is_alive()
    assert service.database.count_runs() == 0
