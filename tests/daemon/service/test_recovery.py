"""Replans that outlast a lock, a full disk and a restart, and searches that go on."""

import sqlite3
import threading
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from daemon.cli.show import _newest_plan
from daemon.database import sqlite_file
from daemon.planning import plan as plan_module
from daemon.presentation.exports import plan_to_csv, plan_to_json
from daemon.run import once
from daemon.service import planner as planner_module
from daemon.web.page.status import Live, read_status
from tests.daemon.service.rig import Service, planned
from tests.daemon.sites import at, output


@contextmanager
def locked(site, monkeypatch):
    monkeypatch.setattr(sqlite_file, "BUSY_TIMEOUT_S", 0.01)
    with closing(sqlite3.connect(site.database.path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield


@contextmanager
def full(site, monkeypatch):
    """SQLite's own error for a full disk, on every write."""
    real = sqlite_file.upgrade

    def fill(db, path):
        real(db, path)
        db.execute("PRAGMA max_page_count = 1")
        db.execute("INSERT INTO track_records VALUES ('ballast', zeroblob(10000000))")

    with monkeypatch.context() as patch:
        patch.setattr(sqlite_file, "upgrade", fill)
        yield


def status(service):
    return read_status(service.site.database, service.now, Live(lambda: "UTC"))


@pytest.mark.logs_error("locked|disk is full")
@pytest.mark.parametrize("fault", [locked, full])
@pytest.mark.parametrize("restarts", [False, True])
def test_a_trips_failed_replan_leads_until_it_is_made(
    small_site, monkeypatch, capsys, fault, restarts
):
    monkeypatch.setattr(planner_module, "FIRST_DATABASE_PAUSE_S", 0)
    with small_site.writer() as database:
        service = Service(small_site, database)
        service.wake(at(9, 20))
        small_site.outages(("A", 9, 20, 0))
        with fault(small_site, monkeypatch):
            service.now = at(9, 30)
            service.planner.request_replan()
            service.planner.catch_up()
        assert service.planner.is_urgent and service.metrics()["replan_failing"] == 1
    told = status(service)
    assert (told.freshness, told.last_run.outcome) == ("stale", "failure")
    _newest_plan(small_site.database, service.now)
    assert told.replan_failure.message in capsys.readouterr().err
    with small_site.writer() if restarts else database as database:
        service = Service(small_site, database) if restarts else service
        assert service.wake(at(9, 31)) == [(at(10), "failure"), *planned(9)]
        assert output(database.latest_plan(), "A")[0] == 0
        assert not service.planner.is_urgent and not database.pending().owes_replan
    assert (status(service).freshness, status(service).replan_failure) == ("fresh", None)


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_request_outlasts_a_stop(small_site, is_damaged):
    with small_site.writer() as database:
        service = Service(small_site, database)
        service.wake(at(9, 20))
        service.planner.request_replan()
    if is_damaged:
        small_site.write("state/pending.json", '{"owes_re')
    with small_site.writer() as database:
        assert Service(small_site, database).wake(at(9, 30)) == planned(9)


@pytest.mark.logs_error("outages.csv")
def test_the_next_plan_hides_no_failed_replan_but_one_by_hand_settles_it(small_site):
    with small_site.writer() as database:
        service = Service(small_site, database)
        service.wake(at(9, 20))
        small_site.outages()
        small_site.write("outages.csv", "unit,start,end", "A,soon,")
        service.ask(at(9, 30))
    small_site.outages(("A", 9, 20, 0))
    small_site.run(10, now=at(9, 31))
    assert "outages.csv" in status(service).replan_failure.message
    small_site.run(9, now=at(9, 32), rewind=True)
    assert status(service).replan_failure is None


@pytest.fixture
def searches(monkeypatch):
    """While `poor` lasts, a search sheds 10 MW that it need not, and proves nothing."""
    real = plan_module.solve

    class Searches:
        def __init__(self):
            self.poor, self.limits_s, self.during = 0, [], lambda: None

        def __call__(self, case, settings, **options):
            self.limits_s.append(settings.time_limit_s)
            self.during()
            if not self.poor:
                return real(case, settings, **options)
            self.poor -= 1
            less = real(replace(case, load_mw=tuple(mw - 10 for mw in case.load_mw)), settings)
            shed = {"load": (10.0,) * case.steps}
            return replace(
                less, schedule=replace(less.schedule, shortfall_mw=shed, lower_bound=None)
            )

    monkeypatch.setattr(plan_module, "solve", searches := Searches())
    return searches


def test_an_unproven_shortfall_is_stored_with_a_warning_and_then_replaced(service, searches):
    searches.poor = 2
    assert service.wake(at(9, 20)) == planned(9, 9)
    first, second = service.database.plan(1), service.database.plan(2)
    assert "not proven unavoidable" in plan_to_json(first)["warnings"][0]
    assert "not proven unavoidable" in plan_to_csv(first).splitlines()[1]
    assert not second.figures.is_short and not second.warnings
    assert searches.limits_s == [20, 240, 720]
    assert service.metrics()["plan_shortfall_unproven"] == 0


def test_further_searches_are_few_and_end_before_the_next_run(service, searches):
    searches.poor = 99
    assert service.wake(at(9, 45)) == planned(9)
    assert service.wake(at(9, 47)) == []
    assert searches.limits_s == [20, 240, 360, 360]
    assert service.metrics()["plan_shortfall_unproven"] == 1
    searches.poor = 1
    assert service.wake(at(9, 55)) == planned(10, 10)


def test_a_proven_shortfall_is_searched_once(service, searches):
    service.site.load(100, {12: 900})
    assert service.wake(at(9, 20)) == planned(9)
    assert len(searches.limits_s) == 1 and service.metrics()["plan_shortfall_unproven"] == 0


@pytest.mark.parametrize("gives_way_to", [9, 10])
def test_a_further_search_gives_way_to_a_trip_and_to_the_schedule(service, searches, gives_way_to):
    def interrupt():
        if len(searches.limits_s) == 2 and gives_way_to == 9:
            service.planner.request_replan()
        elif len(searches.limits_s) == 2:
            service.now = at(9, 55)

    searches.poor, searches.during = 1, interrupt
    assert service.wake(at(9, 20)) == planned(9, gives_way_to)
    assert len(searches.limits_s) == 3


def test_a_slow_source_holds_up_no_trip(service, monkeypatch):
    def hang(*_):
        monkeypatch.undo()
        service.planner.request_replan()
        answered.wait(60)

    service.wake(at(9, 20))
    answered = threading.Event()
    monkeypatch.setattr(once, "gather_forecasts", hang)
    assert service.wake(at(9, 55)) == planned(9, 10)
    assert any(thread.name == "gather" for thread in threading.enumerate())
    answered.set()


def test_a_plan_that_came_late_says_so(small_site, monkeypatch):
    real = plan_module.solve
    monkeypatch.setattr(plan_module, "solve", lambda *a, **k: replace(real(*a, **k), seconds=150.0))
    assert "took 150.0 s, and its limit is 120 s" in small_site.run(0).warnings[0]
