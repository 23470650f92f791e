"""The table of events. Any process may add to it, beside the one that writes the runs."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from daemon.common.clock import iso
from daemon.database import records, sqlite_file
from daemon.records.event import Event

FORMAT = 3
# The kinds of event that change what a plan must allow for, or ask for a new one.
PLANNED_KINDS = ("outage", "instruction", "correction", "start", "replan")
_IS_PLANNED = "(" + " OR ".join(f"action GLOB '{kind}*'" for kind in PLANNED_KINDS) + ")"
_IS_NEWEST = "NOT EXISTS (SELECT 1 FROM events AS later WHERE later.replaces = events.id)"
_SELECT = """SELECT *, (SELECT run_id FROM event_runs WHERE last_event >= events.id
    ORDER BY last_event LIMIT 1) AS run FROM events"""


@contextmanager
def writing(state_dir: Path) -> Iterator[sqlite3.Connection]:
    """What is checked within the block still holds when the block's events are stored."""
    path = state_dir / sqlite_file.FILE_NAME
    state_dir.mkdir(parents=True, exist_ok=True)
    with sqlite_file.transaction(path, write=True) as db:
        sqlite_file.upgrade(db, path)
        yield db


def add(
    db: sqlite3.Connection, event: Event, key: str | None = None, digest: str | None = None
) -> Event:
    """`key` and `digest` are those of the request, by which a repeat is known."""
    row = vars(event) | {
        "time": iso(event.time),
        "details": json.dumps(event.details, ensure_ascii=False),
        "matters_until": event.matters_until and iso(event.matters_until),
        "request_key": key,
        "request_digest": digest,
    }
    del row["id"], row["run"]
    query = f"INSERT INTO events ({', '.join(row)}) VALUES (:{', :'.join(row)})"
    added = db.execute(query, row).lastrowid or 0
    return replace(event, id=added, entry=event.entry or added)


def select(db: sqlite3.Connection, clause: str, *values: object) -> list[Event]:
    return [_from_row(row) for row in db.execute(f"{_SELECT} WHERE {clause}", values)]


def standing(db: sqlite3.Connection, since: datetime) -> list[Event]:
    """Those that still mattered at `since`, in the order in which their entries began."""
    clause = f"matters_until > ? AND {_IS_NEWEST} ORDER BY coalesce(entry, id)"
    return select(db, clause, iso(since))


def versions(db: sqlite3.Connection, entry: int) -> list[Event]:
    return select(db, "(id = ? AND entry IS NULL) OR entry = ? ORDER BY id", entry, entry)


def of_key(db: sqlite3.Connection, user: str, key: str) -> tuple[str, list[Event]] | None:
    """The digest of the request that had this key, and its events."""
    query = "SELECT id, request_digest, time FROM events WHERE user = ? AND request_key = ?"
    if row := db.execute(query, (user, key)).fetchone():
        return row[1], select(db, "id >= ? AND request_digest = ? AND time = ?", *row)
    return None


def of_digest(db: sqlite3.Connection, digest: str, since: datetime) -> list[Event]:
    """The events of a recent request, if nothing has replaced them."""
    clause = f"id > ? AND request_digest = ? AND time >= ? AND {_IS_NEWEST}"
    return select(db, clause, last_id(db) - 1000, digest, iso(since))


def last_id(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM events").fetchone()[0])


def calling_for_a_plan(db: sqlite3.Connection, after: int) -> list[Event]:
    return select(db, f"id > ? AND {_IS_PLANNED} ORDER BY id", after)


def last_planned_for(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(last_event), 0) FROM event_runs").fetchone()[0])


def _from_row(row: sqlite3.Row) -> Event:
    with records.decoding(f"event {row['id']}"):
        fields = {name: row[name] for name in Event.__dataclass_fields__}
        fields |= {n: datetime.fromisoformat(row[n]) for n in ("time", "matters_until") if row[n]}
        fields |= {"details": json.loads(row["details"]), "entry": row["entry"] or row["id"]}
        return Event(**fields)
