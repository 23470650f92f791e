"""What the units were measured to be doing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from daemon.plant.sheet import UNIT_HEADERS, Columns, Row, UnitNames, all_headers, rows_of
from forecasts import read_records
from solver import ThermalUnit

# A meter reads a little outside a unit's limits. This share of the maximum outside is a mistake.
_IMPLAUSIBLE_SHARE = 0.5
# A standing unit's meter seldom shows exactly zero.
_NOISE_SHARE = 0.02

COLUMNS: Columns = {
    "time": ("timestamp", "date time", "time UTC"),
    "unit": ("name", *UNIT_HEADERS),
    "on": ("status", "state", "online", "running"),
    "power_mw": ("power", "MW", "output", "output MW"),
}
_TELLTALES = ("power", "output", "kw")


@dataclass(frozen=True)
class UnitReading:
    """One unit at one instant. `power_mw` may lie a little outside the unit's limits."""

    time: datetime
    unit: str
    on: bool
    power_mw: float
    row: int


@dataclass(frozen=True)
class Telemetry:
    """The fleet's readings, oldest first, and the names in the file that the fleet lacks."""

    readings: tuple[UnitReading, ...]
    unknown_units: tuple[str, ...]


def read_telemetry(
    path: Path, units: Sequence[ThermalUnit], *, timezone: str, since: datetime | None = None
) -> Telemetry:
    """Read the rows from `since` on. InputError lists every problem.

    `timezone` is for stamps that name none. An unknown name is no error: an export holds other
    plant too, and units that have left.
    """
    records = read_records(path, expected=all_headers(COLUMNS), timezone=timezone)
    by_name = {unit.name: unit for unit in units}
    names = UnitNames(by_name)
    readings, unknown = [], set()
    required = ("time", "unit", "power_mw")
    for row in rows_of(records, COLUMNS, required=required, telltales=_TELLTALES):
        row.require("time", "unit")
        # A logger on local time writes such rows every autumn, and nobody is there to mend them.
        time, written = row.time("time", skip_repeated=True), row.text("unit")
        if written is None or (time and since and time < since):
            continue
        if (name := names.find(written)) is None:
            unknown.add(written)
        elif reading := _reading(row, by_name[name], time):
            readings.append(reading)
    records.raise_problems()
    readings.sort(key=lambda reading: reading.time)
    return Telemetry(tuple(readings), tuple(sorted(unknown)))


def _reading(row: Row, unit: ThermalUnit, time: datetime | None) -> UnitReading | None:
    on, power_mw = row.boolean("on"), row.number("power_mw")
    if on:
        row.require("power_mw")
    if power_mw is not None:
        if cause := _implausible(unit, on, power_mw):
            row.complain("power_mw", cause)
        if on is None:
            on = power_mw > max(unit.min_mw / 2, _NOISE_SHARE * unit.max_mw)
    if time is None or on is None:
        return None
    output_mw = max(0.0, power_mw or 0.0) if on else 0.0
    return UnitReading(time, unit.name, on, output_mw, row.record.row)


def _implausible(unit: ThermalUnit, on: bool | None, power_mw: float) -> str | None:
    margin_mw = max(1.0, _IMPLAUSIBLE_SHARE * unit.max_mw)
    if not -margin_mw <= power_mw <= unit.max_mw + margin_mw:
        return f"{power_mw:g} MW is far outside the 0 to {unit.max_mw:g} MW of {unit.name}"
    # Below its minimum a unit that is called off may be starting or stopping.
    if on is False and power_mw > unit.min_mw + max(1.0, _NOISE_SHARE * unit.max_mw):
        return f"{power_mw:g} MW, but the row says that {unit.name} is off"
    return None
