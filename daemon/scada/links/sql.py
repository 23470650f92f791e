"""A historian, or any other database, through SQLAlchemy."""

import math
import sqlite3
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, make_url, text
from sqlalchemy.exc import DBAPIError

from daemon.config.scada import ScadaConfig
from daemon.scada.links.interface import MOST_EPOCH_S, LinkError, LinkSetup, Sample

MOST_ROWS = 50_000
# Rows may be written late, so so many of the newest are read again, if they are so recent.
_ROWS_AGAIN, _LATE_S = 1_000, 900


class Reader:
    def __init__(self, setup: LinkSetup) -> None:
        self._setup, self._engine = setup, _engine(setup.config)
        self._query = text(setup.config.query or "").execution_options(stream_results=True)
        self._since_s = 0.0
        self._sqlite_stamp: object = None
        try:
            self._engine.connect().close()
        except DBAPIError as error:
            raise LinkError(str(error.orig)) from None

    def read(self, since_s: float) -> list[Sample]:
        setup, now_s = self._setup, self._setup.clock().timestamp()
        since_s = self._since_s if 0 < self._since_s <= now_s else since_s
        # Of more than one read can take, the present matters most.
        while len(rows := self._rows(since_s)) > MOST_ROWS:
            if now_s - since_s < 1 or ":since" not in self._query.text:
                raise LinkError(f"the query gives over {MOST_ROWS:,} rows; narrow it by `:since`")
            since_s = now_s - (now_s - since_s) / 8
        if rows and len(rows[0]) not in (3, 4):
            raise LinkError("the query should give time, tag, value, and optionally quality")
        samples = [
            sample
            for stamp, tag, raw, *quality in rows
            for sample in setup.samples(str(tag).strip(), stamp, raw, *quality or [None])
        ]
        times_s = sorted(each.time_s for each in samples if each.time_s and each.time_s <= now_s)
        again_s = times_s[-_ROWS_AGAIN] - 0.001 if len(times_s) >= _ROWS_AGAIN else since_s
        self._since_s = max(again_s, times_s[-1] - _LATE_S) if times_s else since_s
        return samples

    def close(self) -> None:
        self._engine.dispose()

    def _rows(self, since_s: float) -> list[Any]:
        """The transaction is never committed."""
        try:
            with self._engine.connect() as db:
                since = self._prepare(db, datetime.fromtimestamp(since_s, self._setup.zone))
                with db.execute(self._query, {"since": since}) as result:
                    return list(result.fetchmany(MOST_ROWS + 1))
        except DBAPIError as error:
            raise LinkError(str(error.orig)) from None

    def _prepare(self, db: Connection, since: datetime) -> object:
        """Set the transaction up, and give `since` in a form that the stamps compare with."""
        if db.dialect.name == "postgresql":
            settings = text(
                """SELECT set_config('transaction_read_only', 'on', true),
                set_config('statement_timeout', :ms, true), set_config('TimeZone', :zone, true)"""
            )
            timeout_ms = math.ceil(1000 * self._setup.config.timeout_s)
            db.execute(settings, {"ms": str(timeout_ms), "zone": str(self._setup.zone)})
            return since
        if db.dialect.name != "sqlite":
            return since.replace(tzinfo=None)
        # SQLite has no type for times. Any text or count is above 0, so this finds an example.
        if self._sqlite_stamp is None:
            self._sqlite_stamp = db.execute(self._query, {"since": 0}).scalar()
        stamp = self._sqlite_stamp
        if isinstance(stamp, int | float):
            return since.timestamp() * (1000 if stamp > MOST_EPOCH_S else 1)
        if isinstance(stamp, str) and self._setup.seconds_of(stamp) and "-" in stamp:
            zone = datetime.fromisoformat(stamp).tzinfo
            # An offset changes with the season, so the text of another may be an hour behind.
            margin_s = 3600 if zone and zone != UTC else 0
            local = datetime.fromtimestamp(since.timestamp() - margin_s, zone or since.tzinfo)
            return local.replace(tzinfo=None).isoformat(stamp[10:11] or " ", "seconds")
        return 0


def _engine(config: ScadaConfig) -> Engine:
    if config.url.startswith("sqlite:"):
        uri, wait_s = f"{config.path.as_uri()}?mode=ro", config.timeout_s
        return create_engine(
            config.url,
            creator=lambda: sqlite3.connect(uri, wait_s, uri=True, check_same_thread=False),
        )
    url = make_url(config.url).set(password=config.read_password())
    if url.get_backend_name() != "postgresql":
        return create_engine(url)
    # A statement's own limit does not end the wait for a server that has gone from the network.
    options = {
        "connect_timeout": math.ceil(config.timeout_s),
        "keepalives_idle": 30,
        "tcp_user_timeout": 60_000,
        "sslmode": config.ca_file and "verify-full",
        "sslrootcert": config.ca_file,
        "sslcert": config.certificate_file,
        "sslkey": config.key_file,
    }
    return create_engine(
        url if "+" in url.drivername else url.set(drivername="postgresql+psycopg"),
        connect_args={k: str(v) for k, v in options.items() if v and k not in url.query},
    )
