"""Turns a case into a problem."""

from typing import Any

import numpy as np

from solver.model.case import Case
from solver.model.series import TOLERANCE_MW
from solver.model.thermal import QuadraticCost, ThermalUnit
from solver.problem.arrays import ENERGY, SERVICES, UP, Flags, Fleet, Ints, Problem, System
from solver.problem.costs import is_convex, kink_slopes

# Rounding in a stored state or a file must not forbid a start or a stop.
_GRACE_MW = TOLERANCE_MW / 2
_WHOLE = ("min_up_h", "min_down_h", "cold_h")
_FLAGS = ("was_on", "out", "must_on", "must_off")


def build_problem(case: Case) -> Problem:
    rows = [_unit_row(unit, case.hours) for unit in case.units]
    points = max(len(row["kink_mw"]) for row in rows)
    for row in rows:
        for name in ("kink_mw", "kink_cost"):
            row[name] += row[name][-1:] * (points - len(row[name]))
    kinds = dict.fromkeys(_WHOLE, "int64") | dict.fromkeys(_FLAGS, "bool")
    fleet = Fleet(
        *(
            np.array([row[name] for row in rows], kinds.get(name, "float64"))
            for name in Fleet._fields
        )
    )
    return Problem(fleet, _system(case), find_twins(fleet), is_convex(fleet), _dearest(fleet))


def find_twins(fleet: Fleet) -> Ints:
    """For each unit, the first one with exactly its data."""
    table = np.column_stack(fleet)
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(row.tobytes(), unit) for unit, row in enumerate(table)])


def _dearest(fleet: Fleet) -> float:
    """About the most that one more MW can cost."""
    slope = np.abs(kink_slopes(fleet)).max(axis=1) + 2 * np.abs(fleet.quadratic) * fleet.max_mw
    average = np.abs(fleet.kink_cost[:, -1]) / np.maximum(fleet.max_mw, 1.0)
    return float(max(slope.max(), average.max())) or 1.0


def _system(case: Case) -> System:
    base_need_mw = np.zeros((len(SERVICES), case.hours))
    base_need_mw[ENERGY], base_need_mw[UP] = case.load_mw, case.reserve_mw
    zero = np.zeros(case.hours)
    wind_max_mw = sum((np.array(farm.max_mw) for farm in case.renewables), zero)
    up, down = case.wind_reserve_up, case.wind_reserve_down
    linear = np.array([-1.0, up.linear, down.linear, 0.0, 0.0])
    quadratic = np.array([0.0, up.quadratic, down.quadratic, 0.0, 0.0])
    swing_limited = np.full(case.hours, case.wind_fluctuation_limit)
    swing_limited[0] &= case.initial_wind_mw is not None
    needed = base_need_mw.any(axis=1) | ((linear + quadratic > 0) & wind_max_mw.any())
    needed[ENERGY], needed[-2:] = True, swing_limited.any()
    return System(
        base_need_mw=base_need_mw,
        wind_min_mw=sum((np.array(farm.min_mw) for farm in case.renewables), zero),
        wind_max_mw=wind_max_mw,
        wind_linear=linear,
        wind_quadratic=quadratic,
        swing_limited=swing_limited,
        initial_wind_mw=float(case.initial_wind_mw or 0.0),
        needed=needed,
    )


