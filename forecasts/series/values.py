"""A column's cells to numbers, and those to MW or m/s."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import chain

import numpy as np

from forecasts.errors import HALF_WRITTEN, InputError, listed, quoted, setting
from forecasts.model.arrays import Floats, Mask
from forecasts.model.forecast import BadValue
from forecasts.model.kinds import WEATHER_KINDS, Kind
from forecasts.model.time_grid import HOUR_S
from forecasts.series import terms, units
from forecasts.series.candidates import explanation
from forecasts.series.options import ReadOptions
from forecasts.series.price_units import AS_WRITTEN, price_unit
from forecasts.series.times.axis import Axis
from forecasts.series.units import Unit
from forecasts.tables.cells.numbers import (
    AmbiguousNumberError,
    find_decimal,
    is_missing,
    read_number,
)
from forecasts.tables.cells.words import clauses, words
from forecasts.tables.table import CellError, TextColumn, TextTable, sample

_NO_DATA = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)
_NO_WIND_DATA = (999, 999.9, 9999, 9999.9, 99999)
_ANY_UNIT = ("price", "amount", *WEATHER_KINDS)
_FASTEST_WIND_M_S = 120
_LARGEST_MW, _LARGEST_AMOUNT = 1e7, 1e11
# A standing farm draws a little power.
_IDLE_DRAW = 0.02
_PLAIN_NUMBER = re.compile(r"[0-9]{1,9}([.,]([0-9]{1,2}|[0-9]{4,30}))?")
_THREE_PLACES = re.compile(r"^\D*\d{1,3}[.,]\d{3}\D*$")


@dataclass(frozen=True)
class Numbers:
    """A column's values, NaN where missing, the units in its cells, and why some are no number."""

    values: Floats
    suffixes: set[str]
    unreadable: dict[str, str]


def read_numbers(table: TextTable, column: TextColumn, options: ReadOptions) -> Numbers:
    distinct = dict.fromkeys(column.cells)
    read = {c: float(c.replace(",", ".")) for c in distinct if _PLAIN_NUMBER.fullmatch(c)}
    others = [cell for cell in distinct if cell not in read]
    around = (cell for other in table.columns for cell in sample(other.cells, 500))
    decimal = options.decimal
    if decimal is None and any(map(_THREE_PLACES.search, others)):
        decimal = find_decimal(column.cells, around, table.separator)
    suffixes, unreadable = set(), {}
    for cell in others:
        # No wind blows at a thousand of anything.
        own = ("comma" if "," in cell else "point") if options.kind == "wind" else decimal
        try:
            read[cell], suffix = (np.nan, "") if is_missing(cell) else read_number(cell, own)
            if suffix and not units.unit_in(suffix) and options.kind not in _ANY_UNIT:
                raise ValueError(f"{quoted(cell)} is not a number in a known unit")
        except AmbiguousNumberError as error:
            advice = f"set {setting('decimal')} to point or comma"
            raise CellError(column.cells.index(cell), f"{error}; {advice}") from None
        except ValueError as error:
            if not options.lenient:
                raise CellError(column.cells.index(cell), str(error)) from None
            read[cell], suffix, unreadable[cell] = np.nan, "", str(error)
        suffixes.add(suffix)
    values = np.array([read[cell] for cell in column.cells])
    values[np.isin(values, _no_data_marks(options))] = np.nan
    _check_last_cell(table, column, values, options.kind)
    return Numbers(values, suffixes - {""}, unreadable)


def _no_data_marks(options: ReadOptions) -> tuple[float, ...]:
    if options.kind in WEATHER_KINDS:
        return _NO_DATA + _NO_WIND_DATA * (options.kind != "irradiance")
    if options.may_be_negative:  # A price or a flow can really be -99.
        return tuple(mark for mark in _NO_DATA if mark <= -9999)
    return _NO_DATA + _NO_WIND_DATA * (options.kind == "wind")


def _check_last_cell(table: TextTable, column: TextColumn, values: Floats, kind: Kind) -> None:
    """Refuse a file that stops inside its last number, which then differs from the rest."""
    if not table.ends_in_mid_line or column is not table.columns[-1] or len(values) < 2:
        return
    *earlier, last = column.cells[-25:]
    places = {
        len(re.split(r"[.,]", cell)[-1]) if re.search("[.,]", cell) else 0 for cell in earlier
    }
    lost_places = len(earlier) > 8 and len(places) == 1 and min(places) > 0 and last.isdecimal()
    lost_digits = kind == "load" and 0 < values[-1] < values[-2] / 5
    if lost_places or lost_digits or last.endswith((".", ",")):
        cause = f"the file stops at {quoted(last)}, with no line end; {HALF_WRITTEN}"
        raise CellError(len(values) - 1, cause)


