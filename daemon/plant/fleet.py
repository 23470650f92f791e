"""Read a fleet from any of its formats, told by content."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from daemon.plant import fleet_table, rts_gmlc
from daemon.plant.sheet import Row, all_headers
from forecasts import InputError, Records, read_file, read_records
from solver import CaseError, ThermalUnit, read_case

MAX_UNITS = 20_000
# Byte-order marks, white space and the zeros of UTF-16, which may all come before a JSON object.
_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


def read_fleet(path: Path) -> tuple[ThermalUnit, ...]:
    """Read a fleet table, RTS-GMLC's gen.csv or a case file. InputError lists every problem."""
    if read_file(path).lstrip(_BEFORE_JSON).startswith(b"{"):
        return _units_of_case(path)
    headers = all_headers(fleet_table.COLUMNS) + all_headers(rts_gmlc.COLUMNS)
    records = read_records(path, expected=headers)
    if len(records) > MAX_UNITS:
        raise InputError(f"{path}: {len(records):,} rows; the limit is {MAX_UNITS:,} units")
    layout = rts_gmlc if rts_gmlc.is_generator_table(records) else fleet_table
    units = _units_of_rows(records, layout.unit_rows(records), layout.read_unit)
    if not units:
        raise InputError(f"{path}: there is no thermal unit")
    return units


def _units_of_case(path: Path) -> tuple[ThermalUnit, ...]:
    try:
        case = read_case(path)
    except CaseError as error:
        raise InputError(*error.problems) from None
    # A case's outages belong to its own hours, which have no date.
    return tuple(replace(unit, available_mw=None) for unit in case.units)


def _units_of_rows(
    records: Records, rows: Iterable[Row], read_unit: Callable[[Row], ThermalUnit | None]
) -> tuple[ThermalUnit, ...]:
    units = []
    first_rows: dict[str, int] = {}
    for row in rows:
        if name := row.text("name"):
            if name in first_rows:
                row.complain("name", f"{name!r} is also the name in row {first_rows[name]}")
            first_rows.setdefault(name, row.record.row)
        if unit := read_unit(row):
            units.append(unit)
    records.raise_problems()
    return tuple(units)
