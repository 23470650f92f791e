"""Our own fleet table: one row a unit."""

import math
from collections.abc import Iterator

from daemon.plant.fleet import costs, service
from daemon.plant.fleet.columns import UnitInput
from daemon.plant.fleet.model import FleetUnit, SiteTerms, in_whole_minutes
from daemon.plant.fleet.starts import straight_line, with_trajectories
from daemon.plant.sheet import Remarks, Row, checked_rows
from forecasts import Records
from solver import ThermalUnit, UnitState, unit_problems

# How long a unit has been on or off when nobody says: long enough to be free, and cold.
LONG_AGO_H = 1_000

COLUMNS = UnitInput.columns()
_TELLTALES = (
    *("min", "max", "minimum", "maximum", "mw", "ramp", "reserve", "cost", "valve", "up", "down"),
    *("start", "startup", "stop", "shutdown", "must", "initial", "t0", "hot", "warm", "cold"),
    "notice",
)


def unit_rows(records: Records, remarks: Remarks) -> Iterator[Row]:
    """The table's rows, once its header has been checked."""
    required = ("name", "min_mw", "max_mw", costs.ANY_COST)
    return checked_rows(records, COLUMNS, remarks, required=required, telltales=_TELLTALES)


def read_unit(row: Row, terms: SiteTerms) -> FleetUnit | None:
    """A row's unit. A bad cell is reported and left out, so that the rest is checked too."""
    if (given := UnitInput.from_row(row)) is None:
        if row.faulty & {"min_mw", "max_mw"}:
            return None
        sound = {name: cell for name, cell in UnitInput.cells(row).items() if cell is not None}
        given = UnitInput.model_construct(**{"name": ""} | sound)
    must_run, ramp_mw = given.must_run and given.in_service, _or(given.ramp_mw, math.inf)
    cost = costs.read_costs(given, row, terms)
    unit = ThermalUnit(
        name=given.name,
        min_mw=given.min_mw,
        max_mw=given.max_mw,
        cost=cost.curve,
        initial=_initial_state(given, row, terms, must_run),
        start_tiers=cost.start_tiers,
        min_up_h=in_whole_minutes(given.min_up_h),
        min_down_h=in_whole_minutes(given.min_down_h),
        ramp_up_mw=_or(given.ramp_up_mw, ramp_mw),
        ramp_down_mw=_or(given.ramp_down_mw, ramp_mw),
        start_limit_mw=_or(given.start_limit_mw, math.inf),
        stop_limit_mw=_or(given.stop_limit_mw, math.inf),
        reserve_up_max_mw=_or(given.reserve_up_max_mw, math.inf),
        reserve_down_max_mw=_or(given.reserve_down_max_mw, math.inf),
        must_run=must_run,
        variable_cost=cost.variable_cost,
        inertia=given.inertia,
        standby_mw=given.standby_mw,
        quick_start=given.quick_start,
        fuel=given.fuel,
        bus=given.bus,
        stop_cost=given.stop_cost,
    )
    up_mw, down_mw = (straight_line(unit.min_mw, h) for h in (given.run_up_h, given.run_down_h))
    if len(up_mw) + len(down_mw) > round(60 * unit.min_down_h) and "min_down_h" not in row.faulty:
        row.complain(
            "run_up_h" if up_mw else "run_down_h",
            f"the run-up and run-down take {given.run_up_h + given.run_down_h:g} h, which must fit "
            f"in the minimum down time; raise min_down_h from {given.min_down_h:g}",
        )
    unit = with_trajectories(unit, up_mw, down_mw, terms.step_min)
    report_problems(row, unit, cost=cost.column, start_tiers="start_cost", initial="initial_mw")
    if given.in_service:
        service.warn_if_not_thermal(row)
    return FleetUnit(
        unit,
        cost.fuel_needs,
        given.in_service,
        has_min_down=row.has("min_down_h"),
        groups=given.groups,
    )


def report_problems(row: Row, unit: ThermalUnit, **columns: str) -> None:
    """Report the model's own objections. `columns` gives the column behind a unit's field."""
    for field, cause in unit_problems(unit):
        row.complain(columns.get(field, field), cause)


def _or(number: float | None, default: float) -> float:
    return default if number is None else number


def _initial_state(given: UnitInput, row: Row, terms: SiteTerms, must_run: bool) -> UnitState:
    on, hours, power_mw = given.initial_on, given.initial_h, given.initial_mw
    if on is None:
        # The literature writes the hours that a unit has been off as a negative number.
        on = power_mw > 0 if power_mw is not None else hours > 0 if hours else must_run
    if on and hours and hours < 0:
        row.complain("initial_h", f"{hours:g} means off, but the unit is on")
    if power_mw and not on:
        row.complain("initial_mw", f"{power_mw:g} MW, but the unit is off")
    held_h = LONG_AGO_H if hours is None else terms.hours_held(abs(hours))
    return UnitState(on, held_h, _or(power_mw, given.min_mw) if on else 0.0)
