"""Our own fleet table: one row a unit. docs/fleet.md explains the columns."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from daemon.plant.sheet import UNIT_HEADERS, Columns, Row, rows_of
from forecasts import Records
from solver import PiecewiseCost, QuadraticCost, StartTier, ThermalUnit, UnitState, unit_problems

# How long a unit has been on or off when nobody says: long enough to be free, and cold.
LONG_AGO_H = 1_000
MAX_NUMBERED = 30
_CURVE_TOLERANCE_MW = 0.01
_MOST_HOURS = 10**6

_LIMITS: Columns = {
    "ramp_up_mw": ("ramp up", "ramp up MW/h", "ramp_up_limit"),
    "ramp_down_mw": ("ramp down", "ramp down MW/h", "ramp_down_limit"),
    "start_limit_mw": ("start limit", "startup limit", "ramp_startup_limit"),
    "stop_limit_mw": ("stop limit", "shutdown limit", "ramp_shutdown_limit"),
    "reserve_up_max_mw": ("reserve up max", "reserve_up_maximum"),
    "reserve_down_max_mw": ("reserve down max", "reserve_down_maximum"),
}
_FORMULA: Columns = {
    "cost_quadratic": ("quadratic", "quadratic cost"),
    "cost_linear": ("linear", "linear cost", "marginal cost", "variable cost", "cost per MWh"),
    "cost_constant": ("constant", "constant cost", "no load cost"),
    "valve_amplitude": (),
    "valve_frequency": (),
}
_POINTS = [(f"mw_{n}", f"cost_{n}") for n in range(1, MAX_NUMBERED + 1)]
_TIERS = [
    ("warm_after_h", "warm_start_cost"),
    ("cold_after_h", "cold_start_cost"),
    *((f"start_after_h_{n}", f"start_cost_{n}") for n in range(2, MAX_NUMBERED + 1)),
]
COLUMNS: Columns = {
    "name": ("unit", *UNIT_HEADERS),
    "min_mw": (
        *("min", "minimum", "minimum MW", "pmin", "pmin MW", "power_output_minimum"),
        *("min power", "min output", "minimum output"),
    ),
    "max_mw": (
        *("max", "maximum", "maximum MW", "pmax", "pmax MW", "power_output_maximum"),
        *("max power", "max output", "maximum output", "capacity", "capacity MW"),
    ),
    **_FORMULA,
    "start_cost": ("startup cost", "hot start cost", "start_cost_1"),
    "start_after_h_1": (),
    "min_up_h": ("min up", "min up time", "min up time h", "minimum up time", "time_up_minimum"),
    "min_down_h": (
        *("min down", "min down time", "min down time h", "minimum down time"),
        "time_down_minimum",
    ),
    "ramp_mw": ("ramp", "ramp rate", "ramp MW/h", "ramp rate MW/h"),
    **_LIMITS,
    "must_run": (),
    "initial_on": ("initially on", "unit_on_t0"),
    "initial_h": ("initial", "initial hours"),
    "initial_mw": ("initial power", "initial output", "initial power MW", "power_output_t0"),
    **{column: () for pair in (*_POINTS, *_TIERS) for column in pair},
}
_TELLTALES = (
    *("min", "max", "minimum", "maximum", "mw", "ramp", "reserve", "cost", "valve", "up", "down"),
    *("start", "startup", "stop", "shutdown", "must", "initial", "t0", "hot", "warm", "cold"),
)


def unit_rows(records: Records) -> Iterator[Row]:
    """The table's rows, once its header has been checked."""
    required = ("name", "min_mw", "max_mw", ("cost_linear", "mw_1"))
    return rows_of(records, COLUMNS, required=required, telltales=_TELLTALES)


def read_unit(row: Row) -> ThermalUnit | None:
    """Build a row's unit. A bad cell is reported and stood in for, so that the rest is checked."""
    row.require("name", "min_mw", "max_mw")
    min_mw, max_mw = row.amount("min_mw"), row.amount("max_mw")
    ramp_mw = _or(row.amount("ramp_mw"), math.inf)
    limits = {
        column: _or(row.amount(column), ramp_mw if column.startswith("ramp") else math.inf)
        for column in _LIMITS
    }
    min_up_h, min_down_h = whole_hours(row, "min_up_h"), whole_hours(row, "min_down_h")
    must_run = bool(row.boolean("must_run"))
    cost, tiers = _cost(row, min_mw, max_mw), _start_tiers(row, min_down_h)
    initial = _initial_state(row, must_run, min_mw or 0.0, max_mw)
    if min_mw is None or max_mw is None:
        return None
    unit = ThermalUnit(
        name=row.text("name") or "",
        min_mw=min_mw,
        max_mw=max_mw,
        cost=cost,
        initial=initial,
        start_tiers=tiers,
        min_up_h=min_up_h,
        min_down_h=min_down_h,
        must_run=must_run,
        **limits,  # type: ignore[arg-type]
    )
    _complain_of_low_limits(row, unit)
    cost_column = "cost_1" if isinstance(cost, PiecewiseCost) else "cost_linear"
    report_problems(row, unit, cost=cost_column, start_tiers="start_cost", initial="initial_mw")
    return unit


