"""Writing the store. A run is one transaction, so a crash leaves all of it or none."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from daemon.clock import HOUR, iso
from daemon.errors import StoreError
from daemon.plan import Plan
from daemon.store import database, records
from daemon.store.reader import StoreReader
from daemon.store.records import SourceRecord, Totals

LOCK_NAME = "writer.lock"
MAX_MESSAGE_CHARACTERS = 10_000
MAX_FAILED_RUNS = 1_000


class Store(StoreReader):
    """The one writer of a state directory: `with Store(state_dir) as store: ...`."""

    def __init__(self, state_dir: Path) -> None:
        super().__init__(state_dir)
        self._lock = FileLock(state_dir / LOCK_NAME, timeout=0, thread_local=False)
        self._unsaved_failures = 0

    def __enter__(self) -> Self:
        state_dir = self.path.parent
        try:
            state_dir.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except Timeout:
            raise StoreError(
                f"{state_dir}: in use by another `windcommit run` or `tick`. Wait for that one "
                "to end; a running daemon replans at once when it is sent SIGHUP"
            ) from None
        except OSError as error:
            raise StoreError(f"{state_dir}: cannot keep the store here: {error.strerror}") from None
        try:
            database.migrate(self.path)
        except StoreError:
            self._lock.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def add_plan(
        self,
        plan: Plan,
        *,
        previous: Plan | None,
        sources: Mapping[str, SourceRecord],
        keep_hours: int = 0,
    ) -> Plan:
        """Put a plan in force after `previous`, in place of any later ones. Give it its id."""
        blobs = records.plan_to_blobs(plan)
        figures = records.FIGURES.dump_json(plan.figures).decode()
        with self._writing() as (db, totals):
            _withdraw_after(db, totals, plan.start)
            _mark_replaced(db, plan.start)
            run_id = _insert_run(db, plan.start, plan.ran_at, plan.seconds, "planned", "", figures)
            db.execute("INSERT INTO plans VALUES (?, ?, ?, ?)", (run_id, *blobs))
            _replace_sources(db, sources)
            _count_plan(totals, plan)
            if previous:
                _count_followed_hours(totals, previous, plan.start)
            if keep_hours:
                _prune(db, keep_hours)
        return replace(plan, id=run_id)

    def add_failure(
        self,
        start: datetime,
        ran_at: datetime,
        seconds: float,
        message: str,
        *,
        sources: Mapping[str, SourceRecord] | None = None,
    ) -> None:
        """Record a run that made no plan, and what the sources gave if it got that far.

        If the store cannot take even that, the failure is still counted, and saved later.
        """
        text = message[:MAX_MESSAGE_CHARACTERS].encode(errors="replace").decode()
        try:
            with self._writing() as (db, totals):
                _insert_run(db, start, ran_at, seconds, "failed", text, None)
                if sources:
                    _replace_sources(db, sources)
                totals.runs["failure"] += 1
                totals.run_seconds += seconds
                _prune_failures(db)
        except StoreError:
            self._unsaved_failures += 1

    @property
    def unsaved_failures(self) -> int:
        """Failed runs since the store could last be written."""
        return self._unsaved_failures

    def rewind(self, start: datetime) -> None:
        """Take the plans for hours after `start` out of force. They stay readable by id."""
        with self._writing() as (db, totals):
            _withdraw_after(db, totals, start)

    @contextmanager
    def _writing(self) -> Iterator[tuple[sqlite3.Connection, Totals]]:
        with database.transaction(self.path, write=True) as db:
            # The file may have been moved away, or restored from a backup, since the last write.
            database.upgrade(db, self.path)
            totals = records.read_totals(db)
            totals.runs["failure"] += self._unsaved_failures
            yield db, totals
            db.execute("REPLACE INTO totals VALUES (1, ?)", (totals.model_dump_json(),))
        self._unsaved_failures = 0


def _insert_run(
    db: sqlite3.Connection, start: datetime, ran_at: datetime, *others: float | str | None
) -> int:
    columns = "start, ran_at, seconds, status, message, figures"
    values = (iso(start), iso(ran_at), *others)
    return (
        db.execute(f"INSERT INTO runs ({columns}) VALUES (?, ?, ?, ?, ?, ?)", values).lastrowid or 0
    )


def _withdraw_after(db: sqlite3.Connection, totals: Totals, start: datetime) -> None:
    query = "SELECT * FROM runs WHERE status = 'planned' AND start {} LIMIT 1"
    kept = db.execute(query.format("<= ? ORDER BY start DESC"), (iso(start),)).fetchone()
    gone = db.execute(query.format("> ? ORDER BY start"), (iso(start),)).fetchone()
    if kept and gone:
        kept_until = records.summary_from_row(kept).end
        totals.counted_until = min(kept_until, records.summary_from_row(gone).start)
    _mark_replaced(db, start + HOUR)


def _mark_replaced(db: sqlite3.Connection, since: datetime) -> None:
    query = "UPDATE runs SET status = 'replaced' WHERE status = 'planned' AND start >= ?"
    db.execute(query, (iso(since),))


def _replace_sources(db: sqlite3.Connection, sources: Mapping[str, SourceRecord]) -> None:
    db.execute("DELETE FROM sources")
    rows = ((name, *records.source_to_columns(record)) for name, record in sources.items())
    db.executemany("INSERT INTO sources VALUES (?, ?, ?)", rows)


def _count_plan(totals: Totals, plan: Plan) -> None:
    totals.runs["success"] += 1
    totals.run_seconds += plan.seconds
    totals.restarts.update(restart.variant for restart in plan.restarts)
    totals.lost_restarts += sum(restart.lost for restart in plan.restarts)
    totals.changed_unit_hours += plan.figures.changed_unit_hours
    if plan.winner:
        totals.wins[plan.winner] += 1


def _count_followed_hours(totals: Totals, previous: Plan, until: datetime) -> None:
    """Count an hour only once a later plan exists: until then it can still be replaced."""
    elapsed_h = (until - previous.start) // HOUR
    totals.missed_runs += max(0, elapsed_h - 1)
    for index, hour in enumerate(previous.accounts[:elapsed_h]):
        if totals.counted_until and previous.start + index * HOUR < totals.counted_until:
            continue
        amounts = {
            "cost": hour.cost,
            "starts": hour.starts,
            "load_mwh": hour.load_mw,
            "wind_used_mwh": hour.wind_used_mw,
            "wind_curtailed_mwh": hour.wind_curtailed_mw,
            "unserved_mwh": previous.schedule.short_mw("load", index),
        }
        for name, amount in amounts.items():
            totals.binding[name] = totals.binding.get(name, 0.0) + max(0.0, amount)


def _prune(db: sqlite3.Connection, keep_hours: int) -> None:
    """Keep a number of hourly plans, not a span of time, which a wrong clock could empty."""
    db.execute(
        """DELETE FROM runs WHERE id < (
            SELECT id FROM runs WHERE status = 'planned' ORDER BY start DESC LIMIT 1 OFFSET ?
        )""",
        (keep_hours - 1,),
    )


def _prune_failures(db: sqlite3.Connection) -> None:
    db.execute(
        """DELETE FROM runs WHERE status = 'failed' AND id <= (
            SELECT id FROM runs WHERE status = 'failed' ORDER BY id DESC LIMIT 1 OFFSET ?
        )""",
        (MAX_FAILED_RUNS,),
    )
