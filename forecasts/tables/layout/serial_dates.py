"""Dates that a spreadsheet saved as its own count of days, having lost their format."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from forecasts.tables.cells.words import key
from forecasts.tables.table import CellGrid

# From 1982 to 2091. A load can be such a number too, so the header must name a time and no more.
_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?")
TIME_HEADER = re.compile(
    r"(start|end|from|to|utc|gmt|local|date|datum|time|stamp|zeit|hour(ending|beginning)){1,4}"
)
HEADER_WITHIN_ROWS = 200
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)


def with_serial_dates_written_out(grid: CellGrid) -> CellGrid:
    rows = grid.rows
    for at, (header, first) in enumerate(pairwise(rows[:HEADER_WITHIN_ROWS])):
        for column, (title, cell) in enumerate(zip(header, first, strict=False)):
            if _SERIAL.fullmatch(cell) and TIME_HEADER.fullmatch(key(title)):
                rows = rows[: at + 1] + [_written_out(row, column) for row in rows[at + 1 :]]
    return replace(grid, rows=rows)


def _written_out(row: list[str], column: int) -> list[str]:
    if column >= len(row) or not _SERIAL.fullmatch(row[column]):
        return row
    minutes = round(float(row[column].replace(",", ".")) * 24 * 60)
    stamp = f"{_DAY_ZERO + timedelta(minutes=minutes):%Y-%m-%d %H:%M}"
    return [*row[:column], stamp, *row[column + 1 :]]
