"""The store under crashes, damage, other versions and time."""

import os
import resource
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.rig import COMMAND
from daemon.actions.acting import Acting
from daemon.backup import back_up_site, restore_site
from daemon.common.clock import HOUR, iso
from daemon.common.errors import DatabaseError
from daemon.config import read_config
from daemon.database import DatabaseReader, DryDatabase, counting, sqlite_file, writer
from daemon.planning import Site
from daemon.run import run_once
from daemon.warnings import from_sentences
from solver import validate
from tests.daemon.sites import at, initial

VERSION_1 = Path(__file__).with_name("version-1.sql")


def execute(path, script):
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def add_copies(site, plan, hours, keep_hours=0):
    with site.writer() as database:
        for hour in hours:
            copy = replace(plan, start=at(hour))
            database.add_plan(
                copy, previous=database.latest_plan(), sources={}, keep_hours=keep_hours
            )


@pytest.mark.parametrize("source", ["version-2.sql", "version-2-backup.zip"])
def test_a_database_or_backup_of_version_2_opens_whole_and_takes_actions(small_site, source):
    """Both fixtures are what version 2 wrote, of one site."""
    fixture, database = VERSION_1.with_name(source), small_site.database
    if source.endswith(".zip"):
        restore_site(fixture, small_site.config, at(3), force=True)
    else:
        execute(database.path, fixture.read_text())
    before = [database.plan(run) for run in (1, 2, 3, 5)], database.runs(), database.tracks()
    assert (database.last_event(), database.standing_events(at(0))) == (0, [])
    Acting(read_config(small_site.config), at(2, 30), "ann").add(("outage", {"unit": "A"}))
    assert before == ([database.plan(p.id) for p in before[0]], database.runs(), database.tracks())
    assert all(validate(plan.case, plan.schedule) == [] for plan in before[0])
    old = before[0][-1]
    assert old.conditions.outages[0].available_mw == 120 and old.conditions.instructions
    assert old.findings and old.risk and old.case.storage and database.run(4).attempts == 2
    assert not any(small_site.run(3).schedule.thermal["A"].on)
    assert database.totals().runs == {"success": 5, "failure": 2}

    back_up_site(small_site.config, backup := small_site.folder / "new.zip", at(4))
    restore_site(backup, small_site.folder / "copy" / "config.toml", at(4))
    (event,) = DatabaseReader(small_site.folder / "copy" / "state").standing_events(at(4))
    assert (event.user, event.subject, event.run) == ("ann", "A", 6)


def test_a_database_of_version_1_opens_and_planning_goes_on_from_it(small_site):
    """The fixture is what version 1 wrote. Never write it again: add one for each new version."""
    execute(small_site.database.path, VERSION_1.read_text())
    assert initial(small_site.run(12), "A") == (True, 52, 200)
    database = small_site.database
    assert [(run.outcome, run.replaced) for run in database.runs()[1:]] == [
        ("success", False),
        ("failure", False),
        ("success", True),
        ("success", False),
    ]
    old = database.plan(4)
    assert validate(old.case, old.schedule) == []
    assert old.findings and old.changes and old.filled and old.notes and old.restarts
    assert database.totals().runs == {"success": 4, "failure": 1}


def test_a_database_of_version_1_is_read_whole_before_its_upgrade_and_alike_after(small_site):
    database = small_site.database
    execute(database.path, VERSION_1.read_text())
    untouched = database.path.read_bytes()

    def everything():
        plans = [database.plan(run.id) for run in database.runs()]
        return database.runs(), plans, database.totals(), database.sources(with_values=True)

    before = everything()
    assert back_up_site(small_site.config, small_site.folder / "site.zip", at(12)).runs == 4
    with DryDatabase(database.path.parent) as dry:
        run_once(Site.from_config(read_config(small_site.config)), dry, at(12), at(12))
    assert database.path.read_bytes() == untouched
    assert [plan and plan.step for plan in before[1]] == [HOUR, None, HOUR, HOUR]
    with small_site.writer():
        assert database.read(lambda db: sqlite_file.version_of(db, database.path), 0) == 3
    assert everything() == before


def test_every_field_of_a_plan_is_stored(small_site):
    plan = replace(
        small_site.run(0), warning_records=from_sentences(["A is off its plan."], []), every_min=15
    )
    with small_site.writer() as database:
        assert database.add_plan(plan, previous=None, sources={}) == database.latest_plan()


def test_a_commit_outlasts_a_power_cut(small_site):
    """SQLite syncs the folder after it unlinks the journal only under EXTRA, which is 3."""
    small_site.run(0)
    with sqlite_file.transaction(small_site.database.path, write=True) as db:
        assert db.execute("PRAGMA synchronous").fetchone()[0] == 3


