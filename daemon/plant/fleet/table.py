"""Our own fleet table: one row a unit. docs/set-up/fleet.md explains the columns."""

import math
from collections.abc import Iterator

from daemon.plant.fleet import costs, service
from daemon.plant.fleet.model import Entry, SiteTerms
from daemon.plant.sheet import (
    UNIT_HEADERS,
    Columns,
    Doubts,
    Row,
    UnusedColumn,
    rows_of,
    unused_columns,
)
from forecasts import Records
from solver import ThermalUnit, UnitState, unit_problems

# How long a unit has been on or off when nobody says: long enough to be free, and cold.
LONG_AGO_H = 1_000

_LIMITS: Columns = {
    "ramp_up_mw": ("ramp up", "ramp up MW/h", "ramp_up_limit"),
    "ramp_down_mw": ("ramp down", "ramp down MW/h", "ramp_down_limit"),
    "start_limit_mw": ("start limit", "startup limit", "ramp_startup_limit"),
    "stop_limit_mw": ("stop limit", "shutdown limit", "ramp_shutdown_limit"),
    "reserve_up_max_mw": ("reserve up max", "reserve_up_maximum"),
    "reserve_down_max_mw": ("reserve down max", "reserve_down_maximum"),
}
COLUMNS: Columns = {
    "name": ("unit", *UNIT_HEADERS),
    "min_mw": (
        *("min", "minimum", "minimum MW", "pmin", "pmin MW", "power_output_minimum"),
        *("min power", "min output", "minimum output", "minimum power", "min stable level"),
    ),
    "max_mw": (
        *("max", "maximum", "maximum MW", "pmax", "pmax MW", "power_output_maximum"),
        *("max power", "max output", "maximum output", "capacity", "capacity MW"),
        "maximum power",
    ),
    "min_up_h": (
        *("min up", "min up time", "min up time h", "minimum up time", "up time"),
        "time_up_minimum",
    ),
    "min_down_h": (
        *("min down", "min down time", "min down time h", "minimum down time", "down time"),
        "time_down_minimum",
    ),
    "ramp_mw": ("ramp", "ramp rate", "ramp MW/h", "ramp rate MW/h"),
    **_LIMITS,
    "must_run": (),
    "initial_on": ("initially on", "unit_on_t0"),
    "initial_h": ("initial", "initial hours"),
    "initial_mw": ("initial power", "initial output", "initial power MW", "power_output_t0"),
    "fuel": ("fuel type", "fuel name", "primary fuel", "carrier"),
    "inertia": ("inertia MWs",),
    "standby_mw": ("standby", "standby reserve", "reserve_standby_maximum"),
    "quick_start": ("fast start",),
    "bus": ("bus id", "bus name", "node"),
    **costs.COLUMNS,
    **service.COLUMNS,
}
_TELLTALES = (
    *("min", "max", "minimum", "maximum", "mw", "ramp", "reserve", "cost", "valve", "up", "down"),
    *("start", "startup", "stop", "shutdown", "must", "initial", "t0", "hot", "warm", "cold"),
)


def unit_rows(records: Records, doubts: Doubts) -> Iterator[Row]:
    """The table's rows, once its header has been checked."""
    required = ("name", "min_mw", "max_mw", costs.ANY_COST)
    return rows_of(records, COLUMNS, required=required, telltales=_TELLTALES, doubts=doubts)


def passed_over(records: Records) -> tuple[UnusedColumn, ...]:
    """A row's type is looked at for a warning, and is no part of the plan."""
    return unused_columns(records, {name: COLUMNS[name] for name in COLUMNS if name != "type"})


def read_entry(row: Row, terms: SiteTerms) -> Entry | None:
    """Build a row's unit. A bad cell is reported and stood in for, so that the rest is checked."""
    row.require("name", "min_mw", "max_mw")
    min_mw, max_mw = row.amount("min_mw"), row.amount("max_mw")
    ramp_mw = _or(row.amount("ramp_mw"), math.inf)
    limits = {
        column: _or(row.amount(column), ramp_mw if column.startswith("ramp") else math.inf)
        for column in _LIMITS
    }
    min_up_h, min_down_h = (terms.hours(row, column) or 1 for column in ("min_up_h", "min_down_h"))
    in_service = service.is_in_service(row)
    must_run = bool(row.boolean("must_run")) and in_service
    cost = costs.read_costs(row, terms, (min_mw, max_mw), min_down_h)
    initial = _initial_state(row, terms, must_run, min_mw or 0.0, max_mw)
    if min_mw is None or max_mw is None:
        return None
    unit = ThermalUnit(
        name=row.text("name") or "",
        min_mw=min_mw,
        max_mw=max_mw,
        cost=cost.curve,
        initial=initial,
        start_tiers=cost.start_tiers,
        min_up_h=min_up_h,
        min_down_h=min_down_h,
        must_run=must_run,
        variable_cost=cost.variable_cost,
        inertia=row.amount("inertia") or 0.0,
        standby_mw=row.amount("standby_mw") or 0.0,
        quick_start=bool(row.boolean("quick_start")),
        fuel=row.text("fuel"),
        bus=row.text("bus"),
        **limits,  # type: ignore[arg-type]
    )
    _complain_of_limits(row, unit)
    report_problems(row, unit, cost=cost.column, start_tiers="start_cost", initial="initial_mw")
    if in_service:
        service.warn_if_not_thermal(row)
    return Entry(unit, cost.fuel_needs, in_service)


def report_problems(row: Row, unit: ThermalUnit, **columns: str) -> None:
    """Report the model's own objections. `columns` gives the column behind a unit's field."""
    for field, cause in unit_problems(unit):
        row.complain(columns.get(field, field), cause)


def _or(number: float | None, default: float) -> float:
    return default if number is None else number


def _complain_of_limits(row: Row, unit: ThermalUnit) -> None:
    if unit.standby_mw > unit.max_mw:
        row.complain("standby_mw", f"{unit.standby_mw:g} MW exceeds the maximum, {unit.max_mw:g}")
    for action in ("start", "stop"):
        if (limit_mw := getattr(unit, f"{action}_limit_mw")) < unit.min_mw <= unit.max_mw:
            row.complain(
                f"{action}_limit_mw",
                f"{limit_mw:g} MW is below the minimum, so the unit could never {action}; "
                "leave it blank for no limit",
            )


def _initial_state(
    row: Row, terms: SiteTerms, must_run: bool, min_mw: float, max_mw: float | None
) -> UnitState:
    on, hours = row.boolean("initial_on"), row.number("initial_h")
    power_mw = row.amount("initial_mw")
    if on is None:
        # The literature writes the hours that a unit has been off as a negative number.
        on = power_mw > 0 if power_mw is not None else hours > 0 if hours else must_run
    if on and hours and hours < 0:
        row.complain("initial_h", f"{hours:g} means off, but the unit is on")
    if power_mw and not on:
        row.complain("initial_mw", f"{power_mw:g} MW, but the unit is off")
    if power_mw and max_mw is not None and power_mw > max_mw >= min_mw:
        row.complain("initial_mw", f"{power_mw:g} MW exceeds the maximum, {max_mw:g} MW")
    held_h = LONG_AGO_H if hours is None else terms.hours_held(abs(hours))
    return UnitState(on, held_h, _or(power_mw, min_mw) if on else 0.0)
