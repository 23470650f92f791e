"""Reading the database, from any thread or process, beside the writer."""

import logging
import sqlite3
import zlib
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter

from daemon.common.clock import iso, system_clock
from daemon.common.errors import DatabaseError
from daemon.database import events, records, sqlite_file
from daemon.database.pending import Pending, read_pending
from daemon.database.records import LifetimeTotals
from daemon.records.event import Event
from daemon.records.plan import Plan, RunSummary
from daemon.records.risk import Risk
from daemon.records.source import SourceRecord

log = logging.getLogger(__name__)

T = TypeVar("T")
_LARGEST_ID = 2**63 - 1
_MOST_REMEMBERED = 32
# As bytes, so that damaged text fails its own row alone.
_SOURCES = "SELECT name, CAST(status AS BLOB) AS status, forecast_json FROM sources"


@dataclass(frozen=True)
class BindingHour:
    """A step that units were to follow: the one of `plan` whose index is `hour`."""

    plan: Plan
    hour: int

    @property
    def time(self) -> datetime:
        return self.plan.time_of(self.hour)


class DatabaseReader:
    """Each call sees whole runs only. A database that does not exist yet reads as empty.

    Summaries are cheap at any size of fleet. Any call may raise a DatabaseError.
    """

    def __init__(self, state_dir: Path) -> None:
        self.path = state_dir / sqlite_file.FILE_NAME
        self._remembered: tuple[object, dict[Hashable, Any]] = None, {}

    def latest(self) -> RunSummary | None:
        """The run that made the newest plan."""
        return next(iter(self._newest()), None)

    def covering(self, instant: datetime) -> RunSummary | None:
        """The run whose plan is in force at an instant, if a plan reaches it."""
        clause = "status = 'planned' AND start <= ? ORDER BY start DESC LIMIT 1"
        begun = [run for run in self._newest() if run.start <= instant][:1]
        return next(
            (r for r in begun or self._summaries(clause, iso(instant)) if instant < r.end), None
        )

    def run(self, run_id: int) -> RunSummary | None:
        return next(iter(self._summaries("id = ?", _bounded(run_id))), None)

    def runs(
        self,
        *,
        limit: int = 50,
        offset: int = 0,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> list[RunSummary]:
        """A page of runs, newest first, failed and replaced ones included."""
        span = (iso(since) if since else None, iso(until) if until else None)
        clause = "coalesce(start >= ?, 1) AND coalesce(start < ?, 1)"
        page = (_bounded(limit), _bounded(offset))
        return self._summaries(f"{clause} ORDER BY id DESC LIMIT ? OFFSET ?", *span, *page)

    def count_runs(self) -> int:
        return self.read(lambda db: db.execute("SELECT count(*) FROM runs").fetchone()[0], 0)

    def latest_plan(self, *, up_to: datetime | None = None) -> Plan | None:
        """The newest plan, or the last one that starts no later than `up_to`."""
        clause = "status = 'planned' AND coalesce(start <= ?, 1) ORDER BY start DESC LIMIT 1"
        return self._plan(clause, iso(up_to) if up_to else None)

    def plan(self, run_id: int) -> Plan | None:
        """A run's plan, unless the run failed or is not stored."""
        return self._plan("id = ?", _bounded(run_id))

    def binding_hours(
        self, *, since: datetime | None = None, until: datetime | None = None
    ) -> Iterator[BindingHour]:
        """The steps that were in force, oldest first, to the end of the newest plan's binding."""
        runs = self._summaries("status = 'planned' ORDER BY start")
        for run, later in zip_longest(runs, runs[1:]):
            if (since and later and later.start <= since) or (until and run.start >= until):
                continue
            if plan := self.plan(run.id):
                end = later.start if later else plan.binding_end
                for step, time in enumerate(plan.times):
                    if (since or time) <= time < min(end, until or end):
                        yield BindingHour(plan, step)

    def sources(self, *, with_values: bool = False) -> dict[str, SourceRecord]:
        """How each forecast source last did and, if asked, its last good values.

        A damaged record is left out, since it is only a fallback. The next plan replaces it.
        """

        def read(db: sqlite3.Connection) -> dict[str, SourceRecord]:
            found = {}
            for row in db.execute(_SOURCES):
                try:
                    found[row["name"]] = records.source_from_row(row, with_values=with_values)
                except sqlite_file.DamagedRecordError as error:
                    if with_values:
                        log.warning("%s: %s, and is no fallback for this run", self.path, error)
            return found

        return self.read(read, {}, remember_as=None if with_values else "sources")

    def pending(self) -> Pending:
        return read_pending(self.path.parent)

    def replan_failure(self, now: datetime) -> RunSummary | None:
        """The failed replan that has left the plan in force out of date, if there is one."""
        failure = self.pending().replan_failure
        in_force = self.covering(now) if failure else None
        return failure if failure and in_force and in_force.ran_at <= failure.ran_at else None

    def last_run(self) -> RunSummary | None:
        """It may be a failure that could not be stored, whose id is 0."""
        return self.pending().unsaved_failure or next(iter(self.runs(limit=1)), None)

    def latest_risk(self) -> Risk | None:
        """The newest plan's statement, without the work of reading its case."""
        query = """SELECT details_json FROM runs JOIN plans ON run_id = id
            WHERE status = 'planned' ORDER BY start DESC LIMIT 1"""

        def read(db: sqlite3.Connection) -> Risk | None:
            row = db.execute(query).fetchone()
            with records.decoding("the newest plan"):
                stated = row and records.unpack(row["details_json"]).get("risk")
                return _risk_adapter().validate_python(stated) if stated else None

        return self.read(read, None, remember_as="risk")

    def tracks(self) -> dict[str, bytes]:
        """By source, the record of its forecasts and actuals."""
        query = "SELECT source, record FROM track_records"
        return self.read(lambda db: dict(db.execute(query).fetchall()), {}, since_format=2)

    def standing_events(self, since: datetime) -> list[Event]:
        """The entries and acknowledgements that still mattered at an instant."""
        return self.read(lambda db: events.standing(db, since), [], since_format=events.FORMAT)

    def last_event(self) -> int:
        return self.read(events.last_id, 0, since_format=events.FORMAT, remember_as="last event")

    def totals(self) -> LifetimeTotals:
        return self.read(records.read_totals, LifetimeTotals(), remember_as="totals")

    def check(self) -> None:
        """Raise a DatabaseError if the file's structure or the newest plan is damaged."""
        self.read(sqlite_file.check_pages, None)
        self.latest_plan()

    def check_all(self) -> None:
        """Check every index and record too. Older plans are held to their checksums."""

        def read(db: sqlite3.Connection) -> None:
            sqlite_file.check_pages(db, "integrity_check")
            for run_id, *blobs in db.execute("SELECT * FROM plans"):
                with records.decoding(f"the plan of run {run_id}"):
                    for blob in blobs:
                        zlib.decompress(blob)
            for row in db.execute(_SOURCES):
                records.source_from_row(row, with_values=True)

        self.read(read, None)
        self.read(lambda db: events.select(db, "1"), None, since_format=events.FORMAT)
        self._summaries("1")
        self.totals()
        self.latest_plan()

    def _newest(self) -> list[RunSummary]:
        return self._summaries("status = 'planned' ORDER BY start DESC LIMIT 2")

    def _summaries(self, clause: str, *values: object) -> list[RunSummary]:
        query = f"SELECT * FROM runs WHERE {clause}"

        def read(db: sqlite3.Connection) -> list[RunSummary]:
            return [records.summary_from_row(row) for row in db.execute(query, values)]

        runs: list[RunSummary] = self.read(read, [], remember_as=(clause, values))
        return runs.copy()

    def _plan(self, clause: str, *values: object) -> Plan | None:
        query = f"SELECT * FROM runs JOIN plans ON run_id = id WHERE {clause}"

        def read(db: sqlite3.Connection) -> Plan | None:
            row = db.execute(query, values).fetchone()
            return records.plan_from_row(row) if row else None

        return self.read(read, None)

    def read(
        self,
        read: Callable[[sqlite3.Connection], T],
        empty: T,
        *,
        since_format: int = 1,
        remember_as: Hashable = None,
    ) -> T:
        """What `read` gives in one transaction, or `empty` if the database predates its tables.

        With `remember_as`, callers share one answer until the file changes, and must not alter it.
        """
        try:
            file = self.path.stat()
        except FileNotFoundError:
            return empty
        except OSError as error:
            raise DatabaseError(f"{self.path}: {error.strerror}") from None
        stamp = file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns
        if stamp != self._remembered[0] or len(self._remembered[1]) > _MOST_REMEMBERED:
            self._remembered = stamp, {}
        stamp_then, answers = self._remembered
        if stamp_then == stamp and remember_as in answers:
            return cast(T, answers[remember_as])
        # A second write within one tick of the file system's clock would leave the stamp as it is.
        tick_s = 0.05 if file.st_mtime_ns % 10**9 else 2.0
        is_settled = system_clock().timestamp() > file.st_mtime + tick_s
        with sqlite_file.transaction(self.path) as db:
            version = sqlite_file.version_of(db, self.path)
            answer = read(db) if version >= since_format else empty
        if remember_as is not None and is_settled and stamp_then == stamp:
            answers[remember_as] = answer
        return answer


@cache
def _risk_adapter() -> TypeAdapter[Risk]:
    return TypeAdapter(Risk)


def _bounded(number: int) -> int:
    return max(0, min(number, _LARGEST_ID))
