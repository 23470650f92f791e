"""Replanning within the hour: after SIGHUP, a changed file or a trip."""

import os
import threading

import pytest

from daemon.service import due
from forecasts import FileSource
from tests.daemon.service.rig import Service, planned
from tests.daemon.sites import at, output


@pytest.fixture
def running(service):
    service.site.outages()
    service.site.telemetry((at(9, 10), "A", True, 100))
    for name in ("outages.csv", "telemetry.csv"):
        os.utime(service.site.folder / name, (0, 0))
    service.wake(at(9, 15))
    service.now = at(9, 20)
    assert service.watch_for(15) == []
    return service


def test_an_outage_replans_the_step_under_way(running):
    running.site.outages(("A", 9, 12, 0))
    assert running.watch_for(15) == planned(9)
    assert output(running.database.plan(running.database.covering(at(9, 20)).id), "B")[0] == 100


def test_a_trip_replans_once_however_long_the_log_grows(running):
    readings = [(at(9, 10), "A", True, 100)]
    runs = []
    for minute in (20, 21, 22):
        readings.append((at(9, minute), "A", False, 0))
        running.site.telemetry(*readings)
        running.now = at(9, minute + 0.5)
        runs += running.watch_for(15)
    assert runs == planned(9)
    assert output(running.database.latest_plan(), "A")[0] == 0


def test_a_trip_stamped_by_a_clock_that_is_ahead_is_seen_when_its_time_comes(running):
    running.site.telemetry((at(9, 10), "A", True, 100), (at(9, 40), "A", False, 0))
    assert running.watch_for(15) == []
    running.now = at(9, 41)
    assert running.watch_for(15) == planned(9)


def test_readings_on_plan_and_a_file_written_again_cause_no_run(running):
    running.site.telemetry((at(9, 10), "A", True, 100), (at(9, 19), "A", True, 101))
    running.site.outages()
    assert running.watch_for(15) == []
    assert [each.power_mw for each in running.triggers.plant_status.measured] == [101]


def test_a_burst_of_changes_and_signals_makes_one_run(running):
    runs = []
    for end in range(10, 15):
        running.site.outages(("A", 9, end, 0))
        running.triggers.note("SIGHUP")
        runs += running.watch_for(1)
    assert runs + running.watch_for(15) == planned(9)


def test_a_file_that_never_rests_is_still_acted_on(running):
    runs = []
    for end in range(10, 22):
        running.site.outages(("A", 9, end, 0))
        runs += running.watch_for(1)
    assert runs == planned(9)


def test_a_file_that_changed_while_the_daemon_was_down_counts(running):
    running.site.outages(("A", 9, 12, 0))
    os.utime(running.site.folder / "outages.csv", (0, at(9, 18).timestamp()))
    restarted = Service(running.site, running.database)
    restarted.now = at(9, 20)
    assert restarted.watch_for(15) == planned(9)


@pytest.mark.logs_error("failed: .*load.csv")
def test_a_replan_that_failed_on_a_bad_file_is_tried_again(running):
    running.site.load("high")
    assert running.ask(at(9, 20)) == [(at(9), "failure"), (at(10), "failure")]
    running.site.load(100)
    assert running.wake(at(9, 22)) == planned(9)


def test_a_replan_does_not_wait_for_a_source_that_hangs(running, monkeypatch):
    answered = threading.Event()
    monkeypatch.setattr(due, "REPLAN_FETCH_S", 0.1)
    monkeypatch.setattr(FileSource, "_fetch", lambda *_: answered.wait(600))
    try:
        assert running.ask(at(9, 20)) == planned(9)
    finally:
        answered.set()
    assert "0.1 s" in running.database.latest_plan().warnings[0]


def test_totals_count_each_step_once_however_often_it_is_replanned(service):
    service.wake(at(9, 20))
    assert service.ask(at(9, 30)) == planned(9)
    assert service.wake(at(9, 55)) == planned(10)
    assert service.ask(at(9, 57)) == service.ask(at(9, 58)) == planned(9, 10)
    assert service.ask(at(10, 5)) == planned(10)
    assert service.wake(at(10, 55)) == planned(11)
    metrics = service.metrics()
    assert (metrics["binding_load_mwh_total"], metrics["missed_runs_total"]) == (200, 0)
    assert [each.time for each in service.database.binding_hours()] == [at(9), at(10), at(11)]
