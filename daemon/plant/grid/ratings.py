"""Ratings that change with time: a row for each line and time, or a column for each line."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from daemon.plant.grid.model import Grid
from daemon.plant.grid.tables import LINE_COLUMNS, LINK_COLUMNS
from daemon.plant.inputs import InputModel, NotNegative
from daemon.plant.sheet import Columns, Row, UnitNames, all_headers, is_descriptive, rows_of
from forecasts import Records, read_records

_TIMES: dict[str, tuple[str, ...]] = {
    "start": ("time", "from", "timestamp", "datetime", "start time", "valid from", "date"),
    "end": ("to", "until", "end time", "valid to"),
}
_VALUES = ("limit_mw", "emergency_mw", "forward_mw", "backward_mw")
_TELLTALES = ("mw", "mva", "limit", "rating", "start", "end")
_HOUR = timedelta(hours=1)


class Rating(InputModel):
    """A line's or link's limits for some time. A blank leaves what the grid's tables give.

    The last row of a line `is_overdue` once the next was due, and then holds without an end.
    """

    name: str
    """The line or link."""
    start: datetime
    """From when the row holds."""
    end: datetime | None = None
    """Blank is until its next row."""
    limit_mw: NotNegative | None = None
    """The most flow either way."""
    emergency_mw: NotNegative | None = None
    """A line's most flow after the loss of another."""
    forward_mw: NotNegative | None = None
    """A link's most flow from `from` to `to`."""
    backward_mw: NotNegative | None = None
    """A link's most flow the other way."""
    is_overdue: bool = Field(default=False, exclude=True)

    other_headers: ClassVar[Columns] = _TIMES | {
        column: {**LINK_COLUMNS, **LINE_COLUMNS}[column] for column in ("name", *_VALUES)
    }


COLUMNS = Rating.columns()


def read_ratings(
    path: Path, grid: Grid, *, since: datetime, until: datetime, timezone: str
) -> tuple[Rating, ...]:
    """The ratings that hold between two times. Values for other times are not looked at."""
    names = UnitNames(branch.name for branch in grid.branches)
    records = read_records(path, expected=all_headers(COLUMNS), timezone=timezone)
    is_long = records.find("name", *COLUMNS["name"])
    ratings = list((_by_row if is_long else _by_column)(records, names, since, until))
    records.raise_problems()
    return tuple(ratings)


def _by_row(
    records: Records, names: UnitNames, since: datetime, until: datetime
) -> Iterator[Rating]:
    required = ("name", "start", _VALUES)
    rows_by_name: dict[str, list[Row]] = {}
    for row in rows_of(records, COLUMNS, required=required, telltales=_TELLTALES):
        row.require("name")
        written = row.text("name") or ""
        rows_by_name.setdefault(names.find(written) or written, []).append(row)
    for name, rows in rows_by_name.items():
        for row, period in _periods(rows, since, until):
            if names.find(name):
                if rating := Rating.from_row(row):
                    yield rating.model_copy(update=period | {"name": name})
            elif not period["is_overdue"]:
                row.complain("name", f"{name!r} is not a line or link")


def _by_column(
    records: Records, names: UnitNames, since: datetime, until: datetime
) -> Iterator[Rating]:
    rows = list(rows_of(records, _TIMES, required=("start",), telltales=None))
    times = set(rows[0].headers.values()) if rows else set(records.columns)
    lines = {header: names.find(header) for header in records.columns if header not in times}
    for header, name in lines.items():
        if name is None and not is_descriptive(header):
            records.problems.append(f"{records.name}, column {header!r}: is not a line or link")
    for row, period in _periods(rows, since, until):
        cells = Row(row.record, {header: header for header in lines})
        for header, name in lines.items():
            if name:
                yield Rating(name=name, limit_mw=cells.amount(header), **period)


def _periods(
    rows: list[Row], since: datetime, until: datetime
) -> Iterator[tuple[Row, dict[str, Any]]]:
    """A row holds until its end, or else the next row. Of two for one time, the last counts."""
    for row in rows:
        row.require("start")
    by_start = {start: row for row in rows if (start := row.time("start"))}
    starts = sorted(by_start)
    if not starts:
        return
    due = starts[-1] + (starts[-1] - starts[-2] if len(starts) > 1 else _HOUR)
    for start, following in pairwise([*starts, due]):
        row = by_start[start]
        end = row.time("end")
        if end and end <= start:
            row.complain("end", f"{row.text('end')} is not after the start")
        if start < until and (end or following) > since:
            yield row, {"start": start, "end": end or following, "is_overdue": False}
        if following == due and end is None and due < until:
            yield row, {"start": due, "end": None, "is_overdue": True}