def report_problems(row: Row, unit: ThermalUnit, **columns: str) -> None:
    """Report the model's own objections. `columns` gives the column behind a unit's field."""
    for field, cause in unit_problems(unit):
        row.complain(columns.get(field, field), cause)


def whole_hours(row: Row, column: str) -> int:
    """A minimum time, rounded up to the plan's steps."""
    return _hours(row, column) or 1


def _hours(row: Row, column: str) -> int | None:
    hours = row.amount(column)
    if hours is not None and hours > _MOST_HOURS:
        row.complain(column, f"{hours:g} hours is over a century")
        return None
    return None if hours is None else max(1, math.ceil(hours))


def _or(number: float | None, default: float) -> float:
    return default if number is None else number


def _complain_of_low_limits(row: Row, unit: ThermalUnit) -> None:
    for action in ("start", "stop"):
        if (limit_mw := getattr(unit, f"{action}_limit_mw")) < unit.min_mw <= unit.max_mw:
            row.complain(
                f"{action}_limit_mw",
                f"{limit_mw:g} MW is below the minimum, so the unit could never {action}; "
                "leave it blank for no limit",
            )


def _pairs_given(row: Row, pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The pairs of columns that a row uses, each of which needs both its cells."""
    given = [pair for pair in pairs if any(map(row.has, pair))]
    for pair in given:
        row.require(*pair)
    return given


def _rises(row: Row, pairs: list[tuple[str, str]], numbers: Sequence[float]) -> bool:
    """Whether the numbers in the first columns of some pairs are in order. If not, report it."""
    for ((before, _), low), ((column, _), high) in pairwise(zip(pairs, numbers, strict=True)):
        if high < low:
            row.complain(column, f"{high:g} is less than the {low:g} of {row.headers[before]!r}")
            return False
    return True


def _cost(row: Row, min_mw: float | None, max_mw: float | None) -> QuadraticCost | PiecewiseCost:
    formula_columns = list(filter(row.has, _FORMULA))
    formula = QuadraticCost(*(row.number(column) or 0.0 for column in _FORMULA))
    pairs = _pairs_given(row, _POINTS)
    if not pairs:
        if not row.has("cost_linear"):
            row.complain("cost_linear", "a value is needed, or else points in mw_1, cost_1, ...")
        _pairs_given(row, [("valve_amplitude", "valve_frequency")])
        return formula
    if formula_columns:
        row.complain(formula_columns[0], "the row has cost points too; give one or the other")
    cells = [(row.amount(mw), row.number(cost)) for mw, cost in pairs]
    points = tuple((mw, cost) for mw, cost in cells if mw is not None and cost is not None)
    if len(points) < len(pairs) or not _rises(row, pairs, [mw for mw, _ in points]):
        return formula
    # The model's curve is flat past its ends, which would make that output free.
    if min_mw is not None and points[0][0] > min_mw + _CURVE_TOLERANCE_MW:
        row.complain(pairs[0][0], f"the cost points start above the minimum, {min_mw:g} MW")
    if max_mw is not None and points[-1][0] < max_mw - _CURVE_TOLERANCE_MW:
        row.complain(pairs[-1][0], f"the cost points end below the maximum, {max_mw:g} MW")
        return formula
    return PiecewiseCost(points)


def _start_tiers(row: Row, min_down_h: int) -> tuple[StartTier, ...]:
    pairs = _pairs_given(row, _TIERS)
    if pairs:
        row.require("start_cost")
    costs = [row.amount(cost) or 0.0 for _, cost in pairs]
    lags_h = [lag_h for lag, _ in pairs if (lag_h := _hours(row, lag))]
    is_sound = len(lags_h) == len(pairs) and _rises(row, pairs, lags_h)
    later = list(map(StartTier, lags_h, costs)) if is_sound else []
    # The first tier holds until the second, so its own lag changes no cost.
    first_lag_h = min([min_down_h, *(tier.lag_h for tier in later)])
    return (StartTier(first_lag_h, row.amount("start_cost") or 0.0), *later)


def _initial_state(row: Row, must_run: bool, min_mw: float, max_mw: float | None) -> UnitState:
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
    held_h = LONG_AGO_H if hours is None else max(1, int(min(abs(hours), _MOST_HOURS)))
    return UnitState(on, held_h, _or(power_mw, min_mw) if on else 0.0)
