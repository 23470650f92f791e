"""The reader's stages, in order: bytes, table, column, time axis, unit, steps."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from forecasts.errors import InputError
from forecasts.model.kinds import RULES, Kind
from forecasts.series.candidates import SeriesCandidate, find_candidates
from forecasts.series.choice import choose
from forecasts.series.ensemble import choose_variants
from forecasts.series.intervals import STEPS_MIN, Intervals
from forecasts.series.options import ReadOptions, Stamp
from forecasts.series.reading import Reading
from forecasts.series.reshape import in_rows_by_time
from forecasts.series.sharing import parsed_once
from forecasts.series.times.axis import read_axis
from forecasts.series.times.time_columns import TimeColumns, find_time_columns
from forecasts.series.unreadable import what_was_found
from forecasts.series.values import convert, find_unit, read_numbers
from forecasts.tables import limits
from forecasts.tables.cells.numbers import DecimalMark
from forecasts.tables.cells.stamps import DateOrder
from forecasts.tables.cells.zones import given_zone
from forecasts.tables.formats.unpack import read_file
from forecasts.tables.reader import read_tables
from forecasts.tables.table import CellError, TextColumn, TextTable

if TYPE_CHECKING:
    import pandas as pd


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
    decimal: DecimalMark | None = None,
    step_min: int = 60,
    signed: bool = False,
    lenient: bool = False,
) -> Reading:
    """Read one series from a file's bytes. `name` is for the messages of `InputError`.

    A load of zero is missing and a negative one is refused, unless it is `signed`. If `lenient`,
    a value that would be refused is missing instead. `bad_values` lists the rows of both sorts.
    """
    zone = given_zone(timezone, name)
    if step_min not in STEPS_MIN:
        raise InputError(f"{name}: a step of {step_min} minutes is none of {sorted(STEPS_MIN)}")
    options = ReadOptions(
        kind, zone, column or None, unit, stamp, date_order, decimal, signed, lenient
    )
    chosen = choose(_candidates(data, options, name), options, name)
    return _read_chosen(chosen, options, name, step_min)


def read_ensemble(
    data: bytes, name: str, *, kind: Kind, signed: bool = False, **hints: Any
) -> dict[str | float, Reading]:
    """An ensemble's members by name, or quantiles by probability, each read leniently."""
    keys = ("column", "unit", "stamp", "date_order", "decimal")
    zone = given_zone(hints.get("timezone"), name)
    options = ReadOptions(
        kind, zone, signed=signed, lenient=True, **{key: hints.get(key) for key in keys}
    )
    variants = choose_variants(_candidates(data, options, name), options.column, name)
    return {key: _read_chosen(series, options, name, 60) for key, series in variants.items()}


def _read_chosen(
    chosen: SeriesCandidate, options: ReadOptions, name: str, step_min: int
) -> Reading:
    table, time, cells = _own_rows(chosen)
    try:
        numbers = read_numbers(table, cells, options)
    except CellError as error:
        raise table.error(error.index, error.cause, cells) from None
    try:
        axis = read_axis(table, time, numbers.values, options)
        found_unit = find_unit(table, cells, numbers, axis, options)
        values, bad_values = convert(table, cells, numbers, found_unit, axis, options)
    except CellError as error:
        raise table.error(error.index, error.cause) from None
    are_samples = RULES[options.kind].is_sampled and not axis.has_ends
    intervals = Intervals.on_axis(axis, values, are_samples=are_samples)
    _check_span(intervals, step_min, name, options)
    return Reading(
        partial(_values, intervals, step_min, options.kind),  # type: ignore[arg-type]
        chosen.name,
        found_unit.name,
        axis.timezone,
        axis.stamp,
        intervals,
        bad_values,
        tuple(f"{name}: {warning}" for warning in axis.warnings),
        found_unit,
    )


def read_series_file(path: str | Path, *, kind: Kind, **options: Any) -> Reading:
    """`read_series` for a file, with the same options."""
    return read_series(read_file(path), str(path), kind=kind, **options)


def _values(intervals: Intervals, step_min: int, kind: Kind) -> "pd.Series":
    """Each step's value. Samples that are further apart than a step are interpolated first."""
    is_coarser = intervals.lengths_s.min() > step_min * 60
    rows = intervals.resampled(step_min) if is_coarser else intervals
    return rows.means(step_min, RULES[kind].in_a_step)


def _check_span(intervals: Intervals, step_min: int, name: str, options: ReadOptions) -> None:
    steps = len(intervals.span(step_min))
    hours = steps * step_min // 60
    (limits.HELD_HOURS if options.is_held else limits.HOURS).check(name, hours)
    if not steps and not RULES[options.kind].lapses:
        raise InputError(f"{name}: covers no whole {'hour' if step_min == 60 else 'step'}")


def _candidates(data: bytes, options: ReadOptions, name: str) -> list[SeriesCandidate]:
    return parsed_once(_parse, data, name, options.is_held)


def _parse(data: bytes, name: str, whole_days: bool) -> list[SeriesCandidate]:
    tables = in_rows_by_time(read_tables(data, name))
    found = ((table, find_time_columns(table, whole_days=whole_days)) for table in tables)
    timed = [(table, time) for table, time in found if time]
    if not timed:
        raise InputError(what_was_found(data, name, tables))
    # One dated row above a real table is metadata, such as the time of export.
    timed = [(table, time) for table, time in timed if len(table) > 1] or timed
    return [candidate for table, time in timed for candidate in find_candidates(table, time)]


def _own_rows(chosen: SeriesCandidate) -> tuple[TextTable, TimeColumns, TextColumn]:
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
