"""Each source's record of forecasts and actuals, kept as it is given, and the newest risk."""

import sqlite3
from collections.abc import Mapping
from functools import cache

from pydantic import TypeAdapter

from daemon.database.records import decoding, unpack
from daemon.records.risk import Risk


def read_latest_risk(db: sqlite3.Connection) -> Risk | None:
    row = db.execute(
        """SELECT details_json FROM runs JOIN plans ON run_id = id
        WHERE status = 'planned' ORDER BY start DESC LIMIT 1"""
    ).fetchone()
    with decoding("the newest plan"):
        stated = row and unpack(row["details_json"]).get("risk")
        return _risk_adapter().validate_python(stated) if stated else None


@cache
def _risk_adapter() -> TypeAdapter[Risk]:
    return TypeAdapter(Risk)


def read_tracks(db: sqlite3.Connection) -> dict[str, bytes]:
    return {row["source"]: row["record"] for row in db.execute("SELECT * FROM track_records")}


def replace_tracks(db: sqlite3.Connection, tracks: Mapping[str, bytes]) -> None:
    db.execute("DELETE FROM track_records")
    db.executemany("INSERT INTO track_records VALUES (?, ?)", tracks.items())
