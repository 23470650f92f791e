"""The database's rows to and from the daemon's types. Large values are zlib-compressed JSON."""

import json
import sqlite3
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, TypeAdapter, create_model

from daemon.database.sqlite_file import DamagedRecordError
from daemon.records.plan import Figures, Hours, Plan, RunSummary
from daemon.records.source import SourceRecord
from daemon.warnings import from_sentences
from solver import (
    case_from_json,
    case_to_json,
    schedule_from_json,
    schedule_to_json,
)

FIGURES = TypeAdapter(Figures)
SOURCE = TypeAdapter(SourceRecord)


class LifetimeTotals(BaseModel):
    """Sums over the database's whole life. Retention never lowers them."""

    runs: Counter[str] = Counter()
    run_seconds: float = 0.0
    missed_runs: int = 0
    restarts: Counter[str] = Counter()
    lost_restarts: int = 0
    wins: Counter[str] = Counter()
    changed_unit_hours: Hours = 0
    binding: dict[str, float] = {}
    fuel_burnt: dict[str, float] = {}
    # Set when plans are withdrawn: the steps before it are in `binding` already.
    counted_until: datetime | None = None


_OWN_COLUMNS = ("id", "start", "ran_at", "seconds", "case", "schedule")
_OTHERS: dict[str, Any] = {f.name: (f.type, f) for f in fields(Plan) if f.name not in _OWN_COLUMNS}
_Details = create_model("Details", __config__=ConfigDict(ser_json_inf_nan="constants"), **_OTHERS)


@contextmanager
def decoding(what: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, zlib.error):
        raise DamagedRecordError(f"{what} cannot be read") from None


def pack(data: Any) -> bytes:
    return zlib.compress(json.dumps(data, separators=(",", ":")).encode())


def unpack(blob: bytes) -> Any:
    return json.loads(zlib.decompress(blob))


def plan_to_blobs(plan: Plan) -> tuple[bytes, bytes, bytes]:
    details = _Details.model_validate(plan, from_attributes=True).model_dump(mode="json")
    return pack(case_to_json(plan.case)), pack(schedule_to_json(plan.schedule)), pack(details)


def plan_from_row(row: sqlite3.Row) -> Plan:
    with decoding(f"the plan of run {row['id']}"):
        details = unpack(row["details_json"])
        if "warning_records" not in details:  # Formats 1 and 2 have only sentences.
            warnings, notes = details.get("warnings", ()), details.get("notes", ())
            details["warning_records"] = from_sentences(warnings, notes)
        return Plan(
            id=row["id"],
            start=datetime.fromisoformat(row["start"]),
            ran_at=datetime.fromisoformat(row["ran_at"]),
            seconds=row["seconds"],
            case=case_from_json(unpack(row["case_json"])),
            schedule=schedule_from_json(unpack(row["schedule_json"])),
            **dict(_Details.model_validate(details)),
        )


def summary_from_row(row: sqlite3.Row) -> RunSummary:
    with decoding(f"run {row['id']}"):
        failed = row["status"] == "failed"
        cells = {"attempts": 1, "failing_since": None, **row}  # format 1 has neither
        since = cells["failing_since"]
        return RunSummary(
            id=row["id"],
            start=datetime.fromisoformat(row["start"]),
            ran_at=datetime.fromisoformat(row["ran_at"]),
            seconds=row["seconds"],
            outcome="failure" if failed else "success",
            message=row["message"],
            replaced=row["status"] == "replaced",
            figures=None if failed else FIGURES.validate_json(row["figures"]),
            attempts=cells["attempts"],
            failing_since=datetime.fromisoformat(since) if since else None,
        )


def source_to_columns(record: SourceRecord) -> tuple[str, bytes]:
    status = SOURCE.dump_python(record, mode="json")
    last_good = status.pop("last_good")
    return json.dumps(status), pack(last_good)


def source_from_row(row: sqlite3.Row, *, with_values: bool) -> SourceRecord:
    with decoding(f"the forecast {row['name']!r}"):
        last_good = unpack(row["forecast_json"]) if with_values else None
        return SOURCE.validate_python({**json.loads(row["status"]), "last_good": last_good})


def read_totals(db: sqlite3.Connection) -> LifetimeTotals:
    row = db.execute("SELECT totals FROM totals").fetchone()
    with decoding("the totals"):
        return LifetimeTotals.model_validate_json(row["totals"]) if row else LifetimeTotals()
