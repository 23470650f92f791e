"""The database's file: opening it, its schema and migrations, and its faults in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from daemon.common.errors import DatabaseError

FILE_NAME = "windcommit.sqlite"
APPLICATION_ID = 0x57434D54  # "WCMT": tells our file from another program's
BUSY_TIMEOUT_S = 30

# Entry N takes a database from version N to N + 1. Never edit one that was released: append.
# Migrations only add, so that commands which only read can open an older database as it is.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        f"PRAGMA application_id = {APPLICATION_ID}",
        """CREATE TABLE runs (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            start TEXT NOT NULL,
            ran_at TEXT NOT NULL,
            seconds REAL NOT NULL,
            status TEXT NOT NULL,
            message TEXT NOT NULL,
            figures TEXT
        )""",
        "CREATE UNIQUE INDEX one_plan_an_hour ON runs (start) WHERE status = 'planned'",
        """CREATE TABLE plans (
            run_id INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
            case_json BLOB NOT NULL,
            schedule_json BLOB NOT NULL,
            details_json BLOB NOT NULL
        )""",
        """CREATE TABLE sources (
            name TEXT PRIMARY KEY,
            status TEXT NOT NULL,
            forecast_json BLOB NOT NULL
        )""",
        "CREATE TABLE totals (id INTEGER PRIMARY KEY CHECK (id = 1), totals TEXT NOT NULL)",
    ),
    (
        "ALTER TABLE runs ADD COLUMN attempts INTEGER NOT NULL DEFAULT 1",
        "ALTER TABLE runs ADD COLUMN failing_since TEXT",
        "DROP INDEX one_plan_an_hour",
        "CREATE UNIQUE INDEX one_plan_a_step ON runs (start) WHERE status = 'planned'",
        "CREATE INDEX runs_by_status ON runs (status, id)",
        "CREATE TABLE track_records (source TEXT PRIMARY KEY, record BLOB NOT NULL)",
    ),
    (
        """CREATE TABLE events (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            time TEXT NOT NULL,
            user TEXT NOT NULL,
            action TEXT NOT NULL,
            subject TEXT,
            reason TEXT,
            details TEXT NOT NULL,
            entry INTEGER REFERENCES events,
            replaces INTEGER UNIQUE REFERENCES events,
            matters_until TEXT,
            request_key TEXT,
            request_digest TEXT,
            UNIQUE (user, request_key)
        )""",
        "CREATE INDEX events_by_entry ON events (entry)",
        "CREATE INDEX events_by_action ON events (action, subject)",
        "CREATE INDEX events_in_force ON events (matters_until) WHERE matters_until IS NOT NULL",
        *(
            f"""CREATE TRIGGER events_refuse_{change} BEFORE {change} ON events
                BEGIN SELECT RAISE(ABORT, 'events are only ever added'); END"""
            for change in ("update", "delete")
        ),
        # The first run that knew of the events up to each one. It outlasts the run's own row.
        "CREATE TABLE event_runs (last_event INTEGER PRIMARY KEY, run_id INTEGER NOT NULL)",
        "CREATE TABLE users (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT)",
        """CREATE TABLE credentials (
            digest TEXT PRIMARY KEY,
            user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
            expires TEXT
        )""",
        """CREATE TABLE scada_state (
            id INTEGER PRIMARY KEY CHECK (id = 1),
            changes INTEGER NOT NULL,
            links BLOB NOT NULL,
            newest BLOB NOT NULL
        )""",
        "CREATE TABLE scada_readings (until_s REAL NOT NULL, readings BLOB NOT NULL)",
        "CREATE INDEX scada_readings_by_time ON scada_readings (until_s)",
        """CREATE TABLE scada_means (
            name TEXT NOT NULL,
            start_s INTEGER NOT NULL,
            sum_mw REAL NOT NULL,
            count INTEGER NOT NULL,
            PRIMARY KEY (name, start_s)
        ) WITHOUT ROWID""",
        "CREATE TABLE register_map (slot INTEGER PRIMARY KEY, name TEXT NOT NULL)",
    ),
)


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One transaction on a connection of its own, which commits unless the block raises.

    The journal is SQLite's default and not WAL, so that a reader needs no disk space and no
    right to write, and an idle database is one file.
    """
    uri = f"{path.absolute().as_uri()}?mode={'rwc' if write else 'rw'}"
    try:
        with closing(
            sqlite3.connect(uri, uri=True, timeout=BUSY_TIMEOUT_S, isolation_level=None)
        ) as db:
            db.row_factory = sqlite3.Row
            db.execute("PRAGMA foreign_keys = ON")
            # With a rollback journal, only EXTRA makes a commit outlast a power cut.
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
    except (sqlite3.Error, DamagedRecordError) as error:
        raise DatabaseError(f"{path}: {_in_plain_words(error)}") from None


class DamagedRecordError(Exception):
    """A row that SQLite can read, but that is not what was written."""


def _in_plain_words(error: Exception) -> str:
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
    match code:
        case sqlite3.SQLITE_FULL:
            return "the disk is full. No stored plan was lost; free some space"
        case sqlite3.SQLITE_IOERR:
            return "the disk is full or failing (I/O error). No stored plan was changed"
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return f"another program has kept the database locked for {BUSY_TIMEOUT_S} s"
        case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
            return f"{error}; check the file's and the folder's permissions, and free space"
    return (
        f"the database is damaged ({error}). It was left as it is: restore a backup, "
        "or move the file away to start again from the fleet file"
    )


def version_of(db: sqlite3.Connection, path: Path) -> int:
    """The database's version, or 0 if it is empty. A newer or foreign file is refused."""
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise DatabaseError(
            f"{path}: written by a newer windcommit (database version {version}; this one reads up "
            f"to {len(MIGRATIONS)}). It was left untouched: upgrade windcommit"
        )
    is_empty = version == 0 and not db.execute("SELECT 1 FROM sqlite_master").fetchone()
    if not is_empty and db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise DatabaseError(f"{path}: not a windcommit database. It was left untouched")
    return version


def migrate(path: Path) -> None:
    """Create the database or bring it up to date, wholly or not at all."""
    with transaction(path, write=True) as db:
        version_of(db, path)
        check_pages(db)
        upgrade(db, path)


def upgrade(db: sqlite3.Connection, path: Path) -> None:
    found = version_of(db, path)
    for version, statements in enumerate(MIGRATIONS[found:], found + 1):
        for statement in (*statements, f"PRAGMA user_version = {version}"):
            db.execute(statement)


def check_pages(db: sqlite3.Connection, pragma: str = "quick_check") -> None:
    """Read the whole file's structure, so that nothing is written on top of damage."""
    if (verdict := db.execute(f"PRAGMA {pragma}(1)").fetchone()[0]) != "ok":
        raise DamagedRecordError(verdict.splitlines()[-1])
