"""The reader's stages, in order: bytes, table, column, time axis, unit, hours."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from forecasts.errors import InputError, quoted, setting
from forecasts.series.axis import read_axis
from forecasts.series.candidates import Candidate, find_candidates
from forecasts.series.choice import choose
from forecasts.series.hourly import hourly_means
from forecasts.series.options import Kind, Options, Stamp
from forecasts.series.reshape import join_alike, stack_hour_columns
from forecasts.series.time_columns import TimeColumns, find_time_columns
from forecasts.series.values import convert, find_unit, read_numbers
from forecasts.tables.formats import read_tables
from forecasts.tables.numbers import Decimal
from forecasts.tables.stamps import DateOrder
from forecasts.tables.table import CellError, Column, Table
from forecasts.tables.unpack import read_file
from forecasts.tables.zones import named_zone


@dataclass(frozen=True)
class Reading:
    """Hourly values in MW or m/s on UTC hour starts (NaN where missing), and how they were read."""

    values: pd.Series
    column: str
    unit: str
    timezone: str
    stamp: Stamp


def read_series(
    data: bytes,
    name: str,
    *,
    kind: Kind,
    timezone: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    decimal: Decimal | None = None,
) -> Reading:
    """Read one series from a file's bytes. `name` is for the messages of `InputError`."""
    zone = named_zone(timezone) if timezone else None
    if timezone and zone is None:
        advice = f"set {setting('timezone')} to one such as Europe/Berlin, UTC or UTC+10"
        raise InputError(f"{name}: the time zone {quoted(timezone)} is not known; {advice}")
    options = Options(kind, zone, column or None, unit, stamp, date_order, decimal)

    tables = [stack_hour_columns(table) for table in join_alike(read_tables(data, name))]
    chosen = choose(_candidates(tables, name), options, name)
    table, time, cells = _own_rows(chosen)
    try:
        numbers = read_numbers(table, cells, options)
    except CellError as error:
        raise table.error(error.index, error.cause, cells) from None
    try:
        axis = read_axis(table, time, numbers.values, options)
        found_unit = find_unit(table, cells, numbers, axis, options)
        values = convert(cells, numbers, found_unit, axis, kind)
    except CellError as error:
        raise table.error(error.index, error.cause) from None
    hours = hourly_means(values, axis, kind, name)
    return Reading(hours, chosen.name, found_unit.name, axis.timezone, axis.stamp)


def read_series_file(
    path: str | Path,
    *,
    kind: Kind,
    timezone: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    stamp: Stamp | None = None,
    date_order: DateOrder | None = None,
    decimal: Decimal | None = None,
) -> Reading:
    return read_series(
        read_file(path),
        str(path),
        kind=kind,
        timezone=timezone,
        column=column,
        unit=unit,
        stamp=stamp,
        date_order=date_order,
        decimal=decimal,
    )


def _candidates(tables: list[Table], name: str) -> list[Candidate]:
    timed = [(table, time) for table in tables if (time := find_time_columns(table))]
    if not timed:
        faults = [fault for table in tables for fault in table.faults]
        raise InputError(*faults[:1] or [f"{name}: has no rows with a date and a time of day"])
    # One dated row above a real table is metadata, such as the time of export.
    timed = [(table, time) for table, time in timed if len(table) > 1] or timed
    return [candidate for table, time in timed for candidate in find_candidates(table, time)]


def _own_rows(chosen: Candidate) -> tuple[Table, TimeColumns, Column]:
    if chosen.table.faults:
        raise InputError(*chosen.table.faults)
    rows = chosen.rows
    if len(chosen.time.parts) > 1:  # A date with no hour and no value is a heading.
        rows = [r for r in rows if chosen.time.parts[1].cells[r] or chosen.column.cells[r]] or rows
    if len(rows) == len(chosen.table):
        return chosen.table, chosen.time, chosen.column
    table = chosen.table.take(rows)
    at = next(at for at, column in enumerate(chosen.table.columns) if column is chosen.column)
    return table, chosen.time.take(rows), table.columns[at]
