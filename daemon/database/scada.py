"""The tables of the plant's readings, and the Modbus register map."""

import sqlite3
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import TypeAdapter

from daemon.database import records, sqlite_file
from daemon.database.reader import DatabaseReader
from daemon.records.scada import LinkStatus, Readings, Values

KEEP_READINGS_S = 48 * 3600
KEEP_MEANS = 800 * 96  # quarter hours of each resource

_READINGS, _LINKS = TypeAdapter(Readings), TypeAdapter(dict[str, LinkStatus])
# The sum of a resource's power and the count of its readings, by its name and a quarter hour.
Sums = Mapping[tuple[str, int], tuple[float, int]]


class ScadaTables:
    """Only the process that holds the database's lock may write. Calls may raise DatabaseError."""

    def __init__(self, database: DatabaseReader) -> None:
        self._database = database

    def changes(self) -> int:
        """A number that differs once a resource has started or stopped, or a link has."""
        return next((row[0] for row in self._rows("changes", "scada_state")), 0)

    def links(self) -> dict[str, LinkStatus]:
        rows = self._rows("links", "scada_state", decode=_LINKS.validate_json)
        return rows[0] if rows else {}

    def newest(self) -> list[Values]:
        rows = self._rows("newest", "scada_state", decode=_unpacked)
        return rows[0].values if rows else []

    def readings(self, since_s: float) -> list[Readings]:
        """All from an instant on, and some earlier ones. One query, so that none is missed."""
        clause = "WHERE until_s >= ? UNION ALL SELECT newest FROM scada_state"
        return self._rows("readings", "scada_readings", clause, since_s, decode=_unpacked)

    def means_mw(self, name: str, first_s: float, end_s: float) -> dict[int, float]:
        clause = "WHERE name = ? AND start_s >= ? AND start_s < ?"
        rows = self._rows("start_s, sum_mw / count", "scada_means", clause, name, first_s, end_s)
        return dict(map(tuple, rows))

    def register_map(self) -> list[str]:
        return [row[0] for row in self._rows("name", "register_map", "ORDER BY slot")]

    def save(
        self,
        kept: Readings,
        newest: list[Values],
        sums: Sums,
        links: dict[str, LinkStatus],
        *,
        now_s: float,
        is_change: bool,
    ) -> None:
        times_s = [each.time_s for each in kept.values] + [each.time_s for each in kept.bad_values]
        with sqlite_file.transaction(self._database.path, write=True) as db:
            sqlite_file.upgrade(db, self._database.path)
            db.execute(
                """REPLACE INTO scada_state
                VALUES (1, ? + coalesce((SELECT changes FROM scada_state), 0), ?, ?)""",
                (is_change, _LINKS.dump_json(links), _packed(Readings(newest))),
            )
            if times_s:
                row = max(times_s), _packed(kept)
                db.execute("INSERT INTO scada_readings VALUES (?, ?)", row)
            # Those from the future were stamped by a clock that has since been put right.
            span = (now_s - KEEP_READINGS_S, now_s + 3600)
            db.execute("DELETE FROM scada_readings WHERE until_s < ? OR until_s > ?", span)
            db.executemany(
                """INSERT INTO scada_means VALUES (?, ?, ?, ?) ON CONFLICT (name, start_s)
                DO UPDATE SET sum_mw = sum_mw + excluded.sum_mw, count = count + excluded.count""",
                ((*key, *total) for key, total in sums.items()),
            )

    def prune_means(self) -> None:
        """Keep a count and not a span, which a wrong clock could empty."""
        with sqlite_file.transaction(self._database.path, write=True) as db:
            for (name,) in db.execute("SELECT DISTINCT name FROM scada_means").fetchall():
                db.execute(
                    """DELETE FROM scada_means WHERE name = :name AND start_s <= (
                        SELECT start_s FROM scada_means WHERE name = :name
                        ORDER BY start_s DESC LIMIT 1 OFFSET :count
                    )""",
                    {"name": name, "count": KEEP_MEANS},
                )

    def save_register_map(self, names: Sequence[str]) -> None:
        with sqlite_file.transaction(self._database.path, write=True) as db:
            db.executemany("REPLACE INTO register_map VALUES (?, ?)", enumerate(names))

    def _rows(
        self, columns: str, table: str, clause: str = "", *values: object, decode: Any = None
    ) -> list[Any]:
        def read(db: sqlite3.Connection) -> list[Any]:
            if not db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone():
                return []  # An older format, which a command that only reads leaves as it is.
            rows = db.execute(f"SELECT {columns} FROM {table} {clause}", values).fetchall()
            with records.decoding("the plant's readings"):
                return [decode(row[0]) for row in rows] if decode else rows

        return self._database.read(read, [])


def _packed(readings: Readings) -> bytes:
    return zlib.compress(_READINGS.dump_json(readings))


def _unpacked(blob: bytes) -> Readings:
    return _READINGS.validate_json(zlib.decompress(blob))