def test_the_same_failure_at_each_retry_is_one_run_with_a_count(small_site):
    plan = small_site.run(0)
    with small_site.writer() as database:
        for minute in range(4):
            database.add_failure(at(1), at(0, minute), 0.0, "no load")
            database.add_failure(at(2), at(0, minute), 0.0, "no load")
        database.add_plan(plan, previous=None, sources={})
        database.add_failure(at(2), at(2), 0.0, "no load")
    assert [run.attempts for run in database.runs()] == [1, 1, 4, 4, 1]
    assert (database.run(2).failing_since, database.run(2).ran_at) == (at(0), at(0, 3))
    assert database.totals().runs["failure"] == 9


def test_a_migration_is_applied_once_and_wholly_or_not_at_all(small_site, monkeypatch):
    plan, released = small_site.run(0), sqlite_file.MIGRATIONS
    before = small_site.database.path.read_bytes()
    step = "ALTER TABLE runs ADD COLUMN remark TEXT"
    monkeypatch.setattr(sqlite_file, "MIGRATIONS", (*released, (step, "NOT SQL")))
    with pytest.raises(DatabaseError), small_site.writer():
        pass
    assert small_site.database.path.read_bytes() == before
    monkeypatch.setattr(sqlite_file, "MIGRATIONS", (*released, (step,)))
    assert small_site.database.latest_plan() == plan
    assert [small_site.run(hour).start for hour in (1, 2)] == [at(1), at(2)]
    assert small_site.database.plan(plan.id) == plan


def overwrite_a_page(path):
    content = path.read_bytes()
    path.write_bytes(content[:4096] + b"\xff" * 4096 + content[8192:])


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda path: execute(path, "PRAGMA user_version = 99"), "newer windcommit"),
        (lambda path: execute(path, "PRAGMA application_id = 7"), "not a windcommit database"),
        (lambda path: path.write_bytes(b"text" * 500), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (overwrite_a_page, "damaged"),
    ],
)
def test_a_newer_foreign_or_damaged_database_is_refused_untouched(small_site, harm, message):
    small_site.run(0)
    harm(small_site.database.path)
    before = small_site.database.path.read_bytes()
    for use in (lambda: small_site.run(1), small_site.database.check):
        with pytest.raises(DatabaseError, match=message):
            use()
    assert small_site.database.path.read_bytes() == before


def test_an_unreadable_plan_is_never_passed_over_for_the_fleet_files_state(small_site):
    first = small_site.run(0)
    small_site.run(1)
    execute(small_site.database.path, "UPDATE plans SET schedule_json = x'00' WHERE run_id = 2")
    with pytest.raises(DatabaseError, match="the plan of run 2 cannot be read"):
        small_site.run(2)
    assert small_site.database.plan(1) == first


def test_a_full_disk_fails_the_run_and_loses_nothing(small_site):
    plan = small_site.run(0)
    done = subprocess.run(
        [*COMMAND, "tick", "--config", small_site.config, "--at", iso(at(1))],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024)),
        # Python would leave its caches cut off at the limit, which breaks later imports.
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "the disk is full" in done.stderr.splitlines()[-1]
    assert small_site.database.latest_plan() == plan
    assert initial(small_site.run(1), "A") == (True, 51, 100)


def test_a_reader_sees_no_part_of_a_write_and_a_broken_write_leaves_none(small_site, monkeypatch):
    plan, seen = small_site.run(0), []

    def look_and_fail(*_):
        seen.append(small_site.database.latest_plan())
        raise KeyboardInterrupt

    monkeypatch.setattr(counting, "count_plan", look_and_fail)
    with pytest.raises(KeyboardInterrupt):
        small_site.run(0)
    assert seen == [plan] == [small_site.database.latest_plan()]


def test_retention_bounds_the_file_and_lowers_no_counter(small_site):
    small_site.configure(planning={"retention_days": 1})
    plan = small_site.run(0)
    add_copies(small_site, plan, range(1, 30), keep_hours=24)
    size = small_site.database.path.stat().st_size
    add_copies(small_site, plan, range(30, 70), keep_hours=24)
    assert small_site.database.path.stat().st_size <= 1.2 * size
    small_site.run(70)
    assert [run.start for run in small_site.database.runs()] == [at(h) for h in range(70, 46, -1)]
    assert small_site.metrics()["binding_cost_total"] == pytest.approx(70 * 1000)


def test_failed_runs_are_bounded_too(small_site, monkeypatch):
    monkeypatch.setattr(writer, "MAX_FAILED_RUNS", 3)
    plan = small_site.run(0)
    with small_site.writer() as database:
        for number in range(5):
            database.add_failure(at(1), at(1), 0.0, f"fault {number}")
    assert (database.count_runs(), database.totals().runs["failure"]) == (4, 5)
    assert database.latest_plan() == plan


def test_binding_hours_cover_missed_runs_up_to_a_plans_end(small_site):
    add_copies(small_site, small_site.run(0), (3, 30))
    hours = [(each.plan.id, each.hour) for each in small_site.database.binding_hours()]
    assert hours == [(1, 0), (1, 1), (1, 2), *((2, hour) for hour in range(24)), (3, 0)]
    chosen = small_site.database.binding_hours(since=at(2), until=at(4))
    assert [each.time for each in chosen] == [at(2), at(3)]
