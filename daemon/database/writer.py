"""Writing the database. A run is one transaction, so a crash leaves all of it or none."""

import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from daemon.common.clock import iso
from daemon.common.errors import DatabaseError
from daemon.database import counting, records, sqlite_file
from daemon.database.pending import Pending, failed_run, read_pending, write_pending
from daemon.database.reader import DatabaseReader
from daemon.database.records import LifetimeTotals
from daemon.records.plan import Plan
from daemon.records.source import SourceRecord

LOCK_NAME = "writer.lock"
MAX_MESSAGE_CHARACTERS = 10_000
MAX_FAILED_RUNS = 1_000


@contextmanager
def writer_lock(state_dir: Path) -> Iterator[None]:
    lock = FileLock(state_dir / LOCK_NAME, timeout=0, thread_local=False)
    try:
        state_dir.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise DatabaseError(
            f"{state_dir}: in use by another `windcommit run` or `tick`. Stop that one, or wait "
            "for it to end. A running daemon replans when it is sent SIGHUP, and "
            "`tick --dry-run` works beside it"
        ) from None
    except OSError as error:
        raise DatabaseError(
            f"{state_dir}: cannot keep the database here: {error.strerror}"
        ) from None
    try:
        yield
    finally:
        lock.release()


class Database(DatabaseReader):
    """The one writer of a state directory: `with Database(state_dir) as database: ...`."""

    def __init__(self, state_dir: Path) -> None:
        super().__init__(state_dir)
        self._held = ExitStack()
        self._pending, self._pending_lock = Pending(), threading.Lock()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(writer_lock(self.path.parent))
            sqlite_file.migrate(self.path)
            self._pending = read_pending(self.path.parent)
            write_pending(self.path.parent, self._pending)  # to have its room on the disk
            self._held = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def pending(self) -> Pending:
        return self._pending

    def note_pending(self, **changes: object) -> None:
        """Change fields of `Pending`. It never fails, and does not wait for the database."""
        with self._pending_lock:
            before, self._pending = self._pending, self._pending.model_copy(update=changes)
            if self._pending != before:
                write_pending(self.path.parent, self._pending)

    def add_plan(
        self,
        plan: Plan,
        *,
        previous: Plan | None,
        sources: Mapping[str, SourceRecord],
        keep_hours: int = 0,
        tracks: Mapping[str, bytes] | None = None,
        last_event: int = 0,
    ) -> Plan:
        """Put a plan in force after `previous`, in place of any later ones. Give it its id.

        It allows for the events up to `last_event`.
        """
        blobs = records.plan_to_blobs(plan)
        figures = records.FIGURES.dump_json(plan.figures).decode()
        with self._writing() as (db, totals):
            _withdraw_after(db, totals, plan.start)
            _mark_replaced(db, "=", plan.start)
            run_id = _insert_run(db, plan.start, plan.ran_at, plan.seconds, "planned", "", figures)
            db.execute("INSERT INTO plans VALUES (?, ?, ?, ?)", (run_id, *blobs))
            db.execute("INSERT OR IGNORE INTO event_runs VALUES (?, ?)", (last_event, run_id))
            _replace_sources(db, sources)
            if tracks is not None:
                db.execute("DELETE FROM track_records")
                db.executemany("INSERT INTO track_records VALUES (?, ?)", tracks.items())
            counting.count_plan(totals, plan)
            if previous:
                counting.count_followed_steps(totals, previous, plan)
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

        If the database cannot take even that, the failure is pending, and saved later.
        """
        text = message[:MAX_MESSAGE_CHARACTERS].encode(errors="replace").decode()
        try:
            with self._writing() as (db, totals):
                _insert_failure(db, start, ran_at, seconds, text)
                if sources:
                    _replace_sources(db, sources)
                totals.runs["failure"] += 1
                totals.run_seconds += seconds
                _keep_newest(db, "failed", MAX_FAILED_RUNS)
        except DatabaseError:
            self.note_pending(
                unsaved_failure=failed_run(start, ran_at, seconds, text),
                unsaved_failures=self._pending.unsaved_failures + 1,
            )

    def rewind(self, start: datetime) -> None:
        """Take the plans for steps after `start` out of force. They stay readable by id."""
        with self._writing() as (db, totals):
            _withdraw_after(db, totals, start)

    @contextmanager
    def _writing(self) -> Iterator[tuple[sqlite3.Connection, LifetimeTotals]]:
        with sqlite_file.transaction(self.path, write=True) as db:
            # The file may have been moved away, or restored from a backup, since the last write.
            sqlite_file.upgrade(db, self.path)
            totals = records.read_totals(db)
            totals.runs["failure"] += self._pending.unsaved_failures
            if run := self._pending.unsaved_failure:
                _insert_failure(db, run.start, run.ran_at, run.seconds, run.message)
            yield db, totals
            db.execute("REPLACE INTO totals VALUES (1, ?)", (totals.model_dump_json(),))
        self.note_pending(unsaved_failure=None, unsaved_failures=0)


def _insert_run(
    db: sqlite3.Connection, start: datetime, ran_at: datetime, *others: float | str | None
) -> int:
    columns = "start, ran_at, seconds, status, message, figures"
    values = (iso(start), iso(ran_at), *others)
    return (
        db.execute(f"INSERT INTO runs ({columns}) VALUES (?, ?, ?, ?, ?, ?)", values).lastrowid or 0
    )


def _insert_failure(
    db: sqlite3.Connection, start: datetime, ran_at: datetime, seconds: float, message: str
) -> None:
    """One that has happened since the last plan counts as another attempt of that run."""
    query = """UPDATE runs SET attempts = attempts + 1, seconds = ?, ran_at = ?,
            failing_since = coalesce(failing_since, ran_at)
        WHERE status = 'failed' AND start = ? AND message = ?
            AND id > coalesce((SELECT max(run_id) FROM plans), 0)"""
    if not db.execute(query, (seconds, iso(ran_at), iso(start), message)).rowcount:
        _insert_run(db, start, ran_at, seconds, "failed", message, None)


def _withdraw_after(db: sqlite3.Connection, totals: LifetimeTotals, start: datetime) -> None:
    query = "SELECT * FROM runs WHERE status = 'planned' AND start {} ? ORDER BY start DESC LIMIT 1"
    kept = db.execute(query.format("<="), (iso(start),)).fetchone()
    gone = db.execute(query.format(">"), (iso(start),)).fetchone()
    if kept and gone:
        counted = min(records.summary_from_row(kept).end, records.summary_from_row(gone).start)
        totals.counted_until = max(counted, totals.counted_until or counted)
    _mark_replaced(db, ">", start)


def _mark_replaced(db: sqlite3.Connection, relation: str, start: datetime) -> None:
    query = f"UPDATE runs SET status = 'replaced' WHERE status = 'planned' AND start {relation} ?"
    db.execute(query, (iso(start),))


def _replace_sources(db: sqlite3.Connection, sources: Mapping[str, SourceRecord]) -> None:
    db.execute("DELETE FROM sources")
    rows = ((name, *records.source_to_columns(record)) for name, record in sources.items())
    db.executemany("INSERT INTO sources VALUES (?, ?, ?)", rows)


def _prune(db: sqlite3.Connection, keep_hours: int) -> None:
    """Keep a number of hours that have plans, not a span, which a wrong clock could empty."""
    db.execute(
        """DELETE FROM runs WHERE id < (
            SELECT min(id) FROM runs INDEXED BY one_plan_a_step WHERE status = 'planned'
            GROUP BY substr(start, 1, 13) ORDER BY substr(start, 1, 13) DESC LIMIT 1 OFFSET ?
        )""",
        (keep_hours - 1,),
    )
    _keep_newest(db, "replaced", keep_hours)


def _keep_newest(db: sqlite3.Connection, status: str, count: int) -> None:
    db.execute(
        """DELETE FROM runs WHERE status = :status AND id <= (
            SELECT id FROM runs WHERE status = :status ORDER BY id DESC LIMIT 1 OFFSET :count
        )""",
        {"status": status, "count": count},
    )