def _unit_row(unit: ThermalUnit, hours: int) -> dict[str, Any]:
    state, range_mw = unit.initial, unit.max_mw - unit.min_mw
    upper_mw = [unit.upper_mw(hour) for hour in range(hours)]
    out = np.array([unit.is_out(hour) for hour in range(hours)])
    upper_mw = [max(unit.min_mw, mw) for mw in upper_mw]
    must_on, must_off = _forced_hours(unit, upper_mw, out)
    start_cost = [unit.start_cost(off_h) for off_h in range(hours + 1)]
    steps = [off_h for off_h in range(1, hours + 1) if start_cost[off_h] != start_cost[off_h - 1]]
    off_h = 0 if state.on else state.held_h

    def reachable(limit_mw: float) -> float:
        if unit.min_mw - _GRACE_MW <= limit_mw < unit.min_mw:
            return unit.min_mw
        return min(limit_mw, unit.max_mw)

    return _cost_row(unit) | {
        "min_mw": unit.min_mw,
        "max_mw": unit.max_mw,
        "ramp_up_mw": min(unit.ramp_up_mw, range_mw),
        "ramp_down_mw": min(unit.ramp_down_mw, range_mw),
        "start_mw": reachable(min(unit.start_limit_mw, unit.min_mw + unit.ramp_up_mw)),
        "stop_mw": reachable(min(unit.stop_limit_mw, unit.min_mw + unit.ramp_down_mw)),
        "stop_ceiling_mw": reachable(unit.stop_limit_mw),
        "up_cap_mw": min(unit.reserve_up_max_mw, range_mw),
        "down_cap_mw": min(unit.reserve_down_max_mw, range_mw),
        "min_up_h": min(max(1, unit.min_up_h), hours),
        "min_down_h": min(max(1, unit.min_down_h), hours),
        "cold_h": max(steps, default=0),
        "was_on": state.on,
        "first_floor_mw": min(upper_mw[0], max(unit.min_mw, state.power_mw - unit.ramp_down_mw)),
        "first_ceiling_mw": min(upper_mw[0], state.power_mw + unit.ramp_up_mw),
        "start_cost": start_cost,
        "first_start_cost": [unit.start_cost(off_h + hour) for hour in range(hours)],
        "upper_mw": upper_mw,
        "derate_floor_mw": upper_mw,
        "out": out,
        "must_on": must_on,
        "must_off": must_off,
        "on_bias": np.zeros(hours),
    }


def _cost_row(unit: ThermalUnit) -> dict[str, Any]:
    curve = unit.cost
    if isinstance(curve, QuadraticCost):
        kink_mw = [unit.min_mw, unit.max_mw]
        kink_cost = [curve.constant + curve.linear * mw for mw in kink_mw]
    else:
        inside = sorted({mw for mw, _ in curve.points if unit.min_mw < mw < unit.max_mw})
        kink_mw = [unit.min_mw, *inside, unit.max_mw]
        kink_cost = [unit.fuel_cost(mw) for mw in kink_mw]
        curve = QuadraticCost(0.0, 0.0, 0.0)
    return {
        "kink_mw": kink_mw,
        "kink_cost": kink_cost,
        "quadratic": curve.quadratic,
        "valve_amplitude": abs(curve.valve_amplitude) if curve.valve_frequency else 0.0,
        "valve_frequency": abs(curve.valve_frequency) if curve.valve_amplitude else 0.0,
    }


def _forced_hours(unit: ThermalUnit, upper_mw: list[float], out: Flags) -> tuple[Flags, Flags]:
    """The hours in which the initial state, outages and `must_run` leave no choice."""
    must_on, must_off = np.zeros_like(out), out.copy()
    on, held_h, least_mw = unit.initial.on, unit.initial.held_h, unit.initial.power_mw
    stop_mw = min(unit.stop_limit_mw, unit.min_mw + unit.ramp_down_mw) + _GRACE_MW
    can_start = unit.start_limit_mw >= unit.min_mw - _GRACE_MW
    # Follow the path that stops as early as it may, or for a must-run unit the only path.
    for hour in range(len(out)):
        if out[hour]:
            runs = False
        elif on:
            runs = unit.must_run_in(hour) or held_h < unit.min_up_h or least_mw > stop_mw
        else:
            surely_off = must_off[hour - 1] if hour else True
            must_off[hour] = surely_off and (held_h < unit.min_down_h or not can_start)
            runs = unit.must_run_in(hour) and not must_off[hour]
        must_on[hour] = runs
        least_mw = min(upper_mw[hour], max(unit.min_mw, least_mw - unit.ramp_down_mw))
        on, held_h = runs, held_h + 1 if runs == on else 1
    return must_on, must_off
