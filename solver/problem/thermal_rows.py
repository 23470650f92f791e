"""Turns thermal units into the fleet's rows: hours become steps, and states become forced steps."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.model.case import Case
from solver.model.series import TOLERANCE_H, TOLERANCE_MW
from solver.model.thermal import QuadraticCost, ThermalUnit
from solver.model.unit_rules import start_lead_h
from solver.problem.arrays import Flags, Floats
from solver.problem.thermal import FleetArrays

# Rounding in a stored state or a file must not forbid a start or a stop.
_GRACE_MW = TOLERANCE_MW / 2
_WHOLE = (
    "min_up_steps",
    "min_down_steps",
    "cold_steps",
    "rest_steps",
    "bus",
    "notice_steps",
    "lead_steps",
)
_FLAGS = ("was_on", "out", "must_on", "must_off", "may_first_start")


def build_fleet(case: Case, bus_of: Mapping[str | None, int]) -> FleetArrays:
    rows: list[dict[str, Any]] = [
        _unit_row(unit, case.steps, case.step_h) | {"bus": bus_of.get(unit.bus, 0)}
        for unit in case.units
    ]
    points = max(len(row["kink_mw"]) for row in rows)
    for row in rows:
        for name in ("kink_mw", "kink_cost"):
            row[name] += row[name][-1:] * (points - len(row[name]))
    for name in ("run_up_mw", "run_down_mw"):
        longest = max(len(row[name]) for row in rows)
        for row in rows:
            row[name] += (0.0,) * (longest - len(row[name]))
    kinds = dict.fromkeys(_WHOLE, "int64") | dict.fromkeys(_FLAGS, "bool")
    return FleetArrays._make(
        np.array([row[name] for row in rows], kinds.get(name, "float64"))
        for name in FleetArrays._fields
    )


def is_narrowed(fleet: FleetArrays) -> bool:
    """Whether some unit is forced on so soon after an outage that it had to stop ahead of it.

    The rules would also let it run into the outage and rest, which the search leaves out.
    """
    for unit, step in zip(*np.nonzero(fleet.out[:, 1:] & ~fleet.must_off[:, :-1]), strict=True):
        if fleet.must_on[unit, step + 1 : step + 1 + fleet.rest_steps[unit]].any():
            return True
    return False


def _in_steps(hours: float, step_h: float) -> int:
    """The steps that it takes for a time to pass."""
    return max(0, math.ceil((min(hours, 1e9) - TOLERANCE_H) / step_h))


def _unit_row(unit: ThermalUnit, steps: int, step_h: float) -> dict[str, Any]:
    state, range_mw = unit.initial, unit.max_mw - unit.min_mw
    up_mw, down_mw = unit.ramp_up_mw * step_h, unit.ramp_down_mw * step_h
    upper_mw = np.minimum(unit.max_mw, unit.available_mw or np.full(steps, np.inf))
    out = (upper_mw < unit.min_mw) | ((upper_mw == 0) & (unit.max_mw > 0))
    upper_mw = upper_mw.clip(min=unit.min_mw)
    starts = _start_row(unit, out, step_h)
    must_on, must_off = _forced_steps(unit, upper_mw, out, step_h)
    off_h = 0 if state.on else state.held_h
    ready = ~out & (state.on | (np.arange(steps) >= _in_steps(unit.min_down_h - off_h, step_h)))
    ready &= starts["run_down_left_mw"] == 0

    def reachable(limit_mw: float) -> float:
        if unit.min_mw - _GRACE_MW <= limit_mw < unit.min_mw:
            return unit.min_mw
        return min(limit_mw, unit.max_mw)

    start_mw = reachable(min(unit.start_limit_mw, unit.min_mw + up_mw))
    can_start_at_once = unit.quick_start and start_mw >= unit.min_mw
    can_start_at_once &= unit.notice_h(math.inf, step_h) <= step_h + TOLERANCE_H
    return (
        _cost_row(unit, steps, step_h)
        | starts
        | {
            "min_mw": unit.min_mw,
            "max_mw": unit.max_mw,
            "ramp_up_mw": min(up_mw, range_mw),
            "ramp_down_mw": min(down_mw, range_mw),
            "start_mw": start_mw,
            "stop_mw": reachable(min(unit.stop_limit_mw, unit.min_mw + down_mw)),
            "stop_ceiling_mw": reachable(unit.stop_limit_mw),
            "up_cap_mw": min(unit.reserve_up_max_mw, range_mw),
            "down_cap_mw": min(unit.reserve_down_max_mw, range_mw),
            "min_up_steps": min(max(1, _in_steps(unit.min_up_h, step_h)), steps),
            "min_down_steps": min(max(1, _in_steps(unit.min_down_h, step_h)), steps),
            "rest_steps": min(_in_steps(unit.min_down_h, step_h), steps),
            "was_on": state.on,
            "first_floor_mw": min(upper_mw[0], max(unit.min_mw, state.power_mw - down_mw)),
            "first_ceiling_mw": min(upper_mw[0], max(unit.min_mw, state.power_mw + up_mw)),
            "inertia": unit.inertia,
            "standby_mw": np.minimum(unit.standby_mw, upper_mw) * ready,
            "quick_mw": np.minimum(start_mw, upper_mw) * ready * can_start_at_once,
            "upper_mw": upper_mw,
            "derate_floor_mw": upper_mw,
            "out": out,
            "must_on": must_on,
            "must_off": must_off,
            "on_bias": np.zeros(steps),
        }
    )


def _start_row(unit: ThermalUnit, out: Flags, step_h: float) -> dict[str, Any]:
    steps, tiers = (
        len(out),
        np.array(
            [
                (tier.lag_h, tier.cost, tier.fuel, _in_steps(tier.notice_h, step_h))
                for tier in unit.start_tiers
            ],
            float,
        ),
    )
    tiers[:, 3] = tiers[:, 3].clip(len(unit.run_up_mw), max(steps, len(unit.run_up_mw)))

    def tiers_after(off_h: Floats) -> Floats:
        reached = np.searchsorted(tiers[:, 0], off_h + TOLERANCE_H, side="right")
        return tiers[(reached - 1).clip(min=0), 1:].T

    prices, hours = np.asarray(unit.fuel_price, float), np.arange(steps + 1.0) * step_h
    cost, fuel, notice_steps = by_off_steps = tiers_after(hours)
    first_cost, first_fuel, first_notice_steps = tiers_after(
        hours[:-1] + unit.initial.held_h * (not unit.initial.on)
    )
    lead_steps, left_mw = np.arange(steps), np.zeros(steps)
    if unit.run_up_mw or unit.run_down_left_mw or unit.ordered_start_h is not None:
        lead_h = np.array([start_lead_h(unit, step, step_h) for step in range(steps)])
        lead_steps = np.where(lead_h < 0, -1, np.where(np.isinf(lead_h), 10**9, lead_steps))
        left_mw[: len(unit.run_down_left_mw)] = unit.run_down_left_mw[:steps]
    return {
        "notice_steps": notice_steps,
        "lead_steps": lead_steps,
        "may_first_start": first_notice_steps <= lead_steps,
        "run_up_mw": tuple(reversed(unit.run_up_mw)),
        "run_down_mw": tuple(unit.run_down_mw),
        "run_down_left_mw": left_mw * ~np.logical_or.accumulate(out),
        "stop_cost": unit.stop_cost,
        "start_cost": cost,
        "start_fuel": fuel * (np.abs(prices).mean() or 1.0),
        "first_start_cost": first_cost + first_fuel * prices,
        "cold_steps": np.flatnonzero(np.diff(by_off_steps).any(axis=0)).max(initial=-1) + 1,
    }


def _cost_row(unit: ThermalUnit, steps: int, step_h: float) -> dict[str, Any]:
    curve = unit.cost
    if isinstance(curve, QuadraticCost):
        kink_mw = [unit.min_mw, unit.max_mw]
        kink_cost = [curve.constant + curve.linear * mw for mw in kink_mw]
    else:
        inside = sorted({mw for mw, _ in curve.points if unit.min_mw < mw < unit.max_mw})
        kink_mw = [unit.min_mw, *inside, unit.max_mw]
        kink_cost = [unit.curve_at(mw) for mw in kink_mw]
        curve = QuadraticCost(0.0, 0.0, 0.0)
    prices = np.broadcast_to(np.asarray(unit.fuel_price, float), steps)
    scale = step_h * (np.abs(prices).mean() or 1.0)
    is_steady = bool((prices == prices[0]).all() and prices[0] > 0)
    included = unit.variable_cost * step_h * is_steady
    return {
        "kink_mw": kink_mw,
        "kink_cost": [c * scale + included * mw for mw, c in zip(kink_mw, kink_cost, strict=True)],
        "quadratic": curve.quadratic * scale,
        "valve_amplitude": abs(curve.valve_amplitude) * scale if curve.valve_frequency else 0.0,
        "valve_frequency": abs(curve.valve_frequency) if curve.valve_amplitude else 0.0,
        "fuel_price": np.ones(steps) if is_steady else prices * step_h / scale,
        "fuel_per_cost": 1 / scale,
        "included_cost": included,
        "variable_cost": unit.variable_cost * step_h - included,
    }


def _forced_steps(
    unit: ThermalUnit, upper_mw: Floats, out: Flags, step_h: float
) -> tuple[Flags, Flags]:
    """The steps in which the initial state, outages, orders and `must_run` leave no choice.

    They are those of the path that stops as early as it may.
    """
    wanted = np.broadcast_to(np.asarray(unit.must_run, bool), out.shape).copy()
    must_on, must_off = np.zeros_like(out), out.copy()
    down_mw = unit.ramp_down_mw * step_h
    stop_mw = min(unit.stop_limit_mw, unit.min_mw + down_mw) + _GRACE_MW
    can_start = unit.start_limit_mw >= unit.min_mw - _GRACE_MW
    needs_notice = (
        unit.run_up_mw or unit.run_down_left_mw or any(t.notice_h for t in unit.start_tiers)
    )
    resting = np.zeros_like(out)
    if (ordered := unit.ordered_step(step_h)) is not None and ordered < len(out):
        wanted[ordered] = True
        resting[max(ordered - max(_in_steps(unit.min_down_h, step_h), 1), 0) : ordered] = True
    step, chosen_stop, last_chance = 0, None, None
    while step < len(out):
        if step == 0:
            on, held_h, least_mw = unit.initial.on, unit.initial.held_h, unit.initial.power_mw
            longest_on_h = held_h * on  # had it started as early as it could
        may_start = can_start and held_h + TOLERANCE_H >= unit.min_down_h
        is_rested = may_start
        if needs_notice and not on:
            lead_h = start_lead_h(unit, step, step_h)
            may_start &= lead_h + TOLERANCE_H >= unit.notice_h(held_h, step_h)
        if on or out[step] or unit.must_stop_in(step):
            last_chance = None
        if out[step]:
            runs = False
        elif on:
            runs = wanted[step] or longest_on_h + TOLERANCE_H < unit.min_up_h or least_mw > stop_mw
            chosen_stop = None if runs else step
        elif wanted[step] and not may_start and chosen_stop is not None:
            # That stop leaves no time to rest, and any later one would leave less.
            wanted[chosen_stop], step, chosen_stop = True, 0, None
            continue
        elif wanted[step] and is_rested and not may_start and last_chance is not None:
            # By now it has cooled, and needs more notice than it can have.
            wanted[last_chance:step], step, last_chance = True, 0, None
            continue
        else:
            last_chance = step if may_start and not unit.must_stop_in(step) else last_chance
            must_off[step] = (must_off[step - 1] if step else True) and not may_start
            runs = wanted[step] and may_start
        must_on[step] = runs
        longest_on_h = 0.0 if must_off[step] else longest_on_h + step_h
        least_mw = min(upper_mw[step], max(unit.min_mw, least_mw - down_mw))
        on, held_h, step = runs, held_h + step_h if runs == on else step_h, step + 1
    return must_on, must_off | resting | np.asarray(unit.must_stop, bool)