def find_unit(
    table: TextTable, column: TextColumn, numbers: Numbers, axis: Axis, options: ReadOptions
) -> Unit:
    place = f"{table.name}, column {quoted(column.header)}"
    if options.kind in WEATHER_KINDS:
        return AS_WRITTEN
    if options.kind == "price":
        stated_texts = chain.from_iterable(_stated(table, column, numbers))
        notes = chain.from_iterable(map(clauses, table.notes)) if table.row_word == "row" else ()
        around = [*map(words, _enclosing_keys(table)), *notes]
        return price_unit([options.unit or "", *stated_texts, column.header], around)
    if options.kind == "amount":  # Taken as written. Its user can hold an energy against its own.
        said = (options.unit or "", *chain.from_iterable(_stated(table, column, numbers)))
        energy = next((u.name for u in map(units.unit_in, said) if u and u.is_energy), None)
        return Unit(energy or "as written", 1.0, per=energy)
    is_wind = options.kind == "wind"
    known = "m/s, km/h, mph or knots" if is_wind else "MW, kW, GW, MWh, kWh or GWh"
    advice = f"set {setting('unit')} to {known}"
    given = units.unit_in(options.unit) if options.unit else None
    if options.unit and (given is None or given.is_speed != is_wind):
        raise InputError(f"{place}: {quoted(options.unit)} is no unit of it; {advice}")
    texts = next((texts for texts in _stated(table, column, numbers) if texts), [])
    stated = {units.unit_in(text) for text in texts}
    if len(stated) > 1:
        raise InputError(f"{place}: has several units: {listed(texts)}; keep one")
    if unit := next(iter(stated), None):
        if unit.is_speed != is_wind:
            cause = f"is in {unit.name}, so it is no {options.quantity}"
            raise InputError(f"{place}: {cause}" + "; wind power needs --kind power" * is_wind)
        if given and not np.allclose(_factors(unit, axis), _factors(given, axis), atol=0):
            cause = f"the file says {unit.name}, but {setting('unit')} says {given.name}"
            raise InputError(f"{place}: {cause}")
        return unit
    if given:
        return given
    if texts:
        raise InputError(f"{place}: the unit {quoted(texts[0])} is not known; {advice}")
    keyed = next(filter(None, map(units.unit_in, _enclosing_keys(table))), None)
    if keyed and keyed.is_speed == is_wind:
        return replace(keyed, by_hand=(keyed.factor,))
    noted = [unit for unit in units.units_in_notes(table.notes) if unit.is_speed == is_wind]
    if len(noted) == 1 and table.row_word != "record":
        return noted[0]
    if not is_wind and (not noted or table.row_word == "record"):
        return units.MW
    if is_wind and [c.header.lower() for c in table.columns] == ["time", "value"]:
        return units.METRES_PER_SECOND  # The layout that `forecast` prints.
    raise InputError(f"{place}: the file does not say which unit it is in; {advice}")


def _enclosing_keys(table: TextTable) -> list[str]:
    """The keys that a list of records stands under, nearest first."""
    return table.title.split(".")[::-1] if table.row_word == "record" else []


def _stated(table: TextTable, column: TextColumn, numbers: Numbers) -> Iterator[list[str]]:
    """The places where a unit may stand, nearest first."""
    yield sorted(numbers.suffixes)
    yield [column.header] if units.unit_in(column.header) else []
    yield [column.unit] if column.unit else []
    note = explanation(table, column)
    yield [note] if units.unit_in(note) else []
    beside = [c for c in table.columns if c.says(terms.UNIT) and c is not column]
    own = [c for c in beside if c.header.startswith(column.header)]
    for other in own or beside[:1]:
        cells = sorted(set(other.cells) - {""})
        # A column called `unit` may also name a machine.
        if own or any(units.unit_in(cell) or units.foreign_unit_in(f"({cell})") for cell in cells):
            yield cells
    yield [foreign] if (foreign := units.foreign_unit_in(column.header)) else []


def _factors(unit: Unit, axis: Axis) -> Floats:
    return unit.factor * np.where(unit.is_energy, HOUR_S / axis.lengths_s, 1.0)


def convert(
    table: TextTable,
    column: TextColumn,
    numbers: Numbers,
    unit: Unit,
    axis: Axis,
    options: ReadOptions,
) -> tuple[Floats, tuple[BadValue, ...]]:
    """MW or m/s for each row of the axis, and the rows whose value is no data."""
    with np.errstate(over="ignore"):
        values = numbers.values[axis.rows] * _factors(unit, axis)
    if unit.name == units.METRES_PER_SECOND.name:
        values[np.isin(values, (99, 99.9))] = np.nan
    bad: dict[int, BadValue] = {}

    def reject(at: int, cause: str, is_zero: bool = False) -> None:
        start = datetime.fromtimestamp(int(axis.starts[at]), UTC)
        end = start + timedelta(seconds=int(axis.lengths_s[at]))
        bad[at] = BadValue(start, end, str(table.error(int(axis.rows[at]), cause, column)), is_zero)

    for at in np.flatnonzero(np.isnan(values)).tolist() if numbers.unreadable else ():
        if cause := numbers.unreadable.get(column.cells[axis.rows[at]]):
            reject(at, cause)
    for wrong, why in _impossible(values, unit, options):
        for at in sorted(np.flatnonzero(wrong).tolist(), key=lambda at: axis.rows[at]):
            cause = f"{quoted(column.cells[axis.rows[at]])} {why}"
            if not options.lenient:
                raise CellError(axis.rows[at], cause)
            reject(at, cause)
    if options.kind == "load" and not options.signed:
        for at in np.flatnonzero(values == 0).tolist():
            reject(at, "the load is zero, which feeds write for a value that they lack", True)
    values[list(bad)] = np.nan
    values = values if options.may_be_negative else np.maximum(values, 0.0)
    return values, tuple(bad[at] for at in sorted(bad))


def _impossible(values: Floats, unit: Unit, options: ReadOptions) -> Iterator[tuple[Mask, str]]:
    highest = _FASTEST_WIND_M_S if options.kind == "wind" else _LARGEST_MW
    highest = _LARGEST_AMOUNT if options.kind == "amount" else highest
    if options.may_be_negative:
        values = np.abs(values)
    else:
        largest = values[values <= highest].max(initial=0)
        lowest = -_IDLE_DRAW * largest if options.kind in ("power", "renewable") else 0
        yield values < lowest, f"is negative, which {options.quantity} cannot be"
    yield values > highest, f"{unit.name} is beyond any real {options.quantity}"
