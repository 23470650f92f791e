"""Row-by-row access to a fleet, outage or telemetry file, collecting every problem."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from pathlib import Path

from forecasts.errors import InputError, quoted
from forecasts.model.time_grid import EPOCH
from forecasts.tables.cells import stamps
from forecasts.tables.cells.numbers import (
    AmbiguousNumberError,
    DecimalMark,
    find_decimal,
    is_missing,
    read_number,
)
from forecasts.tables.cells.stamps import DateOrder
from forecasts.tables.cells.words import key, plain, words
from forecasts.tables.cells.zones import given_zone, stamp_zone, zones_in
from forecasts.tables.formats.unpack import read_file
from forecasts.tables.layout.headed import headed_table, header_keys
from forecasts.tables.reader import read_sheets
from forecasts.tables.table import TextColumn, TextTable

_YES = "1 true t yes y on x online running ja j wahr oui vrai si vero verdadero sim waar ein ✓"
_NO = "0 false f no n off offline stopped nein nee nej falsch non faux falso nao onwaar aus"
_TRUTH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def truth(text: str) -> bool | None:
    """Whether a text says yes or no. None if it says neither."""
    return _TRUTH.get(re.sub(r"(?<=\d)[.,]0+$", "", plain(text).lower()))


class _RepeatedTimeError(ValueError):
    """A local time that comes twice, on the night when the clocks go back."""


class Records:
    """The rows of one table. Cell readers note a problem and give None rather than raise."""

    def __init__(self, table: TextTable, zone: tzinfo | None) -> None:
        self.name = table.name
        self.columns = tuple(column.header for column in table.columns)
        self.problems = list(table.faults)
        self._table = table
        self._zone = zone
        self._by_header = {column.header: column for column in table.columns}
        self._by_key = {k: column for column in table.columns for k in header_keys(column.header)}
        self._decimals: dict[str, DecimalMark | None] = {}

    def __len__(self) -> int:
        return len(self._table)

    def __iter__(self) -> Iterator["Record"]:
        return (Record(self, index, row) for index, row in enumerate(self._table.row_numbers))

    def find(self, *names: str) -> str | None:
        """The header of the first of `names` present, whatever its case and punctuation."""
        return next((column.header for name in names if (column := self._column(name))), None)

    def rivals(self) -> dict[str, "Records"]:
        """The file's other tables with some of the expected columns, by title. They go unread."""
        tables = self._table.rivals
        return {table.title or table.name: Records(table, self._zone) for table in tables}

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    def _column(self, name: str) -> TextColumn | None:
        return self._by_header.get(name) or self._by_key.get(key(name))

    @cached_property
    def _cells(self) -> set[str]:
        return {cell for column in self._table.columns for cell in column.cells}

    @cached_property
    def _date_order(self) -> DateOrder | None:
        return stamps.shown_order(
            {parts[0] for cell in self._cells if (parts := stamps.split_stamp(cell))}
        )

    def _number(self, text: str, column: TextColumn) -> float:
        if column.header not in self._decimals:
            decimal = find_decimal(column.cells, self._cells, self._table.separator)
            self._decimals[column.header] = decimal
        try:
            value, unit = read_number(text, self._decimals[column.header])
        except AmbiguousNumberError as error:
            advice = "leave out a thousands mark, or add a 0 to decimals"
            raise ValueError(f"{error}; {advice}") from None
        if unit not in "$€£" and key(unit) not in words(column.header).split():
            raise ValueError(f"{quoted(text)} is not a number in the column's unit")
        return value

    def _time(self, text: str, column: TextColumn) -> datetime:
        parts = stamps.split_stamp(text)
        if parts is None and (seconds := stamps.epoch_seconds(text)):
            return EPOCH + timedelta(seconds=seconds)
        if parts is None or (clock := stamps.read_clock(parts[1])) is None:
            raise ValueError(f"{quoted(text)} is not a time such as 2026-03-14T15:00Z")
        order = self._date_order or stamps.shown_order([parts[0]])
        if order is None:
            raise ValueError(f"{quoted(text)} may be day or month first; write it as YYYY-MM-DD")
        if (day := stamps.day_number(parts[0], order)) is None:
            raise ValueError(f"{quoted(text)} is not a day of the calendar, read as {order}")
        wall = EPOCH + timedelta(days=day, seconds=clock.seconds or 0)
        zones = zones_in(column.header) or (self._zone,)
        if clock.zone:
            zones = (stamp_zone(clock.zone, self._zone, wall.year),)
        return _instant(text, wall, (self._zone,) if self._zone in zones else zones)


def _instant(text: str, wall: datetime, zones: tuple[tzinfo | None, ...]) -> datetime:
    if None in zones:
        raise ValueError(f"{quoted(text)} has no known time zone; add an offset such as +01:00")
    instants = {wall.replace(tzinfo=z, fold=fold).astimezone(UTC) for z in zones for fold in (0, 1)}
    if len(instants) > 1:
        cause = "is skipped, repeated or in doubt because the clocks change"
        first, second = (wall.replace(tzinfo=zones[0], fold=f).timestamp() for f in (0, 1))
        error = _RepeatedTimeError if len(zones) == 1 and first < second else ValueError
        raise error(f"{quoted(text)} {cause}; add an offset such as +01:00")
    return instants.pop()


@dataclass(frozen=True)
class Record:
    """One row. A blank cell, or a column that the file lacks, reads as None."""

    _records: Records
    _index: int
    row: int

    def text(self, column: str) -> str | None:
        found = self._records._column(column)
        cell = found.cells[self._index] if found else ""
        # `NA` and `M` can be names, so only a number or a time is missing when written so.
        return None if is_missing(cell) and not cell.isalpha() else str(cell)

    def number(self, column: str) -> float | None:
        try:
            return self._records._number(*cell) if (cell := self._filled(column)) else None
        except ValueError as error:
            self.complain(column, str(error))
            return None

    def boolean(self, column: str) -> bool | None:
        if (cell := self._filled(column)) is None:
            return None
        if (is_yes := truth(cell[0])) is None:
            self.complain(column, f"{quoted(cell[0])} is neither yes nor no; write 1 or 0")
        return is_yes

    def time(self, column: str, *, skip_repeated: bool = False) -> datetime | None:
        """With `skip_repeated`, a local time that comes twice reads as None and is no problem."""
        try:
            return self._records._time(*cell) if (cell := self._filled(column)) else None
        except ValueError as error:
            if not (skip_repeated and isinstance(error, _RepeatedTimeError)):
                self.complain(column, str(error))
            return None

    def complain(self, column: str | None, cause: str) -> None:
        """Note a problem with this row, by file, row and column."""
        named = (self._records._column(column) or TextColumn(column, ())) if column else None
        self._records.problems += self._records._table.error(self._index, cause, named).problems

    def _filled(self, column: str) -> tuple[str, TextColumn] | None:
        found = self._records._column(column)
        if found is None or is_missing(found.cells[self._index]):
            return None
        return found.cells[self._index], found


def read_records(
    path: str | Path, *, expected: Collection[str], timezone: str | None = None
) -> Records:
    """Read the table whose header holds the most of the `expected` column names."""
    zone = given_zone(timezone, str(path))
    sheets = read_sheets(read_file(path), str(path))
    return Records(headed_table(sheets, expected, str(path)), zone)
